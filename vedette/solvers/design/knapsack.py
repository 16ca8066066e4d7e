"""Holding the other targets to a level with the least coverage, within what is left of the budget.

With a price on the budget the targets separate, and each has a closed form: the coverage that it needs is
concave in the cut to its reward, so that cut is all or nothing, and convex in the rise of its fine. Any
price gives a lower bound (Lagrangian relaxation). Costs are shares of the budget, and payoffs are scaled.
"""

from typing import NamedTuple

import numpy as np

from vedette.arrays import Floats
from vedette.solvers.design.changes import round_down, round_up
from vedette.solvers.design.lure import DUST
from vedette.solvers.design.reach import SLACK

_FREE, _DEAR = 1e-18, 1e18


class Box(NamedTuple):
    """Limits on the amounts: a row for the cuts to rewards, and a row for the rises in fines."""

    low: Floats
    high: Floats


class Choice(NamedTuple):
    coverage: float
    excess: float
    """The cost less the budget."""
    amounts: Floats
    end: int
    """Which of the levels it is for."""


class Mix(NamedTuple):
    """The relaxation's answer: `share` of a choice that overspends, and the rest of one that does not."""

    within: Choice
    over: Choice
    share: float


class Knapsack:
    def __init__(self, reward: Floats, fine: Floats, prices: Floats, room: float, price: float) -> None:
        self.reward, self.fine, self.prices = reward, fine, prices
        self.room = room + SLACK * max(1.0, room)
        self.price = price
        """The last price that was tried. It is a good first guess for a similar problem."""

    def relax(self, levels: Floats, spent: Floats, box: Box, step: float | None, settle: bool) -> Mix | None:
        """None if it is proven that the coverage is too little at each row of `levels`.

        `spent` is what each row has cost already. With `settle`, the mix is close to the best one.
        """
        within = over = None
        price, bound = self.price, -np.inf
        for _ in range(80):
            choice = self._choose(levels, spent, box, step, price)
            bound = max(bound, choice.coverage + price * choice.excess)
            if _FREE < price < _DEAR:
                self.price = price
            if bound > self.room:
                return None
            within, over = (within, choice) if choice.excess > 0 else (choice, over)
            if within is None:
                price = _DEAR if price > 1e6 else price * 16
                continue
            if over is None:
                if price == _FREE or (not settle and within.coverage <= self.room):
                    return Mix(within, within, 0.0)
                price = _FREE
                continue
            share = within.excess / (within.excess - over.excess)
            coverage = within.coverage + share * (over.coverage - within.coverage)
            if coverage - bound <= 1e-14 or (
                coverage <= self.room and (not settle or coverage - bound <= (self.room - coverage) / 20)
            ):
                break
            price = max(_FREE, (within.coverage - over.coverage) / (over.excess - within.excess))
        return Mix(within or choice, over or choice, share if within and over else 0.0)

    def _choose(self, levels: Floats, spent: Floats, box: Box, step: float | None, price: float) -> Choice:
        height = self.reward - levels
        top = np.minimum(np.maximum(height, box.low[0]), box.high[0])
        tops = [top] if step is None else [round_down(top, step), round_up(top, step)]
        cuts = np.array([box.low[0] + 0 * top, *tops])
        excess = height - cuts
        excess *= excess > DUST
        width = self.reward + self.fine - cuts
        # Coverage stops at 1, so no fine may leave him more than the level.
        least = np.maximum(box.low[1], round_up(-levels - self.fine, step))
        rises = np.sqrt(excess / (price * self.prices[1])) - width
        rises = np.maximum(np.minimum(rises, box.high[1]), least)
        if step is not None:
            rises = np.concatenate([round_down(rises, step), round_up(rises, step)])
            cuts, excess, width = (np.concatenate([part, part]) for part in (cuts, excess, width))
        needs = excess / np.maximum(width + rises, DUST)
        costs = cuts * self.prices[0] + rises * self.prices[1]
        scores = needs + price * costs
        end = int((scores.min(axis=0).sum(axis=1) + price * spent).argmin())
        picked = scores[:, end].argmin(axis=0), end, np.arange(len(self.reward))
        cost = float(costs[picked].sum() + spent[end])
        return Choice(float(needs[picked].sum()), cost - 1 - DUST, np.array([cuts[picked], rises[picked]]), end)

    def fill(self, mix: Mix, step: float | None) -> tuple[Floats, int | None]:
        """Amounts within the budget, near the mix, and the target that is left part of the way, if any."""
        within, gaps = mix.within.amounts, mix.over.amounts - mix.within.amounts
        jumps = np.abs(gaps[0] if step is None else np.abs(gaps).max(axis=0)) > 10 * DUST
        shares = np.where(jumps, 0, mix.share)
        extra = (gaps * self.prices).sum(axis=0)
        left = -mix.within.excess - shares @ extra
        order = np.flatnonzero(jumps)
        taken = np.cumsum(extra[order]) <= left
        count = len(order) if taken.all() else int(taken.argmin())
        shares[order[:count]] = 1
        if count == len(order):
            return round_down(within + shares * gaps, step), None if not count else int(order[-1])
        split = int(order[count])
        shares[split] = max(0.0, left - extra[order[:count]].sum()) / max(extra[split], DUST)
        return within + shares * gaps, split
