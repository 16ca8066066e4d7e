"""The flights of a park's UAVs, found by playing the drawn days in a park with no poachers."""

import math
from collections import defaultdict
from copy import copy
from typing import NamedTuple

import numpy as np

from vedette.arrays import Array, Rng
from vedette.games.park.rules import DAY, ParkRules
from vedette.games.park.world.season import World


class Sortie(NamedTuple):
    """One flight from a post to a station and back. The times are minutes from the start of the day."""

    post: str
    launch: float
    arrival: float
    leave: float
    landing: float


class _Replay:
    """Deals the given days in their order, and then starts again."""

    def __init__(self, game: ParkRules, days: Array) -> None:
        self._game, self._days, self._dealt = game, days, 0

    def deal(self, size: int, rng: Rng) -> tuple[Array, Array]:
        orders = self._days[(self._dealt + np.arange(size)) % len(self._days)]
        self._dealt += size
        return orders, self._game.theory.days(orders, 0)


class Sorties:
    """Batteries, chargers and launch times act as they do in the park, since its own rules are played."""

    def __init__(self, game: ParkRules, days: Array) -> None:
        game = copy(game)
        game.season_days = len(days) + 2
        self._world = World(
            game,
            _Replay(game, days),
            np.random.default_rng(0),
            rangers_decide=False,
            played=(),
            trips=math.inf,
            log=True,
        )
        self._world.poachers.clear()
        self._morning = (DAY - 60 * game.day_hours) / 2
        self._uavs = {uav.name for uav in self._world.uavs}
        self._aloft: dict[str, list[float]] = {}
        self._flown: defaultdict[tuple[int, str], list[Sortie]] = defaultdict(list)

    def take(self, day: int, resource: str) -> list[Sortie] | None:
        """A UAV's flights on a day, which are given only once. None for any other resource."""
        if resource not in self._uavs:
            return None
        # The last flight of a day can land after midnight.
        self._world.run(until=(day + 1) * DAY)
        log = self._world.log or []
        for minute, who, what, where in log:
            times = self._aloft.get(who, [])
            if len(times) == 3:
                self._land(who, where, [*self._aloft.pop(who), minute])
            if what == "takes off":
                self._aloft[who] = [minute]
            elif what in ("is on station", "leaves its station"):
                times.append(minute)
        log.clear()
        return self._flown.pop((day, resource), [])

    def _land(self, uav: str, post: str, times: list[float]) -> None:
        days_before = int(times[0] // DAY)
        dawn = days_before * DAY + self._morning
        self._flown[days_before + 1, uav].append(Sortie(post, *(minute - dawn for minute in times)))
