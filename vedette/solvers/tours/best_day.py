"""The day that covers the most weight: a flow LP, whose vertices are whole."""

import numpy as np

from vedette.arrays import Array, Floats
from vedette.games.tours import TourGame
from vedette.solvers.highs import INFINITY, Program
from vedette.solvers.search import Search
from vedette.solvers.tours.flows import add_flow, day_of


class BestDay:
    def __init__(self, game: TourGame) -> None:
        self._game, self._program = game, Program(solver="simplex")
        self._flow, self._coverage, _ = add_flow(self._program, game)

    def find(self, weights: Floats, search: Search, signed: int | None = None) -> tuple[Array, float]:
        """The best day and its weight. Only the target `signed` may weigh less than 0."""
        self._program.set_objective(self._coverage, weights)
        if signed is None or weights[signed] >= 0 or not self._game.may_share:
            return self._solve(search)
        # The LP would walk through a costly target without paying, so try paying and going round apart.
        entering = self._flow[self._game.links[:, 1] == signed]
        self._program.set_bounds(entering, 0, 0)
        avoiding = self._solve(search)
        self._program.set_bounds(entering, 0, INFINITY)
        self._program.set_bounds(self._coverage[signed], 1, 1)
        covering = self._solve(search)
        self._program.set_bounds(self._coverage[signed], 0, 1)
        return max(avoiding, covering, key=lambda found: found[1])

    def _solve(self, search: Search) -> tuple[Array, float]:
        result = self._program.solve(search)
        if result.status != "optimal":
            return np.empty(0), -INFINITY
        amounts = result.values[self._flow].round().astype(np.int64)
        links = np.flatnonzero(amounts)
        return day_of(self._game, links, amounts[links]), result.objective
