"""Strategies for `targets`, and reading them from plans and scenarios."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, Self

import numpy as np

from vedette.arrays import Array, Floats, Rng
from vedette.errors import InputError, choose
from vedette.games.base import Game, Strategy
from vedette.games.checks import Names, distribution
from vedette.games.mixture import Mixture
from vedette.games.targets import TargetsGame
from vedette.schema import Model, Name, Probability, parse
from vedette.solvers.sampling import SamplerReport
from vedette.solvers.subsets import SAMPLERS, Comb, Sampler, Support
from vedette.solvers.subsets.listed_entropy import listed_max_entropy


class TargetsStrategy(Strategy):
    """A sampler, a list of deployments, or coverage alone, which is then drawn by comb sampling."""

    game: TargetsGame
    worst_ties_value: float | None = None
    """Set by a solver that worked it out, or bounded it, within its time limit."""

    def __init__(self, game: TargetsGame, plan: Floats | Mixture | Sampler) -> None:
        self.game = game
        if isinstance(plan, Mixture):
            plan = Support(plan)
        self.sampler = plan if isinstance(plan, Sampler) else Comb(np.clip(plan, 0, 1), game.resources)
        self.support = plan.mixture if isinstance(plan, Support) else None

    @cached_property
    def coverage(self) -> Floats:
        """The chance that each target is covered. It comes from a sample unless `sampler.exact`."""
        return self.sampler.coverage

    def within(self, game: Game) -> Self:
        moved = super().within(game)
        moved.worst_ties_value = None
        return moved

    def draw(self, size: int, rng: Rng) -> Array:
        return self.sampler.draw(size, rng)

    def sampling(self) -> SamplerReport:
        return self.sampler.report

    def describe(self) -> dict[str, Any]:
        names = self.game.names
        described = {"coverage": names.label(self.coverage), "sampler": self.sampling().describe()}
        if not self.sampler.keeps_coverage:
            described["planned_coverage"] = names.label(self.sampler.wanted)
        return (
            described if self.support is None else {**described, "support": write_sets(names, self.support)}
        )

    def explain(self) -> list[str]:
        return [*explain_coverage(self.game.names, self.coverage), self.sampling().explain()]


def resample(strategy: TargetsStrategy, sampler: str) -> TargetsStrategy:
    """The coverage that `strategy` was made for, drawn by the named sampler."""
    game, wanted = strategy.game, strategy.sampler.wanted
    make = choose("sampler", sampler, SAMPLERS, "sampler")
    if sampler == strategy.sampler.name or (sampler == "support" and strategy.support is not None):
        return strategy
    if game.deployments is None:
        return TargetsStrategy(game, make(wanted, game.resources))
    if sampler != "max-entropy":
        cause = f"{sampler} would draw sets that 'deployments' does not list; use support or max-entropy"
        raise InputError(cause, "sampler")
    return TargetsStrategy(game, listed_max_entropy(game.deployments, wanted))


def explain_coverage(names: Names, coverage: Floats, most: int = 12) -> list[str]:
    """A line for each of the most covered things."""
    order = np.argsort(-coverage, kind="stable")[:most]
    lines = [f"{names[index]}: covered on {coverage[index]:.1%} of days" for index in order.tolist()]
    if len(names) > most:
        return [*lines, f"... and {len(names) - most:,} more"]
    return lines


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


class _Sampler(Model):
    """Only the name is read back. The figures are recomputed."""

    name: str
    entropy: float | None = None
    coverage_error: float | None = None
    estimated: list[str] = []
    over_budget: int = 0


class _Plan(Model):
    sampler: _Sampler | None = None
    planned_coverage: dict[str, Probability] | None = None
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
    key, given = (
        ("planned_coverage", plan.planned_coverage) if plan.planned_coverage else ("coverage", plan.coverage)
    )
    coverage = np.zeros(len(game.names))
    coverage[game.names.select(given, key)] = list(given.values())
    if coverage.sum() > game.resources + 1e-6:
        raise InputError(f"sums to {coverage.sum():g}, but there are {game.resources} resources", key)
    make = Comb if plan.sampler is None else choose("sampler", plan.sampler.name, SAMPLERS, "sampler.name")
    return TargetsStrategy(game, make(coverage, game.resources))
