"""Strategies for `targets`, and reading them from plans and scenarios."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from vedette.arrays import Array, Floats, Rng
from vedette.errors import InputError
from vedette.games.base import Strategy
from vedette.games.checks import Names, distribution
from vedette.games.mixture import Mixture
from vedette.games.targets import TargetsGame
from vedette.schema import Model, Name, Probability, parse


class TargetsStrategy(Strategy):
    """A list of deployments, or coverage alone, which is then drawn by comb sampling."""

    game: TargetsGame

    def __init__(self, game: TargetsGame, plan: Floats | Mixture) -> None:
        self.game = game
        self.support = plan if isinstance(plan, Mixture) else None
        self.coverage: Floats = np.clip(plan.mean() if isinstance(plan, Mixture) else plan, 0, 1)

    @cached_property
    def _edges(self) -> Floats:
        return np.append(0.0, np.cumsum(self.coverage)).clip(max=self.game.resources)

    def draw(self, size: int, rng: Rng) -> Array:
        if self.support is not None:
            return self.support.draw(size, rng)
        return np.diff(np.floor(self._edges + rng.random((size, 1))), axis=1) > 0

    def describe(self) -> dict[str, Any]:
        described: dict[str, Any] = {"coverage": self.game.names.label(self.coverage)}
        if self.support is not None:
            described["support"] = write_sets(self.game.names, self.support)
        return described

    def explain(self) -> list[str]:
        return explain_coverage(self.game.names, self.coverage)


def explain_coverage(names: Names, coverage: Floats, most: int = 12) -> list[str]:
    """A line for each of the most covered things."""
    order = np.argsort(-coverage, kind="stable")[:most]
    lines = [f"{names[index]}: covered on {coverage[index]:.1%} of days" for index in order.tolist()]
    return lines + [f"... and {len(names) - most:,} more"] * (len(names) > most)


def uniform(game: TargetsGame) -> TargetsStrategy:
    """Every target, or every listed deployment, equally often."""
    if game.deployments is not None:
        return TargetsStrategy(game, Mixture(game.deployments))
    return TargetsStrategy(game, np.full(len(game.names), game.resources / len(game.names)))


class SetRow(Model):
    """A row of `support` in any game whose day is a set."""

    probability: Probability
    cover: list[Name]


def write_sets(names: Names, support: Mixture) -> list[dict[str, Any]]:
    rows = zip(support.probabilities.tolist(), support.days, strict=True)
    return [{"probability": probability, "cover": names.where(day)} for probability, day in rows]


def read_sets(names: Names, rows: list[SetRow], budget: int) -> Mixture:
    days = np.zeros((len(rows), len(names)), bool)
    for index, row in enumerate(rows):
        if len(row.cover) > budget:
            raise InputError(f"covers {len(row.cover)}, but the budget is {budget}", "support", row=index)
        days[index, names.select(row.cover, "support", index)] = True
    return Mixture(days, distribution([row.probability for row in rows], "support"))


class _Plan(Model):
    coverage: dict[str, Probability] | None = None
    support: list[SetRow] | None = None


def read(game: TargetsGame, data: Mapping[str, Any]) -> TargetsStrategy:
    plan = parse(_Plan, data)
    if plan.support is not None:
        support = read_sets(game.names, plan.support, game.resources)
        if game.deployments is not None:
            allowed = {frozenset(game.names.where(day)) for day in game.deployments}
            for index, row in enumerate(plan.support):
                if frozenset(row.cover) not in allowed:
                    raise InputError(
                        f"{row.cover} is not one of the game's deployments", "support", row=index
                    )
        return TargetsStrategy(game, support)
    if plan.coverage is None or game.deployments is not None:
        raise InputError("the key 'support' is missing")
    coverage = np.zeros(len(game.names))
    coverage[game.names.select(plan.coverage, "coverage")] = list(plan.coverage.values())
    if coverage.sum() > game.resources + 1e-6:
        raise InputError(f"sums to {coverage.sum():g}, but there are {game.resources} resources", "coverage")
    return TargetsStrategy(game, coverage)
