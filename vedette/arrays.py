"""Names for the array types, and the few array routines that every layer needs."""

from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Bools: TypeAlias = NDArray[np.bool_]
Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Observations: TypeAlias = NDArray[np.float32]
Rng: TypeAlias = np.random.Generator


def frozen(values: Any, dtype: Any = np.float64) -> Array:
    """A read-only copy, so that a game cannot change under a strategy."""
    array = np.array(values, dtype=dtype)
    array.setflags(write=False)
    return array


def repeated(row: Array, count: int) -> Array:
    """A view of one contiguous row, `count` times over: `np.broadcast_to` without its overhead."""
    return np.ndarray((count, len(row)), row.dtype, row, strides=(0, row.itemsize))


@lru_cache(maxsize=32)
def row_starts(rows: int, width: int) -> Ints:
    """Where each row of a matrix starts once it is flattened. Flat indexing is the quickest kind."""
    return frozen(width * np.arange(rows), np.int64)


def one_hot(indices: Array, width: int) -> Observations:
    """A row for each index, with a one in that column."""
    rows = np.zeros((len(indices), width), np.float32)
    rows[np.arange(len(indices)), indices] = 1
    return rows


def draw_rows(weights: Array, rng: Rng) -> Ints:
    """One column for each row, drawn in proportion to that row's weights."""
    running = np.cumsum(weights, axis=1, dtype=np.float64)
    cut = rng.random(len(running)) * running[:, -1]
    picks: Ints = (running > cut[:, None]).argmax(axis=1)
    return picks


class Lottery:
    """Draws indices from fixed probabilities in constant time each, by Walker's alias method."""

    def __init__(self, probabilities: Floats) -> None:
        count = len(probabilities)
        share = (probabilities * (count / probabilities.sum())).tolist()
        alias = [int(probabilities.argmax())] * count
        small = [index for index in range(count) if share[index] < 1]
        large = [index for index in range(count) if share[index] >= 1]
        while small and large:
            alias[small[-1]] = donor = large[-1]
            share[donor] -= 1 - share[small.pop()]
            if share[donor] < 1:
                small.append(large.pop())
        self._cut = np.arange(count) + np.array(share)
        self._outcomes = np.column_stack([np.arange(count), alias]).ravel()

    def draw(self, size: int, rng: Rng) -> Ints:
        point = rng.random(size) * len(self._cut)
        slot = point.astype(np.int64)
        picks: Ints = self._outcomes.take(2 * slot + (point >= self._cut.take(slot)))
        return picks
