"""Holding the other targets to a level with the least coverage, within what is left of the budget.

With a price on the budget the targets separate, and each has a closed form. Any price gives a lower bound
(Lagrangian relaxation). Costs are shares of the budget, and payoffs are scaled to about 1.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from vedette.arrays import Bools, Floats
from vedette.solvers.design.reach import SLACK

DUST = 1e-12
"""A difference between scaled payoffs that only rounding could have made."""
_FREE, _DEAR = 1e-18, 1e18


class Box(NamedTuple):
    """Limits on a point, which has a column for each target."""

    low: Floats
    high: Floats


class Choice(NamedTuple):
    coverage: float
    excess: float
    """The cost less the budget."""
    point: Floats
    costs: Floats
    end: int
    """Which row of levels it is for."""


class Mix(NamedTuple):
    """The relaxation's answer: `share` of a choice that overspends, and the rest of one that does not."""

    within: Choice
    over: Choice
    share: float

    def rounded(self, jumps: Bools) -> tuple[Floats, int | None]:
        """A point that takes the `jumps` whole or not at all, but for one torn target, and that target."""
        shares, extra = np.where(jumps, 0, self.share), self.over.costs - self.within.costs
        torn = None
        if len(order := np.flatnonzero(jumps)):
            before = np.cumsum(extra[order]) - extra[order]
            left = self.share * extra[order].sum() - before
            shares[order] = np.clip(left / np.maximum(extra[order], DUST), 0, 1)
            torn = int(order[max(0, int((left > 0).sum()) - 1)])
        return self.within.point + shares * (self.over.point - self.within.point), torn


class Knapsack(ABC):
    """`room` is the coverage to share out, and `price` a first guess at the price of the budget."""

    box: Box
    step = 0.0
    """The least difference between two points."""

    def __init__(self, reward: Floats, fine: Floats, prices: Floats, room: float, price: float) -> None:
        self.reward, self.fine, self.prices, self.price = reward, fine, prices, price
        self.room = room + SLACK * max(1.0, room)

    @abstractmethod
    def narrow(self, box: Box, level: float, spent: float) -> Box | None:
        """The part of the box that the rest of the budget can reach at this level or a lower one."""

    @abstractmethod
    def _options(self, levels: Floats, box: Box, price: float) -> tuple[Floats, Floats, list[Floats]]:
        """Coverage, cost and each row of the point, by option, row of levels and target.

        One of a target's options is its best at this price.
        """

    @abstractmethod
    def fill(self, mix: Mix, level: float) -> tuple[Floats, Floats, int | None]:
        """The amounts of change near the mix, their point, and the torn target if there is one."""

    def relax(self, levels: Floats, spent: Floats, box: Box, settle: bool) -> Mix | None:
        """None if it is proven that the room is too little at each row of `levels`.

        `spent` is what each row has cost already. With `settle`, the mix is close to the best one.
        """
        within = over = None
        price, bound, share = self.price, -np.inf, 0.0
        for _ in range(80):
            choice = self._choose(levels, spent, box, price)
            bound = max(bound, choice.coverage + price * choice.excess)
            self.price = price if 1e-9 < price < 1e6 else self.price
            if bound > self.room:
                return None
            within, over = (within, choice) if choice.excess > 0 else (choice, over)
            if within is None:
                price = _DEAR if price > 1e6 else price * 16
            elif over is None:
                if price == _FREE or (not settle and within.coverage <= self.room):
                    break
                price = _FREE
            else:
                share = within.excess / (within.excess - over.excess)
                coverage = within.coverage + share * (over.coverage - within.coverage)
                close = not settle or coverage - bound <= (self.room - coverage) / 20
                if coverage - bound <= 1e-14 or (coverage <= self.room and close):
                    break
                price = max(_FREE, (within.coverage - over.coverage) / (over.excess - within.excess))
        return Mix(within or choice, over or choice, share)

    def _choose(self, levels: Floats, spent: Floats, box: Box, price: float) -> Choice:
        needs, costs, rows = self._options(levels, box, price)
        scores = needs + price * costs
        end = int((scores.min(axis=0).sum(axis=1) + price * spent).argmin())
        best = scores[:, end].argmin(axis=0), end, np.arange(len(self.reward))
        excess = float(costs[best].sum() + spent[end] - 1 - DUST)
        return Choice(
            float(needs[best].sum()), excess, np.array([row[best] for row in rows]), costs[best], end
        )

    def split(self, box: Box, mix: Mix, point: Floats, torn: int) -> list[Box]:
        """Two boxes, each without one of the torn target's two choices."""
        ends = np.sort([mix.within.point[:, torn], mix.over.point[:, torn]], axis=0)
        row = int((ends[1] - ends[0] > DUST).argmax())
        least, most = ends[:, row]
        cut = np.clip(point[row, torn], least + (most - least) / 20, most - (most - least) / 20)
        cut = np.floor(cut / self.step) * self.step if self.step else cut
        # Identical targets can swap places, so the first row may be taken to fall along them.
        traits = np.vstack([self.reward, self.fine, self.prices])
        twins = np.array([torn]) if row else np.flatnonzero((traits == traits[:, [torn]]).all(axis=0))
        later, earlier = twins[twins >= torn], twins[twins <= torn]
        below, above = Box(box.low, box.high.copy()), Box(box.low.copy(), box.high)
        below.high[row, later] = np.minimum(box.high[row, later], cut)
        above.low[row, earlier] = np.maximum(box.low[row, earlier], cut + self.step)
        return [part for part in (above, below) if (part.low <= part.high + DUST).all()]
