"""A timetable's times, as `hh:mm`, `hhmm`, or a date with a time."""

import re
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta
from typing import Any, Literal, NamedTuple

import numpy as np

from vedette.arrays import Bools, Floats
from vedette.games.timetable import DAY, clock
from vedette.readers.flight_dates import days_in_the_air, departure_days, read_dates, split
from vedette.readers.source import Source
from vedette.readers.table import Table

CLOCK_SHIFT = 120
"""By local clocks, a flight west can land this many minutes before it left. Earlier means the next day."""
WIDEST_SHIFT = 26 * 60
"""The most minutes by which any two local clocks differ."""

_DAYS = r"(?:\s*\(?(?P<days>[+-]\d)\)?)?"
_COLON = re.compile(
    r"(?P<hour>\d\d?):(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d)(?:\.0+)?)?"
    rf"(?:\s*(?P<half>[ap])\.?m\.?)?{_DAYS}",
    re.ASCII | re.IGNORECASE,
)
_DIGITS = re.compile(rf"(?P<digits>\d{{1,4}})(?:\.0)?{_DAYS}", re.ASCII)
_ISO = re.compile(r"\d{4}-?\d\d-?\d\d[T ]\d", re.ASCII)
_FORMS = {"clock": "a time of day", "local": "a date and time", "zoned": "a date and time with an offset"}


class _Moment(NamedTuple):
    minutes: float
    form: Literal["clock", "local", "zoned"]
    dated: bool
    """Whether it says which day it is on."""
    label: str


def _moment(cell: Any) -> _Moment | None:
    text = cell.isoformat() if isinstance(cell, date | time) else str(cell).strip()
    if _ISO.match(text):
        try:
            stamp = datetime.fromisoformat(text)
        except ValueError:
            return None
        minutes = stamp.replace(tzinfo=stamp.tzinfo or UTC).timestamp() / 60
        return _Moment(minutes, "zoned" if stamp.tzinfo else "local", True, stamp.isoformat(" ", "minutes"))
    if found := _DIGITS.fullmatch(text):
        hour, minute = divmod(int(found["digits"]), 100)
        if minute > 59 or hour * 60 + minute > DAY:
            return None
        minutes = hour * 60 + minute
    elif found := _COLON.fullmatch(text):
        hour = int(found["hour"])
        if not (1 <= hour <= 12 if found["half"] else hour < 48):
            return None
        hour = hour % 12 + 12 * (found["half"] in "pP") if found["half"] else hour
        minutes = hour * 60 + int(found["minute"]) + int(found["second"] or 0) / 60
    else:
        return None
    minutes += DAY * int(found["days"] or 0)
    return _Moment(minutes, "clock", found["days"] is not None, clock(minutes))


def _in_iso(table: Table, pattern: str | None) -> Table:
    """The table with its times in ISO 8601, if all of them are like `13/05/2024 07:30`."""
    cells = [str(cell) for column in ("departure", "arrival") for cell in table.cells(column)]
    if _moment(cells[0]) is not None:
        return table
    parts = {cell: split(cell) for cell in set(cells)}
    clocks = {cell: _moment(at) for cell, (_, at) in parts.items()}
    minutes = {cell: moment.minutes for cell, moment in clocks.items() if moment is not None}
    if len(minutes) < len(parts):
        return table
    both = table.take([*range(len(table))] * 2)
    days = read_dates(both, "departure", [parts[cell][0] for cell in cells], pattern)
    stamps = [
        datetime.combine(day, time()) + timedelta(minutes=minutes[cell])
        for day, cell in zip(days, cells, strict=True)
    ]
    times = {"departure": stamps[: len(table)], "arrival": stamps[len(table) :]}
    return replace(table, columns={**table.columns, **times})


def _column(table: Table, column: str) -> list[_Moment]:
    known: dict[str, _Moment | None] = {}
    moments = []
    for row, cell in enumerate(table.cells(column)):
        moment = known[str(cell)] = known.get(str(cell)) or _moment(cell)
        if moment is None:
            cause = f"should be a time such as 07:30, 0730 or 2024-05-01T07:30, got {repr(cell)[:60]}"
            raise table.error(cause, row, column)
        moments.append(moment)
    if all(re.fullmatch(r"\d\d?(\.0)?", text) for text in known):
        cause = "holds no number above 99, so it could be hours, or minutes after midnight; write hh:mm"
        raise table.error(cause, None, column)
    return moments


def _note(table: Table, source: Source, flights: Bools, reading: str) -> None:
    if flights.any():
        first = f"{'line' if table.file else 'row'} {table.lines[int(flights.argmax())]}"
        source.note(f"{flights.sum():,} flight(s) are taken to {reading}, first on {first}", table.file)


def read_times(table: Table, source: Source, pattern: str | None) -> tuple[Floats, Floats, list[str]]:
    """Each flight's departure and arrival in minutes, and its departure as a roster prints it.

    `pattern` says how dates are written, where the table cannot show it.
    """
    table = _in_iso(table, pattern)
    leaves, lands = _column(table, "departure"), _column(table, "arrival")
    form = leaves[0].form
    for column, moments in (("departure", leaves), ("arrival", lands)):
        for row, moment in enumerate(moments):
            if moment.form != form:
                cause = f"is {_FORMS[moment.form]}, but the first departure is {_FORMS[form]}"
                raise table.error(f"{cause}; write all times one way", row, column)
    departures, arrivals = (np.array([moment.minutes for moment in side], float) for side in (leaves, lands))
    labels = [moment.label for moment in leaves]
    dated = np.array([moment.dated for moment in lands])
    if form == "clock" and (later := days_in_the_air(table, pattern)):
        arrivals += DAY * np.array(later) * ~dated
        dated[:] = True
    early = departures - arrivals
    for row in np.flatnonzero(dated & (early > (0 if form == "zoned" else WIDEST_SHIFT)))[:1].tolist():
        raise table.error("is before the flight's departure", row, "arrival")
    # A spreadsheet often gives an overnight arrival its departure's date, which looks just like this.
    reading = "cross the date line, since they land hours before they leave (check the arrival's date)"
    _note(table, source, dated & (early > CLOCK_SHIFT), reading)
    if form != "clock":
        # A spreadsheet stamps every time of day with one date, and keeps the true one in another column.
        one_day = form == "local" and len(set(departures // DAY)) == 1 and "date" in table
        if one_day and len(set(departure_days(table, pattern) or ())) > 1:
            cause = "holds several days, but every departure has the same date; write the times as hh:mm"
            raise table.error(cause, None, table.headings.get("date", "date"))
        midnight = departures.min() // DAY * DAY
        return departures - midnight, arrivals - midnight, labels

    days = ~dated * np.maximum(0, np.ceil((early - CLOCK_SHIFT) / DAY))
    arrivals += DAY * days
    _note(table, source, days > 0, "land after midnight, on the next day")
    reading = "land on the same day across a time zone, earlier by the clock (write 09:55+1 for the next day)"
    _note(table, source, ~dated & (arrivals < departures), reading)
    dates = departure_days(table, pattern)
    if dates is None:
        return departures, arrivals, labels
    start = min(dates)
    shift = DAY * np.array([(day - start).days for day in dates])
    return (
        departures + shift,
        arrivals + shift,
        [f"{day} {at}" for day, at in zip(dates, labels, strict=True)],
    )
