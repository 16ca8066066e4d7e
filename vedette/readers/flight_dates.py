"""The day of each flight in a timetable. Dates have many spellings, and two days never pass for one."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta

from vedette.readers.grid import fold
from vedette.readers.table import Table, listed

_MONTHS = [
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
]
_WEEKDAY = r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?"
_DATED = re.compile(
    rf"(?:{_WEEKDAY},? )?(?P<day>.*?),?(?:(?:T|:| |, )(?P<time>\d\d?:\d\d.*))?", re.ASCII | re.IGNORECASE
)
_SPREADSHEET_EPOCH = date(1899, 12, 30)
_ORDERS = ("dmy", "mdy", "ymd")
_ONE_DAY = "or keep one day with 'where'"

_DEPARTURE_DAY = re.compile(r"date|datum|fecha|day|dt$|^data")
_OTHER_DAY = re.compile(r"^arr|arriv|updat|modif|creat|book|valid|effect|discont|expir|publish|extract|built")
"""Headings of dates that say nothing of when a flight leaves."""


def split(text: str) -> tuple[str, str]:
    """The date in a cell, and the time of day that follows it, if any."""
    found = _DATED.fullmatch(" ".join(text[:80].split()))
    return (found["day"], found["time"] or "") if found else (text, "")


def _month(text: str) -> int:
    if text.isdigit():
        return int(text)
    return next((at for at, name in enumerate(_MONTHS, 1) if len(text) > 2 and name.startswith(text)), 0)


def _spelled(text: str, order: str) -> date | None:
    """The date that a cell spells. `order` settles only what the cell itself leaves open."""
    with suppress(ValueError):
        return datetime.fromisoformat(text).date()
    day = re.sub(r"(?<=\d)(st|nd|rd|th)\b|\.0$", "", split(text)[0].lower())
    if re.fullmatch(r"(19|20)[0-9]{6}", day):
        day = f"{day[:4]}-{day[4:6]}-{day[6:]}"
    words = re.findall(r"[0-9]+|[a-z]+", day)
    if len(words) != 3 or ":" in day:
        return None
    if len(words[0]) == 4 and words[0].isdigit():
        order = "ymd"
    elif words[0].isalpha():
        order = "mdy"
    elif words[1].isalpha() or "." in day:
        order = "dmy"
    part = dict(zip(order, words, strict=True))
    with suppress(ValueError):
        if len(part["y"]) in (2, 4) and len(part["d"]) <= 2:
            year = int(part["y"]) + (len(part["y"]) == 2) * (2000 if int(part["y"]) < 69 else 1900)
            return date(year, _month(part["m"]), int(part["d"]))
    return None


def _formatted(text: str, pattern: str) -> date | None:
    for spelling in (text, split(text)[0]):
        with suppress(ValueError, re.error):
            return datetime.strptime(spelling, pattern).date()
    return _spelled(text, "ymd") if re.match(r"\d{4}-\d\d-\d\d", text) else None


def _serial(text: str) -> date | None:
    """A spreadsheet's count of days, as it shows in a column that has lost its format."""
    found = re.fullmatch(r"([2-6][0-9]{4})(\.[0-9]+)?", text)
    return _SPREADSHEET_EPOCH + timedelta(int(found[1])) if found else None


def read_dates(table: Table, column: str, cells: Sequence[str], pattern: str | None) -> list[date]:
    """A column of dates. The whole column shows whether days or months come first, or `pattern` must say."""
    texts = list(dict.fromkeys(cells))
    heading = table.headings.get(column, column)
    readings = [
        {
            text: _formatted(text, pattern) if pattern else _spelled(text, order) or _serial(text)
            for text in texts
        }
        for order in _ORDERS
    ]
    best = max(readings, key=lambda reading: sum(day is not None for day in reading.values()))
    for text in (text for text, day in best.items() if day is None):
        advice = (
            f"fit date_format = {pattern!r}" if pattern else "be a date such as 2024-05-13 or 13 May 2024"
        )
        cause = f"the flights may span several days, so {text[:60]!r} should {advice}"
        cause += f'; say how dates are written, as in date_format = "%d/%m/%Y", {_ONE_DAY}'
        raise table.error(cause, cells.index(text), heading)
    whole = [[day for day in reading.values() if day] for reading in readings if all(reading.values())]
    # The US Bureau of Transportation Statistics puts the month first.
    american = fold(heading) == "fldate" or all(text.endswith(" 12:00:00 AM") for text in texts)
    if american and all(readings[1].values()):
        whole = [[day for day in readings[1].values() if day]]
    # A reading that takes the day for the year scatters one week over several years.
    likely = [days for days in whole if (max(days) - min(days)).days < 365] or whole
    for rival in (days for days in likely if days != likely[0]):
        at = next(at for at, day in enumerate(rival) if day != likely[0][at])
        cause = f"{texts[at][:60]!r} could be {likely[0][at]} or {rival[at]}"
        cause += '; set date_format = "%d/%m/%Y" or "%m/%d/%Y", as the file has it'
        raise table.error(cause, cells.index(texts[at]), heading)
    found = dict(zip(texts, likely[0], strict=True))
    return [found[cell] for cell in cells]


