"""Where a team can walk in a day, on edges that may take several steps."""

from functools import cached_property

import numpy as np

from vedette.arrays import Bools, Ints, frozen
from vedette.games.terrain import Terrain

FAR = 10**6
"""The distance to a cell that cannot be reached within the day."""


def edge_steps(terrain: Terrain, step_minutes: float | None) -> Ints:
    """How many steps each edge takes: its minutes, rounded up, or else one."""
    if terrain.minutes is None or step_minutes is None:
        return np.ones(len(terrain.edges), np.int64)
    steps: Ints = np.ceil(terrain.minutes / step_minutes - 1e-9).clip(1, FAR).astype(np.int64)
    return steps


class Walks:
    """The moves from a cell are `heads[starts[cell] : starts[cell + 1]]`. The first of them is to stay.

    A move takes `lengths` steps. A team that leaves after step t is in the next cell at step t + length,
    and in no cell between.
    """

    def __init__(self, terrain: Terrain, steps: int, step_minutes: float | None = None) -> None:
        self.size, self.steps = terrain.size, steps
        stays, lengths = np.arange(self.size), edge_steps(terrain, step_minutes)
        tails = np.concatenate([stays, *terrain.edges.T])
        order = np.argsort(tails, kind="stable")
        self.tails: Ints = frozen(tails[order], np.int64)
        self.heads: Ints = frozen(np.concatenate([stays, *terrain.edges.T[::-1]])[order], np.int64)
        self.lengths: Ints = frozen(np.concatenate([np.ones(self.size), lengths, lengths])[order], np.int64)
        self.starts: Ints = frozen(self.tails.searchsorted(np.arange(self.size + 1)), np.int64)
        self._distances: dict[int | None, Ints] = {None: np.zeros(self.size, np.int64)}

    def distances(self, post: int | None) -> Ints:
        """The steps between a post and each cell. They are all 0 for a team with no post."""
        if post not in self._distances:
            from scipy.sparse import csr_array
            from scipy.sparse.csgraph import dijkstra

            graph = csr_array((self.lengths, (self.tails, self.heads)), shape=(self.size, self.size))
            found = dijkstra(graph, indices=post, limit=self.steps)
            self._distances[post] = frozen(np.minimum(found, FAR), np.int64)
        return self._distances[post]

    def open_to(self, post: int | None) -> Bools:
        """For each step (rows), the cells in which a team from the post can be and still get home."""
        done = np.arange(self.steps)
        allowed: Bools = self.distances(post) <= np.minimum(done, done[::-1])[:, None]
        return allowed

    @cached_property
    def moves(self) -> Ints:
        """For each cell, the indices of its moves. Short rows are padded with the move that stays."""
        first = self.starts[:-1, None]
        at = first + np.arange(np.diff(self.starts).max())
        return np.where(at < self.starts[1:, None], at, first)

    def length(self, tail: int, head: int) -> int | None:
        """The steps that the edge between two cells takes, if there is one."""
        own = slice(self.starts[tail], self.starts[tail + 1])
        return next(iter(self.lengths[own][self.heads[own] == head].tolist()), None)
