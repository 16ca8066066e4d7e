"""Finding agents by the names that scenarios use, and checking their settings."""

import inspect
from collections import ChainMap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Annotated, Any, NamedTuple, TypeAlias

from pydantic import Field, create_model

from vedette import kinds
from vedette.errors import InputError, unknown
from vedette.games.base import Game, Strategy
from vedette.policies.attacker import random_attacker
from vedette.policies.learners import LEARNERS
from vedette.policies.policy import Policy, RandomPolicy
from vedette.schema import Model, parse
from vedette.solvers.family import family
from vedette.solvers.search import Solution

Rationality: TypeAlias = Annotated[float, Field(ge=0, le=1e100)]
"""The λ of quantal response: 0 is random play, and more is closer to a best response."""


class Lineup(NamedTuple):
    """Entries as a scenario would write them under `[[defenders]]` and `[[attackers]]`."""

    defenders: Sequence[Mapping[str, Any]]
    attackers: Sequence[Mapping[str, Any]]
    rounds: int | None = None
    """For each pairing, unless the scenario gives them. It is set where the usual number would be slow."""
    strongest: str = "best-response"
    """The kind of attacker by whom agents are scored. It differs where the solver's game is simpler."""
    rules: Mapping[str, str] = {}
    """For each role, a simple rule that a trained agent should beat, where no best response is known."""
    learners: Mapping[str, str] = {}
    """The algorithm that `vedette train` uses for a role or for a "population", where it is not ppo."""


USUAL = Lineup(
    defenders=[{"kind": "equilibrium"}, {"kind": "uniform"}, {"kind": "most-valuable"}],
    attackers=[{"kind": "best-response"}, {"kind": "worst-ties"}, {"kind": "random"}, {"kind": "q-learning"}],
)


@dataclass(frozen=True)
class Policies:
    """The agents of one kind of game. A maker's keyword-only parameters are its keys in a scenario."""

    defenders: Mapping[str, Callable[..., Strategy | Solution | Policy]]
    """Baselines, made from the game."""
    attackers: Mapping[str, Callable[..., Policy]]
    """Attackers who know the defender's strategy, and are made from it."""
    learners: Mapping[str, Callable[..., Policy]] = field(default_factory=dict)
    """Attackers who are made from the game alone. The first one meets a user who plays the defender."""
    lineup: Callable[[Any], Lineup] = lambda game: USUAL


def policies(game: Game) -> Policies:
    """The kind's own agents, those that were registered for it, and those that work in any game."""
    kind = kinds.of(game)
    own: Policies = kind.part("policies") or Policies({}, {}, lineup=_all_it_has)
    general = LEARNERS if game.batched else {}
    return Policies(
        _joined(own.defenders, kind.part("defenders"), {"random": _random_defender}),
        _joined(
            {"random": own.attackers.get("random", random_attacker)}, own.attackers, kind.part("attackers")
        ),
        _joined(own.learners, kind.part("learners"), general),
        own.lineup,
    )


def _joined(*tables: Mapping[str, Any]) -> dict[str, Any]:
    """Of makers with the same name, the first counts."""
    return {name: ChainMap(*map(dict, tables))[name] for table in tables for name in table}


def _random_defender(game: Game) -> Policy:
    return RandomPolicy()


def _all_it_has(game: Game) -> Lineup:
    kind = kinds.of(game)
    defenders = [*(["equilibrium"] if family(game).methods else []), *kind.defenders, "random"]
    attackers = [*kind.attackers, *kind.learners, "random"]
    hers, his = ([{"kind": name} for name in dict.fromkeys(names)] for names in (defenders, attackers))
    return Lineup(hers, his)


def settings(
    maker: Callable[..., Any], given: Mapping[str, Any], other_keys: Sequence[str]
) -> dict[str, Any]:
    """An entry's keys, checked against its maker's signature. `other_keys` are those of every entry."""
    schema = _schema(maker)
    for key in given:
        if key not in schema.model_fields:
            raise InputError(unknown("key", key, [*other_keys, *schema.model_fields]))
    return dict(parse(schema, given))


@cache
def _schema(maker: Callable[..., Any]) -> type[Model]:
    fields: dict[str, Any] = {
        name: (
            Any if parameter.annotation is parameter.empty else parameter.annotation,
            ... if parameter.default is parameter.empty else parameter.default,
        )
        for name, parameter in inspect.signature(maker, eval_str=True).parameters.items()
        if parameter.kind is parameter.KEYWORD_ONLY
    }
    return create_model("Settings", __base__=Model, **fields)