def _texts(table: Table, column: str) -> list[str]:
    return [str(cell) for cell in table.cells(column)]


def _number(text: str) -> str:
    """A part of a date, without the differences between `7`, `07` and `7.0`."""
    return re.sub(r"^0(?=\d)|\.0?$", "", text.lower())


def _from_parts(table: Table, day: str | None) -> list[date] | None:
    """The dates that a year, a month and a day spell between them, unless every row has the same."""
    columns = {"year": "year", "month": "month", "day": day or "day"}
    parts = {part: list(map(_number, _texts(table, name))) for part, name in columns.items() if name in table}
    varying = [part for part, cells in parts.items() if len(set(cells)) > 1]
    if not varying:
        return None
    for part in (part for part in columns if part not in parts):
        cause = f"the flights span several days, but no column gives the {part}; name it under 'columns'"
        column = columns[varying[0]]
        raise table.error(f"{cause} or 'defaults', {_ONE_DAY}", None, table.headings.get(column, column))
    texts = ["-".join(row) for row in zip(parts["year"], parts["month"], parts["day"], strict=True)]
    known = {text: _spelled(text, "ymd") for text in set(texts)}
    dates = []
    for row, text in enumerate(texts):
        if (found := known[text]) is None:
            raise table.error(f"its year, month and day, {text[:60]!r}, are not a date", row)
        dates.append(found)
    return dates


def _unnamed_dates(table: Table) -> str | None:
    """The heading of a column of several dates that the reader does not know by name."""
    dated = []
    for heading in table.others:
        days = {split(text)[0] for text in set(_texts(table, heading))} - {""}
        if len(days) < 2 or _OTHER_DAY.search(fold(heading)):
            continue
        named = re.search(r"date|datum|fecha", fold(heading))
        if named or all(any(_spelled(text, order) for order in _ORDERS) for text in days):
            dated.append(heading)
    if len(dated) == 1 and _DEPARTURE_DAY.search(fold(dated[0])):
        table.note(f"took {dated[0]!r} for the day of each departure")
        return dated[0]
    if dated:
        raise table.error(
            f"has several dates under {listed(dated)}, so the flights may span several days. Name the day "
            f'of departure, as in columns = {{ date = "{dated[0][:40]}" }}, or say that all flights leave on '
            'one day, as in defaults = { date = "2024-05-13" }'
        )
    return None


def _refuse_weekdays(table: Table) -> None:
    for heading in table.others:
        days = set(_texts(table, heading))
        named = all(re.fullmatch(_WEEKDAY, day, re.IGNORECASE) and len(day) > 2 for day in days)
        if len(days) > 1 and (
            fold(heading) in ("dayofweek", "weekday", "dow") or (named and "day" in fold(heading))
        ):
            raise table.error(
                f"the flights span several days; add a column of dates, {_ONE_DAY}", None, heading
            )


def departure_days(table: Table, pattern: str | None) -> list[date] | None:
    """The day of each departure, or None if all leave on one day."""
    column = next((name for name in ("date", "day") if name in table), None)
    cells = _texts(table, column) if column else []
    if column is None or all(re.fullmatch(r"\d\d?", _number(text)) for text in set(cells)):
        if dates := _from_parts(table, column):
            return dates
        if column == "date" or (column is not None and "month" in table):
            return None
        if (column := _unnamed_dates(table)) is None:
            _refuse_weekdays(table)
            return None
        cells = _texts(table, column)
    if len({split(text)[0] for text in set(cells)}) < 2:
        return None
    return read_dates(table, column, cells, pattern)


def days_in_the_air(table: Table, pattern: str | None) -> list[int] | None:
    """How many days after it leaves each flight lands, if the table has a date for both."""
    if "date" not in table or "arrival_date" not in table or "" in table.cells("arrival_date"):
        return None
    leaves, lands = _texts(table, "date"), _texts(table, "arrival_date")
    if leaves == lands:
        return None
    both = table.take([*range(len(table))] * 2)
    dates = read_dates(both, "arrival_date", lands + leaves, pattern)
    return [(land - leave).days for land, leave in zip(dates[: len(table)], dates[len(table) :], strict=True)]
