"""Signals when the prior is known only by samples (Xu, 2019, the remarks on Theorems 5.3.3 and 5.3.4)."""

from abc import abstractmethod
from functools import cached_property

import numpy as np

from vedette.arrays import Array, Bools, Floats, Ints, Rng
from vedette.games.audience import AudienceGame, Days
from vedette.solvers import sampled
from vedette.solvers.audience import pricing, public
from vedette.solvers.audience.continuous_greedy import continuous_greedy
from vedette.solvers.audience.private import column_generation
from vedette.solvers.audience.problem import Algorithm, Problem, on_prior
from vedette.solvers.audience.scheme import Scheme, Table, best_response
from vedette.solvers.search import Search

REHEARSALS = 100
ALGORITHMS: dict[str, Algorithm] = {
    "column-generation": column_generation,
    "continuous-greedy": continuous_greedy,
    "explicit": public.explicit,
}
"""For listed states."""


def best_algorithm(game: AudienceGame) -> str:
    if game.channel == "public":
        return "explicit"
    objectives = set(game.objectives)
    greedy = all(each.submodular for each in objectives) and not all(map(pricing.solvable, objectives))
    return "continuous-greedy" if greedy else "column-generation"


class RehearsedScheme(sampled.Rehearsed[tuple[Days, Floats]], Scheme):
    """A scheme whose outcomes are pooled from independent rehearsals."""

    game: AudienceGame

    def __init__(self, game: AudienceGame) -> None:
        self.game = game

    @abstractmethod
    def recommend(self, states: Ints, gains: Floats, rng: Rng) -> Bools:
        """Whom to tell to act in each of some states, given as `AudienceGame.draw` returns them."""

    def draw(self, size: int, rng: Rng) -> Array:
        states, gains = self.game.draw(size, rng)
        return Days(states, gains, self.recommend(states, gains, rng)).joined()

    def _wanted(self) -> int:
        return REHEARSALS

    @cached_property
    def outcomes(self) -> Days:  # type: ignore[override]
        return Days(*map(np.concatenate, zip(*(days for days, _ in self._trials()), strict=True)))

    @cached_property
    def chances(self) -> Floats:  # type: ignore[override]
        return np.concatenate([chances for _, chances in self._trials()]) / len(self._trials())

    def _values(self) -> Floats:
        starts = np.cumsum([0, *(len(chances) for _, chances in self._trials())])[:-1]
        values: Floats = np.add.reduceat(self.chances * self.earned(best_response(self)), starts)
        return values * len(starts)

    def figures(self) -> dict[str, float]:
        return {**self.estimates(), **super().figures()}


class SamplingScheme(RehearsedScheme):
    def __init__(self, game: AudienceGame) -> None:
        super().__init__(game)
        self._memory = sampled.Memory()

    def _solve(self, samples: Floats, search: Search) -> tuple[Floats, Floats, Table, Ints]:
        """The distinct rows of state and gains, their shares, a table for them, and each sample's row."""
        rows, shares, where = sampled.empirical(samples)

        def solve() -> Table:
            problem, found = Problem(self.game, rows[:, 0].astype(np.int64), rows[:, 1:], shares), []
            ALGORITHMS[best_algorithm(self.game)](problem, search, lambda table, bound: found.append(table))
            return next(table for table in reversed(found) if table is not None).tidied()

        return rows, shares, self._memory.recall(rows, shares, solve), where

    def recommend(self, states: Ints, gains: Floats, rng: Rng) -> Bools:
        game, told, search = self.game, np.empty(gains.shape, bool), sampled.untimed(self.game)
        for row, truth in enumerate(np.column_stack([states, gains])):
            samples = np.vstack([truth, np.column_stack(game.draw(game.samples - 1, rng))])
            _, _, table, where = self._solve(samples, search)
            told[row] = table.draw(where[:1], rng)[0]
        return told

    def _trial(self, rng: Rng, search: Search) -> tuple[Days, Floats]:
        rows, shares, table, _ = self._solve(np.column_stack(self.game.draw(self.game.samples, rng)), search)
        used = rows[table.rows]
        return Days(used[:, 0].astype(np.int64), used[:, 1:], table.told), shares[table.rows] * table.shares

    def explain(self) -> list[str]:
        return [
            f"hide the state among {self.game.samples:,} samples, solve their game, and signal as it does"
        ]


def sampling(game: AudienceGame, search: Search) -> None:
    scheme = SamplingScheme(game)
    if game.gains is not None:
        # The scheme sees only samples. The prior behind them serves to say how far it falls short.
        exact = search.inner(game, Scheme.value)
        on_prior(ALGORITHMS[best_algorithm(game)], game, exact)
        search.prove(exact.bound)
    else:
        if game.channel == "public":
            public.check_size(game.samples, len(game.receivers))
        search.notes.append("No finite sample proves a bound on a black box, so it is her greatest payoff.")
    scheme.submit(search)
