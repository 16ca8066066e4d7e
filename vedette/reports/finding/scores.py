"""What a row of results earns, how sure that is, and how two rows compare."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from vedette.evaluation.records import Row
from vedette.evaluation.summary import Point


class Score(NamedTuple):
    """A figure with its 95% interval. An exact one has no width."""

    value: float
    low: float
    high: float

    def times(self, factor: float) -> "Score":
        return Score(self.value * factor + 0.0, *sorted((self.low * factor + 0.0, self.high * factor + 0.0)))

    def less(self, other: "Score") -> "Score":
        """The difference of two figures that are not paired."""
        gap = 0.0 if same(self.value, other.value) else self.value - other.value
        below = math.hypot(self.value - self.low, other.high - other.value)
        return Score(gap, gap - below, gap + math.hypot(self.high - self.value, other.value - other.low))

    @property
    def sign(self) -> int:
        """0 unless the whole interval is on one side of 0."""
        return (self.low > 0) - (self.high < 0)

    @property
    def is_exact(self) -> bool:
        return same(self.low, self.high)


def same(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=1e-6)


def column(row: Row, key: str, ends: str | None = None) -> Score:
    low, high = (row.get(f"{ends or key}_{end}") for end in ("low", "high"))
    return Score(row[key], row[key] if low is None else low, row[key] if high is None else high)


def earned(row: Row) -> Score:
    """Her utility in a row of a pairing or of a defender: the exact figure, where there is one."""
    if row.get("exact") is not None:
        return column(row, "exact")
    return column(row, "mean" if "mean" in row else "value", "ci")


def lead(rival: Row, plan: Row) -> tuple[Score, bool]:
    """How much more the rival earns than the plan, and whether the interval is paired."""
    key = "difference" if None in (rival.get("exact"), plan.get("exact")) else "exact_difference"
    met_the_same = rival.get("attacker") == plan.get("attacker") and rival.get("versus") == plan["defender"]
    if met_the_same and None not in (rival.get(key), rival.get(f"{key}_low")):
        return column(rival, key), True
    return earned(rival).less(earned(plan)), False


def toughest(rows: Sequence[Row]) -> Row:
    """The row that is worst for her. An exact one is preferred to a simulated one that only seems worse."""
    worst = min(rows, key=lambda row: earned(row).value)
    level = [row for row in rows if earned(row).less(earned(worst)).sign == 0 and earned(row).is_exact]
    least = min((earned(row).value for row in level), default=0.0)
    return next((row for row in level if same(earned(row).value, least)), worst)


def by_defender(point: Point) -> dict[str, list[Row]]:
    """Each defender's pairings or, if nothing was simulated, her one row against a best reply."""
    rows = point.pairings or point.defenders
    if not point.pairings and len(rows) > 1 and any("rational_value" in row for row in rows):
        # Their values may be against different attackers, so they are compared against a best reply.
        rows = [
            {"defender": row["defender"], "value": row.get("rational_value", row["value"])} for row in rows
        ]
    grouped: dict[str, list[Row]] = {}
    for row in rows:
        if row.get("mean", row.get("value")) is not None:
            grouped.setdefault(row["defender"], []).append(row)
    return grouped


def quoted(row: Row, role: str = "defender") -> str:
    return f"“{row[role]}”"


def listed(names: Sequence[str], most: int = 3) -> str:
    shown = [f"“{name}”" for name in names[:most]]
    if len(names) > most:
        shown.append(f"{len(names) - most:,} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))
