"""The cost of making the attacked target more attractive, at a fixed coverage."""

from typing import NamedTuple

import numpy as np

from vedette.arrays import Floats
from vedette.solvers.design.knapsack import DUST


class Purchase(NamedTuple):
    cost: float
    level: float
    """The attacker's utility at the target afterwards."""
    amounts: Floats


class Lure:
    """Prices are shares of the budget. `most` limits the rise in the reward and in the penalty."""

    def __init__(self, level: float, coverage: float, prices: Floats, most: Floats) -> None:
        self.lowest, self._prices, self._most = level, prices, most
        self._effects = np.array([1 - coverage, coverage])
        self._order = np.argsort(-self._effects / prices, kind="stable").tolist()
        first, second = self._order
        self.bend = level + self._effects[first] * most[first]
        """The level at which the cheaper of the two runs out. The cost is linear on either side."""
        left = max(0.0, 1 - prices[first] * most[first])
        self.highest = self.bend + self._effects[second] * min(most[second], left / prices[second])

    def buy(self, level: float) -> Purchase:
        """The cheapest way to a level from `lowest` to `highest`."""
        amounts, short = np.zeros(2), level - self.lowest
        for side in self._order:
            if short > 0 and self._effects[side] > 0:
                amounts[side] = min(self._most[side], short / self._effects[side])
                short -= amounts[side] * self._effects[side] + DUST / 100
        return Purchase(float(amounts @ self._prices), level, amounts)

    def buy_steps(self, level: float, step: float) -> Purchase | None:
        """The cheapest way to at least a level in whole steps, if there is one."""
        eased = np.arange(round(self._most[1] / step) + 1) * step
        short = np.maximum(level - self.lowest - self._effects[1] * eased - DUST, 0)
        raised = np.ceil(short / max(self._effects[0], DUST / 100) / step) * step
        amounts = np.column_stack([raised, eased])
        levels = self.lowest + amounts @ self._effects
        costs = np.where(levels >= level - 2 * DUST, amounts @ self._prices, np.inf)
        best = int(costs.argmin())
        return (
            Purchase(float(costs[best]), float(levels[best]), amounts[best])
            if costs[best] <= 1 + DUST
            else None
        )
