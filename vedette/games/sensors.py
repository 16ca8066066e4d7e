"""Patrollers, and sensors that can call them and signal (Xu, Wang, Vayanos and Tambe, 2018)."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from vedette.arrays import Array, Bools, Ints, Observations, Rng
from vedette.errors import InputError
from vedette.games.base import DefenderTurn, Shape
from vedette.games.checks import flag, whole
from vedette.games.payoffs import Payoffs
from vedette.games.terrain import Terrain
from vedette.games.visit import Sight, State, VisitGame

if TYPE_CHECKING:
    from scipy.sparse import csr_array

EMPTY, PATROLLER, BACKED, UNBACKED = range(4)
ALERT = 2
"""Added to `BACKED` or `UNBACKED` when the sensor shows an alert."""
MOST_PAIRS = 100_000_000
"""Of targets within `response_distance` of each other, all of which are kept in memory."""


class SensorsGame(VisitGame):
    """At most one resource stands on a target. A sensor is backed when a patroller is within range.

    `graph` is a NetworkX graph, a list of pairs or a `Terrain`, over target names or indices.
    """

    kind = "sensors"
    sights = (Sight("no sensor", False), Sight("quiet", True), Sight("alert", True))
    states = (
        State("", 0, False),
        State("patroller", 0, True),
        State("backed sensor", 1, True),
        State("lone sensor", 1, False),
        State("backed alert", 2, True),
        State("lone alert", 2, False),
    )
    terrain: Terrain

    def __init__(
        self,
        payoffs: Payoffs,
        graph: Any,
        patrollers: int,
        sensors: int,
        *,
        response_distance: int = 1,
        signaling: bool = True,
    ) -> None:
        self.payoffs = payoffs
        self.names = payoffs.names
        self.terrain = Terrain.of(graph, self.names)
        self.patrollers = min(whole(patrollers, "patrollers"), len(payoffs))
        self.sensors = min(whole(sensors, "sensors"), len(payoffs))
        self.response_distance = whole(response_distance, "response_distance")
        self.signaling = flag(signaling, "signaling")
        if (
            len(payoffs) ** 2 > MOST_PAIRS
            and (pairs := self.terrain.pairs_within(self.response_distance)) > MOST_PAIRS
        ):
            cause = f"puts about {pairs:,.0f} pairs of targets in range; the limit is {MOST_PAIRS:,}"
            raise InputError(cause, "response_distance")

    @cached_property
    def reach(self) -> "csr_array":
        """Which patroller positions back a sensor at each target, the target's own included."""
        return self.terrain.within(self.response_distance)

    def place(self, patrollers: Bools, sensors: Bools) -> Array:
        """The days on which resources stand on these disjoint sets and every sensor is quiet."""
        backed = (self.reach @ patrollers.T).T
        days = np.where(sensors, np.where(backed, BACKED, UNBACKED), patrollers * PATROLLER)
        return np.ascontiguousarray(days, np.int8)

    def summary(self) -> dict[str, Any]:
        return {
            "targets": len(self.names),
            "edges": len(self.terrain.edges),
            "patrollers": self.patrollers,
            "sensors": self.sensors,
            "response_distance": self.response_distance,
            "signaling": self.signaling,
            "zero_sum": self.payoffs.zero_sum,
        }

    def defender_shape(self) -> Shape:
        count = len(self.names)
        return Shape(max(1, self.patrollers + self.sensors), actions=2 * count + 1, features=3 * count + 2)

    def defend(self, size: int, rng: Rng) -> DefenderTurn:
        return _Placing(self, size)

    def roster(self, days: Array) -> tuple[Sequence[str], Iterator[Sequence[Any]]]:
        def rows() -> Iterator[Sequence[Any]]:
            for day, states in enumerate(days, 1):
                for number, name in enumerate(self.names.where(states == PATROLLER), 1):
                    yield day, f"patroller {number}", name, ""
                for number, at in enumerate(np.flatnonzero(states >= BACKED).tolist(), 1):
                    yield day, f"sensor {number}", self.names[at], self.sights[self.sight_of[states[at]]].name

        return ("day", "resource", "location", "signal"), rows()


class _Placing(DefenderTurn):
    """Patrollers first, then sensors. Action i places on target i, n + i places an alert, 2n passes."""

    def __init__(self, game: SensorsGame, size: int) -> None:
        super().__init__(size)
        self._game, self._count = game, len(game.names)
        self._layers = np.zeros((size, 3, self._count), bool)

    def observe(self) -> Observations:
        seen = np.empty((self.size, 3 * self._count + 2), np.float32)
        seen[:, :-2] = self._layers.reshape(self.size, -1)
        seen[:, -2:] = self.step >= self._game.patrollers, self.step / self._game.defender_shape().steps
        return seen

    def _legal(self) -> Bools:
        game = self._game
        free = ~self._layers.any(axis=1) & (self.step < game.patrollers + game.sensors)
        may_alert = game.signaling and self.step >= game.patrollers
        return np.hstack([free, free & may_alert, np.ones((self.size, 1), bool)])

    def _move(self, actions: Ints) -> None:
        rows = np.flatnonzero(actions < 2 * self._count)
        alert, targets = np.divmod(actions[rows], self._count)
        self._layers[rows, alert + (self.step >= self._game.patrollers), targets] = True

    def days(self) -> Array:
        patrollers, quiet, alerts = self._layers.swapaxes(0, 1)
        days: Array = self._game.place(patrollers, quiet | alerts) + np.int8(ALERT) * alerts
        return days
