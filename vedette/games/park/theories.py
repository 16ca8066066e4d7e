"""The games that a park's rangers can plan with, each put into the park's terms."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from vedette.arrays import Array, Bools, Ints, Observations, Rng
from vedette.errors import InputError
from vedette.games.base import Game, RoundGame
from vedette.games.checks import Names, whole
from vedette.games.leakage import Leakage
from vedette.games.patrols import ON_THE_WAY, PatrolGame
from vedette.games.payoffs import Payoffs
from vedette.games.routes import RoutesGame
from vedette.games.sensors import ALERT, BACKED, PATROLLER, SensorsGame
from vedette.games.stakeout import Stakeout
from vedette.games.team_routes import TeamRoutesGame
from vedette.games.terrain import Terrain
from vedette.games.walks import Walks

OFF = ON_THE_WAY
"""In no cell: at home or, in the middle of a route, on a slow edge."""
STEPS = 12
ON_DETECTING, AFTER_A_MISS = 1, 2
"""A sensor's signal is the sum of the occasions on which it alerts."""
Act: TypeAlias = Callable[[Observations, Bools, int], Ints]


class TargetPayoffs(NamedTuple):
    capture: float
    loss: float
    penalty: float
    reward: float


class Theory(ABC):
    """`names` are the cells'. A poacher's targets are the rows of `payoffs`."""

    game: RoundGame
    names: Names
    terrain: Terrain
    rangers: int
    steps: int
    uavs = response_distance = 0
    homes: Sequence[tuple[int, ...]]
    """For each ranger, the posts from which her route may start, and to which it returns. It may be none."""
    step_minutes: float | None = None
    by_day, dwell_steps = False, 1
    target_steps: list[int] | None = None
    cameras: Sequence[int] = ()
    covert, may_flee = False, True
    miss_chance = misread_chance = 0.0
    leakage: Leakage | None
    leak_rows = 2
    """What he can learn of a target: that he watched it, a ranger there, and perhaps a sensor there."""

    @cached_property
    def walks(self) -> Walks:
        """The moves that orders may make."""
        return Walks(self.terrain, self.steps, self.step_minutes)

    def _set_leakage(self, leakage: Leakage | None, cells: Ints) -> None:
        self.leakage, self.picks = leakage, 0 if leakage is None else leakage.picks
        self.watchable: Ints = np.empty(0, np.int64) if leakage is None else leakage.watchable
        """The targets that can leak, by their indices in the game's own table."""
        self.watchable_cells: Ints = cells[self.watchable]

    def split(self, orders: Array) -> tuple[Array, Array, Array]:
        """The rangers' routes (day, ranger, step), the UAVs' stations, and the signals, cameras last."""
        walked = self.rangers * self.steps
        routes = orders[:, :walked].reshape(len(orders), self.rangers, self.steps)
        return routes, orders[:, walked : walked + self.uavs], orders[:, walked + self.uavs :]

    def _set_targets(self, payoffs: Payoffs, rows: Ints, cells: Ints) -> None:
        self.rows = rows
        """Each target's index in the game's own table."""
        self.payoffs = payoffs.take(rows)
        self.cells: list[int] = cells.tolist()
        self.stakes = [TargetPayoffs(*row) for row in np.column_stack(self.payoffs.columns()).tolist()]

    @abstractmethod
    def orders(self, days: Array) -> Array:
        """The game's days as the park's."""

    @abstractmethod
    def days(self, orders: Array, step: int) -> Array:
        """The park's days as the game's. If the game has no steps, they show the park at this one."""

    @abstractmethod
    def status(self, days: Array) -> Array:
        """What a look at each watchable target shows: 0 for nothing, 1 for a ranger, 2 for a sensor."""

    @abstractmethod
    def step_watched(self, look: Ints, present: int) -> int:
        """The last step that a look shows. In a game without steps, that is the `present` one."""

    @abstractmethod
    def aim(self, act: Act, days: Array, rng: Rng) -> Ints:
        """The target that an attacker of the game picks on each day."""


