"""A roster's rows, with the columns that follow from the map and the clock."""

from collections.abc import Iterator
from datetime import datetime
from itertools import groupby
from typing import Any, NamedTuple

from vedette.arrays import Array
from vedette.errors import InputError
from vedette.games.base import Game
from vedette.games.park.rules import ParkRules
from vedette.games.patrols import PatrolGame
from vedette.reports.orders.clock import Clock, time_of_day
from vedette.reports.orders.places import planned_game, positions
from vedette.reports.orders.sorties import Sortie, Sorties

SEARCH, PASS = "search", "pass"
SORTIE_COLUMNS = ("sortie", "post", "launch_minute", "landing_minute")


class Stop(NamedTuple):
    """One row of a roster."""

    row: dict[str, Any]
    moment: datetime | None
    """When the resource should be there, if the roster has clock times."""


class Duty(NamedTuple):
    """What one resource does on one day."""

    title: str
    stops: list[Stop]
    walks: bool
    """Whether the stops make a route. Otherwise they are at one station."""


class Duties:
    """The duties of some drawn days. They can be read any number of times, and are never all in memory."""

    def __init__(self, game: Game, days: Array, clock: Clock | None = None) -> None:
        self._game, self._days, self._clock = game, days, clock
        self._positions, planned = positions(game), planned_game(game)
        self._airfield = game if isinstance(game, ParkRules) and game.theory.uavs else None
        flies = self._airfield is not None
        self._walks = isinstance(planned, PatrolGame)
        by_day = isinstance(planned, PatrolGame) and planned.covers == "day"
        self._dwell = planned.dwell_steps if isinstance(planned, PatrolGame) and by_day else 0
        own, timed = game.roster(days[:1])[0], clock is not None and clock.timed
        if timed and "departure" in own:
            raise InputError("the timetable already gives the times; give a date with no time", "start")
        added = [
            *("longitude", "latitude") * bool(self._positions),
            *("activity",) * by_day,
            *SORTIE_COLUMNS * flies,
            *("date",) * (clock is not None),
            *("time",) * timed,
            *("launch_time", "leave_time", "landing_time") * (timed and flies),
        ]
        self.header = list(dict.fromkeys([*own, *added]))

    def __iter__(self) -> Iterator[Duty]:
        own, lines = self._game.roster(self._days)
        blank = dict.fromkeys(self.header, "")
        rows = (blank | dict(zip(own, line, strict=True)) for line in lines)
        sorties = None if self._airfield is None else Sorties(self._airfield, self._days)
        for (day, resource), group in groupby(rows, lambda row: (row["day"], row["resource"])):
            today = list(group)
            if self._dwell:
                _mark_searches(today, self._dwell)
            if sorties is None or (flights := sorties.take(day, resource)) is None:
                stops = [self._stop(row, self._minutes(row)) for row in today]
            else:
                stops = [self._flight(today[0], *numbered) for numbered in enumerate(flights, 1)]
                stops = stops or [self._stop(today[0] | {"sortie": 0}, None)]
            dated = "" if self._clock is None else f" ({self._clock.at(day).date()})"
            yield Duty(f"day {day}{dated}, {resource}", stops, self._walks)

    def rows(self) -> Iterator[dict[str, Any]]:
        return (stop.row for duty in self for stop in duty.stops)

    def _minutes(self, row: dict[str, Any]) -> float:
        step = row.get("step") or 1
        return self._clock.step_minutes * (step - 1) if self._clock and self._clock.step_minutes else 0.0

    def _stop(self, row: dict[str, Any], minutes: float | None) -> Stop:
        if row["location"] in self._positions:
            row["longitude"], row["latitude"] = self._positions[row["location"]]
        if self._clock is None:
            return Stop(row, None)
        moment = self._clock.at(row["day"], minutes or 0.0)
        row["date"] = moment.date().isoformat()
        if minutes is None or not self._clock.timed:
            return Stop(row, None)
        row["time"] = time_of_day(moment)
        return Stop(row, moment)

    def _flight(self, order: dict[str, Any], number: int, sortie: Sortie) -> Stop:
        figures = number, sortie.post, round(sortie.launch, 2), round(sortie.landing, 2)
        row: dict[str, Any] = order | dict(zip(SORTIE_COLUMNS, figures, strict=True))
        if self._clock is not None and self._clock.timed:
            times = {"launch_time": sortie.launch, "leave_time": sortie.leave, "landing_time": sortie.landing}
            row |= {key: time_of_day(self._clock.at(row["day"], minutes)) for key, minutes in times.items()}
        return self._stop(row, sortie.arrival)


def _mark_searches(rows: list[dict[str, Any]], dwell_steps: int) -> None:
    """A team searches a cell in which it stands for `dwell_steps` steps running."""
    for _, stay in groupby(enumerate(rows), lambda at: (at[1]["location"], at[1]["step"] - at[0])):
        stayed = [row for _, row in stay]
        for row in stayed:
            row["activity"] = SEARCH if len(stayed) >= dwell_steps else PASS
