"""Carathéodory randomised decomposition (CARD; Xu, 2019, Algorithm 10), made anew for each day."""

import numpy as np

from vedette.arrays import Bools, Floats, Rng
from vedette.errors import InputError
from vedette.solvers.subsets.sampler import SPECK, Sampler, filled, split

MOST_TARGETS = 2_000


class Card(Sampler):
    """Peels random vertices off the coverage, each with as much probability as it can take.

    The day is the vertex under a uniform point, so the rest of a decomposition is never computed.
    """

    name = "card"

    def __init__(self, wanted: Floats, resources: int) -> None:
        super().__init__(wanted, resources)
        self._sure, self._free = split(wanted)
        if len(self._free) > MOST_TARGETS:
            raise InputError(
                f"card takes up to {MOST_TARGETS:,} targets in doubt, and there are {len(self._free):,}; "
                "use max-entropy or shuffled-comb",
                "sampler",
            )
        self._left = min(resources - int(self._sure.sum()), len(self._free))
        self.effort = max(1, len(self._free) ** 2 // len(wanted))

    def draw(self, size: int, rng: Rng) -> Bools:
        chosen = np.zeros((size, len(self._free)), bool)
        rows = np.arange(size if self._left else 0)
        owed = np.tile(self.wanted[self._free], (len(rows), 1))
        mass, point = np.ones((len(rows), 1)), rng.random((len(rows), 1))
        while len(rows):
            # A target that is owed all the remaining probability, or none, fixes the face.
            scores = np.where(owed <= SPECK, -1, np.where(owed >= mass - SPECK, 2, rng.random(owed.shape)))
            vertex = np.zeros(owed.shape, bool)
            np.put_along_axis(vertex, scores.argpartition(-self._left)[:, -self._left :], True, axis=1)
            vertex &= scores >= 0
            room = np.where(vertex, owed, mass - owed)
            share = np.where((scores >= 0) & (scores < 2), room, mass).min(axis=1, keepdims=True)
            mass = mass - share
            done = (point >= mass)[:, 0]
            chosen[rows[done]] = vertex[done]
            owed -= share * vertex
            rows, owed, mass, point = rows[~done], owed[~done], mass[~done], point[~done]
        return filled(self._sure, self._free, chosen)
