"""Outages and repair crews, on a SimPy clock."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from math import inf
from typing import Any, NamedTuple, TypeAlias

from vedette.games.park.world.clock import Alarm, Clock
from vedette.games.polling.rules import HOUR, PollingRules

Strike: TypeAlias = tuple[int, int]
"""A precinct, and the hour at whose start it is attacked. Hour 0 is the opening."""


class Event(NamedTuple):
    minute: float
    """From opening."""
    who: str
    what: str
    where: str


@dataclass(slots=True)
class Outage:
    start: float
    end: float = inf
    """It stays infinite unless the stations work again by closing."""
    crew: int | None = None


class Outages:
    """The strikes on unguarded precincts, and the crews' work until closing.

    Each event calls a method, and none is a SimPy process, so a running day can be copied and pickled.
    """

    def __init__(
        self, game: PollingRules, outcome: int, strikes: Iterable[Strike], log: list[Event] | None = None
    ) -> None:
        self.game, self.outcome, self.log, self.clock = game, outcome, log, Clock()
        self.begun: dict[int, Outage] = {}
        """By precinct."""
        self.waiting: list[int] = []
        """The precincts whose outages are known, and have no crew."""
        self.free = list(range(1, game.crews + 1))
        self._holding = False
        for precinct, hour in strikes:
            self._after(HOUR * hour, self._stop, precinct)

    def run(self) -> bool:
        """Run until a crew can be sent, which returns True, or else to closing."""
        clock, closing = self.clock, self.game.closing
        while True:
            due = self.waiting and self.free and not self._holding and clock.now < closing
            if due and clock.peek() > clock.now:
                return True
            if clock.peek() > closing:
                return False
            clock.step()

    def run_by_default(self) -> None:
        """Run to closing, and send each free crew to the outage with the most voters still to come."""
        sizes = self.game.expected_ballots
        while self.run():
            # Every precinct has the same pattern of arrivals, so that is the largest.
            self.send(max(self.waiting, key=lambda precinct: (sizes[precinct], -precinct)))

    def send(self, precinct: int) -> None:
        self.waiting.remove(precinct)
        self.begun[precinct].crew = self.free.pop(0)
        self._crew_does("is sent", precinct)
        self._after(self.game.frictions.travel_minutes, self._arrive, precinct)

    def hold(self) -> None:
        """Keep the free crews back until the next hour, another known outage, or the end of a repair."""
        self._holding = True
        Alarm(self.clock, HOUR * ((self.clock.now + 1e-9) // HOUR + 1) - self.clock.now, self._wake)

    def _wake(self, _: Any = None) -> None:
        self._holding = False

    def _after(self, minutes: float, action: Callable[[int, Any], None], precinct: int) -> None:
        Alarm(self.clock, minutes, partial(action, precinct))

    def _record(self, who: str, what: str, precinct: int) -> None:
        if self.log is not None:
            self.log.append(Event(float(self.clock.now), who, what, self.game.names[precinct]))

    def _crew_does(self, what: str, precinct: int) -> None:
        self._record(f"crew {self.begun[precinct].crew}", what, precinct)

    def _stop(self, precinct: int, _: Any) -> None:
        game = self.game
        stopped, stations = game.stopped[self.outcome, precinct], game.stations[self.outcome, precinct]
        what = "every station" if 0 < stopped == stations else f"{stopped} of {stations} stations"
        self._record("attacker", f"stops {what}", precinct)
        if stopped:
            self.begun[precinct] = Outage(self.clock.now)
            self._after(game.frictions.notice_minutes, self._notice, precinct)

    def _notice(self, precinct: int, _: Any) -> None:
        self._record("defender", "learns of the outage", precinct)
        self.waiting.append(precinct)
        self._wake()

    def _arrive(self, precinct: int, _: Any) -> None:
        self._crew_does("arrives", precinct)
        self._after(self.game.frictions.repair_minutes, self._repair, precinct)

    def _repair(self, precinct: int, _: Any) -> None:
        self._crew_does("has the stations working", precinct)
        outage = self.begun[precinct]
        assert outage.crew is not None
        outage.end = self.clock.now
        self.free.append(outage.crew)
        self._wake()
