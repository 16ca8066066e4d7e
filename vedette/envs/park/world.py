"""One season in the park: the clock, the cells and the agents."""

from collections import defaultdict, deque
from collections.abc import Sequence
from random import Random
from typing import Any

import numpy as np

from vedette.arrays import Rng
from vedette.envs.park.clock import Alarm, Clock
from vedette.envs.park.minds import Mind
from vedette.envs.park.poachers import Poacher, Snare
from vedette.envs.park.rangers import Ranger
from vedette.envs.park.records import Event, Tally
from vedette.envs.park.uavs import Uav
from vedette.games.park import ParkStrategy
from vedette.games.park.game import DAY

_BLOCK_DAYS, _BLOCK_ORDERS = 128, 100_000


class World:
    """`minds` has one entry for each poacher: None for one whom a player moves.

    Players' agents line up in `waiting` when they must decide. No trip starts after the season's last
    day or after `trips` of them, and the world is `over` once every poacher is home.
    """

    def __init__(
        self,
        strategy: ParkStrategy,
        minds: Sequence[Mind | None],
        rng: Rng,
        *,
        rangers_played: bool = False,
        trips: float = float("inf"),
        tally: Tally | None = None,
        log: bool = False,
    ) -> None:
        self.strategy, self.game = strategy, strategy.game
        game = self.game
        self.frictions, self.ground, self.theory = game.frictions, game.ground, game.theory
        self.clock, self.tally, self.trips_left = Clock(), tally or Tally(), trips
        self.log: list[Event] | None = [] if log else None
        self.gains: list[float] | None = None
        """If a list, it gets the poacher's payoff from each trip."""
        # Streams of their own keep the poachers' habits the same whoever defends, and the roster secret.
        roster, intent, chance, shifts, *habits = rng.integers(2**63, size=4 + len(minds)).tolist()
        self._roster_rng, self._intent_rng = np.random.default_rng(roster), np.random.default_rng(intent)
        self.chance, self.shifts = Random(chance), Random(shifts)

        self.day_minutes = 60 * game.day_hours
        self.step_minutes = self.day_minutes / game.steps
        self.day, self.dawn, self.dusk, self.over = -1, 0.0, 0.0, False
        self._block_start = self._block_end = self.row = 0

        cells = range(len(game.names))
        self.rangers_in = [0 for _ in cells]
        self.poachers_in: list[list[Poacher]] = [[] for _ in cells]
        self.snares_in: defaultdict[int, list[Snare]] = defaultdict(list)
        self.uav_over: dict[int, Uav] = {}
        self.footprints: dict[int, tuple[float, int]] = {}
        """For a cell: when its tracks fade, and the cell that they lead to."""
        self.depleted: dict[int, tuple[float, float]] = {}
        """For a cell: the share of its animals that was missing after the last kill, and when that was."""
        self.signs: dict[int, float] = {}
        """For a cell: when rangers last had a call, a snare, footprints or a capture there."""
        self.free_chargers = self.frictions.chargers or game.theory.uavs
        self.charger_queue: deque[Uav] = deque()

        self.rangers = [Ranger(self, number, rangers_played) for number in range(game.rangers)]
        self.uavs = [Uav(self, number) for number in range(game.theory.uavs)]
        self.poachers = [Poacher(self, n, mind, Random(habits[n])) for n, mind in enumerate(minds)]
        self.waiting: list[Poacher | Ranger] = []
        self.closed_days = 0.0
        """The defender's payoff up to the last midnight."""
        Alarm(self.clock, 0, self._midnight)

    def run(self) -> None:
        """Run until a player must decide, or the season is over."""
        step, waiting = self.clock.step, self.waiting
        while not (waiting or self.over):
            step()
        while not self.over and self.clock.peek() == self.clock.now:
            step()

    def run_until(self, minute: float) -> None:
        """Run a park that has no players, through everything that happens up to `minute`."""
        while not self.over and self.clock.peek() <= minute:
            self.clock.step()

    def note(self, who: str, what: str, cell: int) -> None:
        if self.log is not None:
            self.log.append(Event(float(self.clock.now), who, what, self.game.names[cell]))

    @property
    def season_gone(self) -> float:
        return min(1.0, self.day / self.game.season_days)

    def _midnight(self, _: Any) -> None:
        self.day += 1
        self.closed_days = self.tally.defender
        in_season = self.day < self.game.season_days and self.trips_left > 0
        if not in_season and all(poacher.home for poacher in self.poachers):
            self.over = True
            return
        self.tally.days += 1
        if self.day == self._block_end:
            self._deal()
        self.row = self.day - self._block_start
        morning = (DAY - self.day_minutes) / 2
        self.dawn = self.day * DAY + morning
        self.dusk = self.dawn + self.day_minutes
        for ranger, route in zip(self.rangers, self._routes[self.row], strict=True):
            ranger.take_orders(route, morning)
        if self.uavs:
            Alarm(self.clock, morning, self._launch)
        for poacher in self.poachers:
            if in_season and poacher.home and poacher.rested < self.dusk and self.trips_left > 0:
                self.trips_left -= 1
                poacher.plan_trip()
        Alarm(self.clock, DAY, self._midnight)

    def _deal(self) -> None:
        """Draw many days at once, since NumPy takes as long over one day as over a hundred."""
        game = self.game
        needed, room = (
            max(0, game.season_days - self.day) + 8,
            _BLOCK_ORDERS // (game.rangers * game.steps + 1),
        )
        size = max(1, min(_BLOCK_DAYS, needed, room))
        self.orders, days = self.strategy.deal(size, self._roster_rng)
        self._routes, self._stations, self._alerts = (part.tolist() for part in game.split(self.orders))
        self._block_start, self._block_end = self.day, self.day + size
        for poacher in self.poachers:
            if poacher.mind is not None:
                poacher.mind.prepare(days, self._intent_rng)

    def _launch(self, _: Any) -> None:
        for uav, station, alert in zip(
            self.uavs, self._stations[self.row], self._alerts[self.row], strict=True
        ):
            uav.take_orders(station, alert)

    def call(self, uav: Uav, what: str) -> None:
        """The nearest free ranger within the game's `response_distance` answers."""
        cell = uav.cell
        self.note(uav.name, what, cell)
        self.tally.calls += 1
        self.signs[cell] = self.clock.now
        hops, nearest, distance = self.ground.hops(cell), None, self.theory.response_distance + 1
        for ranger in self.rangers:
            if ranger.on_duty and ranger.called is None and hops[ranger.cell] < distance:
                nearest, distance = ranger, hops[ranger.cell]
        if nearest is not None:
            nearest.answer(cell)

    def animals(self, cell: int) -> float:
        """The share of the cell's animals that is there now."""
        if cell not in self.depleted:
            return 1.0
        missing, since = self.depleted[cell]
        if half_life := self.frictions.regrowth_days * DAY:
            missing *= 0.5 ** ((self.clock.now - since) / half_life)
        return 1.0 - missing

    def kill(self, target: int) -> bool:
        """Try for an animal, and charge the defender if there is one."""
        cell = self.theory.cells[target]
        left = self.animals(cell)
        if left < 1 and self.chance.random() >= left:
            return False
        if self.frictions.depletion_per_kill:
            self.depleted[cell] = 1 - left * (1 - self.frictions.depletion_per_kill), self.clock.now
        self.tally.animals_lost += 1
        self.tally.defender += self.theory.stakes[target].loss
        return True
