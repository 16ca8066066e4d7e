"""Solvers for `persuasion`."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from vedette.errors import InputError
from vedette.games.persuasion import PersuasionGame
from vedette.games.priors import Sampler, States, Types
from vedette.schema import Model, Probability, parse
from vedette.solvers.family import Family
from vedette.solvers.persuasion.border import Priority, border, read_priorities
from vedette.solvers.persuasion.explicit import TableRow, explicit, from_days, read_table
from vedette.solvers.persuasion.independent import independent, read_high
from vedette.solvers.persuasion.rules import Rule, by_rule
from vedette.solvers.persuasion.sampling import SamplingScheme, sampling
from vedette.solvers.persuasion.scheme import Scheme
from vedette.solvers.sampled import Settings
from vedette.solvers.search import Search


class _Plan(Model):
    support: list[TableRow] | None = None
    priorities: list[Priority] | None = None
    high: dict[str, Probability] | None = None
    sampling: Settings | None = None
    rule: Rule | None = None
    recommended: Any = None


def _read(game: PersuasionGame, data: Mapping[str, Any]) -> Scheme:
    plan = parse(_Plan, data)
    if sum(part is not None for key, part in plan if key != "recommended") != 1:
        raise InputError("give exactly one of 'support', 'priorities', 'high', 'sampling' and 'rule'")
    if plan.rule is not None:
        return by_rule(plan.rule, game)
    if plan.sampling is not None:
        plan.sampling.check(game.samples, game.epsilon)
        return SamplingScheme(game)
    if plan.support is not None:
        return read_table(game, plan.support)
    if not isinstance(game.prior, Types):
        raise InputError("the plan is for actions that draw 'types', and this game has none")
    return (
        read_high(game, plan.high or {})
        if plan.priorities is None
        else read_priorities(game, plan.priorities)
    )


def _with_margin(game: PersuasionGame, margin: float, search: Search) -> None:
    if isinstance(game.prior, Sampler):
        raise InputError("needs a known prior: a sample may leave no way to meet it", "margin")
    (border if isinstance(game.prior, Types) else explicit)(game, search, margin)


def _default(game: PersuasionGame) -> str:
    if isinstance(game.prior, States):
        return "explicit"
    return "border" if isinstance(game.prior, Types) else "sampling"


FAMILY: Family[PersuasionGame, Scheme] = Family(
    methods={"explicit": explicit, "border": border, "independent": independent, "sampling": sampling},
    default=_default,
    value=lambda scheme: scheme.value(),
    fallback=partial(by_rule, "full-information"),
    read=_read,
    from_days=from_days,
    figures=lambda scheme: scheme.figures(),
    with_margin=_with_margin,
)
