"""Which sightings count, and for how much. Whatever is left out is reported, by reason."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from vedette.arrays import Bools, Floats
from vedette.errors import InputError
from vedette.readers.grid import fold
from vedette.readers.maps.cells import KM_PER_DEGREE, inside
from vedette.readers.maps.dates import read_days
from vedette.readers.maps.records import OUTLIERS, FeatureTable
from vedette.readers.numbers import MISSING, read_number
from vedette.readers.table import Table, listed

_YES = {"true", "t", "1", "1.0", "yes", "y", "wahr", "vrai", "verdadero", "vero", "waar", "verdadeiro"}
_NO = {"false", "f", "0", "0.0", "no", "n", "falsch", "faux", "falso", "onwaar"}
"""Spreadsheets translate true and false when they save a file again."""
_LABEL = re.compile(r"(?i:(^|[\W_])(f?id|objectid|identifier|key)$)|[a-z](ID|Id|Key)$")
"""Headings of numbers that name things, and so are no weights."""


@dataclass(frozen=True)
class Selection:
    """The keys of a map that say which sightings to keep."""

    boundary: Any
    cell_km: float
    since: date | None
    until: date | None
    date_format: str | None


class Sightings:
    """The rows of all the tables, end to end."""

    def __init__(self, records: Sequence[tuple[Table, Floats]]) -> None:
        self.tables = [table for table, _ in records]
        self.fixes = np.concatenate([positions for _, positions in records])
        self.kept = np.ones(len(self.fixes), bool)
        self._starts = np.cumsum([0, *map(len, self.tables)])

    def select(self, keys: Selection) -> tuple[Floats, Floats]:
        """The longitude and latitude of each usable fix, and its weight."""
        fixes, kept = self.fixes, self.kept
        for table in self.tables:
            table.note(f"read {len(table):,} fixes")
            _note_unused_numbers(table)
        doubt = "; are longitude and latitude swapped, or not in degrees? 'crs' names a projection"
        self._drop(np.isnan(fixes).any(axis=1), "without a position")
        impossible = (np.abs(fixes) > [180, 90]).any(axis=1) | (fixes == 0).all(axis=1)
        self._drop(impossible, "at an impossible position", doubt)
        fixes[~kept] = 0
        self._drop(self._marked(), "marked as outliers")
        self._drop(self._says("status", {"absent", "absence"}) | self._zero_counts(), "recorded as absences")
        vague = self._numbers("uncertainty") > 1000 * keys.cell_km
        self._drop(vague, f"uncertain by more than a cell of {keys.cell_km:g} km")
        if keys.since or keys.until:
            days = np.concatenate([read_days(table, keys.date_format) for table in self.tables])
            self._drop(np.isnan(days), "not dated to one day")
            if keys.since:
                self._drop(days < keys.since.toordinal(), f"dated before {keys.since}")
            if keys.until:
                self._drop(days > keys.until.toordinal(), f"dated after {keys.until}")
        self._drop(self._repeats(), "repeating an earlier one")
        self._drop(~inside(keys.boundary, fixes), "outside the boundary", doubt)
        east = fixes[:, 0] % 360
        if np.ptp(east[kept]) < np.ptp(fixes[kept, 0]) - 180:
            fixes[:, 0] = east  # The park lies across the 180th meridian.
        if keys.boundary is None:
            self._drop_strays()
        return fixes[kept], self._weights()

    def _drop(self, bad: Any, reason: str, advice: str = "") -> None:
        bad = bad & self.kept
        for table, part in zip(self.tables, np.split(bad, self._starts[1:-1]), strict=True):
            rows = np.flatnonzero(part)
            if len(rows) and bad.sum() == self.kept.sum():
                raise table.error(f"has no usable fix: the last {len(rows):,} are {reason}{advice}")
            if len(rows):
                unit = "feature" if isinstance(table, FeatureTable) else "line" if table.file else "row"
                table.note(f"skipped {len(rows):,} fix(es) {reason}, first on {unit} {table.lines[rows[0]]}")
        self.kept &= ~bad

    def _cells(self, column: str) -> list[str]:
        return [str(cell) for table in self.tables for cell in table.columns.get(column, [""] * len(table))]

    def _says(self, column: str, words: set[str]) -> Bools:
        return np.array([cell.lower() in words for cell in self._cells(column)])

    def _zero_counts(self) -> Bools:
        return np.array([re.fullmatch(r"0+([.,]0*)?", cell) is not None for cell in self._cells("count")])

    def _numbers(self, column: str) -> Floats:
        return np.concatenate(
            [t.numbers(column, math.nan) if column in t else np.full(len(t), math.nan) for t in self.tables]
        )

    def _marked(self) -> Bools:
        """Movebank's `visible` sums up its flags. Without it, `manually-marked-valid` overrules the rest."""
        flagged = np.any([self._says(column, _YES) for column in OUTLIERS], axis=0)
        flagged &= ~self._says("manually_marked_valid", _YES)
        marked: Bools = self._says("visible", _NO) | (flagged & ~self._says("visible", _YES))
        return marked

    def _repeats(self) -> Bools:
        """The same record at the same place, or the same animal at the same time and place.

        One tag's separately numbered records are distinct if their time is too coarse to tell them apart:
        it has no seconds, or the animal is in several places at it.
        """
        records, animals, tags, times = map(self._cells, ("record", "animal", "tag", "date"))
        repeated = np.zeros(len(self.kept), bool)
        seen: set[tuple[str, str, complex]] = set()
        moments: dict[tuple[str, str], dict[complex, int]] = defaultdict(dict)
        places = (self.fixes[:, 0] + 1j * self.fixes[:, 1]).tolist()
        again = []
        for row in np.flatnonzero(self.kept).tolist():
            animal = animals[row] or tags[row]
            # A spreadsheet rounds long numbers to the likes of 3.65E+09, which no longer name one record.
            if records[row].lower() not in MISSING and records[row] and "E+" not in records[row].upper():
                repeated[row] = (records[row], animal, places[row]) in seen
                seen.add((records[row], animal, places[row]))
            if animal and times[row] and times[row].lower() not in MISSING:
                moment = moments[animal, times[row]]
                if (first := moment.setdefault(places[row], row)) != row:
                    again.append((row, first, moment))
        for row, first, moment in again:
            coarse = times[row].count(":") < 2 or len(moment) > 1
            repeated[row] |= not (coarse and tags[row] == tags[first] and records[row] != records[first])
        return repeated

    def _drop_strays(self) -> None:
        middle = np.median(self.fixes[self.kept], axis=0)
        km = np.hypot(*((self.fixes - middle) * [math.cos(math.radians(middle[1])), 1]).T) * KM_PER_DEGREE
        limit = max(50.0, 10 * float(np.quantile(km[self.kept], 0.9, method="lower")))
        near = np.sort(km[self.kept & (km <= limit)])
        if len(near) >= 20:
            farthest = near[-1 - min(5, len(near) // 20) :]
            gaps = np.maximum(50.0, 2 * farthest[:-1])
            limit = float(gaps[farthest[1:] > gaps].min(initial=limit))
        self._drop(
            km > limit, f"over {limit:.0f} km from the middle of the rest (a boundary would keep them)"
        )

    def _weights(self) -> Floats:
        weights = []
        for table, kept in zip(self.tables, np.split(self.kept, self._starts[1:-1]), strict=True):
            if "weight" not in table:
                weights.append(np.ones(kept.sum()))
                continue
            used = table.take(np.flatnonzero(kept).tolist())
            title = table.headings.get("weight", "weight")
            used.columns[title] = used.columns["weight"]
            used.numeric = [title, "longitude", "latitude"]
            values = used.numbers(title, blank=math.nan)
            for row in np.flatnonzero(~(values >= 0)).tolist():
                blank = "is blank; fill it in, or give the file a default, as in defaults = { weight = 1 }"
                cause = f"a weight cannot be negative, got {values[row]:g}" if values[row] < 0 else blank
                raise used.error(cause, row, title)
            weights.append(values)
        if not any(values.any() for values in weights):
            raise InputError("is 0 for every usable fix", "weight")
        return np.concatenate(weights)


def _note_unused_numbers(table: Table) -> None:
    if "weight" in table:
        return
    labels = {title for name, title in table.headings.items() if name != "count"}
    titles = [
        title
        for title, cells in table.others.items()
        if title not in labels and fold(title) and not _LABEL.search(title) and _holds_numbers(cells)
    ]
    if titles:
        table.note(
            f"every fix counts the same, and the number column(s) {listed(titles, 40)} were ignored; "
            "'weight' can name one"
        )


def _holds_numbers(cells: Sequence[str]) -> bool:
    """Whether most of the first filled cells are numbers."""
    filled = [cell for cell in dict.fromkeys(cells) if cell and cell.lower() not in MISSING][:200]
    numbers = sum(read_number(cell, ".") is not None or read_number(cell, ",") is not None for cell in filled)
    return 2 * numbers > len(filled)
