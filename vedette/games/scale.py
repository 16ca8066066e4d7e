"""The scale of one side's payoffs, which sets how solvers measure them and what counts as a tie.

Adding a constant to the payoffs moves the origin and nothing else. A few enormous payoffs, such as a ruinous
fine, do not set the unit, since they would blur every difference among the rest.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vedette.arrays import Floats

TOLERANCE = 1e-7
"""Utilities closer than this share of the payoffs' unit count as equal."""

_ROUNDING = 1e-14
"""The share of the largest payoff that floating point may lose in an expected utility."""
_OUTLYING = 300
"""Payoffs are of mixed scales when their range is this many times what their usual spacing would give."""
_MOST_COMPARED = 1024


def span(low: float, high: float) -> float:
    """The width of a range of payoffs, or a positive stand-in if they are all the same."""
    return float(high - low) or abs(float(high)) or 1.0


def _some(values: Floats) -> Floats:
    """A thousand or so of the values. The step is odd, so that it does not keep to one column of a table."""
    return values[:: len(values) // _MOST_COMPARED | 1]


@dataclass(frozen=True)
class Scale:
    """Ordinarily the origin is the least payoff and the unit is the range, so payoffs measure from 0 to 1."""

    origin: float
    unit: float
    rounding: float = 0.0
    """The error that floating point alone may leave in an expected utility."""
    mixed: bool = False
    """Whether some payoffs lie far outside the unit, so that a floating-point solver cannot be trusted."""
    in_play: tuple[float, float] | None = None
    """If scales are mixed, the least and the greatest payoff of the actions that anyone might take."""

    @classmethod
    def of(cls, payoffs: ArrayLike, in_play: ArrayLike | None = None) -> "Scale":
        """`in_play` lists the payoffs of the actions that anyone might take, if that is not all of them."""
        values = np.ravel(payoffs)
        low, high = float(values.min()), float(values.max())
        playing = values if in_play is None else np.ravel(in_play)
        rounding = _ROUNDING * float(max(-playing.min(), playing.max()))
        distinct = np.unique(np.append(_some(values), [low, high]))
        gaps = np.diff(distinct)
        gaps = np.sort(gaps[gaps > _ROUNDING * np.abs(distinct[1:])])
        width = float(gaps[(len(gaps) - 1) // 3]) * len(gaps) if len(gaps) else math.inf
        if high - low <= _OUTLYING * width:
            return cls(low, span(low, high), rounding)
        middle = np.quantile(_some(playing), 0.5, method="nearest")
        return cls(float(middle), 2 * width, rounding, True, (float(playing.min()), float(playing.max())))

    @classmethod
    def of_chooser(cls, payoffs: Floats, assured: float) -> "Scale":
        """For a player who is sure of `assured`. His best reply gives a far lower payoff almost no weight."""
        return cls.of(payoffs, payoffs[payoffs >= assured])

    @property
    def tie(self) -> float:
        """The difference in utility that a player ignores."""
        return max(TOLERANCE * self.unit, self.rounding)

    def tolerance(self, value: float) -> float:
        """The gap between a value and its bound that counts as closed."""
        size = min(abs(value), abs(value - self.origin)) if self.mixed and math.isfinite(value) else 0.0
        return max(TOLERANCE * max(self.unit, size), 10 * self.rounding)

    @property
    def offset(self) -> float:
        """The origin if it is far from 0, and otherwise 0, which keeps a sparse table of payoffs sparse."""
        return self.origin if abs(self.origin) > 10 * self.unit else 0.0

    def measure(self, payoffs: Any) -> Any:
        """Payoffs in units from the origin, as a linear program takes them."""
        return (payoffs - self.origin) / self.unit

    def payoff(self, measured: float) -> float:
        """The inverse of `measure`."""
        return self.origin + self.unit * measured
