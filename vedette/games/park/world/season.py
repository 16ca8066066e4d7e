"""One season in the park: each day's orders, and the agents who carry them out."""

import math
from collections.abc import Sequence
from random import Random
from typing import Any, Protocol

import numpy as np

from vedette.arrays import Array, Rng
from vedette.games.park.rules import DAY, ParkRules
from vedette.games.park.theories import OFF
from vedette.games.park.world.clock import Alarm
from vedette.games.park.world.field import Field
from vedette.games.park.world.poachers import Poacher
from vedette.games.park.world.rangers import Ranger
from vedette.games.park.world.uavs import Uav

_BLOCK_DAYS, _BLOCK_ORDERS = 128, 100_000


class Orders(Protocol):
    def deal(self, size: int, rng: Rng) -> tuple[Array, Array]:
        """Independent days: as the park's orders, and as the theory's game writes them."""


class World(Field):
    """No trip starts after the season's last day or after `trips` of them. It is `over` once all are home.

    Rangers walk the strategy's orders, unless they `decide` for themselves. `played` are the seats that an
    environment's user moves.
    """

    rangers: list[Ranger]

    def __init__(
        self,
        game: ParkRules,
        strategy: Orders,
        rng: Rng,
        *,
        rangers_decide: bool,
        played: Sequence[str],
        trips: float,
        log: bool,
    ) -> None:
        # Streams of their own keep the poachers' habits the same whoever defends, and the roster secret.
        roster, chance, shifts, *habits = rng.integers(2**63, size=3 + game.poachers).tolist()
        super().__init__(game, Random(chance), Random(shifts), log)
        self.strategy, self._roster_rng, self.trips_left = strategy, np.random.default_rng(roster), trips
        self.over, self.rangers_decide = False, rangers_decide
        self._block_start = self._block_end = self.row = 0
        self._paid_so_far = 0.0
        self.struck_yesterday: set[int] = set()
        self.rangers = [Ranger(self, number, rangers_decide) for number in range(game.rangers)]
        self.uavs = [Uav(self, number) for number in range(game.theory.uavs)]
        self.poachers = [
            Poacher(self, number, f"poacher_{number}" in played, Random(seed))
            for number, seed in enumerate(habits)
        ]
        Alarm(self.clock, 0, self._midnight)

    def run(self, until: float | None = None) -> None:
        """Run until someone must decide, the season is over, or all up to the minute `until` has happened."""
        self.clock.run_until(self.waiting, math.inf if until is None else until)

    def _midnight(self, _: Any) -> None:
        self.day += 1
        if self.day:
            # She is paid at midnight, since a running total would tell her of kills as they happen.
            earned, self._paid_so_far = self.tally.defender - self._paid_so_far, self.tally.defender
            self.paid["defender"] = self.paid.get("defender", 0.0) + earned
            self.struck_yesterday, self.struck = self.struck, set()
        in_season = self.day < self.game.season_days and self.trips_left > 0
        if not in_season and all(poacher.home for poacher in self.poachers):
            self.over = self.clock.stopped = True
            return
        self.tally.days += 1
        if self.day == self._block_end:
            self._deal()
        self.row = self.day - self._block_start
        self._post_orders()
        morning = (DAY - self.day_minutes) / 2
        self.dawn = self.day * DAY + morning
        self.dusk = self.dawn + self.day_minutes
        for ranger, route in zip(self.rangers, self._routes[self.row], strict=True):
            ranger.take_orders(route, morning)
        if self.uavs:
            Alarm(self.clock, morning, self._launch)
        if in_season:
            self._start_trips()
        Alarm(self.clock, DAY, self._midnight)

    def _start_trips(self) -> None:
        ready = [poacher for poacher in self.poachers if poacher.home and poacher.rested < self.dusk]
        self.tally.open_days += min(1.0, self.trips_left / max(1, len(ready)))
        for poacher in ready:
            if self.trips_left > 0:
                self.trips_left -= 1
                poacher.plan_trip()

    def _post_orders(self) -> None:
        today = self.orders[self.row : self.row + 1]
        if self.rangers_decide:
            today = today.copy()
            today[:, : self.game.rangers * self.game.steps] = OFF
        self.patrols = self.today if self.rangers_decide and self.day else today
        """A whole day that a poacher can have watched by the end of a trip: today, if it is planned."""
        self.today = today
        for number, camera in enumerate(self.camera_at.values(), len(self.uavs)):
            camera.signal = self._signals[self.row][number]

    def _deal(self) -> None:
        """Draw many days at once, since NumPy takes as long over one day as over a hundred."""
        game = self.game
        needed, room = (
            max(0, game.season_days - self.day) + 8,
            _BLOCK_ORDERS // (game.rangers * game.steps + 1),
        )
        size = max(1, min(_BLOCK_DAYS, needed, room))
        self.orders, self.theory_days = self.strategy.deal(size, self._roster_rng)
        self._routes, self._stations, self._signals = (part.tolist() for part in game.split(self.orders))
        self._block_start, self._block_end = self.day, self.day + size

    def _launch(self, _: Any) -> None:
        stations, signals = self._stations[self.row], self._signals[self.row]
        for uav, station, signal in zip(self.uavs, stations, signals, strict=False):
            uav.take_orders(station, signal)
