"""A distribution over listed days."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from vedette.arrays import Array, Floats, Lottery, Rng, frozen


class Mixture:
    """Distinct days and their probabilities, the likeliest first.

    Repeats are merged, and the specks that an LP leaves are dropped. Without weights every row counts
    the same, which turns a sample into its empirical distribution.
    """

    def __init__(self, days: ArrayLike, weights: ArrayLike | None = None) -> None:
        rows = np.asarray(days)
        given = np.ones(len(rows)) if weights is None else np.asarray(weights, float)
        kept = given > 1e-13 * given.sum()
        rows, given = rows[kept], given[kept]
        first: dict[bytes, int] = {}
        totals = np.bincount([first.setdefault(day.tobytes(), row) for row, day in enumerate(rows)], given)
        order = np.argsort(-totals, kind="stable")[: len(first)]
        self.days: Array = frozen(rows[order], rows.dtype)
        self.probabilities: Floats = frozen(totals[order] / totals.sum())

    def __len__(self) -> int:
        return len(self.days)

    @cached_property
    def _lottery(self) -> Lottery:
        return Lottery(self.probabilities)

    def draw(self, size: int, rng: Rng) -> Array:
        return self.days.take(self._lottery.draw(size, rng), axis=0)

    def mean(self, values: Array | None = None) -> Floats:
        """The expectation of something known for each day; by default, of the days themselves."""
        return np.tensordot(self.probabilities, self.days if values is None else values, axes=1)
