"""The defender's oracle when guards may cover any targets (Xu, 2019, Algorithm 6).

Once it is settled which of the targets that can leak are covered, a day's worth is linear in the others.
"""

from collections.abc import Callable, Iterator
from functools import cached_property
from math import comb

import numpy as np

from vedette.arrays import Array, Bools, Floats, Ints
from vedette.solvers.leakage.moments import Moments

MOST_STATES = 2**23
_CELLS = 2**17
_STARTS = 32


def states(leaky: int, resources: int) -> int:
    """In how many ways the targets that can leak can be covered, or a number past every limit."""
    return sum(comb(leaky, size) for size in range(min(leaky, resources, 64) + 1))


def subsets(count: int, most: int) -> Array:
    """Every set of at most `most` of `count` things, as packed bits."""
    rows, sizes = np.zeros((1, (count + 7) // 8), np.uint8), np.zeros(1, np.int16)
    for thing in range(count):
        grown = rows[sizes < most]
        grown[:, thing // 8] |= np.uint8(128 >> thing % 8)
        rows, sizes = np.vstack([rows, grown]), np.append(sizes, sizes[sizes < most] + 1)
    return rows


class SubsetOracle:
    def __init__(self, moments: Moments, count: int, resources: int, tick: Callable[[], None]) -> None:
        self._moments, self._count, self._resources, self._tick = moments, count, resources, tick
        self._leaky: Ints = np.setdiff1d(moments.parts, [count])
        self._hidden = np.setdiff1d(np.arange(count), self._leaky)
        self._batch = max(1, _CELLS // max(count, len(moments.parts)))
        self.states = states(len(self._leaky), resources)

    def _complete(self, weights: Floats, chosen: Bools) -> tuple[Bools, Floats]:
        """The best day for each choice among the targets that can leak, and its worth."""
        days = np.zeros((len(chosen), self._count), bool)
        days[:, self._leaky] = chosen
        worth = self._moments.worth(weights, days)
        if len(self._hidden):
            hidden = worth[:, self._hidden]
            order = np.argsort(-hidden, axis=1)[:, : self._resources]
            affordable = np.arange(order.shape[1]) < self._resources - chosen.sum(axis=1, keepdims=True)
            wanted = affordable & (np.take_along_axis(hidden, order, axis=1) > 0)
            np.put_along_axis(days, self._hidden[order], wanted, axis=1)
        return days, np.einsum("ij,ij->i", worth[:, :-1], days) + worth[:, -1]

    @cached_property
    def _all(self) -> Array:
        return subsets(len(self._leaky), self._resources)

    def _batches(self) -> Iterator[Bools]:
        for first in range(0, len(self._all), self._batch):
            self._tick()
            packed = self._all[first : first + self._batch]
            yield np.unpackbits(packed, axis=1, count=len(self._leaky)).view(bool)

    def exact(self, weights: Floats, wanted: int = 64) -> tuple[Bools, float]:
        """The best days, and the worth of the very best."""
        days, worth = np.zeros((0, self._count), bool), np.zeros(0)
        for chosen in self._batches():
            more, values = self._complete(weights, chosen)
            better = values > (worth[-1] if len(worth) == wanted else -np.inf)
            days, worth = np.vstack([days, more[better]]), np.append(worth, values[better])
            best = np.argsort(-worth, kind="stable")[:wanted]
            days, worth = days[best], worth[best]
        return days, float(worth[0])

    def climb(self, weights: Floats, starts: Bools) -> Bools:
        """The days that moving, adding or removing one guard at a time leads to from some of `starts`."""
        count = len(self._leaky)
        flips = np.vstack([np.eye(count, dtype=bool), np.zeros(count, bool)])
        first, second = np.triu_indices(count + 1, 1)
        moves = flips[first] ^ flips[second]
        chosen = starts[:: 1 + len(starts) // _STARTS][:, self._leaky]
        days, worth = self._complete(weights, chosen)
        active = np.arange(len(days))
        while len(active):
            self._tick()
            state = np.column_stack([days[active][:, self._leaky], np.zeros(len(active), bool)])
            adds = (second == count) & ~state[:, first] & (state.sum(axis=1, keepdims=True) < self._resources)
            rows, move = np.nonzero((state[:, first] != state[:, second]) | adds)
            near, values = self._complete(weights, state[rows, :-1] ^ moves[move])
            order = np.lexsort((-values, rows))
            best = order[np.unique(rows[order], return_index=True)[1]]
            best = best[values[best] > worth[active[rows[best]]] + 1e-12]
            active = active[rows[best]]
            days[active], worth[active] = near[best], values[best]
        return days
