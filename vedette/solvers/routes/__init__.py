"""Solvers for `routes`."""

from typing import Any

from vedette.games.patrols import PatrolGame
from vedette.games.team_routes import TeamRoutesGame
from vedette.schema import Name
from vedette.solvers import team_routes
from vedette.solvers.family import Family
from vedette.solvers.routes.counting import RouteCounter
from vedette.solvers.routes.independent import Independent, uniform
from vedette.solvers.tours.family import tour_family
from vedette.solvers.tours.plans import Plan, Row
from vedette.solvers.tours.strategy import RoundedTours


class _Routes(Row):
    routes: list[list[Name]]


FAMILY = tour_family(
    deploy=RoundedTours,
    counter=RouteCounter,
    of_flow={"independent": Independent},
    uniform=uniform,
    plan=Plan[_Routes],
    read_day=lambda game, row: game.read_day(row.routes),
)


def family_of(game: PatrolGame) -> Family[Any, Any]:
    return team_routes.FAMILY if isinstance(game, TeamRoutesGame) else FAMILY
