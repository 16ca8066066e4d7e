"""Remembering a strategy's moves, since simulated chases meet the same situations again and again."""

from collections.abc import Callable
from threading import Lock
from typing import TypeAlias

import numpy as np

from vedette.arrays import Ints

Pursue: TypeAlias = Callable[[Ints, Ints, Ints, Ints], tuple[Ints, Ints]]

_SLOT_BITS = 16
_MOST_SINGLES = 50_000


class Recall:
    """Each situation has one slot, by its hash. A slot holds the last situation there, and its answer."""

    def __init__(self, team: int) -> None:
        self._team, self._lock = team, Lock()
        self._factors = np.random.default_rng(0).integers(2**63, size=team + 3) | 1
        self._slots = np.full((2**_SLOT_BITS, 2 * team + 4), -1)
        self._singles: dict[tuple[int, int, int, bytes], tuple[Ints, Ints]] = {}

    def __reduce__(self) -> tuple[type, tuple[int]]:
        """A copy starts empty."""
        return Recall, (self._team,)

    def pursue(
        self, work_out: Pursue, days: Ints, steps: Ints, pursuers: Ints, sightings: Ints
    ) -> tuple[Ints, Ints]:
        """What `work_out` gives for these chases."""
        if len(days) == 1:
            key = days.item(), steps.item(), sightings.item(), pursuers.tobytes()
            if (answer := self._singles.get(key)) is None:
                if len(self._singles) == _MOST_SINGLES:
                    self._singles = {}
                answer = self._singles[key] = work_out(days, steps, pursuers, sightings)
            return answer[0].copy(), answer[1].copy()
        asked = np.column_stack([days, steps, sightings, pursuers])
        width, slots = asked.shape[1], asked @ self._factors >> 64 - _SLOT_BITS
        with self._lock:
            found = self._slots.take(slots, axis=0)
        if len(new := (found[:, :width] != asked).any(axis=1).nonzero()[0]):
            answer = work_out(days[new], steps[new], pursuers[new], sightings[new])
            found[new] = rows = np.column_stack([asked[new], *answer])
            with self._lock:
                self._slots[slots[new]] = rows
        return found[:, width], found[:, width + 1 :]
