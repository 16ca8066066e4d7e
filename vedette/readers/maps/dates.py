"""The days of sightings, for keeping those of a period."""

import re
from contextlib import suppress
from datetime import date, datetime

import numpy as np

from vedette.arrays import Floats
from vedette.readers.table import Table

_YEAR_FIRST = re.compile(r"(\d{4})[-/](\d\d?)[-/](\d\d?)(?:[T ][^/]*)?")
_VAGUE = re.compile(r"(?i)|na|n/a|null|\d{4}(-\d\d)?|\d{4}(-[^/]*)?/\d[^/]*")
"""A blank, a year, a month, or a range as GBIF writes it."""


def read_days(table: Table, pattern: str | None) -> Floats:
    """Each row's day as an ordinal, or NaN if it names no single day. Time zones are not converted."""
    if "date" not in table:
        raise table.error(
            "has no dates for 'since' and 'until'; give their heading, as in "
            '{ file = "...", columns = { date = "Day" } }'
        )
    cells = list(map(str, table.cells("date")))
    days: dict[str, float] = {}
    for row, cell in enumerate(cells):
        if cell in days:
            continue
        day = _day(cell, pattern)
        if day is None and not _VAGUE.fullmatch(cell):
            advice = (
                f"does not fit date_format = {pattern!r}"
                if pattern
                else 'is not a date like 2024-02-07; say how it is written, as in date_format = "%d/%m/%Y"'
            )
            raise table.error(f"{cell[:60]!r} {advice}", row, table.headings.get("date", "date"))
        days[cell] = np.nan if day is None else day.toordinal()
    return np.array([days[cell] for cell in cells], float)


def _day(cell: str, pattern: str | None) -> date | None:
    if pattern is not None:
        for text in (" ".join(cell.split()[: len(pattern.split())]), cell):
            with suppress(ValueError, re.error):
                return datetime.strptime(text, pattern).date()
    if found := _YEAR_FIRST.fullmatch(cell):
        with suppress(ValueError):
            return date(*map(int, found.groups()))
    return None
