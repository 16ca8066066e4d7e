"""The table of targets and their four payoffs."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vedette.arrays import Array, Floats
from vedette.errors import InputError
from vedette.games.checks import Names, finite
from vedette.games.scale import Scale

COLUMNS = ("defender_covered", "defender_uncovered", "attacker_covered", "attacker_uncovered")


class Payoffs:
    """What each side gets when each target is attacked. Without the attacker's arrays it is zero-sum.

    Covering a target may not hurt the defender or help the attacker.
    """

    def __init__(
        self,
        defender_covered: ArrayLike,
        defender_uncovered: ArrayLike,
        attacker_covered: ArrayLike | None = None,
        attacker_uncovered: ArrayLike | None = None,
        names: Iterable[Any] | None = None,
    ) -> None:
        count = np.size(finite(defender_uncovered, "defender_uncovered"))
        if not count:
            raise InputError("there are no targets")
        if (attacker_covered is None) != (attacker_uncovered is None):
            raise InputError("give both attacker_covered and attacker_uncovered, or neither for zero-sum")
        self.names = names if isinstance(names, Names) else Names(count if names is None else names)
        if len(self.names) != count:
            raise InputError(f"there are {len(self.names)} names for {count} targets", "names")
        self.defender_covered = finite(defender_covered, "defender_covered", count)
        self.defender_uncovered = finite(defender_uncovered, "defender_uncovered", count)
        if attacker_covered is None:
            attacker_covered, attacker_uncovered = 0 - self.defender_covered, 0 - self.defender_uncovered
        self.attacker_covered = finite(attacker_covered, "attacker_covered", count)
        self.attacker_uncovered = finite(attacker_uncovered, "attacker_uncovered", count)
        self._check_order("defender_uncovered", "defender_covered", "hurt the defender")
        self._check_order("attacker_covered", "attacker_uncovered", "help the attacker")

    def _check_order(self, lower: str, higher: str, effect: str) -> None:
        low, high = getattr(self, lower), getattr(self, higher)
        for row in np.flatnonzero(low > high)[:1].tolist():
            raise InputError(
                f"{lower} ({low[row]:g}) is above {higher} ({high[row]:g}), so covering "
                f"{self.names[row]!r} would {effect}; is a sign missing, or are the two swapped?",
                row=row,
            )

    def __len__(self) -> int:
        return len(self.names)

    def columns(self) -> tuple[Floats, Floats, Floats, Floats]:
        """The four arrays, in the order of `COLUMNS`."""
        return self.defender_covered, self.defender_uncovered, self.attacker_covered, self.attacker_uncovered

    def take(self, rows: Array, names: Iterable[str] | None = None) -> "Payoffs":
        """The payoffs of some rows, which need new `names` if any repeats."""
        covered, uncovered, penalty, reward = (column[rows] for column in self.columns())
        return Payoffs(covered, uncovered, penalty, reward, names or [self.names[row] for row in rows])

    @cached_property
    def zero_sum(self) -> bool:
        return np.array_equal(self.attacker_covered, -self.defender_covered) and np.array_equal(
            self.attacker_uncovered, -self.defender_uncovered
        )

    @cached_property
    def constant_sum(self) -> float | None:
        """What the two sides' payoffs always add up to, if they do. The game is then zero-sum in effect."""
        covered, uncovered, penalty, reward = self.columns()
        sums = np.append(covered + penalty, uncovered + reward)
        return float(sums[0]) if np.ptp(sums) <= 4 * np.spacing(abs(sums[0])) else None

    def extent(self, with_zero: bool = False) -> tuple[float, float]:
        """The defender's least and greatest payoff, counting 0 if the attacker can stay away."""
        return _extent(self.defender_uncovered, self.defender_covered, with_zero)

    def attacker_extent(self, with_zero: bool = False) -> tuple[float, float]:
        return _extent(self.attacker_covered, self.attacker_uncovered, with_zero)

    def scale(self, with_zero: bool = False, rows: Array | slice = slice(None)) -> Scale:
        """The scale of the defender's payoffs at some targets."""
        covered, uncovered, penalty, reward = (column[rows] for column in self.columns())
        tempting, zero = reward >= penalty.max(), np.zeros(int(with_zero))
        in_play = np.concatenate([covered[tempting], uncovered[tempting], zero])
        return Scale.of(np.concatenate([covered, uncovered, zero]), in_play)

    def attacker_scale(self, with_zero: bool = False) -> Scale:
        values = np.concatenate([self.attacker_covered, self.attacker_uncovered, np.zeros(int(with_zero))])
        return Scale.of_chooser(values, assured=self.attacker_covered.max())

    def badly_scaled(self, with_zero: bool = False) -> bool:
        return self.scale(with_zero).mixed or self.attacker_scale(with_zero).mixed

    @cached_property
    def attacker_range(self) -> float:
        """The range of his payoffs, less any that lie far outside."""
        return self.attacker_scale().unit

    @cached_property
    def tie(self) -> float:
        """The difference in his utility that the attacker ignores."""
        return self.attacker_scale().tie

    def expected(self, covered: Array, uncovered: Array | None = None) -> tuple[Floats, Floats]:
        """Both sides' utilities for an attack on each target (the last axis).

        The arguments are the chances that he attacks and finds it covered, and uncovered. The second
        defaults to the rest.
        """
        uncovered = 1 - covered if uncovered is None else uncovered
        return (
            covered * self.defender_covered + uncovered * self.defender_uncovered,
            covered * self.attacker_covered + uncovered * self.attacker_uncovered,
        )

    @cached_property
    def _outcomes(self) -> tuple[Floats, Floats]:
        def interleave(uncovered: Floats, covered: Floats) -> Floats:
            return np.append(np.column_stack([uncovered, covered]), [0.0, 0.0])

        return (
            interleave(self.defender_uncovered, self.defender_covered),
            interleave(self.attacker_uncovered, self.attacker_covered),
        )

    def realised(self, targets: Array, covered: Array) -> tuple[Floats, Floats]:
        """Both sides' payoffs for a batch of attacks. The index one past the last means no attack."""
        defender, attacker = self._outcomes
        outcome = 2 * targets + covered
        return defender.take(outcome), attacker.take(outcome)

    def rows(self) -> list[dict[str, Any]]:
        """The table as JSON."""
        values = zip(self.names, *(column.tolist() for column in self.columns()), strict=True)
        return [dict(zip(("name", *COLUMNS), row, strict=True)) for row in values]


def _extent(lows: Floats, highs: Floats, with_zero: bool) -> tuple[float, float]:
    low, high = float(lows.min()), float(highs.max())
    return (min(low, 0.0), max(high, 0.0)) if with_zero else (low, high)
