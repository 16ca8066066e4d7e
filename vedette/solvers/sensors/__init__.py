"""Solvers for `sensors`."""

from functools import partial

from vedette.games.sensors import SensorsGame
from vedette.solvers.family import Family
from vedette.solvers.leakage.unaware_visits import refuse_margin, unaware
from vedette.solvers.leakage.visits import value
from vedette.solvers.search import Search
from vedette.solvers.sensors.leak_days import from_days
from vedette.solvers.sensors.leak_plan import column_generation
from vedette.solvers.sensors.seger import DEFAULT, GREEDY, MILP, UNPRUNED, branch_and_price
from vedette.solvers.sensors.strategy import SensorsStrategy, most_valuable, read

_RECIPES = {"seger": DEFAULT, "milp": MILP, "greedy": GREEDY, "unpruned": UNPRUNED}


def _with_margin(game: SensorsGame, margin: float, search: Search) -> None:
    refuse_margin(game)
    branch_and_price(game, search, DEFAULT, margin)


FAMILY: Family[SensorsGame, SensorsStrategy] = Family(
    methods={
        **{name: unaware(partial(branch_and_price, recipe=recipe)) for name, recipe in _RECIPES.items()},
        "column-generation": column_generation,
    },
    default=lambda game: "seger" if game.leakage is None else "column-generation",
    value=value,
    fallback=most_valuable,
    read=read,
    from_days=from_days,
    figures=lambda strategy: {"worst_ties_value": value(strategy, "worst")},
    with_margin=_with_margin,
    suited=lambda game: list(_RECIPES) if game.leakage is None else ["column-generation", *_RECIPES],
)
