"""How the state of every target goes together with what a look shows, in a game of visits."""

from collections.abc import Callable
from functools import partial
from typing import Protocol, runtime_checkable

import numpy as np
from scipy import sparse

from vedette.arrays import Array, Floats, Ints
from vedette.games.leakage import Look
from vedette.games.mixture import Mixture
from vedette.games.visit import Leaked, Leaks, VisitGame, VisitStrategy
from vedette.solvers.leakage.joint import fitting_sample, totals

PLACEMENTS = 4
"""The states of a target before any signal is chosen."""
_MOST_CELLS = 2**24


@runtime_checkable
class Placed(Protocol):
    """A strategy that lists its placements, and then draws each signal from its own target's state."""

    support: Mixture

    def with_signals(self, placed: Floats) -> Floats: ...


def exact_leaks(strategy: VisitStrategy) -> Leaks | None:
    """What each look shows of a strategy. None if only a sample can tell."""
    own = strategy.leaks()
    if own is None and isinstance(strategy, Placed):
        return listed_leaks(strategy.game, strategy.support, strategy.with_signals)
    return own


def sample_days(strategy: VisitStrategy) -> Array:
    """Days to fit a reply on, few enough that a table for each of them would fit in memory."""
    days = fitting_sample(strategy.draw, len(strategy.game.names))
    return days[: _MOST_CELLS // strategy.joint.size + 1]


def listed_leaks(game: VisitGame, days: Mixture, signal: Callable[[Floats], Floats] | None = None) -> Leaks:
    """The leaks of listed days. With `signal` they are placements, and it adds the signals' chances."""
    (size, count), states = days.days.shape, len(game.states) if signal is None else PLACEMENTS
    cells = (days.days + states * np.arange(count)).ravel()
    marks = sparse.csr_array(
        (np.ones(len(cells)), cells, count * np.arange(size + 1)), (size, states * count)
    )
    return partial(_listed, game.status(days.days), days.probabilities, marks, signal)


def _listed(
    statuses: Array,
    probabilities: Floats,
    marks: sparse.csr_array,
    signal: Callable[[Floats], Floats] | None,
    look: Look,
) -> Leaked:
    shown, which = distinct(statuses[:, list(look)])
    joint = totals(which, probabilities, marks).reshape(len(shown), statuses.shape[1], -1)
    return Leaked(shown, joint if signal is None else signal(joint))


def distinct(shown: Array) -> tuple[Array, Ints]:
    """The distinct rows of statuses, and which of them each row is."""
    keys = shown @ 3 ** np.arange(shown.shape[1]) if shown.shape[1] < 39 else shown
    _, first, which = np.unique(
        keys, return_index=True, return_inverse=True, axis=0 if keys.ndim > 1 else None
    )
    return shown[first], which.ravel()


def given_own_status(game: VisitGame, joint: Floats, shown: Array) -> Floats:
    """The chance of each state, given only what was `shown` of the same target: its status, or -1.

    After a status that was thought impossible, every state that would show it is equally likely.
    """
    fits = (shown[..., None] < 0) | (shown[..., None] == game.status_of)
    kept = joint * fits
    kept = np.where(kept.sum(axis=-1, keepdims=True) > 1e-12, kept, fits)
    given: Floats = kept / kept.sum(axis=-1, keepdims=True)
    return given
