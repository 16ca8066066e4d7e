"""Proven bounds for games with leakage that are too large to solve."""

import numpy as np

from vedette.arrays import Floats
from vedette.games.payoffs import Payoffs


def ceiling(payoffs: Payoffs, level: float, may_abstain: bool = False) -> float:
    """The most that she can expect from an attacker who is sure of `level`, whatever he sees.

    Where looking leaves him fewer targets, the value without leakage is no bound. But play ends in some
    mixture of outcomes that gives him `level`, and every multiplier of that constraint gives a bound.
    """
    away = [0.0] * may_abstain
    hers = np.concatenate([payoffs.defender_covered, payoffs.defender_uncovered, away])
    his = np.concatenate([payoffs.attacker_covered, payoffs.attacker_uncovered, away]) - level
    scale = (np.ptp(hers) or 1) / payoffs.attacker_range
    best, low, high = float(hers.max()), -12.0, 12.0
    for _ in range(50):
        middle = (low + high) / 2
        worth = hers + scale * np.exp(middle) * his
        best = min(best, float(worth.max()))
        low, high = (middle, high) if his[worth.argmax()] < 0 else (low, middle)
    return best


def floor(payoffs: Payoffs, coverage: Floats, may_abstain: bool = False) -> float:
    """The least that she can get from an attacker who sees the whole day."""
    worst = float(np.where(coverage >= 1, payoffs.defender_covered, payoffs.defender_uncovered).min())
    return min(worst, 0.0) if may_abstain else worst
