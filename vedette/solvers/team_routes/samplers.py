"""The ways to draw a plan's days, and how a saved plan gets its own back."""

from collections.abc import Callable, Mapping
from typing import Any

from vedette.errors import InputError, choose, located
from vedette.games.team_routes import TeamRoutesGame
from vedette.schema import Name, parse
from vedette.solvers.team_routes.max_entropy import max_entropy
from vedette.solvers.team_routes.strategy import ListedRoutes
from vedette.solvers.tours.plans import Days, Plan, Row, read_support

_SAMPLERS: dict[str, Callable[[ListedRoutes], ListedRoutes]] = {
    "max-entropy": max_entropy,
    "support": lambda source: source,
}


def resample(strategy: ListedRoutes, name: str) -> ListedRoutes:
    if name in ("comb", "shuffled-comb", "independent", "card"):
        cause = f"{name} does not suit routes with several posts, slow edges or cover by the day"
        raise InputError(f"{cause}; use one of {', '.join(_SAMPLERS)}", "sampler")
    make = choose("sampler", name, _SAMPLERS, "sampler")
    if name == strategy.sampler:
        return strategy
    return make(ListedRoutes(strategy.game, (strategy.source or strategy).support))


class _Routes(Row):
    routes: list[list[Name | None]]


def _listed(game: TeamRoutesGame, given: Days[_Routes]) -> ListedRoutes:
    if given.support is None:
        raise InputError("the key 'support' is missing")
    return ListedRoutes(game, read_support(given.support, lambda row: game.read_day(row.routes)))


def read(game: TeamRoutesGame, data: Mapping[str, Any]) -> ListedRoutes:
    plan = parse(Plan[_Routes], data)
    if plan.source is None:
        return _listed(game, plan)
    with located("source"):
        source = _listed(game, plan.source)
    return resample(source, "support" if plan.sampler is None else plan.sampler.name)
