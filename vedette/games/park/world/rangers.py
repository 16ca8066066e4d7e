"""A ranger: she walks her orders, and leaves them for a UAV's call or for fresh footprints."""

from typing import Any

from vedette.games.park.theories import OFF
from vedette.games.park.world.clock import Alarm
from vedette.games.park.world.field import Field

_SLACK = 1e-3
"""Minutes by which rounding may make a walk late."""


class Ranger:
    """While she walks an edge, she counts as being in the cell that she is leaving.

    On an edge for which her orders allow several steps, she is in no cell.
    """

    def __init__(self, world: Field, number: int, played: bool) -> None:
        self.world, self.number, self.played = world, number, played
        self.name, self.seat = f"ranger {number + 1}", f"ranger_{number}"
        self.on_duty = self._in_cell = self._homeward = False
        self.route: list[int] = []
        self.step = self.arrival_step = 0
        """The coming step, and the one at which she is due in the cell of her order."""
        self.cell = self.order = self.toward = self.post = OFF
        self.called: tuple[int, float] | None = None
        """The cell of the call that she is answering, and when it came."""
        self.walk: Alarm | None = None
        self.left = self.due = self._shift_end = 0.0
        self._searching, self._searched_steps = OFF, 0
        self._curfew: Alarm | None = None

    @property
    def free(self) -> bool:
        return self.on_duty and self.called is None and not self._homeward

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
        if self.on_duty and self.world.theory.by_day:
            self._count_search()
        if self.played:
            self.world.waiting.append(self.seat)
            return
        self.arrival_step = self.step
        while self.route[self.arrival_step] == OFF:
            self.arrival_step += 1
        self._take_step(self.route[self.arrival_step])

    def obey(self, order: int) -> None:
        """Make `order` her cell for this step or, past a slow edge, for the step at which she is due."""
        world = self.world
        if not self.on_duty:
            self.arrival_step = self.step
        elif self.step > self.arrival_step:
            self.arrival_step += world.theory.walks.length(self.order, order) or 1
        there = self.step == self.arrival_step
        world.today[0, self.number * world.game.steps + self.step] = order if there else OFF
        self._take_step(order)

    def _take_step(self, order: int) -> None:
        world = self.world
        self.order = order
        self.step += 1
        now, next_step = world.clock.now, world.dawn + self.step * world.step_minutes
        if next_step < self._shift_end - 1e-6:
            Alarm(world.clock, max(0.0, next_step - now), self._start_step)
        else:
            Alarm(world.clock, max(0.0, self._shift_end - now), self._end_shift)
        if not self.on_duty:
            self.on_duty, self._homeward, self._searching = True, False, OFF
            self.cell = self.post = self._todays_post()
            self._be_in_cell(True)
            world.note(self.name, "starts her shift", self.cell)
        if self.walk is None:
            self._look_around()

    def _todays_post(self) -> int:
        world, ground = self.world, self.world.ground
        if homes := world.theory.homes[self.number]:
            if not self.played:
                return self.route[0]
            return min(homes, key=lambda home: world.theory.walks.distances(home)[self.order])
        ways, own = ground.ways(self.order), ground.posts[self.number % len(ground.posts)]
        return own if world.frictions.return_to_post and ways.total[own] < float("inf") else ways.post

    def _be_in_cell(self, there: bool) -> None:
        self.world.rangers_in[self.cell] += there - self._in_cell
        self._in_cell = there

    def _end_shift(self, _: Any) -> None:
        world = self.world
        if world.theory.by_day:
            self._count_search()
        if world.frictions.return_to_post:
            self._turn_home(None)
            self._finish_due_walks()
        for alarm in (self.walk, self._curfew):
            if alarm is not None:
                alarm.cancel()
        self.on_duty, self.walk, self.called = False, None, None
        self._be_in_cell(False)
        world.note(self.name, "ends her shift", self.cell)

    def _finish_due_walks(self) -> None:
        """A walk that ends with a step belongs to that step."""
        while self.walk is not None and self.due <= self.world.clock.now + _SLACK:
            self.walk.cancel()
            self._arrive(None)

    def _count_search(self) -> None:
        """A step counts as a search of her ordered cell if she is there when it ends."""
        world = self.world
        self._finish_due_walks()
        if self.walk is not None or self.cell != self.order or self.step <= self.arrival_step:
            self._searching = OFF
            return
        self._searched_steps = 1 + self._searched_steps * (self._searching == self.cell)
        self._searching = self.cell
        if self._searched_steps >= world.theory.dwell_steps:
            for poacher in list(world.poachers_in[self.cell]):
                poacher.meet_search()
            self._lift_snares(world.frictions.snare_find_chance or 1.0)

    def answer(self, cell: int) -> None:
        self.called = cell, self.world.clock.now
        self.world.note(self.name, "answers the call", cell)
        if self.walk is None:
            self._move_on()

    def _arrive(self, _: Any) -> None:
        world = self.world
        world.tally.walked += world.ground.length(self.cell, self.toward)
        self._be_in_cell(False)
        self.cell, self.walk = self.toward, None
        self._be_in_cell(True)
        if world.log is not None:
            world.note(self.name, "arrives", self.cell)
        self._look_around()

    def _look_around(self) -> None:
        world, cell = self.world, self.cell
        if world.poachers_in[cell]:
            for poacher in list(world.poachers_in[cell]):
                poacher.meet_ranger()
        if cell in world.snares_in and not world.theory.by_day:
            self._lift_snares(world.frictions.snare_find_chance)
        drawn_off = self.called is not None or cell in world.footprints
        if drawn_off or cell != self.order or world.frictions.return_to_post:
            self._move_on()

    def _lift_snares(self, chance: float) -> None:
        world, cell = self.world, self.cell
        for snare in list(world.snares_in.get(cell, ())):
            if world.chance.random() < chance:
                snare.lift()
                world.tally.snares_removed += 1
                world.signs[cell] = world.clock.now
                world.note(self.name, "removes a snare", cell)

    def _goal(self) -> int:
        """The way home comes first, then a call, then footprints, then her orders."""
        world, cell, now = self.world, self.cell, self.world.clock.now
        if self._homeward:
            return self.post
        if self.called is not None and self.called[0] == cell:
            tally, minutes = world.tally, now - self.called[1]
            tally.responses += 1
            tally.response_minutes += minutes
            tally.slowest_response_minutes = max(tally.slowest_response_minutes, minutes)
            self.called = None
        if self.called is not None:
            return self.called[0]
        if cell in world.footprints:
            fades, onward = world.footprints.pop(cell)
            if now < fades:
                world.signs[cell] = now
                world.note(self.name, "follows footprints", cell)
                return onward
        return self.order

    def _move_on(self) -> None:
        world, cell, goal = self.world, self.cell, self._goal()
        if self._curfew is not None:
            self._curfew.cancel()
        if goal != cell:
            ways, now = world.ground.ways(goal), world.clock.now
            toward, minutes = ways.onward[cell], ways.minutes[cell]
            slow = toward == self.order and self.step <= self.arrival_step and not self._homeward
            if slow:
                minutes = max(minutes, world.dawn + self.arrival_step * world.step_minutes - now)
            if self._homeward or minutes <= self._spare_minutes(toward) + _SLACK / 2:
                self._be_in_cell(not slow)
                self.toward, self.left, self.due = toward, now, now + minutes
                self.walk = Alarm(world.clock, minutes, self._arrive)
                return
            self.called = None
        if world.frictions.return_to_post and cell != self.post:
            wait = max(0.0, self._spare_minutes(cell) + _SLACK / 4)
            self._curfew = Alarm(world.clock, wait, self._turn_home)

    def _spare_minutes(self, cell: int) -> float:
        """How long she could stay in a cell from now, and still be back by the end of her shift."""
        world = self.world
        if not world.frictions.return_to_post:
            return float("inf")
        return float(self._shift_end - world.clock.now - world.ground.ways(self.post).total[cell])

    def _turn_home(self, _: Any) -> None:
        if not self._homeward and self.cell != self.post:
            self.world.note(self.name, "heads for her post", self.cell)
        self._homeward, self.called = True, None
        if self.walk is None:
            self._move_on()
