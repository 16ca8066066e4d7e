"""How a strategy's coverage goes together with what a look shows."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from vedette.arrays import Array, Bools, Floats, Ints, Rng
from vedette.games.leakage import Look

SAMPLE = 50_000
_SAMPLE_CELLS = 2**24
_MOST_PAIRED = 5_000


class Joint(NamedTuple):
    """A row for each sight that a look can give."""

    sights: Bools
    """Which of the look's targets are covered."""
    chance: Floats
    covered: Floats
    """The chance of the sight *and* of each target being covered."""


Joints: TypeAlias = Callable[[Look], Joint]


def blind(coverage: Floats) -> Joint:
    """The joint of the empty look."""
    return Joint(np.zeros((1, 0), bool), np.ones(1), coverage[None])


def single(coverage: Floats, target: int, together: Floats) -> Joint:
    """The joint of a look at one target, from the chance that it is covered `together` with each other."""
    chance = np.array([1 - coverage[target], coverage[target]])
    # Rounding must not make a sight look possible, since he would plan for it from noise.
    chance[chance < 1e-14] = 0
    covered = np.clip([coverage - together, together], 0, chance[:, None])
    return Joint(np.array([[False], [True]]), chance, covered)


def group(seen: Bools) -> tuple[Bools, Ints]:
    """The distinct rows, and which of them each row is."""
    keys = seen @ (1 << np.arange(seen.shape[1])) if seen.shape[1] < 63 else np.packbits(seen, axis=1)
    _, first, which = np.unique(
        keys, return_index=True, return_inverse=True, axis=0 if keys.ndim > 1 else None
    )
    return seen[first], which.ravel()


def totals(which: Ints, weights: Floats, values: Array) -> Floats:
    """For each group, the weighted sum of its rows of `values`, which may be sparse."""
    starts = np.arange(len(which) + 1)
    summed = sparse.csc_array((weights, which, starts), shape=(which.max() + 1, len(which))) @ values
    return np.asarray(summed.toarray() if sparse.issparse(summed) else summed, float)


class ListedJoints:
    """The joints of listed days: a boolean for each target, and equally likely unless said otherwise."""

    def __init__(self, days: Bools, probabilities: Floats | None = None) -> None:
        self._by_target = np.ascontiguousarray(days.T)
        self._probabilities = np.full(len(days), 1 / len(days)) if probabilities is None else probabilities
        self._days = sparse.csr_array(days).astype(float) if days.mean() < 0.1 else days.astype(float)
        self.coverage: Floats = self._probabilities @ self._days
        self._singles = 0

    @cached_property
    def _pairs(self) -> Floats:
        pairs: Floats = (self._by_target * self._probabilities) @ self._days
        return pairs

    def __call__(self, look: Look) -> Joint:
        # When many targets are looked at one by one, a single product answers for all at far less cost.
        self._singles += len(look) == 1
        count = len(self.coverage)
        if len(look) == 1 and self._singles > 8 + count // 50 and count <= _MOST_PAIRED:
            return single(self.coverage.clip(0, 1), look[0], self._pairs[look[0]])
        seen = self._by_target[list(look)]
        # Where most days show nothing, their row is what the others leave over.
        rows = np.flatnonzero(seen.any(axis=0))
        nothing = np.zeros((1, len(look)), bool)
        if not len(rows):
            return Joint(nothing, np.ones(1), self.coverage[None])
        if 3 * len(rows) > len(self._probabilities):
            sights, which = group(seen.T)
            chance = np.bincount(which, self._probabilities).astype(float)
            return Joint(sights, chance, totals(which, self._probabilities, self._days))
        sights, which = group(seen[:, rows].T)
        weights = self._probabilities[rows]
        chance, covered = np.bincount(which, weights).astype(float), totals(which, weights, self._days[rows])
        rest = max(0.0, 1 - chance.sum())
        left = np.clip(self.coverage - covered.sum(axis=0), 0, rest)
        return Joint(np.vstack([nothing, sights]), np.append(rest, chance), np.vstack([left, covered]))


def fitting_sample(draw: Callable[[int, Rng], Bools], count: int, effort: int = 1) -> Bools:
    """Days over `count` targets to fit on, from a stream that no simulation uses. More `effort`, fewer."""
    rng = np.random.default_rng(np.random.SeedSequence(0, spawn_key=(2**31, 2**31)))
    size, batch = (
        max(1, min(SAMPLE, _SAMPLE_CELLS // count, 8 * _SAMPLE_CELLS // (count * effort))),
        max(1, 2**21 // count),
    )
    return np.concatenate([draw(min(batch, size - done), rng) for done in range(0, size, batch)])
