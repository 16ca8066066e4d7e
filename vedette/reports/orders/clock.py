"""The dates and clock times of a roster."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Self

from vedette.errors import InputError
from vedette.games.base import Game
from vedette.games.park.rules import ParkRules
from vedette.games.patrols import PatrolGame

_EXAMPLES = "such as 2027-06-01, 2027-06-01T06:30 or 2027-06-01T06:30+02:00"


@dataclass(frozen=True)
class Clock:
    """Every day starts at the same time on the clock."""

    start: datetime
    timed: bool
    """Whether the start has a time of day. Without one, a roster has only dates."""
    step_minutes: float = 0.0

    @classmethod
    def of(cls, start: str | date, game: Game, days: int) -> Self:
        given = _read(start)
        if isinstance(given, datetime):
            clock = cls(given, True, _step_minutes(game))
        else:
            clock = cls(datetime.combine(given, time()), False)
        try:
            clock.at(0)
            clock.at(days + 2, clock.step_minutes * getattr(game, "steps", 0))
        except OverflowError:
            raise InputError("the roster should lie between the years 1 and 9999", "start") from None
        return clock

    def at(self, day: int, minutes: float = 0.0) -> datetime:
        """The moment some minutes into a day. The first day is 1."""
        return self.start + timedelta(days=day - 1, seconds=round(60 * minutes) if self.timed else 0)


def time_of_day(moment: datetime) -> str:
    """Such as 06:30, with the seconds and the UTC offset if it has them."""
    return moment.timetz().isoformat("seconds" if moment.second else "minutes")


def _read(start: object) -> date:
    if isinstance(start, date):
        return start
    if isinstance(start, str):
        day, mark, rest = start.strip().upper().replace(" ", "T", 1).partition("T")
        try:
            first = date.fromisoformat(day)
            return datetime.combine(first, time.fromisoformat(rest)) if mark else first
        except ValueError:
            pass
    raise InputError(f"should be a date, or a date and time, {_EXAMPLES}; got {start!r}", "start")


def _step_minutes(game: Game) -> float:
    if isinstance(game, ParkRules):
        return 60 * game.day_hours / game.steps
    if not isinstance(game, PatrolGame):
        return 0.0
    if game.step_minutes is None and game.steps > 1:
        advice = "set step_minutes in [game], or give a date with no time"
        raise InputError(f"clock times need the length of a step; {advice}", "start")
    return game.step_minutes or 0.0
