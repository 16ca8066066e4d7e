"""The problem behind both sides' best responses: choose channels that reach the most weight."""

import math
from dataclasses import dataclass, replace
from itertools import combinations
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse

from vedette.arrays import Bools, Floats
from vedette.games.channels import Reach
from vedette.solvers.misinformation.simplex import largest, sum_of_largest
from vedette.solvers.search import Search

MOST_LISTED = 2_000_000
"""The most sets times voters for which trying every set is the quickest way."""
_MOST_SWAPS = 2**22
_FEW_ROWS = 16
"""Up to this many rows, a loop is quicker than SciPy's indexing."""

_LISTINGS: WeakKeyDictionary[Reach, dict[int, tuple[Bools, Floats]]] = WeakKeyDictionary()


class WorkCounter:
    """Counts work, in rough nanoseconds. Effort is set in work, so that no answer depends on the machine."""

    def __init__(self, search: Search | None = None) -> None:
        self.spent = 0.0
        self._search = search

    @property
    def out_of_time(self) -> bool:
        if self._search is None:
            return False
        self._search.report()
        return self._search.clock.remaining <= 0


class Flips(NamedTuple):
    """He also takes `budget` voters, each worth `base` plus `slope` times her chance to be reached."""

    budget: int
    base: Floats
    slope: Floats


@dataclass(frozen=True)
class Cover:
    """Maximise `constant + reached @ weights`, and the best flips, over sets of `budget` channels.

    The worth never falls when a channel is added, so only full sets matter.
    """

    reach: Reach
    budget: int
    weights: Floats
    constant: float = 0.0
    flips: Flips | None = None

    def worth(self, reached: Floats) -> Floats:
        total: Floats = self.constant + reached @ self.weights
        if self.flips is None:
            return total
        return total + sum_of_largest(self.flips.base + self.flips.slope * reached, self.flips.budget)

    def flipped(self, reached: Floats) -> Bools:
        """The best voters to flip."""
        if self.flips is None:
            return np.zeros(reached.shape, bool)
        return largest(self.flips.base + self.flips.slope * reached, self.flips.budget)

    def given(self, taken: Bools, free: Bools) -> "Cover":
        """The problem over the `free` channels, once those `taken` are in the set."""
        reached = self.reach.reached(taken)
        chances, weights = self.reach.chances[np.flatnonzero(free)], self.weights * (1 - reached)
        flips = self.flips
        if flips is None:
            kept = np.flatnonzero(np.bincount(chances.indices, minlength=len(weights)) * weights)
            chances, weights = chances[:, kept], weights[kept]
        else:
            flips = Flips(flips.budget, flips.base + flips.slope * reached, flips.slope * (1 - reached))
        constant = self.constant + float(reached @ self.weights)
        return Cover(Reach(chances), self.budget - int(taken.sum()), weights, constant, flips)

    def listable(self, most: int = MOST_LISTED) -> bool:
        return count_sets(self.reach, self.budget) * (self.reach.voters + self.reach.channels) <= most

    def listing(self) -> tuple[Bools, Floats]:
        """Every full set, and each voter's chance to be reached by it."""
        known = _LISTINGS.setdefault(self.reach, {})
        if self.budget not in known:
            members = np.array(list(combinations(range(self.reach.channels), self.budget)), np.int64)
            sets = np.zeros((len(members), self.reach.channels), bool)
            np.put_along_axis(sets, members, True, axis=1)
            known[self.budget] = sets, self.reach.reached(sets)
        return known[self.budget]

    def first_guess(self) -> Bools:
        return largest(self.reach.gains(self.weights), self.budget)

    def improve(self, start: Bools, work_counter: WorkCounter) -> Bools:
        """Swap channels, and pick the flips again, until neither helps."""
        if self.flips is None:
            return self._swap(start, work_counter)
        reached = self.reach.reached(start)
        while True:
            weights = np.maximum(self.weights + self.flipped(reached) * self.flips.slope, 0)
            better = replace(self, weights=weights)._swap(start, work_counter)
            before, reached = self.worth(reached), self.reach.reached(better)
            if self.worth(reached) <= before * (1 + 1e-12):
                return start
            start = better

    def _swap(self, start: Bools, work_counter: WorkCounter) -> Bools:
        reach, chosen = self.reach, start.copy()
        while 0 < self.budget < reach.channels and not work_counter.out_of_time:
            members = np.flatnonzero(chosen)
            links = reach.strengths[members]
            left = self.weights * np.exp(-np.bincount(links.indices, links.data, reach.voters))
            # Dropping a member gives this much weight back, and others may then reach it.
            freed = left[links.indices] * np.expm1(links.data)
            back = sparse.csr_array((freed, links.indices, links.indptr), links.shape)
            # Only a block of the swaps is weighed at a time, and the first block with a good one is enough.
            gains, height = reach.gains(left), max(1, _MOST_SWAPS // reach.channels)
            work_counter.spent += 3e5 + 2 * reach.links + 10 * reach.degrees[links.indices].sum()
            for first in range(0, len(members), height):
                block = back if height >= len(members) else back[first : first + height]
                changes = (block @ reach.by_voter).toarray() + gains - block.sum(axis=1)[:, None]
                changes[:, members] = 0
                work_counter.spent += 3 * changes.size
                dropped, added = divmod(int(changes.argmax()), reach.channels)
                if changes[dropped, added] > 1e-11 * (freed.sum() + changes[dropped, added]):
                    break
                if work_counter.out_of_time:
                    return chosen
            else:
                return chosen
            chosen[members[first + dropped]], chosen[added] = False, True
        return chosen


def count_sets(reach: Reach, budget: int) -> int:
    """How many full sets there are, or some number above 10^10."""
    return math.comb(reach.channels, min(budget, reach.channels - budget, 20))


def greedy(
    reach: Reach,
    weights: Floats,
    budget: int,
    bonus: Floats | float = 0.0,
    work_counter: WorkCounter | None = None,
) -> Bools:
    """For each row of weights, add the channel that gains most, with its `bonus`, `budget` times.

    Once the work counter's time is up, it takes all the rest by their present gains.
    """
    if reach.degrees.max() <= 1 or budget in (0, reach.channels):
        return largest(reach.gains(weights) + bonus, budget)
    links = reach.chances
    chosen, left = np.zeros((len(weights), reach.channels), bool), weights.copy()
    for done in range(budget):
        gains = reach.gains(left) + bonus
        gains[chosen] = -np.inf
        if work_counter is not None and work_counter.out_of_time:
            return chosen | largest(gains, budget - done)
        best = gains.argmax(axis=1)
        chosen[np.arange(len(best)), best] = True
        if len(best) > _FEW_ROWS:
            left *= 1 - links[best].toarray()
            continue
        for row, channel in enumerate(best.tolist()):
            own = slice(links.indptr[channel], links.indptr[channel + 1])
            left[row, links.indices[own]] *= 1 - links.data[own]
    return chosen
