"""The attacker's side of the LPs: one for each reply (Conitzer and Sandholm, 2006), on one warm model."""

from collections.abc import Callable, Sequence

import numpy as np

from vedette.arrays import Floats, Ints
from vedette.games.stakeout import StakeoutGame
from vedette.solvers.highs import INFINITY, Program, Result
from vedette.solvers.search import Search


class Replies:
    """Rows that hold his utility at every target down to `level`. Coverage is a sum of `coverages`."""

    def __init__(self, program: Program, game: StakeoutGame, coverages: Sequence[Ints]) -> None:
        self._program, self._coverages = program, coverages
        self._targets = self._moving = np.flatnonzero(game.attackable)
        payoffs, scale = game.payoffs, game.payoffs.attacker_scale()
        self._low, self._scale = scale.origin if scale.mixed else game.attacker_extent[0], scale.unit
        self._total = payoffs.constant_sum or 0.0
        self._reward = (payoffs.attacker_uncovered - self._low) / self._scale
        self._drop = (payoffs.attacker_uncovered - payoffs.attacker_covered) / self._scale
        self._loss, self._gain = (
            payoffs.defender_uncovered,
            payoffs.defender_covered - payoffs.defender_uncovered,
        )
        self.level = program.add_variables(1, -INFINITY, objective=-1)
        terms = [(self._drop[self._targets], coverage[self._targets]) for coverage in coverages]
        self.rows = np.zeros(game.outside, np.int64)
        self.rows[self._targets] = program.add_rows([*terms, (1, self.level)], self._reward[self._targets])

    def value(self, objective: float) -> float:
        """Her utility if the sides are opposed, from the objective of the program as it is first built."""
        return self._total - self._low + objective * self._scale

    def worth(self, reply: int, coverage: float) -> float:
        return float(self._loss[reply] + self._gain[reply] * coverage)

    def settle(self, result: Result) -> bool:
        """Hold the targets that keep `level` up where they are, so it can fall. False if none is left."""
        stuck = np.abs(result.duals[self.rows[self._moving]]) > 1e-9
        if stuck.all() or not stuck.any():
            return False
        for target in self._moving[stuck].tolist():
            self._program.set_coefficient(self.rows[target], self.level[0], 0)
            self._program.set_row_bounds(self.rows[target], self._reward[target] + result.objective, INFINITY)
        self._moving = self._moving[~stuck]
        return True

    def aim(self, reply: int, on: bool) -> None:
        """Make `reply` his best target and maximise its coverage, or stop doing so."""
        self._program.set_objective(self.level, 0)
        self._program.set_row_bounds(
            self.rows[reply], self._reward[reply], self._reward[reply] if on else INFINITY
        )
        self._program.set_objective([coverage[reply] for coverage in self._coverages], float(on))

    def level_of(self, utility: float) -> float:
        return (utility - self._low) / self._scale

    def ceilings(self, objective: float) -> Floats:
        """The most that she earns with each target open to attack as his reply. See `search`."""
        # A reply is covered at most as much as brings it down to the least level that she can enforce.
        room, drop = self._reward[self._targets] + objective + 1e-9, self._drop[self._targets]
        most = np.clip(np.divide(room, drop, out=np.ones_like(room), where=drop > 0), 0, 1)
        return np.where(room < 0, -INFINITY, self._loss[self._targets] + self._gain[self._targets] * most)

    def search(self, search: Search, objective: float, solve: Callable[[int], float]) -> None:
        """Try each reply that could still win. `objective` bounds the program as it is first built.

        `solve` offers the best strategy for a reply, and returns a bound on its value.
        """
        ceilings, best = self.ceilings(objective), -INFINITY
        for at in np.argsort(-ceilings, kind="stable").tolist():
            search.prove(max(best, ceilings[at]))
            if ceilings[at] <= best or search.closed:
                return
            best = max(best, solve(int(self._targets[at])))
        search.prove(best)
