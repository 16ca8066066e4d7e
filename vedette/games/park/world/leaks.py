"""What leaks to a poacher before he picks the target of one trip."""

from random import Random

import numpy as np

from vedette.arrays import Bools
from vedette.games.park.world.field import Field


class Leak:
    """He makes his picks, if the model gives him any, and then learns the orders for what he watches.

    `hour` is the share of the day that will be gone when he strikes, if his target has no step of its own.
    """

    def __init__(self, world: Field, hour: float, chance: Random) -> None:
        theory = world.theory
        assert theory.leakage is not None
        self._world, self._leakage, self._hour = world, theory.leakage, hour
        cases = self._leakage.cases
        self._look = chance.choices(cases, [case.chance for case in cases])[0].look
        self.picked = 0
        self.marks: Bools = np.zeros((theory.leak_rows, len(theory.watchable)), bool)
        """Rows over the watchable targets: those watched, those with a ranger, and those with a sensor."""
        self.open: Bools | bool = True
        """The targets that he can still strike."""

    @property
    def picking(self) -> bool:
        return self.picked < self._leakage.picks

    def pick(self, column: int) -> None:
        self.marks[0, column] = True
        self.picked += 1

    def watch(self) -> float:
        """Settle what he really gets to see, and return the minute from which it can be known.

        A plan's orders are known at midnight. Rangers who decide as they go give theirs step by step.
        """
        world, theory = self._world, self._world.theory
        if self._look is not None:
            self.marks[0] = False
            self.marks[0, theory.watchable.searchsorted(self._look)] = True
        look = theory.watchable[self.marks[0]]
        still = self._leakage.open_after(tuple(look.tolist()))
        self.open = True if still is None else still[theory.rows]
        minutes = self._hour * world.day_minutes
        if world.rangers_decide:
            minutes -= world.ground.longest_walk_in + world.frictions.watch_minutes
        self._step = theory.step_watched(look, max(0, int(minutes / world.step_minutes)))
        if not (world.rangers_decide and len(look)):
            return float(world.clock.now)
        # The hair's breadth lets the rangers choose first.
        return world.dawn + (self._step + 1e-6) * world.step_minutes

    def reveal(self) -> None:
        world = self._world
        status = world.theory.status(world.theory.days(world.today, self._step))[0]
        self.marks[1:] = self.marks[0] & (status == np.arange(1, len(self.marks))[:, None])
