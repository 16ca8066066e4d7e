"""Solvers for `routes` with several posts, slow edges or cover by the day."""

from vedette.games.team_routes import TeamRoutesGame
from vedette.solvers.against.family import with_against
from vedette.solvers.family import Family
from vedette.solvers.team_routes import against
from vedette.solvers.team_routes.column_generation import column_generation
from vedette.solvers.team_routes.samplers import read, resample
from vedette.solvers.team_routes.standings import value_within_reach
from vedette.solvers.team_routes.strategy import ListedRoutes, uniform
from vedette.solvers.tours.response import evaluate, value


def _figures(strategy: ListedRoutes) -> dict[str, float]:
    game, figures = strategy.game, {"worst_ties_value": evaluate(strategy, "worst")[0]}
    within = value_within_reach(strategy) if game.out_of_reach == "open" and game.leakage is None else None
    worst = value_within_reach(strategy, "worst")
    if within is None or worst is None:
        return figures
    return {**figures, "value_within_reach": within, "worst_ties_within_reach": worst}


_RATIONAL: Family[TeamRoutesGame, ListedRoutes] = Family(
    methods={"column-generation": column_generation},
    default=lambda game: "column-generation",
    value=value,
    fallback=uniform,
    read=read,
    figures=_figures,
    resample=resample,
    from_days=ListedRoutes,
)
FAMILY: Family[TeamRoutesGame, ListedRoutes] = with_against(
    _RATIONAL, against.level_search, against.value, against.keep_floor
)
