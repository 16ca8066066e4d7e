"""Patrollers, and sensors that can call them and signal (Xu, Wang, Vayanos and Tambe, 2018)."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from vedette.arrays import Array, Bools, Floats, Ints, Observations, Rng, frozen
from vedette.errors import InputError
from vedette.games.base import DefenderTurn, Role, Shape
from vedette.games.checks import chances, flag, whole
from vedette.games.leakage import LeakageLike
from vedette.games.payoffs import Payoffs
from vedette.games.places import by_place
from vedette.games.terrain import Terrain
from vedette.games.visit import Sight, State, VisitGame

if TYPE_CHECKING:
    from scipy.sparse import csr_array

EMPTY, PATROLLER, BACKED, UNBACKED = range(4)
ALERT = 2
"""Added to `BACKED` or `UNBACKED` when the sensor shows an alert on detecting him."""
UNPROMPTED = 4
"""Added to a sensor's state when it shows an alert after a miss."""
NOTHING, QUIET, ALERTED = range(3)
_ORDERS = ("quiet", "alert", "alert only after a miss", "alert even after a miss")
MOST_PAIRS = 100_000_000
"""Of targets within `response_distance` of each other, all of which are kept in memory."""


class SensorsGame(VisitGame):
    """At most one resource stands on a target. A sensor is backed when a patroller is within range.

    `graph` is a NetworkX graph, a list of pairs or a `Terrain`, over target names or indices.

    Args:
        cameras: Targets with a fixed sensor every day, beyond `sensors`, unless a patroller stands there.
        covert: Whether a sensor is unseen unless it alerts.
        miss_chance: How often a sensor overlooks him. It then calls nobody, and stays quiet.
        unprompted_alerts: Whether she may also have a sensor alert after a miss (Bondi et al., 2020).
        misread_chance: How often he takes an alert for a quiet sensor, or the reverse. If `covert`, he only
            overlooks an alert.
        may_flee: Whether he may leave once he has perceived a sensor.
        leakage: The keys of `[game.leakage]`. A leak shows a patroller, a sensor or nothing.
    """

    kind = "sensors"
    statuses = 3
    sights: Sequence[Sight] = (Sight("no sensor", False), Sight("quiet", True), Sight("alert", True))
    states: Sequence[State] = (
        State("", 0, False),
        State("patroller", 0, True, 1),
        State("backed sensor", 1, True, 2),
        State("lone sensor", 1, False, 2),
        State("backed alert", 2, True, 2),
        State("lone alert", 2, False, 2),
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
        cameras: Iterable[Any] = (),
        covert: bool = False,
        miss_chance: float = 0.0,
        unprompted_alerts: bool = False,
        misread_chance: float = 0.0,
        may_flee: bool = True,
        leakage: LeakageLike = None,
    ) -> None:
        self.payoffs = payoffs
        self.names = payoffs.names
        self.terrain = Terrain.of(graph, self.names)
        self.patrollers = min(whole(patrollers, "patrollers"), len(payoffs))
        self.sensors = min(whole(sensors, "sensors"), len(payoffs))
        self.response_distance = whole(response_distance, "response_distance")
        self.signaling = flag(signaling, "signaling")
        if isinstance(cameras, str):
            raise InputError(f"should be a list of targets, got {cameras[:60]!r}", "cameras")
        fixed = self.names.select(cameras, "cameras")
        self.cameras: Bools = frozen(np.isin(np.arange(len(payoffs)), fixed), bool)
        """Whether each target has a camera."""
        self.covert, self.unprompted_alerts = (
            flag(covert, "covert"),
            flag(unprompted_alerts, "unprompted_alerts"),
        )
        self.miss_chance = chances(miss_chance, "miss_chance", 1).item()
        self.misread_chance = chances(misread_chance, "misread_chance", 1).item()
        if not flag(may_flee, "may_flee"):
            self.sights = [sight._replace(may_flee=False) for sight in self.sights]
        self.leakage = self._leakage_of(leakage)
        if self.covert:
            self.states = [
                *self.states[:BACKED],
                *(state._replace(status=0) for state in self.states[BACKED:]),
            ]
        if self.unprompted_alerts:
            unprompted = (
                state._replace(mark=f"{state.mark}, and unprompted") for state in self.states[BACKED:]
            )
            self.states = [*self.states, *unprompted]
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

    @cached_property
    def outcomes(self) -> Floats:
        outcomes = np.zeros((len(self.states), len(self.sights), 2))
        outcomes[EMPTY, NOTHING, 0] = outcomes[PATROLLER, NOTHING, 1] = 1
        misread = self.misread_chance
        # What he perceives (columns) of a quiet sensor, and of an alert.
        if self.covert:
            perceived = np.array([[1, 0, 0], [misread, 0, 1 - misread]])
        else:
            perceived = np.array([[0, 1 - misread, misread], [0, misread, 1 - misread]])
        for state in range(BACKED, len(self.states)):
            after_a_miss, prompted = divmod(state - BACKED, UNPROMPTED)
            on_detecting, unbacked = divmod(prompted, ALERT)
            outcomes[state, :, 1 - unbacked] += (1 - self.miss_chance) * perceived[on_detecting]
            outcomes[state, :, 0] += self.miss_chance * perceived[after_a_miss]
        return outcomes

    def place(self, patrollers: Bools, sensors: Bools) -> Array:
        """The days on which resources stand on these disjoint sets and every sensor is quiet.

        A camera is a sensor on every day on which no patroller stands there.
        """
        sensors = sensors | (self.cameras & ~patrollers)
        backed = (self.reach @ patrollers.T).T
        days = np.where(sensors, np.where(backed, BACKED, UNBACKED), patrollers * PATROLLER)
        return np.ascontiguousarray(days, np.int8)

    def summary(self) -> dict[str, Any]:
        keys = "covert", "miss_chance", "unprompted_alerts", "misread_chance"
        imperfections = {"cameras": int(self.cameras.sum()), **{key: getattr(self, key) for key in keys}}
        return {
            "targets": len(self.names),
            "edges": len(self.terrain.edges),
            "patrollers": self.patrollers,
            "sensors": self.sensors,
            "response_distance": self.response_distance,
            "signaling": self.signaling,
            "zero_sum": self.payoffs.zero_sum,
            **{key: value for key, value in imperfections.items() if value},
            **({} if self.may_flee.any() else {"may_flee": False}),
            **({} if self.leakage is None else {"leakage": self.leakage.summary()}),
        }

    @property
    def signals(self) -> int:
        """The orders for a sensor: quiet or alert on detecting him, and perhaps after a miss too."""
        return (len(self.states) - BACKED) // 2

    def defender_shape(self) -> Shape:
        count, steps = (
            len(self.names),
            self.patrollers + self.sensors + self.signaling * int(self.cameras.sum()),
        )
        return Shape(max(1, steps), actions=self.signals * count + 1, features=(1 + self.signals) * count + 2)

    def place_features(self, role: Role, observations: Observations) -> Observations:
        """With cameras, a last feature marks them."""
        layers = self.attacker_layers if role == "attacker" else 1 + self.signals
        rows = by_place(self._place_stakes, observations, layers)
        if not self.cameras.any():
            return rows
        return np.concatenate([rows, np.tile(self.cameras[:, None], (len(rows), 1, 1))], axis=2)

    def defend(self, size: int, rng: Rng) -> DefenderTurn:
        return _Placing(self, size)

    def roster(self, days: Array) -> tuple[Sequence[str], Iterator[Sequence[Any]]]:
        def rows() -> Iterator[Sequence[Any]]:
            for day, states in enumerate(days, 1):
                for number, name in enumerate(self.names.where(states == PATROLLER), 1):
                    yield day, f"patroller {number}", name, ""
                for kind, fixed in (("sensor", False), ("camera", True)):
                    standing = np.flatnonzero((states >= BACKED) & (self.cameras == fixed)).tolist()
                    for number, at in enumerate(standing, 1):
                        yield day, f"{kind} {number}", self.names[at], _ORDERS[(states[at] - BACKED) // ALERT]

        return ("day", "resource", "location", "signal"), rows()


class _Placing(DefenderTurn):
    """Patrollers first, then sensors, then each camera's signal. The last action passes.

    Action i places on target i, and n + i places a sensor that alerts. With unprompted alerts, 2n + i and
    3n + i do the same with a sensor that alerts after a miss.
    """

    def __init__(self, game: SensorsGame, size: int) -> None:
        super().__init__(size)
        self._game, self._count = game, len(game.names)
        self._layers = np.zeros((size, 1 + game.signals, self._count), bool)
        self._steps = game.defender_shape().steps

    def observe(self) -> Observations:
        seen = np.empty((self.size, self._layers[0].size + 2), np.float32)
        seen[:, :-2] = self._layers.reshape(self.size, -1)
        seen[:, -2:] = self.step >= self._game.patrollers, self.step / self._steps
        return seen

    def _legal(self) -> Bools:
        game, free = self._game, ~self._layers.any(axis=1)
        if self.step >= game.patrollers:
            free &= game.cameras if self.step >= game.patrollers + game.sensors else ~game.cameras
        alerting = free & (game.signaling and self.step >= game.patrollers)
        return np.hstack([free, *[alerting] * (game.signals - 1), np.ones((self.size, 1), bool)])

    def _move(self, actions: Ints) -> None:
        rows = np.flatnonzero(actions < self._game.signals * self._count)
        orders, targets = np.divmod(actions[rows], self._count)
        self._layers[rows, orders + (self.step >= self._game.patrollers), targets] = True

    def days(self) -> Array:
        patrollers, *sensors = self._layers.swapaxes(0, 1)
        days = self._game.place(patrollers, np.logical_or.reduce(sensors))
        for order, layer in enumerate(sensors[1:], 1):
            days += np.int8(ALERT * order) * layer
        return days
