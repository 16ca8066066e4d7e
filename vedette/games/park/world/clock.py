"""A SimPy environment that can be copied and pickled while it runs.

A running generator cannot be, so the park has no SimPy processes. Each event calls a method of an
agent, and the agents hold all the state.
"""

from collections.abc import Callable
from heapq import heappop, heappush
from itertools import count
from typing import Any

import simpy
from simpy.events import NORMAL, EventPriority

LAST = EventPriority(NORMAL + 1)
"""After whatever else happens in the same instant."""


class Alarm(simpy.Event):
    """Calls `action` after `delay` minutes."""

    _ok, _value = True, None

    def __init__(
        self, env: "Clock", delay: float, action: Callable[[Any], None], priority: EventPriority = NORMAL
    ) -> None:
        # A season has some ten thousand events, so this skips SimPy's constructor and `schedule`.
        self.callbacks = [action]
        heappush(env._queue, (env.now + delay, priority, next(env._eid), self))

    def cancel(self) -> None:
        if self.callbacks:
            self.callbacks.clear()


class Clock(simpy.Environment):
    """Time is in minutes from the season's first midnight."""

    now: float = 0.0
    """A plain attribute in place of SimPy's property, since agents read it at every event."""

    stopped = False

    def step(self) -> None:
        self.now = self.peek()
        super().step()

    def run_until(self, waiting: list[str], until: float) -> None:
        """SimPy's `step`, in one loop: until someone is `waiting`, and on to the end of that instant."""
        queue = self._queue
        while not self.stopped:
            due = queue[0][0]
            if due != self.now and (waiting or due > until):
                return
            self.now = self._now = due
            event = heappop(queue)[3]
            for callback in event.callbacks:
                callback(event)

    def __getstate__(self) -> tuple[Any, ...]:
        return self.now, self._queue, self.scheduled(), self.stopped

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        now, queue, scheduled, self.stopped = state
        simpy.Environment.__init__(self, now)
        self.now, self._queue, self._eid = now, queue, count(scheduled)

    def scheduled(self) -> int:
        """How many events there have been, those still to come included."""
        number = next(self._eid)
        self._eid = count(number)
        return number
