"""Batches of sets of a fixed size, and of the marginals of such sets."""

import numpy as np

from vedette.arrays import Array, Bools, Floats, Rng


def largest(values: Array, count: int) -> Bools:
    """Marks the `count` largest along the last axis."""
    marked = np.zeros(values.shape, bool)
    if count:
        np.put_along_axis(marked, np.argpartition(values, -count, axis=-1)[..., -count:], True, axis=-1)
    return marked


def random_sets(size: int, count: int, budget: int, rng: Rng) -> Bools:
    """Sets of `budget` out of `count`, all equally likely, by Floyd's algorithm: one draw a member."""
    chosen, rows = np.zeros((size, count), bool), np.arange(size)
    for top in range(count - budget, count):
        drawn = rng.integers(top + 1, size=size)
        chosen[rows, np.where(chosen[rows, drawn], top, drawn)] = True
    return chosen


def sum_of_largest(values: Floats, count: int) -> Floats:
    total: Floats = np.partition(values, -count, axis=-1)[..., values.shape[-1] - count :].sum(axis=-1)
    return total


def project(points: Floats, rates: Floats, low: Array, high: Array, total: int) -> Floats:
    """Move each row along its positive `rates` until, clipped to its limits, it sums to `total`.

    Equal rates give the Euclidean projection. Zero `points` give the Kullback-Leibler projection of `rates`.
    """
    rows = np.arange(len(points))
    # The sum is piecewise linear in the distance moved, with a kink where an entry meets a limit.
    kinks = np.hstack([(low - points) / rates, (high - points) / rates])
    order = np.argsort(kinks, axis=1)
    kinks = kinks[rows[:, None], order]
    slopes = np.hstack([rates, -rates])[rows[:, None], order].cumsum(axis=1)[:, :-1]
    sums = low.sum(axis=1)[:, None] + (slopes * (kinks[:, 1:] - kinks[:, :-1])).cumsum(axis=1)
    piece = (sums[:, :-1] < total).sum(axis=1)
    excess = np.maximum(sums[rows, piece] - total, 0)
    distance = kinks[rows, piece + 1] - excess / np.maximum(slopes[rows, piece], 1e-200)
    moved: Floats = np.minimum(np.maximum(points + distance[:, None] * rates, low), high)
    return moved
