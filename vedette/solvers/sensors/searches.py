"""The default method's pricing for games too large to list: swap search, then branch and bound."""

import numpy as np

from vedette.arrays import Array, Floats
from vedette.games.sensors import PATROLLER, SensorsGame
from vedette.solvers.highs import INFINITY
from vedette.solvers.search import Search
from vedette.solvers.sensors.branch import Branch

STARTS = 48
COLUMNS = 12
EFFORT = 10**8
"""Steps of branch and bound, a few tenths of a second, after which the MILP takes over."""


class Searches:
    def __init__(self, game: SensorsGame, search: Search) -> None:
        self._search, self._count = search, len(game.names)
        self._rules = (
            game.reach.indptr.astype(np.int64),
            game.reach.indices.astype(np.int64),
            game.patrollers,
            game.sensors,
            game.cameras.copy(),  # A read-only array would compile the kernels again.
        )
        self._rng = np.random.default_rng(0)
        self._worth_exhausting = game.patrollers <= 16
        with search.clock.paused():
            from vedette.solvers.sensors import kernels

            self._kernels = kernels
            rules = np.zeros(2, np.int64), np.zeros(0, np.int64), 0, 0, np.zeros(1, bool)
            worths = np.zeros((4, 1))
            kernels.swaps(rules, worths, np.array([-1]))
            kernels.exhaust(rules, worths, np.zeros(1, bool), 1)
            none = np.zeros(0)
            kernels.herd(rules, rules[1], np.zeros((0, 4)), none, none, none, np.zeros((0, 1), np.int8))

    def swaps(self, worths: Floats) -> tuple[Array, float]:
        starts = max(2, min(STARTS, 10**7 // (self._count * (1 + self._rules[2]))))
        firsts = np.append(-1, self._rng.choice(self._count, min(starts, self._count), replace=False))
        days, totals = self._kernels.swaps(self._rules, worths, firsts)
        distinct = np.unique(-totals, return_index=True)[1]
        return days[distinct[:COLUMNS]], INFINITY

    def exhaust(self, worths: Floats) -> tuple[Array, float]:
        good = self.swaps(worths)[0]
        if not self._worth_exhausting:
            return good, INFINITY
        better, ceiling = self._kernels.exhaust(self._rules, worths, good[0] == PATROLLER, EFFORT)
        return np.vstack([better, good]), ceiling

    def herd(self, branch: Branch, duals: Floats, wanted: Floats, rounds: int) -> Array:
        """Days whose average is close to the branch's optimum, starting from its relaxation's duals."""
        rivals = duals[: len(branch.rewards)].clip(0) + 1e-12
        pressure = np.zeros(len(branch.links))
        pressure[: len(rivals)] = rivals * len(rivals) * np.sqrt(rounds) * 0.05 / (rivals.sum() or 1)
        days = np.zeros((rounds + rounds // 2, self._count), np.int8)
        table = np.ascontiguousarray(branch.table)
        batch = max(1, 10**7 // (self._count * (10 + self._rules[2])))
        for first in range(0, len(days), batch):
            self._search.tick()
            self._kernels.herd(
                self._rules,
                branch.targets,
                table,
                branch.rewards,
                wanted,
                pressure,
                days[first : first + batch],
            )
        return days[-rounds:]
