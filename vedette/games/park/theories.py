"""The games that a park's rangers can plan with, each put into the park's terms."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from vedette.arrays import Array, Bools, Ints, Observations, Rng
from vedette.errors import InputError
from vedette.games.base import Game, RoundGame
from vedette.games.checks import Names, whole
from vedette.games.payoffs import Payoffs
from vedette.games.routes import RoutesGame
from vedette.games.sensors import ALERT, BACKED, PATROLLER, SensorsGame
from vedette.games.terrain import Terrain
from vedette.games.tours import Stakeout

OFF = -1
STEPS = 12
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
    post: int | None = None
    """Where every route must start and end."""
    target_steps: list[int] | None = None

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
    def aim(self, act: Act, days: Array, rng: Rng) -> Ints:
        """The target that an attacker of the game picks on each day."""


class Stations(Theory):
    """`sensors`: rangers and UAVs keep their cells all day, and a poacher comes at any hour."""

    game: SensorsGame

    def __init__(self, game: SensorsGame, steps: int | None) -> None:
        self.game, self.names, self.terrain = game, game.names, game.terrain
        self.rangers, self.uavs = game.patrollers, game.sensors
        self.response_distance = min(game.response_distance, len(game.names))
        self.steps = STEPS if steps is None else whole(steps, "steps", 1)
        cells = np.arange(len(game.names))
        self._set_targets(game.payoffs, cells, cells)

    def orders(self, days: Array) -> Array:
        stations = _first(days >= BACKED, self.uavs)
        alerts = (np.take_along_axis(days, stations, axis=1) >= BACKED + ALERT) & (stations != OFF)
        routes = _first(days == PATROLLER, self.rangers).repeat(self.steps, axis=1)
        return np.hstack([routes, stations, alerts]).astype(np.int32)

    def aim(self, act: Act, days: Array, rng: Rng) -> Ints:
        turn = self.game.attack(days, rng)
        return act(turn.observe(), turn.legal(), 0)


def _first(marked: Bools, count: int) -> Ints:
    """The marked columns of each row, padded to `count` with `OFF`."""
    columns = np.argsort(~marked, axis=1, kind="stable")[:, :count]
    return np.where(np.take_along_axis(marked, columns, axis=1), columns, OFF)


class Routes(Theory):
    """`routes`: the steps share the day equally, and a poacher comes in the middle of one."""

    game: RoutesGame

    def __init__(self, game: RoutesGame, steps: int | None) -> None:
        if steps not in (None, game.steps):
            raise InputError(f"should be the routes' own {game.steps}, got {steps}", "steps")
        self.game, self.names, self.terrain = game, game.cells, game.terrain
        self.rangers, self.steps, self.post = game.patrols, game.steps, game.post
        rows = np.flatnonzero(game.attackable)
        self._set_targets(game.payoffs, rows, game.cell_of[rows])
        self.target_steps = game.step_of[rows].tolist()

    def orders(self, days: Array) -> Array:
        return self.game.cell_of[days].reshape(len(days), -1).astype(np.int32)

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
