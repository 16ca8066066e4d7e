"""95% intervals for a mean payoff, which hold even when large losses are too rare to have been seen."""

import math

import numpy as np

from vedette.arrays import Floats, Ints

_NORMAL_QUANTILE = 1.96


def interval(
    totals: Floats, lengths: Ints, extent: tuple[float, float] | None = None
) -> tuple[float, float, float]:
    """The mean for a round, and the two ends of its 95% interval.

    `totals` and `lengths` are those of independent episodes, and `extent` is the least and the most that a
    round can pay. Student's interval alone knows nothing of a loss that never came up. So each end allows for
    the variance that there would be if the true mean lay there because of rounds at that end of `extent`.
    For a payoff of 0 or 1 this is close to Wilson's interval, and ordinarily it is a few percent wider than
    Student's.
    """
    from scipy.special import stdtrit

    count, rounds = len(totals), float(lengths.sum())
    mean = float(totals.sum() / rounds)
    error = math.sqrt(np.square(totals - mean * lengths).sum() * count / (count - 1)) / rounds
    # Rounding alone must not put the exact value outside the interval of a match with no chance in it.
    half = float(stdtrit(count - 1, 0.975)) * error + 1e-12 * abs(mean)

    def width(room: float) -> float:
        unseen = _NORMAL_QUANTILE**2 * room / rounds
        return max(half, min(room, unseen / 2 + math.hypot(unseen / 2, half)))

    low, high = extent or (mean, mean)
    return mean, mean - width(max(0.0, mean - low)), mean + width(max(0.0, high - mean))


def of_mean(totals: Floats, extent: tuple[float, float] | None = None) -> tuple[float, float, float]:
    """`interval`, for the mean of whole episodes."""
    return interval(totals, np.ones(len(totals), np.int64), extent)


def of_difference(first: tuple[float, float], second: tuple[float, float]) -> tuple[float, float]:
    """The extent of one payoff less another."""
    return first[0] - second[1], first[1] - second[0]