class Stations(Theory):
    """`sensors`: rangers and UAVs keep their cells all day, and a poacher comes at any hour."""

    game: SensorsGame
    leak_rows = 3

    def __init__(self, game: SensorsGame, steps: int | None) -> None:
        self.game, self.names, self.terrain = game, game.names, game.terrain
        self.cameras = np.flatnonzero(game.cameras).tolist()
        self.rangers, self.uavs = game.patrollers, min(game.sensors, len(game.names) - len(self.cameras))
        self.homes = [()] * self.rangers
        self.covert, self.may_flee = game.covert, bool(game.may_flee.any())
        self.miss_chance, self.misread_chance = game.miss_chance, game.misread_chance
        self.response_distance = min(game.response_distance, len(game.names))
        self.steps = STEPS if steps is None else whole(steps, "steps", 1)
        cells = np.arange(len(game.names))
        self._set_targets(game.payoffs, cells, cells)
        self._set_leakage(game.leakage, cells)

    def orders(self, days: Array) -> Array:
        stations = _first((days >= BACKED) & ~self.game.cameras, self.uavs)
        signals = np.maximum(days - BACKED, 0) // ALERT
        flown = np.take_along_axis(signals, stations, axis=1) * (stations != OFF)
        routes = _first(days == PATROLLER, self.rangers).repeat(self.steps, axis=1)
        return np.hstack([routes, stations, flown, signals[:, self.game.cameras]]).astype(np.int32)

    def days(self, orders: Array, step: int) -> Array:
        routes, stations, signals = self.split(orders)
        # A spare last column takes whatever is `OFF`.
        rangers, uavs, signal_at = np.zeros((3, len(orders), len(self.names) + 1), np.int8)
        rows = np.arange(len(orders))[:, None]
        rangers[rows, routes[:, :, step]] = uavs[rows, stations] = 1
        signal_at[rows, stations] = signals[:, : self.uavs]
        signal_at[:, self.cameras] = signals[:, self.uavs :]
        days = self.game.place(rangers[:, :OFF] > 0, uavs[:, :OFF] > 0)
        days += ALERT * signal_at[:, :OFF] * (days >= BACKED)
        return days

    def status(self, days: Array) -> Array:
        return self.game.status(days)[:, self.watchable]

    def step_watched(self, look: Ints, present: int) -> int:
        return present

    def aim(self, act: Act, days: Array, rng: Rng) -> Ints:
        turn = self.game.attack(days, rng)
        return act(turn.observe(), turn.legal(), 0)


def _first(marked: Bools, count: int) -> Ints:
    """The marked columns of each row, padded to `count` with `OFF`."""
    columns = np.argsort(~marked, axis=1, kind="stable")[:, :count]
    return np.where(np.take_along_axis(marked, columns, axis=1), columns, OFF)


class Routes(Theory):
    """`routes`: the steps share the day equally, and a poacher comes in the middle of one, or at dawn."""

    game: PatrolGame

    def __init__(self, game: PatrolGame, steps: int | None) -> None:
        if steps not in (None, game.steps):
            raise InputError(f"should be the routes' own {game.steps}, got {steps}", "steps")
        self.game, self.names, self.terrain = game, game.cells, game.terrain
        self.rangers, self.steps, self.homes = game.patrols, game.steps, game.posts
        self.step_minutes, self.dwell_steps = game.step_minutes, game.dwell_steps
        self.by_day = game.covers == "day"
        rows = np.flatnonzero(game.attackable)
        self._set_targets(game.payoffs, rows, game.cell_of[rows])
        self.target_steps = game.step_of[rows].tolist()
        self._set_leakage(game.leakage, game.cell_of)

    def orders(self, days: Array) -> Array:
        return self.game.routes(days).reshape(len(days), -1).astype(np.int32)

    def days(self, orders: Array, step: int) -> Array:
        game, routes = self.game, self.split(orders)[0]
        if isinstance(game, TeamRoutesGame):
            return routes
        assert isinstance(game, RoutesGame)
        targets = game.target_at[np.arange(self.steps), routes]
        return np.where((routes == OFF) | (targets < 0), game.outside, targets)

    def status(self, days: Array) -> Array:
        return self.game.covered(days)[:, self.watchable]

    def step_watched(self, look: Ints, present: int) -> int:
        return int(self.game.step_of[look].max(initial=0))

    def aim(self, act: Act, days: Array, rng: Rng) -> Ints:
        turn = Stakeout(self.game, days, rng)
        for step in range(self.game.shape("attacker").steps):
            turn.play(act(turn.observe(), turn.legal(), step))
        return self.rows.searchsorted(turn.struck)


THEORIES: dict[str, Callable[..., Theory]] = {"sensors": Stations, "routes": Routes}


def theory_of(game: Game, steps: int | None = None) -> Theory:
    if game.kind not in THEORIES:
        raise InputError(f"only a {' or '.join(THEORIES)} game can be made into a park", "theory")
    return THEORIES[game.kind](game, steps)
