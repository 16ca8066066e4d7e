"""Strategies for `sensors`, and reading them from plans and scenarios."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from vedette.arrays import Array, Floats, Rng
from vedette.errors import InputError
from vedette.games.checks import distribution
from vedette.games.mixture import Mixture
from vedette.games.sensors import ALERT, BACKED, EMPTY, PATROLLER, UNBACKED, UNPROMPTED, SensorsGame
from vedette.games.visit import VisitStrategy
from vedette.schema import Model, Name, Probability, parse


class SensorsStrategy(VisitStrategy):
    """Placements with their probabilities, and each sensor's signaling scheme.

    `alerts` has a row for each target: the chance of an alert on detecting him when its sensor is backed, and
    when not. `unprompted` is each sensor's chance of an alert after a miss.
    """

    game: SensorsGame

    def __init__(
        self,
        game: SensorsGame,
        support: Mixture,
        alerts: Floats | None = None,
        unprompted: Floats | None = None,
    ) -> None:
        self.game, self.support = game, support
        self.alerts = np.zeros((len(game.names), 2)) if alerts is None else alerts
        self.unprompted = np.zeros(len(game.names)) if unprompted is None else unprompted
        placed = [support.mean(support.days == state) for state in range(UNBACKED + 1)]
        self.joint = self.with_signals(np.column_stack(placed))

    def with_signals(self, placed: Floats) -> Floats:
        """The chance of every state, from those of the four placements (last axis) at each target."""
        sensors = [placed[..., BACKED:] * (1 - self.alerts), placed[..., BACKED:] * self.alerts]
        if self.game.unprompted_alerts:
            after_a_miss = 1 - self.unprompted[:, None], self.unprompted[:, None]
            sensors = [share * part for share in after_a_miss for part in sensors]
        return np.concatenate([placed[..., :BACKED], *sensors], axis=-1)

    @cached_property
    def _signaled(self) -> Mixture:
        """Whole days. One number a day settles every signal, since the attacker sees only one of them.

        It settles those after a miss too, since a sensor either detects him or misses him.
        """
        count = len(self.game.names)
        chance_in_state = np.hstack([np.zeros((count, BACKED)), self.alerts])
        days, weights = [], []
        for day, probability in zip(self.support.days, self.support.probabilities, strict=True):
            chances, unprompted = chance_in_state[np.arange(count), day], self.unprompted * (day >= BACKED)
            cuts = np.unique(np.concatenate([chances, unprompted, [0, 1]]))
            points = cuts[:-1, None]
            days.append(
                day + np.int8(ALERT) * (chances > points) + np.int8(UNPROMPTED) * (unprompted > points)
            )
            weights.append(probability * np.diff(cuts))
        return Mixture(np.concatenate(days), np.concatenate(weights))

    def draw(self, size: int, rng: Rng) -> Array:
        return self._signaled.draw(size, rng)

    def describe(self) -> dict[str, Any]:
        names = self.game.names
        support = zip(self.support.probabilities.tolist(), self.support.days, strict=True)
        return {
            "coverage": names.label(self.coverage),
            "patroller_coverage": names.label(self.joint[:, PATROLLER].clip(0, 1)),
            "sensor_coverage": names.label(self.joint[:, BACKED:].sum(axis=1).clip(0, 1)),
            "alerts": {
                name: {"backed": backed, "unbacked": unbacked}
                for name, (backed, unbacked) in names.label(self.alerts).items()
                if backed or unbacked
            },
            **({"unprompted": names.label(self.unprompted)} if self.unprompted.any() else {}),
            "support": [
                {
                    "probability": p,
                    "patrollers": names.where(day == PATROLLER),
                    "sensors": names.where((day >= BACKED) & ~self.game.cameras),
                }
                for p, day in support
            ],
        }

    def explain(self) -> list[str]:
        game = self.game
        # A camera is there every day, which says nothing about the plan.
        prominence = np.where(game.cameras, self.joint[:, PATROLLER], 1 - self.joint[:, EMPTY])
        if game.cameras.any() or game.covert or not game.certain:
            # These are the games in which signals can pay, so they come first.
            prominence += self.alerts.any(axis=1) | (self.unprompted > 0)
        lines = [self._explain_target(at) for at in np.argsort(-prominence, kind="stable")[:12].tolist()]
        if len(prominence) > 12:
            return [*lines, f"... and {len(prominence) - 12:,} more"]
        return lines

    def _explain_target(self, at: int) -> str:
        game, patrolled = self.game, self.joint[at, PATROLLER]
        backed, unbacked = self.joint[at, BACKED::ALERT].sum(), self.joint[at, UNBACKED::ALERT].sum()
        sensor = "its camera" if game.cameras[at] else "a sensor"
        line = (
            f"{game.names[at]}: a patroller on {patrolled:.1%} of days, {sensor} on {backed + unbacked:.1%}"
        )
        if self.alerts[at] @ [backed, unbacked] > 0:
            if_backed, if_not = self.alerts[at]
            line += "; on detecting him it alerts " if game.miss_chance else "; it alerts "
            if backed and unbacked:
                line += f"{if_backed:.0%} of the time when backed, {if_not:.0%} when not"
            elif backed:
                line += f"{if_backed:.0%} of the time, and is always backed"
            else:
                line += f"{if_not:.0%} of the time, and is never backed"
        if self.unprompted[at] and backed + unbacked:
            line += f"; after a miss it alerts {self.unprompted[at]:.0%} of the time"
        return line


def most_valuable(game: SensorsGame) -> SensorsStrategy:
    """Patrollers on the targets whose loss costs most, and sensors on the next ones, every day."""
    order = np.argsort(game.payoffs.defender_uncovered, kind="stable")
    patrollers, sensors = np.zeros((2, 1, len(order)), bool)
    rest = order[game.patrollers :]
    patrollers[0, order[: game.patrollers]] = sensors[0, rest[~game.cameras[rest]][: game.sensors]] = True
    return SensorsStrategy(game, Mixture(game.place(patrollers, sensors)))


def from_days(game: SensorsGame, days: Mixture) -> SensorsStrategy:
    """The same placements, and each sensor alerts as often as it does on these days."""
    sensing = days.days >= BACKED
    orders = np.where(sensing, (days.days - BACKED) // ALERT, 0)
    placed = (days.days - ALERT * orders).astype(np.int8)

    def share(marked: Array, among: Array) -> Floats:
        part, whole = days.mean(marked & among), days.mean(among)
        shares: Floats = np.divide(part, whole, out=np.zeros_like(whole), where=whole > 0).clip(0, 1)
        return shares

    alerts = np.column_stack([share(orders % 2 == 1, placed == state) for state in (BACKED, UNBACKED)])
    return SensorsStrategy(game, Mixture(placed, days.probabilities), alerts, share(orders >= 2, sensing))


class _Row(Model):
    probability: Probability
    patrollers: list[Name] = []
    sensors: list[Name] = []


class _Alert(Model):
    backed: Probability
    unbacked: Probability


class _Plan(Model):
    support: list[_Row]
    alerts: dict[str, _Alert] = {}
    unprompted: dict[str, Probability] = {}
    coverage: Any = None
    patroller_coverage: Any = None
    sensor_coverage: Any = None


def read(game: SensorsGame, data: Mapping[str, Any]) -> SensorsStrategy:
    plan = parse(_Plan, data)
    placed = np.zeros((2, len(plan.support), len(game.names)), bool)
    for index, row in enumerate(plan.support):
        at = game.names.select([*row.patrollers, *row.sensors], "support", index)
        if len(row.patrollers) > game.patrollers or len(row.sensors) > game.sensors:
            cause = f"uses more than the game's {game.patrollers} patrollers and {game.sensors} sensors"
            raise InputError(cause, "support", row=index)
        placed[0, index, at[: len(row.patrollers)]] = placed[1, index, at[len(row.patrollers) :]] = True
    alerts = np.zeros((len(game.names), 2))
    for name, alert in plan.alerts.items():
        alerts[game.names.find(name, "alerts")] = alert.backed, alert.unbacked
    unprompted = np.zeros(len(game.names))
    unprompted[game.names.select(plan.unprompted, "unprompted")] = list(plan.unprompted.values())
    if unprompted.any() and not game.unprompted_alerts:
        raise InputError("the plan alerts after a miss, but the game has no unprompted_alerts", "unprompted")
    if (alerts.any() or unprompted.any()) and not game.signaling:
        raise InputError("the plan signals, but the game has signaling = false", "alerts")
    probabilities = distribution([row.probability for row in plan.support], "support")
    return SensorsStrategy(game, Mixture(game.place(placed[0], placed[1]), probabilities), alerts, unprompted)
