"""Comb sampling (Tsai and others, 2010), and the same in a new order each day (UniCS; Xu, 2019, 9.2.2).

The targets' coverages are laid end to end, and a comb with teeth one apart is dropped on them at random.
"""

from collections.abc import Callable
from functools import cached_property
from itertools import permutations

import numpy as np

from vedette.arrays import Bools, Floats, Ints, Rng
from vedette.errors import InputError
from vedette.games.leakage import Look
from vedette.games.mixture import Mixture
from vedette.solvers.leakage.joint import Joint, Joints, blind, single
from vedette.solvers.sampling import entropy_of
from vedette.solvers.subsets.sampler import SPECK, Sampler, filled, from_codes, split

MOST_CELLS = 2**25
_MOST_TABULATED = 256
_BUCKETS = 4096
MOST_SHUFFLED = 8
"""Up to this many targets in doubt, every order is enumerated."""


def _edges(coverage: Floats, resources: int) -> Floats:
    edges = np.zeros((*coverage.shape[:-1], coverage.shape[-1] + 1))
    np.cumsum(coverage, axis=-1, out=edges[..., 1:])
    return np.minimum(edges, resources, out=edges)


def _struck(edges: Floats, offsets: Floats) -> Bools:
    teeth = np.floor(edges + offsets)
    return teeth[..., 1:] > teeth[..., :-1]


def _stretches(edges: Floats) -> tuple[Floats, Floats]:
    """The middle and the length of each stretch of offsets within which the day stays the same."""
    cuts = np.sort(-edges % 1, axis=-1)
    lengths = np.diff(cuts, axis=-1, append=1.0)
    return cuts + lengths / 2, np.where(lengths > SPECK, lengths, 0)


class Comb(Sampler):
    name = "comb"

    @cached_property
    def _edges(self) -> Floats:
        return _edges(self.wanted, self.guards)

    def draw(self, size: int, rng: Rng) -> Bools:
        if len(self.wanted) > _MOST_TABULATED:
            return _struck(self._edges, rng.random((size, 1)))
        # Unlike the alias method, this gives like coverages like days from common random numbers.
        (ends, days, guide), offsets = self._table, rng.random(size)
        rows = guide.take((offsets * _BUCKETS).astype(np.int64))
        unsure = np.flatnonzero(rows < 0)
        rows[unsure] = ends.searchsorted(offsets[unsure], "right")
        return days.take(rows, axis=0)

    @cached_property
    def _table(self) -> tuple[Floats, Bools, Ints]:
        """The offsets at which the day changes, the days between them, and each bucket's day or else -1."""
        middles, lengths = _stretches(self._edges)
        used = lengths > 0
        ends = (middles + lengths / 2)[used][:-1]
        rows = ends.searchsorted(np.arange(_BUCKETS + 1) / _BUCKETS, "right")
        return ends, _struck(self._edges, middles[used, None]), np.where(np.diff(rows), -1, rows[:-1])

    def _enumerate(self) -> Mixture | None:
        middles, lengths = _stretches(self._edges)
        used = np.flatnonzero(lengths)
        if len(used) * len(self.wanted) > MOST_CELLS:
            return None
        return Mixture([_struck(self._edges, middle) for middle in middles[used]], lengths[used])

    def listed(self) -> Mixture:
        if self.distribution is None:
            raise InputError("the days are too many to list; 'comb' draws the same ones", "sampler")
        return self.distribution

    def entropy(self) -> float:
        return entropy_of(_stretches(self._edges)[1])

    def joints(self, widest: int, looks: int = 1, tick: Callable[[], None] = lambda: None) -> Joints:
        return self._overlaps if widest <= 1 else super().joints(widest)

    def closed(self, widest: int, looks: int = 1) -> bool:
        return widest <= 1 or super().closed(widest)

    def _overlaps(self, look: Look) -> Joint:
        """Wound on a circle, each target is an arc, and two are covered together where they overlap."""
        if not look:
            return blind(self.wanted)
        (target,) = look
        starts, length = (self._edges[:-1] - self._edges[target]) % 1, self.wanted[target]
        ends = starts + self.wanted
        together = np.maximum(np.minimum(ends, length) - starts, 0) + np.clip(ends - 1, 0, length)
        return single(self.wanted, target, together)


class ShuffledComb(Sampler):
    name = "shuffled-comb"

    def __init__(self, wanted: Floats, resources: int) -> None:
        super().__init__(wanted, resources)
        self._sure, self._free = split(wanted)
        self._left = resources - int(self._sure.sum())

    def draw(self, size: int, rng: Rng) -> Bools:
        orders = rng.permuted(np.tile(np.arange(len(self._free)), (size, 1)), axis=1)
        struck = _struck(_edges(self.wanted[self._free][orders], self._left), rng.random((size, 1)))
        chosen = np.empty_like(struck)
        np.put_along_axis(chosen, orders, struck, axis=1)
        return filled(self._sure, self._free, chosen)

    def _enumerate(self) -> Mixture | None:
        if len(self._free) > MOST_SHUFFLED:
            return None
        orders = np.array(list(permutations(range(len(self._free)))), np.int64)
        edges = _edges(self.wanted[self._free][orders], self._left)
        middles, lengths = _stretches(edges)
        codes = [(_struck(edges, middle[:, None]) << orders).sum(axis=1) for middle in middles.T]
        return from_codes(self._sure, self._free, np.bincount(np.ravel(codes), lengths.T.ravel()))
