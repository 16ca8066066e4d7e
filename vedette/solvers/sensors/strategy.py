"""Strategies for `sensors`, and reading them from plans and scenarios."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from vedette.arrays import Array, Floats, Rng
from vedette.errors import InputError
from vedette.games.checks import distribution
from vedette.games.mixture import Mixture
from vedette.games.sensors import ALERT, BACKED, EMPTY, PATROLLER, UNBACKED, SensorsGame
from vedette.games.visit import VisitStrategy
from vedette.schema import Model, Name, Probability, parse


class SensorsStrategy(VisitStrategy):
    """Placements with their probabilities, and each sensor's signaling scheme.

    `alerts` has a row for each target: the chance of an alert when its sensor is backed, and when not.
    """

    game: SensorsGame

    def __init__(self, game: SensorsGame, support: Mixture, alerts: Floats | None = None) -> None:
        self.game, self.support = game, support
        self.alerts = np.zeros((len(game.names), 2)) if alerts is None else alerts
        placed = np.column_stack([support.mean(support.days == state) for state in range(UNBACKED + 1)])
        self.joint = np.hstack([placed, placed[:, BACKED:] * self.alerts])
        self.joint[:, BACKED : UNBACKED + 1] *= 1 - self.alerts

    @cached_property
    def _signaled(self) -> Mixture:
        """Whole days. One number a day settles every signal, since the attacker sees only one of them."""
        count = len(self.game.names)
        chance_in_state = np.hstack([np.zeros((count, BACKED)), self.alerts])
        days, weights = [], []
        for day, probability in zip(self.support.days, self.support.probabilities, strict=True):
            chances = chance_in_state[np.arange(count), day]
            cuts = np.union1d(chances, [0, 1])
            days.append(day + np.int8(ALERT) * (chances > cuts[:-1, None]))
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
            "support": [
                {
                    "probability": p,
                    "patrollers": names.where(day == PATROLLER),
                    "sensors": names.where(day >= BACKED),
                }
                for p, day in support
            ],
        }

    def explain(self) -> list[str]:
        watched = 1 - self.joint[:, EMPTY]
        lines = []
        for at in np.argsort(-watched, kind="stable")[:12].tolist():
            patrolled = self.joint[at, PATROLLER]
            sensed = self.joint[at, BACKED:].sum()
            line = f"{self.game.names[at]}: a patroller on {patrolled:.1%} of days, a sensor on {sensed:.1%}"
            if self.alerts[at].any():
                line += "; it alerts {:.0%} of the time when backed, {:.0%} when not".format(*self.alerts[at])
            lines.append(line)
        if len(watched) > 12:
            return [*lines, f"... and {len(watched) - 12:,} more"]
        return lines


def most_valuable(game: SensorsGame) -> SensorsStrategy:
    """Patrollers on the targets whose loss costs most, and sensors on the next ones, every day."""
    rank = np.argsort(np.argsort(game.payoffs.defender_uncovered, kind="stable"))[None]
    patrollers = rank < game.patrollers
    return SensorsStrategy(
        game, Mixture(game.place(patrollers, ~patrollers & (rank < game.patrollers + game.sensors)))
    )


def from_days(game: SensorsGame, days: Mixture) -> SensorsStrategy:
    """The same placements, and each sensor alerts as often as it does on these days."""
    placed = np.where(days.days > UNBACKED, days.days - ALERT, days.days)
    sensed = np.column_stack([days.mean(placed == state) for state in (BACKED, UNBACKED)])
    alerted = np.column_stack([days.mean(days.days == state + ALERT) for state in (BACKED, UNBACKED)])
    alerts = np.divide(alerted, sensed, out=np.zeros_like(sensed), where=sensed > 0).clip(0, 1)
    return SensorsStrategy(game, Mixture(placed, days.probabilities), alerts)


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
    if alerts.any() and not game.signaling:
        raise InputError("the plan signals, but the game has signaling = false", "alerts")
    probabilities = distribution([row.probability for row in plan.support], "support")
    return SensorsStrategy(game, Mixture(game.place(placed[0], placed[1]), probabilities), alerts)
