"""A proven ceiling on any reply's worth without spread, by branch and bound.

Let channels be picked in part, so that a voter misses a side's messages with chance exp(-exposure). Where
the worth is concave in the exposures, each tangent plane lies above it, and the best schedule on a plane is
found by sorting. Draw recovery and fading from one uniform number, so that the rarer implies the other.

His side. If fading >= recovery, a voter ends as a believer just when some link sways her in a week that her
luck and the shields leave open. That is a mean of terms 1 - exp(-sum of exposures), which are concave.
Otherwise the two rates are first made level, which can only help him.

Her side. If fading <= recovery, the loss is a polynomial in her misses with no negative coefficient, so it is
convex in exposures. Otherwise, given the weeks of fading, it is 1 - prod(1 - p) over the spells between them,
where each p is such a polynomial. That is convex wherever the p sum to at most 1. His chances to sway are
scaled down for each voter for whom they might not, which can only help her.
"""

import heapq
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from vedette.arrays import Array, Bools, Floats, Ints
from vedette.solvers.campaign.replies import Facing, Reply

_ROOT_STEPS, _STEPS = 60, 6
_MOST_CELLS = 2**25


class _Node(NamedTuple):
    """Picks are numbered week by week."""

    forced: Ints
    free: Array
    shares: Array
    """Where to start the ascent, for the free picks."""
    rate: float
    """Its step."""


class Tree:
    """The search can be stopped and taken up again. `ceiling` holds at all times."""

    def __init__(self, facing: Facing, best: Reply, ceiling: float) -> None:
        self.facing, self.best, self._budget = facing, best, facing.budget
        self._dropped, self._order, self._cells = -np.inf, count(), 0
        picked = self._budget.unpack(best.schedule).ravel()
        root = _Node(np.empty(0, np.int64), np.arange(len(picked)), picked.astype(float), 0.0)
        self._open: list[tuple[float, int, _Node]] = []
        self._push(ceiling, root)

    @property
    def ceiling(self) -> float:
        return float(max(self.best.worth, self._dropped, -self._open[0][0] if self._open else -np.inf))

    @property
    def done(self) -> bool:
        """Whether more work would change nothing, or would take too much memory."""
        return not self._open or self._cells > _MOST_CELLS

    def grow(self, enough: float, slack: float, most_work: float) -> None:
        """Branch until no schedule can be worth over `enough`, or over the best found plus `slack`."""
        limit = self.facing.work + most_work
        while not self.done and self.facing.work < limit:
            bound, _, node = self._open[0]
            target = max(enough, self.best.worth + slack)
            children = self._split(node, -bound, target) if -bound > target else self._drop(-bound)
            heapq.heappop(self._open)
            self._cells -= len(node.free) + 50
            for child in children:
                self._push(*child)

    def _push(self, bound: float, node: _Node) -> None:
        self._cells += len(node.free) + 50
        heapq.heappush(self._open, (-bound, next(self._order), node))

    def _drop(self, bound: float) -> list[tuple[float, _Node]]:
        self._dropped = max(self._dropped, bound)
        return []

    def _table(self, picks: Array) -> Bools:
        table = np.zeros((self._budget.weeks, self._budget.channels), bool)
        table.flat[picks] = True
        return table

    def _try(self, picks: Array) -> None:
        schedule = self._budget.pack(self._table(picks))
        if self.facing.worth(schedule) > self.best.worth + 1e-12 * abs(self.best.worth):
            self.best = self.facing.improved(schedule, 1e8)

    def _convex(self, forced: Bools) -> Iterator[tuple[Floats, Floats]]:
        """His misses, raised where need be to make her problem convex, given the picks that are forced."""
        most = self.facing.voters.misses("defender", self._budget.pack(forced)[None])[0]
        for misses, chances in self.facing.blocks():
            sums = most.sum(axis=0) - np.einsum("ktv,tv->kv", misses, most)
            if sums.max(initial=0) > 1:
                yield 1 - (1 - misses) / np.maximum(1, sums)[:, None], chances
            else:
                yield misses, chances

    def _split(self, node: _Node, bound: float, target: float) -> list[tuple[float, _Node]]:
        from vedette.solvers.campaign import kernels

        facing, budget, rules = self.facing, self._budget, self.facing.voters.rules
        forced, total = self._table(node.forced), budget.total - len(node.forced)
        room = budget.weekly - forced.sum(axis=1)
        fits = (room[node.free // budget.channels] > 0) & (total > 0)
        free, shares, rate = node.free[fits], node.shares[fits], node.rate
        weeks = free // budget.channels
        if len(free) <= total and (np.bincount(weeks, minlength=budget.weeks) <= room).all():
            self._try(np.append(node.forced, free))
            return []
        level = facing.attacking and rules.recovery > rules.fading
        scaled = not facing.attacking and rules.fading > rules.recovery
        kept = list(self._convex(forced)) if scaled and facing.small else None
        strengths, wanted, point = (
            facing.voters.strengths[facing.role],
            self._table(free),
            forced.astype(float),
        )
        shares, before = kernels.project(shares, weeks, room, total), None
        # The most that any schedule here is worth if it has each free pick, and if it lacks it.
        having, lacking = np.full((2, len(free)), bound)
        for step in range(_STEPS if rate else _ROOT_STEPS):
            point.flat[free] = shares
            own = np.exp(-kernels.exposures(strengths, point, facing.voters.count))
            worth, slopes = facing.slopes(own, kept or (self._convex(forced) if scaled else None), level)
            gains = np.maximum(0, kernels.by_channel(strengths, slopes, wanted).ravel()[free])
            picked, costs = kernels.best_picks(gains, weeks, room, total)
            plane = worth + float(gains @ (picked - shares))
            having = np.minimum(having, plane - costs * ~picked)
            lacking = np.minimum(lacking, plane - costs * picked)
            if (bound := min(bound, plane)) <= target:
                return self._drop(bound)
            if step and plane - worth < 0.3 * (worth - target):
                break
            if before is not None:
                moved, bent = shares - before[0], before[1] - gains
                # The step of Barzilai and Borwein.
                rate = float(moved @ bent / (bent @ bent)) if moved @ bent > 1e-100 else rate
            rate = rate or 1 / max(float(gains.max()), 1e-100)
            before, shares = (shares, gains), kernels.project(shares + rate * gains, weeks, room, total)
        if shares @ (1 - shares) < 1:
            self._try(np.append(node.forced, free[kernels.best_picks(shares, weeks, room, total)[0]]))
        needed, useless = lacking <= target, having <= target
        self._drop(max(lacking[needed].max(initial=-np.inf), having[useless].max(initial=-np.inf)))
        taken = np.bincount(weeks[needed], minlength=budget.weeks)
        if (needed & useless).any() or (taken > room).any() or taken.sum() > total:
            return []
        settled, left = np.append(node.forced, free[needed]), ~needed & ~useless
        choices = left & (taken < room)[weeks] & (taken.sum() < total)
        if not choices.any():
            return [(bound, _Node(settled, free[:0], shares[:0], rate))]
        pick = int(np.where(choices, (shares * (1 - shares) + 1e-3 * shares + 1e-6) * gains, -1).argmax())
        left[pick] = False
        without = _Node(settled, free[left], shares[left], rate)
        with_it = without._replace(forced=np.append(settled, free[pick]))
        return [(min(bound, having[pick]), with_it), (min(bound, lacking[pick]), without)]
