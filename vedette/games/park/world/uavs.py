"""A UAV: it flies from the nearest post to its station, hovers, flies back, and queues for a charger."""

from typing import Any

from vedette.games.park.theories import OFF
from vedette.games.park.world.clock import Alarm
from vedette.games.park.world.field import Field

READY, OUTBOUND, ON_STATION, INBOUND, QUEUED, CHARGING = range(6)


class Uav:
    """`cell` and `signal` are those of the present flight. New orders wait for the next one."""

    def __init__(self, world: Field, number: int) -> None:
        self.world, self.name = world, f"UAV {number + 1}"
        self.state, self._delay = READY, number * world.frictions.stagger_minutes
        self.cell = self.post = self._station = OFF
        self.signal = self._next_signal = 0
        self.left = self.flight = self._leaves = self._dusk = 0.0

    def take_orders(self, station: int, signal: int) -> None:
        self._station, self._next_signal, self._dusk = station, signal, self.world.dusk
        if not self._delay:
            self._launch(None)
        elif self._delay < self.world.day_minutes:
            Alarm(self.world.clock, self._delay, self._launch)

    def _launch(self, _: Any) -> None:
        if self.state == READY:
            self._take_off()

    def _take_off(self) -> None:
        world, frictions, cell = self.world, self.world.frictions, self._station
        now = world.clock.now
        if cell == OFF or now >= self._dusk:
            return
        if cell != self.cell:
            self.cell, self.post = cell, world.ground.ways(cell).post
            self.flight = frictions.flight_minutes * int(world.ground.hops(cell)[self.post])
        self._leaves = self._dusk
        if frictions.endurance_minutes is not None:
            if frictions.endurance_minutes <= 2 * self.flight:
                world.note(self.name, "cannot reach its station", cell)
                return
            self._leaves = min(self._dusk, now + frictions.endurance_minutes - self.flight)
        if now + self.flight < self._leaves:
            self.state, self.left, self.signal = OUTBOUND, now, self._next_signal
            if world.log is not None:
                world.note(self.name, "takes off", self.post)
            Alarm(world.clock, self.flight, self._reach_station)

    def _reach_station(self, _: Any) -> None:
        world = self.world
        self.state, world.uav_over[self.cell] = ON_STATION, self
        if world.log is not None:
            world.note(self.name, "is on station", self.cell)
        for poacher in world.poachers_in[self.cell][:]:
            if poacher.working and world.detects(self):
                world.call(self, "calls a ranger")
        self._hover()

    def _hover(self) -> None:
        world = self.world
        left, rate = self._leaves - world.clock.now, world.frictions.false_alarms_per_hour
        if rate and (wait := world.chance.expovariate(rate / 60)) < left:
            Alarm(world.clock, wait, self._false_alarm)
        else:
            Alarm(world.clock, max(0.0, left), self._turn_back)

    def _false_alarm(self, _: Any) -> None:
        self.world.call(self, "raises a false alarm")
        self._hover()

    def _turn_back(self, _: Any) -> None:
        world = self.world
        del world.uav_over[self.cell]
        self.state, self.left = INBOUND, world.clock.now
        if world.log is not None:
            world.note(self.name, "leaves its station", self.cell)
        Alarm(world.clock, self.flight, self._land)

    def _land(self, _: Any) -> None:
        world = self.world
        if not world.frictions.charge_minutes:
            world.note(self.name, "lands", self.post)
            self._ready()
        elif world.free_chargers:
            world.free_chargers -= 1
            self.charge()
        else:
            self.state = QUEUED
            world.charger_queue.append(self)
            world.note(self.name, "queues for a charger", self.post)

    def charge(self) -> None:
        self.state = CHARGING
        if self.world.log is not None:
            self.world.note(self.name, "charges", self.post)
        Alarm(self.world.clock, self.world.frictions.charge_minutes, self._unplug)

    def _unplug(self, _: Any) -> None:
        world = self.world
        if world.charger_queue:
            world.charger_queue.popleft().charge()
        else:
            world.free_chargers += 1
        self._ready()

    def _ready(self) -> None:
        self.state = READY
        # Rounding can leave the clock a hair short of the dusk at which it turned back.
        if self.world.clock.now < self._dusk - 1e-6:
            self._take_off()
