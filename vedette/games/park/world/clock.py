"""A SimPy environment that can be copied and pickled while it runs.

A running generator cannot be, so the park has no SimPy processes. Each event calls a method of an
agent, and the agents hold all the state.
"""

from collections.abc import Callable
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
        # SimPy's own Timeout also leaves out the base class's constructor, for speed.
        self.env = env
        self.callbacks = [action]
        env.schedule(self, priority, delay)

    def cancel(self) -> None:
        if self.callbacks:
            self.callbacks.clear()


class Clock(simpy.Environment):
    """Time is in minutes from the season's first midnight."""

    def __getstate__(self) -> tuple[Any, ...]:
        return self.now, self._queue, self.scheduled()

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        now, queue, scheduled = state
        simpy.Environment.__init__(self, now)
        self._queue, self._eid = queue, count(scheduled)

    def scheduled(self) -> int:
        """How many events there have been, those still to come included."""
        number = next(self._eid)
        self._eid = count(number)
        return number
