"""A ranger: she walks her orders, and leaves them for a UAV's call or for fresh footprints."""

from typing import Any

from vedette.games.park.theories import OFF
from vedette.games.park.world.clock import Alarm
from vedette.games.park.world.field import Field


class Ranger:
    """While she walks an edge, she counts as being in the cell that she is leaving."""

    def __init__(self, world: Field, number: int, played: bool) -> None:
        self.world, self.number, self.played = world, number, played
        self.name, self.seat = f"ranger {number + 1}", f"ranger_{number}"
        self.on_duty = False
        self.route: list[int] = []
        self.step = 0
        self.cell = self.order = self.toward = OFF
        self.called: tuple[int, float] | None = None
        """The cell of the call that she is answering, and when it came."""
        self.walk: Alarm | None = None
        self.left = self.due = self._shift_end = 0.0

    def take_orders(self, route: list[int], morning: float) -> None:
        world = self.world
        self.route = route
        if route[0] == OFF and not self.played:
            return
        length = min(world.day_minutes, 60 * (world.frictions.shift_hours or 24))
        late = (world.day_minutes - length) * world.shifts.random()
        self.step = int(late / world.step_minutes)
        self._shift_end = world.dawn + late + length
        Alarm(world.clock, morning + late, self._start_step)

    def _start_step(self, _: Any) -> None:
        if self.played:
            self.world.waiting.append(self.seat)
        else:
            self.obey(self.route[self.step])

    def obey(self, order: int) -> None:
        """Make `order` her cell for this step."""
        world = self.world
        self.order = order
        if self.played:
            world.today[0, self.number * world.game.steps + self.step] = order
        self.step += 1
        now, next_step = world.clock.now, world.dawn + self.step * world.step_minutes
        if next_step < self._shift_end - 1e-6:
            Alarm(world.clock, max(0.0, next_step - now), self._start_step)
        else:
            Alarm(world.clock, max(0.0, self._shift_end - now), self._end_shift)
        if not self.on_duty:
            self.on_duty, self.cell = True, world.ground.ways(order).post
            world.rangers_in[self.cell] += 1
            world.note(self.name, "starts her shift", self.cell)
        if self.walk is None:
            self._look_around()

    def _end_shift(self, _: Any) -> None:
        if self.walk is not None:
            self.walk.cancel()
        self.on_duty, self.walk, self.called = False, None, None
        self.world.rangers_in[self.cell] -= 1
        self.world.note(self.name, "ends her shift", self.cell)

    def answer(self, cell: int) -> None:
        self.called = cell, self.world.clock.now
        self.world.note(self.name, "answers the call", cell)
        if self.walk is None:
            self._move_on()

    def _arrive(self, _: Any) -> None:
        world = self.world
        world.rangers_in[self.cell] -= 1
        self.cell, self.walk = self.toward, None
        world.rangers_in[self.cell] += 1
        if world.log is not None:
            world.note(self.name, "arrives", self.cell)
        self._look_around()

    def _look_around(self) -> None:
        world, cell = self.world, self.cell
        if world.poachers_in[cell]:
            for poacher in list(world.poachers_in[cell]):
                poacher.meet_ranger()
        if cell in world.snares_in:
            for snare in list(world.snares_in[cell]):
                if world.chance.random() < world.frictions.snare_find_chance:
                    snare.lift()
                    world.tally.snares_removed += 1
                    world.signs[cell] = world.clock.now
                    world.note(self.name, "removes a snare", cell)
        if self.called is not None or cell != self.order or cell in world.footprints:
            self._move_on()

    def _move_on(self) -> None:
        """A call comes first, then footprints, then her orders."""
        world, cell, goal = self.world, self.cell, self.order
        now = world.clock.now
        if self.called is not None and self.called[0] == cell:
            tally, minutes = world.tally, now - self.called[1]
            tally.responses += 1
            tally.response_minutes += minutes
            tally.slowest_response_minutes = max(tally.slowest_response_minutes, minutes)
            self.called = None
        if self.called is not None:
            goal = self.called[0]
        elif cell in world.footprints:
            fades, onward = world.footprints.pop(cell)
            if now < fades:
                goal, world.signs[cell] = onward, now
                world.note(self.name, "follows footprints", cell)
        if goal != cell:
            ways = world.ground.ways(goal)
            self.toward, self.left, self.due = ways.onward[cell], now, now + ways.minutes[cell]
            self.walk = Alarm(world.clock, ways.minutes[cell], self._arrive)
