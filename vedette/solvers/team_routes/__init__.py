"""Solvers for `routes` with several posts, slow edges or cover by the day."""

from vedette.games.team_routes import TeamRoutesGame
from vedette.solvers.family import Family
from vedette.solvers.team_routes.strategy import ListedRoutes, read, uniform
from vedette.solvers.tours.response import evaluate, value

FAMILY: Family[TeamRoutesGame, ListedRoutes] = Family(
    methods={},
    default=lambda game: "column-generation",
    value=value,
    fallback=uniform,
    read=read,
    figures=lambda strategy: {"worst_ties_value": evaluate(strategy, "worst")[0]},
    from_days=ListedRoutes,
)
