"""Rows from cells, and their means over replications."""

from array import array
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from vedette.evaluation.intervals import interval, of_difference
from vedette.evaluation.records import Cell, Row, extents_of, is_number, plain
from vedette.scenarios.sweep import Sweep

Cells: TypeAlias = Iterable[tuple[int, Cell]]
"""By index, in order. It must be possible to go through them more than once."""
Part: TypeAlias = Literal["defenders", "pairings", "curves", "failures"]

_STATUSES = (None, "optimal", "approximate", "time-limit")


class Point(NamedTuple):
    """One setting of the swept keys. With several replications, each figure is their mean."""

    number: int
    settings: Row
    scale: float
    defenders: list[Row]
    pairings: list[Row]


def place(sweep: Sweep, index: int) -> Row:
    """The columns that say which cell a row is from. A run without a sweep has none."""
    point, replication = divmod(index, sweep.replications)
    if not sweep.axes and sweep.replications == 1:
        return {}
    return {"cell": index + 1, **plain(sweep.settings(point)), "replication": replication + 1}


def rows(sweep: Sweep, cells: Cells, part: Part) -> Iterator[Row]:
    for index, cell in cells:
        where = place(sweep, index)
        yield from ({**where, **row} for row in cell[part])


def _against_best_reply(row: Row) -> float:
    """A plan's `value` may be against a fallible attacker, and then cannot be set beside another's."""
    return float(row["rational_value" if "rational_value" in row else "value"])


def points(sweep: Sweep, cells: Cells) -> Iterator[Point]:
    for number, group in groupby(cells, lambda item: item[0] // sweep.replications):
        defenders: dict[str, _Tally] = {}
        pairings: dict[tuple[str, str], _Tally] = {}
        scale = 0.0
        for _, cell in group:
            scale = max(scale, cell["scale"])
            first = next(iter(cell["defenders"]), {})
            for row in cell["defenders"]:
                tally = defenders.setdefault(row["defender"], _Tally())
                # The first defender may have failed in some replications, and then there is no pair.
                paired = row is not first and first["defender"] == next(iter(defenders))
                paired = paired and None not in (row["value"], first["value"])
                difference = _against_best_reply(row) - _against_best_reply(first) if paired else None
                tally.add({**row, "versus": first["defender"] if paired else None, "difference": difference})
            extents = extents_of(cell)
            exact = {(row["defender"], row["attacker"]): row["exact"] for row in cell["pairings"]}
            for row in cell["pairings"]:
                theirs = exact.get((row["versus"], row["attacker"]))
                difference = None if theirs is None or row["exact"] is None else row["exact"] - theirs
                tally = pairings.setdefault((row["defender"], row["attacker"]), _Tally())
                tally.add({**row, "exact_difference": difference})
                if own := extents.get((row["defender"], row["attacker"])):
                    tally.allow("mean", own)
                    tally.allow(
                        "difference", of_difference(own, extents.get((row["versus"], row["attacker"]), own))
                    )
        yield Point(
            number,
            plain(sweep.settings(number)),
            scale,
            [tally.mean("value", sweep) for tally in defenders.values()],
            [tally.mean("mean", sweep) for tally in pairings.values()],
        )


def _nested(key: str, value: object) -> bool:
    """Whether it is a figure of many parts, which has no mean."""
    return key != "notes" and isinstance(value, dict | list)


class _Tally:
    """The same row in each replication, at eight bytes a figure."""

    def __init__(self) -> None:
        self._row: Row = {}
        self._figures: dict[str, array[float]] = {}
        self._extents: dict[str, tuple[float, float]] = {}
        self._count = 0

    def allow(self, key: str, extent: tuple[float, float]) -> None:
        """Note that a round can give this figure anything within `extent`."""
        low, high = self._extents.get(key, extent)
        self._extents[key] = min(low, extent[0]), max(high, extent[1])

    def add(self, row: Row) -> None:
        self._count += 1
        for key, value in row.items():
            kept = self._row.get(key)
            if is_number(value):
                self._figures.setdefault(key, array("d")).append(value)
            if key == "status":
                self._row[key] = max(kept, value, key=_STATUSES.index)
            elif key == "notes":
                self._row[key] = list(dict.fromkeys([*(kept or []), *value]))[:10]
            elif kept is None:
                self._row[key] = value
            elif isinstance(value, str | bool) and value != kept:
                self._row[key] = "mixed"

    def mean(self, main: str, sweep: Sweep) -> Row:
        """Intervals are over replications, so they cover the draw of the game as well as the play."""
        if sweep.replications == 1:
            return self._row
        row = {key: value for key, value in self._row.items() if key != "plan" and not _nested(key, value)}
        for key, figures in self._figures.items():
            whole = len(figures) == self._count or key.endswith("difference")
            row[key] = (
                (row[key] if min(figures) == max(figures) else float(np.mean(figures))) if whole else None
            )
        for key in (key for key in (main, "difference", "exact_difference") if key in self._row):
            ends = "ci" if key == main else key
            figures = self._figures.get(key, array("d"))
            known = row[key] is not None and len(figures) > 1
            low = high = None
            if known:
                lengths = np.full(len(figures), int(row.get("rounds") or 1))
                _, low, high = interval(np.array(figures) * lengths, lengths, self._extents.get(key))
            row |= {f"{ends}_low": low, f"{ends}_high": high}
        return {**row, "replications": self._count}
