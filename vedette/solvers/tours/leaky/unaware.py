"""Planning as if nothing leaked, which also bounds the value under leakage."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from vedette.arrays import Floats
from vedette.games.stakeout import StakeoutGame
from vedette.solvers.family import baseline
from vedette.solvers.leakage.common import (
    UNAWARE_NOTE,
)
from vedette.solvers.search import OutOfTimeError, Search
from vedette.solvers.tours.leaky.scoring import offer_scored
from vedette.solvers.tours.response import value
from vedette.solvers.tours.strategy import StakeoutStrategy

Method: TypeAlias = Callable[[Any, Search], None]
_MOST_WAITS = 16
"""The most equilibria that are solved for a bound."""


def leak_free_equilibrium(
    game: StakeoutGame, search: Search, method: Method
) -> tuple[StakeoutStrategy, float]:
    inner = search.inner(game, value)
    try:
        method(game, inner)
    except OutOfTimeError:
        if inner.strategy is None:
            raise
    assert isinstance(inner.strategy, StakeoutStrategy)
    return inner.strategy, inner.bound


def _waits(game: StakeoutGame) -> list[tuple[float, Floats]]:
    """Each case's chance, and the times until which it can keep him waiting, the earliest first."""
    if game.leakage is None:
        return [(1.0, np.array([-np.inf]))]
    chosen = np.unique(np.sort(game.times[game.watchable])[max(0, game.picks - 1) :])
    # If his loss is her gain, he can take the earliest look and ignore what it shows.
    chosen = chosen[:1] if game.opposed else chosen
    return [
        (chance, chosen if look is None else game.times[list(look)].max(initial=-np.inf, keepdims=True))
        for chance, look in game.leakage.cases
    ]


def deploy_and_bound(
    game: StakeoutGame, search: Search, method: Method, deploy: Callable[[Any], None]
) -> None:
    """Deploy the equilibrium over the targets left to him, as if he saw nothing. Then prove a bound.

    After any sight her days are a strategy that he answers, so she earns no more than the equilibrium
    over the targets that are open then.
    """
    cases = _waits(game)
    waits = np.unique(np.concatenate([times for _, times in cases]))
    try:
        start, first = leak_free_equilibrium(game.sealed(game.timing.starts > waits[0]), search, method)
    except OutOfTimeError:
        search.notes.append("The method stopped before it had a strategy, so this is a simple baseline.")
        offer_scored(baseline(game), search)
        raise
    bounds = np.append(first, np.full(len(waits) - 1, game.extent[1]))

    def prove() -> None:
        search.prove(sum(chance * bounds[waits.searchsorted(times)].max() for chance, times in cases))

    prove()
    deploy(start)
    for at in np.unique(np.linspace(0, len(waits) - 1, _MOST_WAITS).round().astype(int))[:0:-1]:
        if search.closed:
            return
        search.tick()
        bound = leak_free_equilibrium(game.sealed(game.timing.starts > waits[at]), search, method)[1]
        # In a zero-sum game, more targets open to him can only cost her.
        bounds[1 if game.opposed else at : at + 1] = bound
        prove()


def unaware(method: Method, game: StakeoutGame, search: Search) -> None:
    """Plans as if nothing leaked. The value and the bound are those of the real game."""
    if game.leakage is None:
        method(game, search)
        return
    search.notes.append(UNAWARE_NOTE)
    deploy_and_bound(game, search, method, lambda start: offer_scored(start.within(game), search))
    if not search.closed:
        search.tick()
