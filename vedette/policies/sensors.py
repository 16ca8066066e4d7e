"""Agents for `sensors`."""

from copy import copy
from functools import cached_property
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from vedette.arrays import Array, Rng
from vedette.games.sensors import BACKED, EMPTY, PATROLLER, UNBACKED, SensorsGame
from vedette.games.visit import Leaks, VisitStrategy
from vedette.policies.catalogue import Policies
from vedette.policies.hot_spots import HotSpots
from vedette.policies.visitors import VISITING_LEARNERS, VISITORS
from vedette.solvers.sensors.leak_days import uniform_leaks
from vedette.solvers.sensors.strategy import SensorsStrategy, most_valuable
from vedette.solvers.solve import TIME_LIMIT, solve

_Amount = Annotated[float, Field(ge=0)]


class Uniform(VisitStrategy):
    """Every placement of all the resources equally often, with no signals."""

    game: SensorsGame

    def __init__(self, game: SensorsGame) -> None:
        self.game = game
        count = len(game.names)
        patrolled = game.patrollers / count
        # Sensors go to the targets without a camera, where they give way to any patroller.
        mobile = count - int(game.cameras.sum())
        sensed = np.where(game.cameras, 1.0, min(game.sensors, mobile) / max(1, mobile)) * (1 - patrolled)
        if mobile == count:
            sensed[:] = min(game.sensors, count - game.patrollers) / count
        # A sensor stands alone when each patroller in turn lands outside its range.
        far = count - np.diff(game.reach.indptr)
        alone = np.ones(count)
        for placed in range(min(game.patrollers, count - 1)):
            alone *= np.maximum(far - placed, 0) / (count - 1 - placed)
        self.joint = np.zeros((count, len(game.states)))
        self.joint[:, EMPTY], self.joint[:, PATROLLER] = np.maximum(0.0, 1 - patrolled - sensed), patrolled
        self.joint[:, BACKED], self.joint[:, UNBACKED] = sensed * (1 - alone), sensed * alone

    def draw(self, size: int, rng: Rng) -> Array:
        game = self.game
        ranks = rng.permuted(np.tile(np.arange(len(game.names)), (size, 1)), axis=1)
        patrollers = ranks < game.patrollers
        sensors = ranks < game.patrollers + game.sensors
        if game.cameras.any():
            sensors = (rng.random(ranks.shape) + game.cameras).argsort(axis=1).argsort(axis=1) < game.sensors
        return game.place(patrollers, ~patrollers & sensors)

    def leaks(self) -> Leaks | None:
        return uniform_leaks(self.game)

    def describe(self) -> dict[str, Any]:
        return {"coverage": self.game.names.label(self.coverage)}


def no_alerts(
    game: SensorsGame, *, method: str | None = None, time_limit: _Amount = TIME_LIMIT, margin: _Amount = 0.0
) -> SensorsStrategy:
    """The equilibrium's placements with no alerts, which measures what its signals add."""
    plan = solve(game, method, time_limit=time_limit, margin=margin).strategy
    assert isinstance(plan, SensorsStrategy)
    return SensorsStrategy(game, plan.support)


def ignore_misses(
    game: SensorsGame, *, method: str | None = None, time_limit: _Amount = TIME_LIMIT, margin: _Amount = 0.0
) -> SensorsStrategy:
    """The equilibrium for sensors that never miss him, played with the game's own sensors."""
    believed = copy(game)
    # What the game has worked out so far may rest on its misses.
    for name in vars(game):
        if isinstance(getattr(type(game), name, None), cached_property):
            delattr(believed, name)
    believed.miss_chance = 0.0
    plan = solve(believed, method, time_limit=time_limit, margin=margin).strategy
    assert isinstance(plan, SensorsStrategy)
    return SensorsStrategy(game, plan.support, plan.alerts)


POLICIES = Policies(
    defenders={
        "uniform": Uniform,
        "most-valuable": most_valuable,
        "hot-spots": HotSpots,
        "no-alerts": no_alerts,
        "ignore-misses": ignore_misses,
    },
    attackers=VISITORS,
    learners=VISITING_LEARNERS,
)
