"""Signaling schemes for `audience`, and the receivers' exact best responses."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vedette.arrays import Array, Bools, Floats, Ints, Rng
from vedette.errors import InputError
from vedette.games.audience import AudienceGame, Days
from vedette.games.base import Strategy, Ties
from vedette.games.mixture import Mixture
from vedette.schema import Model, Name, Probability


class Beliefs(NamedTuple):
    """What each receiver (columns) makes of each thing that he can hear (rows).

    In private he hears 0 or 1, his own advice. In public he hears one of `signals`.
    """

    chance: Floats
    stake: Floats
    """His gain from acting, weighted by `chance`."""
    signals: Bools
    heard: Ints
    """The row that each receiver hears in each of the scheme's outcomes."""

    def follow(self, choices: Array) -> Array:
        """What each receiver does in each outcome, given what he does on each thing that he can hear."""
        return np.take_along_axis(choices, self.heard, axis=0)


class Scheme(Strategy):
    game: AudienceGame
    outcomes: Days
    """Each state with each signal that is sent in it."""
    chances: Floats
    exact = True
    """False if `outcomes` and `chances` are only a sample."""

    @cached_property
    def beliefs(self) -> Beliefs:
        _, gains, told = self.outcomes
        if self.game.channel == "private":
            heard = np.array([~told, told], float)
            signals = np.repeat([[False], [True]], told.shape[1], axis=1)
            return Beliefs(
                self.chances @ heard, self.chances @ (heard * gains), signals, told.astype(np.int64)
            )
        signals, rows = np.unique(told, axis=0, return_inverse=True)
        stake = np.zeros(signals.shape)
        np.add.at(stake, rows.ravel(), self.chances[:, None] * gains)
        chance: Array = np.bincount(rows.ravel(), self.chances)
        return Beliefs(chance[:, None], stake, signals, rows.reshape(-1, 1))

    def earned(self, choices: Bools) -> Floats:
        """The sender's payoff in each outcome."""
        return self.game.earned(self.outcomes.states, self.beliefs.follow(choices))

    def value(self) -> float:
        return float(self.chances @ self.earned(best_response(self)))

    def figures(self) -> dict[str, float]:
        _, stake, signals, _ = self.beliefs
        return {
            "worst_ties_value": float(self.chances @ self.earned(best_response(self, "worst"))),
            "obedient_value": float(self.chances @ self.earned(signals)),
            "gain_from_disobeying": float((stake.clip(0) - stake * signals).sum(axis=0).max()),
            "epsilon": self.game.epsilon,
        }


def best_response(scheme: Scheme, ties: Ties = "best") -> Bools:
    """Whether each receiver acts on each thing that he can hear. Within `epsilon` of 0 counts as a tie."""
    chance, stake, _, _ = scheme.beliefs
    slack = scheme.game.ties + scheme.game.epsilon * chance
    acts: Bools = stake >= -slack if ties == "best" else stake > slack
    return acts


class Table(NamedTuple):
    """A solver's answer: states by row of its `Problem`, a set told to act, and its chance in that state."""

    rows: Ints
    told: Bools
    shares: Floats

    def tidied(self) -> "Table":
        """In order of state, without an LP's specks, and with each state's shares summing to 1."""
        kept = np.flatnonzero(self.shares > 1e-12)
        kept = kept[np.argsort(self.rows[kept], kind="stable")]
        rows, shares = self.rows[kept], self.shares[kept]
        return Table(rows, self.told[kept], shares / np.bincount(rows, shares)[rows])

    def draw(self, rows: Ints, rng: Rng) -> Bools:
        """A set for each of some states. The table must be tidied, and have every state."""
        picks = np.searchsorted(np.cumsum(self.shares), rows + rng.random(len(rows)), side="right")
        first, after = (np.searchsorted(self.rows, rows + step) for step in (0, 1))
        told: Bools = self.told[picks.clip(first, after - 1)]
        return told


class TableScheme(Scheme):
    def __init__(self, game: AudienceGame, table: Table) -> None:
        assert game.gains is not None
        self.game, self.table = game, table.tidied()
        states, told, shares = self.table
        self.outcomes, self.chances = (
            Days(states, game.gains[states], told),
            game.probabilities[states] * shares,
        )

    def recommend(self, states: ArrayLike, rng: Rng) -> Bools:
        """Whom to tell to act in each of some states, given by index."""
        return self.table.draw(np.asarray(states), rng)

    def draw(self, size: int, rng: Rng) -> Array:
        states, gains = self.game.draw(size, rng)
        return Days(states, gains, self.recommend(states, rng)).joined()

    def describe(self) -> dict[str, Any]:
        game = self.game
        return {
            "told_to_act": game.receivers.label((self.chances @ self.table.told).clip(0, 1)),
            "support": [
                {
                    "state": game.states[int(state)],
                    "act": game.receivers.where(told),
                    "probability": float(share),
                }
                for state, told, share in zip(*self.table, strict=True)
            ],
        }

    def explain(self) -> list[str]:
        game, lines = self.game, []
        for row in np.sort(np.argsort(-self.chances, kind="stable")[:12]).tolist():
            names = game.receivers.where(self.table.told[row])
            whom = ", ".join(names) if len(names) <= 6 else f"{len(names):,} receivers"
            state, share = game.states[int(self.table.rows[row])], self.table.shares[row]
            lines.append(f"in {state}, with chance {share:.1%}: tell {whom or 'nobody'} to act")
        if len(self.chances) > 12:
            return [*lines, f"... and {len(self.chances) - 12:,} rarer signals"]
        return lines


def from_days(game: AudienceGame, days: Mixture) -> TableScheme:
    """Her frequencies in each state. In one that never came up, she is taken to tell nobody to act."""
    states, gains, told = Days.of(days.days)
    if game.gains is None:
        keys: dict[str, Any] = {"channel": game.channel, "receivers": game.receivers, "epsilon": game.epsilon}
        game, states = (
            AudienceGame(gains, game.objectives[0], days.probabilities, **keys),
            np.arange(len(days)),
        )
    unseen = np.setdiff1d(np.arange(len(game.states)), states)
    told = np.pad(told, [(0, len(unseen)), (0, 0)])
    return TableScheme(
        game, Table(np.append(states, unseen), told, np.append(days.probabilities, np.ones(len(unseen))))
    )


class SupportRow(Model):
    state: Name
    act: list[Name]
    probability: Probability = 1.0


def read_table(game: AudienceGame, rows: Sequence[SupportRow]) -> TableScheme:
    if game.gains is None:
        raise InputError("lists states, but this game's prior is a sampling function", "support")
    states = np.array([game.states.find(row.state, "support", at) for at, row in enumerate(rows)], np.int64)
    told, shares = np.zeros((len(rows), len(game.receivers)), bool), np.array([r.probability for r in rows])
    for at, row in enumerate(rows):
        told[at, game.receivers.select(row.act, "support", at)] = True
    totals = np.bincount(states, shares, len(game.states))
    for state in np.flatnonzero(np.abs(totals - 1) > 1e-5)[:1].tolist():
        cause = f"the probabilities for the state {game.states[state]!r} sum to {totals[state]:.8g}, not 1"
        raise InputError(cause, "support")
    return TableScheme(game, Table(states, told, shares))
