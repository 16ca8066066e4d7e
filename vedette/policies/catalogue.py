"""Finding agents by the names that scenarios use, and checking their settings."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Annotated, Any, NamedTuple, TypeAlias

from pydantic import Field, create_model

from vedette import kinds
from vedette.errors import InputError, unknown
from vedette.games.base import Game, RoundGame, Strategy
from vedette.policies.attacker import Attacker, random_attacker
from vedette.policies.learners import LEARNERS
from vedette.schema import Model, parse
from vedette.solvers.search import Solution

Rationality: TypeAlias = Annotated[float, Field(ge=0, le=1e100)]
"""The λ of quantal response: 0 is random play, and more is closer to a best response."""


class Lineup(NamedTuple):
    """Entries as a scenario would write them under `[[defenders]]` and `[[attackers]]`."""

    defenders: Sequence[Mapping[str, Any]]
    attackers: Sequence[Mapping[str, Any]]


USUAL = Lineup(
    defenders=[{"kind": "equilibrium"}, {"kind": "uniform"}, {"kind": "most-valuable"}],
    attackers=[{"kind": "best-response"}, {"kind": "worst-ties"}, {"kind": "random"}, {"kind": "q-learning"}],
)


@dataclass(frozen=True)
class Policies:
    """The agents of one kind of game. A maker's keyword-only parameters are its keys in a scenario."""

    defenders: Mapping[str, Callable[..., Strategy | Solution]]
    """Baselines, made from the game."""
    attackers: Mapping[str, Callable[..., Attacker]]
    """Attackers who know the defender's strategy, and are made from it."""
    learners: Mapping[str, Callable[..., Attacker]] = field(default_factory=dict)
    """Attackers who are made from the game alone. The first one meets a user who plays the defender."""
    lineup: Callable[[Any], Lineup] = lambda game: USUAL


def policies(game: Game) -> Policies:
    """The kind's own agents, and those that work in any game of rounds."""
    own: Policies = kinds.part("vedette.policies", game.kind, "POLICIES")
    if not isinstance(game, RoundGame):
        return own
    learners = {**own.learners, **{name: make for name, make in LEARNERS.items() if name not in own.learners}}
    return replace(own, attackers={"random": random_attacker, **own.attackers}, learners=learners)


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
        name: (parameter.annotation, ... if parameter.default is parameter.empty else parameter.default)
        for name, parameter in inspect.signature(maker, eval_str=True).parameters.items()
        if parameter.kind is parameter.KEYWORD_ONLY
    }
    return create_model("Settings", __base__=Model, **fields)
