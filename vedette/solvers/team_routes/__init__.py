"""Solvers for `routes` with several posts, slow edges or cover by the day."""

from vedette.games.team_routes import TeamRoutesGame
from vedette.solvers.family import Family
from vedette.solvers.team_routes.column_generation import column_generation
from vedette.solvers.team_routes.standings import value_within_reach
from vedette.solvers.team_routes.strategy import ListedRoutes, read, uniform
from vedette.solvers.tours.response import evaluate, value


def _figures(strategy: ListedRoutes) -> dict[str, float]:
    game, figures = strategy.game, {"worst_ties_value": evaluate(strategy, "worst")[0]}
    within = value_within_reach(strategy) if game.out_of_reach == "open" and game.leakage is None else None
    return figures if within is None else {**figures, "value_within_reach": within}


FAMILY: Family[TeamRoutesGame, ListedRoutes] = Family(
    methods={"column-generation": column_generation},
    default=lambda game: "column-generation",
    value=value,
    fallback=uniform,
    read=read,
    figures=_figures,
    from_days=ListedRoutes,
)
