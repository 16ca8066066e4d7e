"""Her utility against a quantal or SUQR attacker, as a ratio of two sums over his options.

It is above a level exactly when the sum of `weight * (utility - level)` is above 0. Each term of that sum
depends on one target's coverage, and is concave up to some coverage and convex after it.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp, softmax

from vedette.arrays import Bools, Floats
from vedette.games.against import Against
from vedette.games.payoffs import Payoffs

_GREATEST_SCORE = 500.0
"""A greater score, measured from the shift, is not passed to `exp`."""


class Box(NamedTuple):
    """The least and the greatest coverage of each option."""

    low: Floats
    high: Floats


def expected_utility(
    against: Against, payoffs: Payoffs, coverage: Floats, attackable: Bools, may_abstain: bool
) -> float:
    """What she earns against this attacker. Staying away scores 0, and pays her 0."""
    defender, attacker = payoffs.expected(coverage)
    base, slope = against.scores(payoffs)
    scores = base + slope * coverage if against.rationality is None else against.rationality * attacker
    away = np.zeros(int(may_abstain))
    return float(softmax(np.append(scores[attackable], away)) @ np.append(defender[attackable], away))


@dataclass(frozen=True)
class Ratio:
    """An option has the weight `exp(base + slope * coverage)`, and pays her `uncovered + gain * coverage`.

    The options are the targets that she can cover, and then one that stands for all his other choices.
    """

    base: Floats
    slope: Floats
    uncovered: Floats
    gain: Floats
    targets: int
    """How many of the options she can cover."""

    @classmethod
    def of(cls, against: Against, payoffs: Payoffs, covered: Bools, bare: Bools, abstain: bool) -> "Ratio":
        """He may strike the targets in `covered`, which she can cover, and in `bare`, which she cannot."""
        base, slope = against.scores(payoffs)
        loss, away = payoffs.defender_uncovered, np.zeros(int(abstain))
        parts = [part[covered] for part in (base, slope, loss, payoffs.defender_covered - loss)]
        if len(scores := np.append(base[bare], away)):
            rest = logsumexp(scores), 0.0, softmax(scores) @ np.append(loss[bare], away), 0.0
            parts = [np.append(part, last) for part, last in zip(parts, rest, strict=True)]
        return cls(parts[0], parts[1], parts[2], parts[3], int(covered.sum()))

    def softened(self, factor: float) -> "Ratio":
        return replace(self, base=self.base * factor, slope=self.slope * factor)

    def box(self, floor: float | None) -> Box:
        """The coverage that keeps to a floor, which must be one that can be had."""
        high = (np.arange(len(self.base)) < self.targets).astype(float)
        low = np.zeros(len(high))
        if floor is not None:
            np.divide(floor - self.uncovered, self.gain, out=low, where=self.gain > 0)
        return Box(low.clip(0, high), high)

    def scores(self, coverage: Floats) -> Floats:
        return self.base + self.slope * coverage

    def utilities(self, coverage: Floats) -> Floats:
        return self.uncovered + self.gain * coverage

    def value(self, coverage: Floats) -> float:
        return float(softmax(self.scores(coverage)) @ self.utilities(coverage))

    def gradient(self, coverage: Floats) -> tuple[float, Floats]:
        """The value, and how fast it grows with each coverage."""
        chances, utilities = softmax(self.scores(coverage)), self.utilities(coverage)
        value = float(chances @ utilities)
        return value, chances * (self.gain + self.slope * (utilities - value))

    def weights(self, coverage: Floats, shift: float) -> Floats:
        return np.exp(np.minimum(self.scores(coverage) - shift, _GREATEST_SCORE))

    def terms(self, coverage: Floats, level: float, shift: float) -> Floats:
        return self.weights(coverage, shift) * (self.utilities(coverage) - level)

    def best_at_prices(self, box: Box, level: float, shift: float, prices: Floats) -> Floats:
        """The coverage at which each term, less its price times the coverage, is greatest."""
        with np.errstate(all="ignore"):
            turn = (level - self.uncovered) / self.gain - 2 / self.slope
        turn = np.where(self.gain > 0, turn, np.where(self.uncovered < level, 1.0, 0.0))
        left = box.low
        width = np.where(self.slope == 0, left, np.nan_to_num(turn).clip(*box)) - left
        start, rate = self.gain + self.slope * (self.uncovered - level), self.slope * self.gain
        for _ in range(40):
            width = width / 2
            middle = left + width
            left = np.where(self.weights(middle, shift) * (start + rate * middle) > prices, middle, left)
        points = np.array([left, box.high])
        best: Floats = np.choose((self.terms(points, level, shift) - prices * points).argmax(axis=0), points)
        return best

    def bound_at_prices(
        self, box: Box, level: float, shift: float, prices: Floats, most: float, step: float
    ) -> float:
        """A proven bound on the value in a box, given that `prices @ coverage` is at most `most`.

        It is a level at which the Lagrangian is negative, found by Newton's method from `level`.
        """
        ceiling, bound = float(self.utilities(box.high).max()), np.inf
        for _ in range(12):
            best = self.best_at_prices(box, level, shift, prices)
            terms, weight = self.terms(best, level, shift), float(self.weights(best, shift).sum())
            if self._overflows(box, level, shift):
                break
            total = float(terms.sum() - prices @ best + most)
            total += 1e-11 * float(np.abs(terms).sum() + np.abs(prices).sum())
            if weight < 1e-200:
                break
            if total < 0:
                bound = min(bound, level)
                if -total <= 3 * step * weight:
                    break
            level = float(np.clip(level + total / weight + step, self.uncovered.min(), ceiling))
        return min(ceiling, bound)

    def _overflows(self, box: Box, level: float, shift: float) -> bool:
        """Whether a positive term is too large to be worked out somewhere in the box."""
        with np.errstate(all="ignore"):
            even = np.nan_to_num((level - self.uncovered) / self.gain).clip(*box)
        scores = np.maximum(self.scores(even), self.scores(box.high)) - shift
        return bool((scores[self.utilities(box.high) > level] >= _GREATEST_SCORE).any())
