"""A poacher's trip: in, watch, strike or flee, and out. If he set a snare, in and out again."""

from collections.abc import Callable
from random import Random
from typing import Any

from vedette.games.park.rules import ALERTED, DAY, NOTHING, QUIET, SPOTTED
from vedette.games.park.theories import AFTER_A_MISS, OFF, ON_DETECTING
from vedette.games.park.world.clock import LAST, Alarm
from vedette.games.park.world.field import Field, Sensor, Snare
from vedette.games.park.world.leaks import Leak

_HAIR = 1e-3
"""Minutes past dusk, which let the last search of the day end first."""


class Poacher:
    """`cell` is `OFF` outside the park. While he walks an edge, he is in the cell that he is leaving."""

    def __init__(self, world: Field, number: int, played: bool, habits: Random) -> None:
        self.world, self._habits = world, habits
        self.name, self.seat = f"poacher {number + 1}", f"poacher_{number}"
        self.home, self.watching, self.working = True, False, False
        self.target = self.site = self.cell = self.toward = self._goal = self._entry = OFF
        self.sight: int | None = None
        """What he saw at his target, while he has yet to strike or flee."""
        self.snare: Snare | None = None
        self.spies = world.theory.leakage is not None
        self.leak: Leak | None = None
        self.shunned: dict[int, float] = {}
        """The cells where he was caught, and when he forgets each."""
        self.animals_seen: dict[int, float] = {}
        self.gain = self.left = self.due = self._hour = 0.0
        self._inbound = self._spotted = self._detected = self._chosen = False
        self._next: Alarm | None = None
        self._all_day = world.theory.by_day and not world.frictions.snare_hours
        """Whether an attack lasts until dusk, and only a full search of the cell is sure to find him."""
        # A player's season starts with a trip, so that it is never without a decision.
        self.rested = 0.0 if played else self._rest()

    def _rest(self) -> float:
        mean = self.world.frictions.rest_days * DAY
        return self.world.clock.now + (mean and self._habits.expovariate(1 / mean))

    def _after(self, minutes: float, action: Callable[[Any], None]) -> None:
        self._next = Alarm(self.world.clock, max(0.0, minutes), action)

    def plan_trip(self) -> None:
        self.home, self._chosen, self.gain, self._hour = False, False, 0.0, self._habits.random()
        if self.shunned:
            self.shunned = {cell: end for cell, end in self.shunned.items() if end > self.world.clock.now}
        if self.spies:
            self.leak = Leak(self.world, self._hour, self._habits)
        self.spy()

    def spy(self) -> None:
        """Ask for his next pick, or else for his target once he has seen whatever leaks."""
        if self.leak is None or self.leak.picking:
            self.world.waiting.append(self.seat)
        elif (wait := self.leak.watch() - self.world.clock.now) > 0:
            self._after(wait, self._take_leak)
        else:
            self._take_leak(None)

    def _take_leak(self, _: Any) -> None:
        assert self.leak is not None
        self.leak.reveal()
        self.world.waiting.append(self.seat)

    def aim(self, target: int) -> None:
        """Set out so as to strike in the middle of the target's step or, if it has none, at any time.

        With cover by the day he strikes at dawn.
        """
        world, steps = self.world, self.world.theory.target_steps
        self.target, self.site = target, world.theory.cells[target]
        share = self._hour if steps is None else (steps[target] + 0.5) / world.game.steps
        if world.theory.by_day:
            share = 0.0
        self._arrive_at(world.dawn + share * world.day_minutes - world.frictions.watch_minutes)

    def _arrive_at(self, minute: float) -> None:
        ways = self.world.ground.ways(self.site)
        self._entry = ways.entry
        self._after(minute - ways.entry_minutes - self.world.clock.now, self._enter)

    def _enter(self, _: Any) -> None:
        self.world.note(self.name, "enters", self._entry)
        self._goal, self._inbound = self.site, True
        self._stand(self._entry)

    def _arrive(self, _: Any) -> None:
        self.world.poachers_in[self.cell].remove(self)
        self._stand(self.toward)

    def _stand(self, cell: int) -> None:
        world = self.world
        self.cell = self.toward = cell
        world.poachers_in[cell].append(self)
        if world.rangers_in[cell] and self.meet_ranger():
            return
        if cell != self._goal:
            self._walk()
        elif not self._inbound:
            self._leave()
        elif self.snare is not None:
            self._work(world.detects(world.sensor_at(self.site)))
        else:
            self.watching, self._spotted = True, False
            if world.rangers_in[cell]:
                self._glance()
            if world.frictions.watch_minutes:
                world.note(self.name, "watches", cell)
            self._after(world.frictions.watch_minutes, self._look)

    def _walk(self) -> None:
        world, cell = self.world, self.cell
        ways, now = world.ground.ways(self._goal), world.clock.now
        self.toward, self.left, self.due = ways.onward[cell], now, now + ways.minutes[cell]
        if self._inbound and world.frictions.footprint_minutes:
            world.footprints[cell] = now + world.frictions.footprint_minutes, self.toward
        self._next = Alarm(world.clock, ways.minutes[cell], self._arrive)

    def _glance(self) -> None:
        self._spotted |= self.world.chance.random() < self.world.frictions.spot_chance

    def meet_ranger(self) -> bool:
        """A ranger is in his cell. Returns whether she catches him."""
        world = self.world
        # A poacher whose choice is awaited is out of reach for that instant.
        exposed = self.working and not self._all_day
        if exposed or (self.sight is None and world.chance.random() < world.frictions.encounter_chance):
            self._caught()
            return True
        if self.watching:
            self._glance()
        return False

    def meet_search(self) -> None:
        """A team has searched his cell for as long as cover by the day takes."""
        if self.working:
            self._caught()

    def _look(self, _: Any) -> None:
        world = self.world
        sensor = world.sensor_at(self.site)
        self._detected = world.detects(sensor)
        self.watching, self.sight = False, NOTHING
        self.animals_seen[self.site] = world.animals(self.site)
        if self._spotted:
            self.sight = SPOTTED
            world.note(self.name, "spots a ranger", self.site)
        elif sensor is not None:
            self.sight = self._perceive(sensor)
        self._ask()

    def _perceive(self, sensor: Sensor) -> int:
        world = self.world
        alerts = bool(sensor.signal & (ON_DETECTING if self._detected else AFTER_A_MISS))
        misread = world.chance.random() < world.game.misread_chance
        if world.theory.covert and (misread or not alerts):
            if alerts:
                world.note(self.name, "overlooks an alert", self.site)
            return NOTHING
        sight = ALERTED if alerts != misread else QUIET
        if world.log is not None:
            quiet = "a quiet camera" if self.site in world.camera_at else "a quiet UAV"
            seen = "an alert" if sight == ALERTED else quiet
            world.note(self.name, f"thinks he sees {seen}" if misread else f"sees {seen}", self.site)
        return sight

    @property
    def may_flee(self) -> bool:
        """He flees only from something that he has seen, and only if the theory lets him."""
        return self.sight != NOTHING and self.world.theory.may_flee

    def _ask(self) -> None:
        self._chosen = True
        self.world.waiting.append(self.seat)

    def decide(self, strikes: bool) -> None:
        strikes, self.sight = strikes or not self.may_flee, None
        if self.cell == OFF:
            self._go_home()
        elif strikes:
            self._work(self._detected)
        else:
            self.world.note(self.name, "flees", self.site)
            self._head_out()

    def _work(self, detected: bool) -> None:
        world = self.world
        self.working = True
        world.note(self.name, "strikes" if self.snare is None else "is back for his snare", self.site)
        if self._all_day:
            minutes = max(0.0, world.dusk - world.clock.now) + _HAIR
            self._next = Alarm(world.clock, minutes, self._finish, LAST)
            return
        if world.rangers_in[self.site]:
            self._caught()
            return
        self._next = Alarm(world.clock, world.frictions.attack_minutes, self._finish, LAST)
        if detected and (sensor := world.sensor_at(self.site)) is not None:
            world.call(sensor, "calls a ranger")

    def _finish(self, _: Any) -> None:
        world, snare = self.world, self.snare
        self.working, won = False, False
        if snare is not None:
            won = snare.in_place and snare.full
            lost = "finds his snare empty" if snare.in_place else "finds his snare gone"
            world.note(self.name, "collects his catch" if won else lost, self.site)
            snare.lift()
            self.snare = None
        elif world.frictions.snare_hours:
            self.snare = Snare(world, self.target)
            world.note(self.name, "sets a snare", self.site)
        else:
            won = world.kill(self.target)
            world.note(self.name, "kills an animal" if won else "finds no animal", self.site)
        if won or world.empty(self.target):
            self.gain = world.theory.stakes[self.target].reward
        self._head_out()

    def _head_out(self) -> None:
        self._goal, self._inbound = self._entry, False
        if self.cell == self._entry:
            self._leave()
        else:
            self._walk()

    def _leave(self) -> None:
        self.world.note(self.name, "leaves", self.cell)
        self.world.poachers_in[self.cell].remove(self)
        self.cell = OFF
        if self.snare is None:
            self._go_home()
        else:
            self._arrive_at(self.snare.springs)

    def _caught(self) -> None:
        world, stakes = self.world, self.world.theory.stakes[self.target]
        world.note(self.name, "is caught", self.cell)
        world.tally.captures += 1
        world.struck.add(self.cell)
        world.tally.defender += stakes.capture
        world.signs[self.cell] = world.clock.now
        if world.frictions.memory_days:
            self.shunned[self.cell] = world.clock.now + world.frictions.memory_days * DAY
        if self._next is not None:
            self._next.cancel()
        if self.snare is not None:
            self.snare.abandon()
        world.poachers_in[self.cell].remove(self)
        self.cell, self.snare, self.gain = OFF, None, stakes.penalty
        self.watching = self.working = False
        if self._chosen:
            self._go_home()
        else:
            # Every trip has two decisions, so that a learner can count on where its payoff falls.
            self.sight = NOTHING
            self._ask()

    def _go_home(self) -> None:
        world = self.world
        self.home, self.rested, self.leak = True, self._rest(), None
        world.paid[self.seat] = self.gain
        world.tally.trips += 1
        world.tally.attacker += self.gain
