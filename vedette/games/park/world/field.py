"""What rangers, UAVs and poachers share in a season: the clock, the cells, and news of each other."""

from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import dataclass
from random import Random
from typing import Any, Protocol

from vedette.arrays import Array
from vedette.games.park.rules import DAY, ParkRules
from vedette.games.park.world.clock import Alarm, Clock
from vedette.games.park.world.records import Event, Tally


class Intruder(Protocol):
    """A poacher, as rangers and UAVs meet him."""

    working: bool

    def meet_ranger(self) -> bool: ...

    def meet_search(self) -> None: ...


class Sensor(Protocol):
    """A UAV or a camera, as poachers meet it."""

    name: str
    cell: int
    signal: int


@dataclass(slots=True)
class Camera:
    """A sensor that is always on, and never flies or charges."""

    name: str
    cell: int
    signal: int = 0


class Aircraft(Protocol):
    """A UAV, as other UAVs meet it."""

    def charge(self) -> None: ...


class Responder(Protocol):
    """A ranger, as a UAV calls her."""

    cell: int

    @property
    def free(self) -> bool: ...

    def answer(self, cell: int) -> None: ...


class Field:
    """Agents who must decide line up in `waiting`, under the names of their seats."""

    rangers: Sequence[Responder]
    rangers_decide: bool
    today: Array
    """The day's orders, as one row. Rangers who decide as they go fill in their own."""

    def __init__(self, game: ParkRules, chance: Random, shifts: Random, log: bool) -> None:
        self.game, self.chance, self.shifts = game, chance, shifts
        self.frictions, self.ground, self.theory = game.frictions, game.ground, game.theory
        self.clock, self.tally = Clock(), Tally()
        self.log: list[Event] | None = [] if log else None
        self.waiting: list[str] = []
        self.paid: dict[str, float] = {}
        """The payoffs of the trips and days that have ended since anyone asked, by seat."""
        self.struck: set[int] = set()
        """The cells where an animal was killed or a poacher caught since midnight."""

        self.day_minutes = 60 * game.day_hours
        self.step_minutes = self.day_minutes / game.steps
        self.day, self.dawn, self.dusk = -1, 0.0, 0.0

        cells = range(len(game.names))
        self.rangers_in = [0 for _ in cells]
        self.poachers_in: list[list[Intruder]] = [[] for _ in cells]
        self.snares_in: defaultdict[int, list[Snare]] = defaultdict(list)
        self.uav_over: dict[int, Sensor] = {}
        self.camera_at = {
            cell: Camera(f"camera {number}", cell) for number, cell in enumerate(game.theory.cameras, 1)
        }
        self.footprints: dict[int, tuple[float, int]] = {}
        """For a cell: when its tracks fade, and the cell that they lead to."""
        self.depleted: dict[int, tuple[float, float]] = {}
        """For a cell: the share of its animals that was missing after the last kill, and when that was."""
        self.signs: dict[int, float] = {}
        """For a cell: when rangers last had a call, a snare, footprints or a capture there."""
        self.free_chargers = self.frictions.chargers or game.theory.uavs
        self.charger_queue: deque[Aircraft] = deque()

    def note(self, who: str, what: str, cell: int) -> None:
        if self.log is not None:
            self.log.append(Event(float(self.clock.now), who, what, self.game.names[cell]))

    @property
    def season_gone(self) -> float:
        return min(1.0, self.day / self.game.season_days)

    def sensor_at(self, cell: int) -> Sensor | None:
        """Where a ranger stands at a camera, only she counts."""
        if cell in self.camera_at and not self.rangers_in[cell]:
            return self.camera_at[cell]
        return self.uav_over.get(cell)

    def detects(self, sensor: Sensor | None) -> bool:
        """Whether there is a sensor, and it notices the poacher in its cell."""
        if sensor is None:
            return False
        if self.chance.random() >= self.game.miss_chance:
            return True
        self.note(sensor.name, "misses a poacher", sensor.cell)
        return False

    def call(self, sensor: Sensor, what: str) -> None:
        """The nearest free ranger within the game's `response_distance` answers."""
        cell = sensor.cell
        self.note(sensor.name, what, cell)
        self.tally.calls += 1
        self.signs[cell] = self.clock.now
        hops, nearest, distance = self.ground.hops(cell), None, self.theory.response_distance + 1
        for ranger in self.rangers:
            if ranger.free and hops[ranger.cell] < distance:
                nearest, distance = ranger, hops[ranger.cell]
        if nearest is not None:
            nearest.answer(cell)

    def animals(self, cell: int) -> float:
        """The share of the cell's animals that is there now."""
        if cell not in self.depleted:
            return 1.0
        missing, since = self.depleted[cell]
        if half_life := self.frictions.regrowth_days * DAY:
            missing *= 0.5 ** ((self.clock.now - since) / half_life)
        return 1.0 - missing

    def empty(self, target: int) -> bool:
        """A cell has no animals if an attack there costs her nothing and gains him nothing."""
        stakes = self.theory.stakes[target]
        return stakes.loss == 0 and stakes.reward <= 0

    def kill(self, target: int) -> bool:
        """Try for an animal, and charge the defender if there is one."""
        cell = self.theory.cells[target]
        left = self.animals(cell)
        if (left < 1 and self.chance.random() >= left) or self.empty(target):
            return False
        if self.frictions.depletion_per_kill:
            self.depleted[cell] = 1 - left * (1 - self.frictions.depletion_per_kill), self.clock.now
        self.tally.animals_lost += 1
        self.struck.add(cell)
        self.tally.defender += self.theory.stakes[target].loss
        return True


class Snare:
    def __init__(self, world: Field, target: int) -> None:
        self.world, self.target, self.cell = world, target, world.theory.cells[target]
        self.in_place, self.full, self.abandoned = True, False, False
        world.snares_in[self.cell].append(self)
        self.springs = world.clock.now + 60 * world.frictions.snare_hours
        self._alarm: Alarm | None = Alarm(world.clock, 60 * world.frictions.snare_hours, self._spring)

    def _spring(self, _: Any) -> None:
        self._alarm = None
        self.full = self.world.kill(self.target)
        if self.full:
            self.world.note("a snare", "kills an animal", self.cell)
        if self.abandoned:
            self.lift()

    def abandon(self) -> None:
        """Its owner is caught. If it is still set, it goes on to make its catch."""
        self.abandoned = True
        if self._alarm is None:
            self.lift()

    def lift(self) -> None:
        if self.in_place:
            self.in_place = False
            if self._alarm is not None:
                self._alarm.cancel()
            self.world.snares_in[self.cell].remove(self)
            if not self.world.snares_in[self.cell]:
                del self.world.snares_in[self.cell]
