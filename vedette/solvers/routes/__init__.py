"""Solvers for `routes`."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from vedette.errors import InputError
from vedette.games.patrols import PatrolGame
from vedette.games.routes import RoutesGame
from vedette.games.team_routes import TeamRoutesGame
from vedette.schema import Name
from vedette.solvers import team_routes
from vedette.solvers.family import Family
from vedette.solvers.routes.counting import RouteCounter
from vedette.solvers.routes.independent import Independent, uniform
from vedette.solvers.routes.stationary import stationary
from vedette.solvers.search import Search
from vedette.solvers.tours.family import tour_family
from vedette.solvers.tours.plans import Plan, Row
from vedette.solvers.tours.strategy import RoundedTours

_MANY_LINKS = 20_000


class _Routes(Row):
    routes: list[list[Name]]


_BY_FLOWS = tour_family(
    deploy=RoundedTours,
    counter=RouteCounter,
    of_flow={"independent": Independent},
    uniform=uniform,
    plan=Plan[_Routes],
    read_day=lambda game, row: game.read_day(row.routes),
)


def _flow_lp(game: RoutesGame, search: Search) -> None:
    """A large game with no post has a quicker way to its equilibrium than the LP."""
    if game.post is None and game.leakage is None and len(game.links) > _MANY_LINKS:
        with suppress(InputError):
            stationary(game, search)
        if search.strategy is not None and search.closed:
            return
    _BY_FLOWS.methods["flow-lp"](game, search)


FAMILY = replace(_BY_FLOWS, methods={**_BY_FLOWS.methods, "flow-lp": _flow_lp})


def family_of(game: PatrolGame) -> Family[Any, Any]:
    return team_routes.FAMILY if isinstance(game, TeamRoutesGame) else FAMILY
