"""Strategies for `warnings`, and reading them from plans and scenarios."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from vedette.arrays import Array, Floats, Rng
from vedette.errors import InputError
from vedette.games.leakage import Look
from vedette.games.mixture import Mixture
from vedette.games.visit import Leaked, Leaks, VisitStrategy
from vedette.games.warnings import GUARD, SIGN, WarningsGame
from vedette.schema import Model, Probability, parse
from vedette.solvers.leakage.sightings import listed_leaks
from vedette.solvers.targets import strategy as patrols
from vedette.solvers.targets.strategy import TargetsStrategy


class WarningsStrategy(VisitStrategy):
    """A strategy for the guards, and each target's signaling scheme.

    `signs` has a row for each target: the chance of a sign when it is unguarded, and when it is guarded.
    """

    game: WarningsGame

    def __init__(self, game: WarningsGame, guards: TargetsStrategy, signs: Floats | None = None) -> None:
        self.game, self.guards = game, guards
        self.signs = np.zeros((len(game.names), 2)) if signs is None else signs
        guarded = np.column_stack([1 - guards.coverage, guards.coverage])
        self.joint = np.hstack([guarded * (1 - self.signs), guarded * self.signs])

    def leaks(self) -> Leaks | None:
        leakage = self.game.leakage
        if leakage is None or not self.guards.sampler.closed(leakage.widest, leakage.choices):
            return None
        return partial(self._leaked, leakage.widest, leakage.choices)

    def _leaked(self, widest: int, looks: int, look: Look) -> Leaked:
        sights, chance, covered = self.guards.sampler.joints(widest, looks)(look)
        guarded = np.stack([chance[:, None] - covered, covered], axis=-1).clip(0)
        joint = np.concatenate([guarded * (1 - self.signs), guarded * self.signs], axis=-1)
        return Leaked(sights.astype(np.int8), joint)

    def draw(self, size: int, rng: Rng) -> Array:
        guards, luck = self.guards.draw(size, rng), rng.random((size, len(self.signs)))
        bluffs, warnings = self.signs.T
        return self.game.place(guards, (guards & (luck < warnings)) | (~guards & (luck < bluffs)))

    def describe(self) -> dict[str, Any]:
        signs = {
            name: {"covered": covered, "uncovered": uncovered}
            for name, (uncovered, covered) in self.game.names.label(self.signs).items()
            if covered or uncovered
        }
        return {**self.guards.describe(), "signs": signs}

    def explain(self) -> list[str]:
        coverage, lines = self.guards.coverage, []
        for at in np.argsort(-coverage, kind="stable")[:12].tolist():
            line = f"{self.game.names[at]}: covered on {coverage[at]:.1%} of days"
            if self.signs[at].any():
                line += "; a sign on {1:.1%} of those, and on {0:.1%} of the rest".format(*self.signs[at])
            lines.append(line)
        if len(coverage) > 12:
            return [*lines, f"... and {len(coverage) - 12:,} more"]
        return lines


class _WholeDays(WarningsStrategy):
    """Listed days, whose signs may go together with guards elsewhere. A leak can give that away."""

    def __init__(self, game: WarningsGame, guards: TargetsStrategy, signs: Floats, days: Mixture) -> None:
        super().__init__(game, guards, signs)
        self._days = days

    def leaks(self) -> Leaks:
        return listed_leaks(self.game, self._days)

    def draw(self, size: int, rng: Rng) -> Array:
        return self._days.draw(size, rng)


def uniform(game: WarningsGame) -> WarningsStrategy:
    """Every target, or every listed deployment, equally often, with no signs."""
    return WarningsStrategy(game, patrols.uniform(game.patrols))


def from_days(game: WarningsGame, days: Mixture) -> WarningsStrategy:
    joint = np.column_stack([days.mean(days.days == state) for state in range(len(game.states))])
    signed, either = joint[:, SIGN:], joint[:, :SIGN] + joint[:, SIGN:]
    guards = TargetsStrategy(game.patrols, Mixture(days.days & GUARD > 0, days.probabilities))
    signs = signed / np.where(either > 0, either, 1)
    if game.leakage is None:
        return WarningsStrategy(game, guards, signs)
    return _WholeDays(game, guards, signs, days)


class _Sign(Model):
    covered: Probability
    uncovered: Probability


class _Signs(Model):
    signs: dict[str, _Sign] = {}


def read(game: WarningsGame, data: Mapping[str, Any]) -> WarningsStrategy:
    guards = patrols.read(game.patrols, {key: value for key, value in data.items() if key != "signs"})
    signs = np.zeros((len(game.names), 2))
    for name, sign in parse(_Signs, {"signs": data.get("signs", {})}).signs.items():
        signs[game.names.find(name, "signs")] = sign.uncovered, sign.covered
    if signs.any() and not game.signaling:
        raise InputError("the plan shows signs, but the game has signaling = false", "signs")
    return WarningsStrategy(game, guards, signs)
