"""Solvers for `audience`."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from vedette.errors import InputError
from vedette.games.audience import AudienceGame
from vedette.schema import Model, parse
from vedette.solvers.audience.problem import on_prior
from vedette.solvers.audience.rules import Rule, by_rule
from vedette.solvers.audience.sampling import ALGORITHMS, SamplingScheme, best_algorithm, sampling
from vedette.solvers.audience.scheme import Scheme, SupportRow, from_days, read_table
from vedette.solvers.family import Family
from vedette.solvers.sampled import Settings


class _Plan(Model):
    support: list[SupportRow] | None = None
    sampling: Settings | None = None
    rule: Rule | None = None
    told_to_act: Any = None


def _read(game: AudienceGame, data: Mapping[str, Any]) -> Scheme:
    plan = parse(_Plan, data)
    if sum(part is not None for key, part in plan if key != "told_to_act") != 1:
        raise InputError("give exactly one of 'support', 'sampling' and 'rule'")
    if plan.sampling is not None:
        plan.sampling.check(game.samples, game.epsilon)
        return SamplingScheme(game)
    return read_table(game, plan.support or []) if plan.rule is None else by_rule(plan.rule, game)


FAMILY: Family[AudienceGame, Scheme] = Family(
    methods={**{name: partial(on_prior, each) for name, each in ALGORITHMS.items()}, "sampling": sampling},
    default=lambda game: "sampling" if game.gains is None else best_algorithm(game),
    value=lambda scheme: scheme.value(),
    fallback=partial(by_rule, "full-information"),
    read=_read,
    from_days=from_days,
    figures=lambda scheme: scheme.figures(),
)
