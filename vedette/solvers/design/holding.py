"""The cheapest ways to hold a target to a level: with changes of any size, and in whole steps."""

import numpy as np

from vedette.arrays import Floats
from vedette.solvers.design.changes import round_down, round_up
from vedette.solvers.design.knapsack import DUST, Box, Knapsack, Mix
from vedette.solvers.design.reach import need


class Smooth(Knapsack):
    """A point is one row: the coverage. It fixes the cheapest changes, at a cost linear in the level.

    In the coverage, the cost is concave where the reward is cut and convex where the fine rises.
    """

    def __init__(self, reward: Floats, fine: Floats, prices: Floats, room: float, price: float) -> None:
        super().__init__(reward, fine, prices, room, price)
        self.box = Box(np.zeros((1, len(reward))), np.ones((1, len(reward))))

    def narrow(self, box: Box, level: float, spent: float) -> Box | None:
        left = max(0.0, 1 + 2 * DUST - spent)
        cut = np.minimum(self.reward, left / self.prices[0])
        rest = np.maximum(left - cut * self.prices[0], 0) / self.prices[1]
        least = np.minimum(
            need(self.reward - cut, -self.fine - rest, level + DUST),
            need(self.reward, -self.fine - left / self.prices[1], level + DUST),
        )
        low = np.maximum(box.low, least)
        high = np.minimum(box.high, low + self.room - low.sum())
        return Box(low, high) if (low <= high).all() else None

    def bends(self, box: Box) -> Floats:
        """Levels for each target, between which its best score at any price is concave in the level."""
        limits = np.vstack(box)
        return np.vstack([self.reward - limits * (self.reward + self.fine), -limits * self.fine])

    def _changes(self, coverage: Floats, levels: Floats | float) -> tuple[Floats, Floats]:
        excess = self.reward - coverage * (self.reward + self.fine) - levels
        excess *= excess > DUST
        cheaper = self.prices[0] * coverage <= self.prices[1] * (1 - coverage)
        cuts = np.minimum(self.reward, excess / np.maximum(1 - coverage, DUST)) * cheaper
        excess -= (1 - coverage) * cuts
        return cuts, excess * (excess > DUST) / np.maximum(coverage, DUST)

    def _options(self, levels: Floats, box: Box, price: float) -> tuple[Floats, Floats, list[Floats]]:
        height, rate = np.maximum(self.reward - levels, 0), price * self.prices[1]
        # The ends of the box, no change at all, and the best fine alone.
        tried = [0 * height, 0 * height + 1, need(self.reward, -self.fine, levels), np.sqrt(rate * height)]
        if levels.min(initial=0) < 0:
            # With no reward left: the present fine, and the best one.
            depth = np.maximum(-levels, 0) + 0 * height
            tried += [depth / np.maximum(self.fine, DUST), np.sqrt(rate * depth)]
        coverage = np.minimum(np.maximum(tried, box.low), box.high)
        cuts, rises = self._changes(coverage, levels)
        return coverage, cuts * self.prices[0] + rises * self.prices[1], [coverage]

    def fill(self, mix: Mix, level: float) -> tuple[Floats, Floats, int | None]:
        between = mix.within.point + mix.share * (mix.over.point - mix.within.point)
        costs = (np.array(self._changes(between[0], level)) * self.prices).sum(axis=0)
        point, torn = mix.rounded(
            costs > mix.within.costs + mix.share * (mix.over.costs - mix.within.costs) + DUST
        )
        return np.array(self._changes(point[0], level)), point, torn


class Stepped(Knapsack):
    """A point is two rows: the cut to each reward, and the rise in each fine.

    The coverage needed is concave in the first, which is so all or nothing, and convex in the second.
    """

    def __init__(self, smooth: Smooth, most: Floats, step: float) -> None:
        super().__init__(smooth.reward, smooth.fine, smooth.prices, smooth.room, smooth.price)
        self.box, self.step = Box(0 * most, most), step

    def narrow(self, box: Box, level: float, spent: float) -> Box | None:
        # Coverage stops at 1, so no fine may leave him more than the level.
        low = np.array([box.low[0], np.maximum(box.low[1], round_up(-level - self.fine, self.step))])
        left = 1 + DUST - spent - (low * self.prices).sum()
        high = np.minimum(box.high, low + round_down(left / self.prices, self.step))
        return Box(low, high) if left >= 0 and (low <= high + DUST).all() else None

    def _options(self, levels: Floats, box: Box, price: float) -> tuple[Floats, Floats, list[Floats]]:
        height = self.reward - levels
        top = np.minimum(np.maximum(height, box.low[0]), box.high[0])
        cuts = np.array([box.low[0] + 0 * top, round_down(top, self.step), round_up(top, self.step)] * 2)
        excess = height - cuts
        excess *= excess > DUST
        width = self.reward + self.fine - cuts
        best = np.sqrt(excess[:3] / (price * self.prices[1])) - width[:3]
        best = np.maximum(np.minimum(best, box.high[1]), box.low[1])
        rises = np.concatenate([round_down(best, self.step), round_up(best, self.step)])
        costs = cuts * self.prices[0] + rises * self.prices[1]
        return excess / np.maximum(width + rises, DUST), costs, [cuts, rises]

    def fill(self, mix: Mix, level: float) -> tuple[Floats, Floats, int | None]:
        point, torn = mix.rounded(np.abs(mix.over.point - mix.within.point).max(axis=0) > self.step / 2)
        return round_down(point, self.step), point, torn
