"""The best set for a `Cover`, with a proof: by trying every set, or by best-first branch and bound."""

import heapq
from collections.abc import Callable
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from vedette.arrays import Bools
from vedette.solvers.misinformation.cover import MOST_LISTED, Cover, WorkCounter
from vedette.solvers.misinformation.relaxation import Nodes, Relaxation
from vedette.solvers.misinformation.simplex import largest

_MOST_OPEN_BYTES = 400 * 2**20


class Found(NamedTuple):
    chosen: Bools
    worth: float
    ceiling: float
    """No set is worth more."""


class _Incumbent:
    """The best set so far. Offers are sets of the channels that are still open."""

    def __init__(self, channels: int, slack: float) -> None:
        self.chosen, self.worth, self._slack = np.zeros(channels, bool), -np.inf, slack
        self._taken, self._open = np.zeros(channels, bool), np.arange(channels)

    @property
    def floor(self) -> float:
        return self.worth + self._slack

    def offer(self, cover: Cover, sets: Bools, reached: Any = None) -> None:
        worths = cover.worth(cover.reach.reached(sets) if reached is None else reached)
        if worths.max() > self.worth:
            self.worth, self.chosen = float(worths.max()), self._taken.copy()
            self.chosen[self._open] = sets[worths.argmax()]

    def narrow(self, taken: Bools, free: Bools) -> None:
        self._taken[self._open[taken]] = True
        self._open = self._open[free]

    def found(self, bound: float) -> Found:
        return Found(self.chosen, self.worth, max(self.floor, bound))


def best_set(
    cover: Cover, work_counter: WorkCounter, effort: float, slack: float, start: Bools | None = None
) -> Found:
    """Search until the best set is proven within `slack`, or branching has cost `effort`, or time is up."""
    best = _Incumbent(cover.reach.channels, slack)
    if cover.listable():
        best.offer(cover, *cover.listing())
        work_counter.spent += 5e4 + cover.listing()[1].size * (1 if cover.flips is None else 10)
        return Found(best.chosen, best.worth, best.worth)
    start = cover.improve(cover.first_guess() if start is None else start, work_counter)
    best.offer(cover, start[None])
    point, bound = start[None].astype(float), np.array([np.inf])
    # Most channels are plainly in or out. Each time some are settled, the rest is a smaller problem.
    while True:
        relaxation = Relaxation(cover, work_counter)
        everything = np.ones(point.shape, bool)
        root = relaxation.tighten(Nodes(~everything, everything, point, bound), best.floor, 40)
        bound, taken, free = root.bound, root.low[0], root.high[0] & ~root.low[0]
        if bound[0] <= best.floor or work_counter.out_of_time:
            return best.found(float(bound[0]))
        best.offer(cover, cover.improve(largest(root.point[0], cover.budget), work_counter)[None])
        if free.mean() > 0.9:
            break
        cover, point = cover.given(taken, free), root.point[:, free]
        work_counter.spent += 1e6 + 3 * relaxation.cost
        best.narrow(taken, free)
        if not cover.reach.links:
            best.offer(cover, largest(point, cover.budget))
            return best.found(-np.inf)
        if cover.listable(MOST_LISTED // 8):
            best.offer(cover, *cover.listing())
            return best.found(-np.inf)
    limit = work_counter.spent + effort
    return best.found(
        _branch(relaxation, root, best, lambda: work_counter.spent >= limit or work_counter.out_of_time)
    )


def _branch(relaxation: Relaxation, nodes: Nodes, best: _Incumbent, stop: Callable[[], bool]) -> float:
    """Split the nodes with the highest bounds, a batch at a time. Returns the highest bound left open."""
    cover = relaxation.cover
    gains = cover.reach.gains(
        cover.weights + (0 if cover.flips is None else np.maximum(cover.flips.slope, 0))
    )
    gains += 1e-9 * gains.max() + 1e-200
    batch = int(np.clip(1e6 // relaxation.cost, 1, 64))
    most_open = _MOST_OPEN_BYTES // (12 * cover.reach.channels + 300)
    heap: list[tuple[float, int, bytes]] = []
    numbers = count()
    while True:
        leaves = (nodes.low == nodes.high).all(axis=1)
        alive = nodes.bound > best.floor
        if alive.any():
            best.offer(cover, largest(np.where(leaves[:, None], nodes.low, nodes.point)[alive], cover.budget))
        packed = np.stack(nodes[:3], axis=1, dtype=np.float32)
        for row in np.flatnonzero((nodes.bound > best.floor) & ~leaves).tolist():
            heapq.heappush(heap, (-float(nodes.bound[row]), next(numbers), packed[row].tobytes()))
        if not heap or -heap[0][0] <= best.floor:
            return -np.inf
        if stop() or len(heap) > most_open:
            return -heap[0][0]
        popped = [heapq.heappop(heap) for _ in range(min(batch, len(heap)))]
        popped = [entry for entry in popped if -entry[0] > best.floor] * 2
        packed = np.frombuffer(b"".join(entry[2] for entry in popped), np.float32).reshape(len(popped), 3, -1)
        low, high, point = packed[:, 0] > 0, packed[:, 1] > 0, packed[:, 2].astype(float)
        split = np.where(high & ~low, gains * (point * (1.02 - point) + 1e-6), -np.inf).argmax(axis=1)
        rows = np.arange(len(popped))
        low[rows, split] = high[rows, split] = rows < len(popped) // 2
        bounds = -np.array([entry[0] for entry in popped])
        nodes = relaxation.tighten(Nodes(low, high, point, bounds), best.floor, 8)
