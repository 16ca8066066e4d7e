"""The scheme for a black-box prior (Xu, 2019, Algorithm 2). Every signal solves an LP of its own."""

from abc import abstractmethod
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from vedette.arrays import Array, Floats, Ints, Rng, draw_rows
from vedette.errors import InputError
from vedette.games.checks import finite
from vedette.games.persuasion import PersuasionGame
from vedette.games.priors import Sampler, States, Types
from vedette.solvers import sampled
from vedette.solvers.persuasion.border import border
from vedette.solvers.persuasion.explicit import MOST_ENTRIES, best_table, check_size, explicit
from vedette.solvers.persuasion.scheme import Scheme, SignalUtilities, best_response, lead
from vedette.solvers.search import Search

_MOST_REHEARSALS = 400


class RehearsedScheme(sampled.Rehearsed[SignalUtilities], Scheme):
    """A scheme whose stakes are estimated, as their mean over independent rehearsals."""

    game: PersuasionGame

    def __init__(self, game: PersuasionGame) -> None:
        self.game = game

    @abstractmethod
    def recommend(self, states: ArrayLike, rng: Rng) -> Ints:
        """A signal for each of some states, given as payoffs of shape (size, 2, actions)."""

    def draw(self, size: int, rng: Rng) -> Array:
        states = self.game.prior.draw(size, rng)
        return self.game.days(states, self.recommend(states, rng))

    def _wanted(self) -> int:
        return int(np.clip(MOST_ENTRIES // len(self.game.actions) ** 2, 10, _MOST_REHEARSALS))

    @cached_property
    def stakes(self) -> SignalUtilities:  # type: ignore[override]
        return SignalUtilities(*(np.mean(part, axis=0) for part in zip(*self._trials(), strict=True)))

    def _values(self) -> Floats:
        actions = best_response(self)
        return np.array([stakes.utilities(actions).defender for stakes in self._trials()])

    def figures(self) -> dict[str, float]:
        return {**self.estimates(), **super().figures()}


class SamplingScheme(RehearsedScheme):
    def __init__(self, game: PersuasionGame) -> None:
        check_size(game.samples, len(game.actions), "samples")
        super().__init__(game)
        self._memory = sampled.Memory()

    def _solve(self, samples: Floats, search: Search) -> tuple[Floats, Floats, Floats, Ints]:
        """The distinct states, their shares, the best table for them, and each sample's row."""
        rows, shares, where = sampled.empirical(samples.reshape(len(samples), -1))
        states, game = rows.reshape(len(rows), 2, -1), self.game
        solved = self._memory.recall(
            rows, shares, lambda: best_table(game.measured(states), shares, lead(game, 0), search)
        )
        assert solved is not None, "telling the truth is always persuasive"
        return states, shares, solved[0], where

    def recommend(self, states: ArrayLike, rng: Rng) -> Ints:
        game, given, search = self.game, finite(states, "states"), sampled.untimed(self.game)
        if given.shape[1:] != (2, len(game.actions)):
            raise InputError(f"should have shape (size, 2, {len(game.actions)}), got {given.shape}", "states")
        chances = np.empty((len(given), len(game.actions)))
        for row, state in enumerate(given):
            samples = np.concatenate([state[None], game.prior.draw(game.samples - 1, rng)])
            _, _, table, where = self._solve(samples, search)
            chances[row] = table[where[0]]
        return draw_rows(chances, rng)

    def _trial(self, rng: Rng, search: Search) -> SignalUtilities:
        states, shares, table, _ = self._solve(self.game.prior.draw(self.game.samples, rng), search)
        return SignalUtilities.of(states, shares[:, None] * table)

    def explain(self) -> list[str]:
        return [
            f"hide the state among {self.game.samples:,} samples, solve their LP, and recommend as it does"
        ]


def sampling(game: PersuasionGame, search: Search) -> None:
    scheme, prior = SamplingScheme(game), game.prior
    listable = isinstance(prior, States) and prior.payoffs[:, 0].size * len(game.actions) <= MOST_ENTRIES
    if listable or isinstance(prior, Types):
        # The scheme sees only samples. The prior behind them serves to say how far it falls short.
        exact = search.inner(game, Scheme.value)
        (explicit if listable else border)(game, exact)
        search.prove(exact.bound)
    elif isinstance(prior, Sampler):
        search.notes.append("No finite sample proves a bound on a black box, so it is her greatest payoff.")
    scheme.submit(search)
