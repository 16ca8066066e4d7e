"""What a season leaves behind: its totals and its event log."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from vedette import files
from vedette.games.park.rules import DAY


class Event(NamedTuple):
    minute: float
    """From the season's first midnight."""
    who: str
    what: str
    where: str

    def __str__(self) -> str:
        return files.printable(f"{clock_time(self.minute)}  {self.who} {self.what}: {self.where}")


def clock_time(minute: float) -> str:
    day, minutes = divmod(int(minute + 1e-6), int(DAY))
    return f"day {day + 1}, {minutes // 60:02}:{minutes % 60:02}"


def log_csv(log: Iterable[Event]) -> str:
    rows = ((round(event.minute, 3), clock_time(event.minute), *event[1:]) for event in log)
    return files.as_csv(("minute", "time", "who", "what", "where"), rows)


@dataclass(slots=True)
class Tally:
    """A referee's running totals. Several seasons may share one."""

    days: int = 0
    trips: int = 0
    defender: float = 0.0
    attacker: float = 0.0
    captures: int = 0
    snares_removed: int = 0
    animals_lost: int = 0
    calls: int = 0
    """By UAVs, false alarms included."""
    responses: int = 0
    """The calls that a ranger reached, in time or not."""
    response_minutes: float = 0.0
    slowest_response_minutes: float = 0.0
    open_days: float = 0.0
    """The days on which poachers could set out. One on which the trips ran out counts in part."""
    walked: float = 0.0
    """By all rangers: in kilometres, or in edges where the park has no scale."""

    def figures(self) -> dict[str, float | None]:
        counts = ("days", "captures", "snares_removed", "animals_lost", "calls", "responses")
        return {
            **{name: getattr(self, name) for name in counts},
            "response_minutes": self.response_minutes / self.responses if self.responses else None,
            "slowest_response_minutes": self.slowest_response_minutes if self.responses else None,
        }
