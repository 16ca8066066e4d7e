"""Solvers for `sensors`."""

from functools import partial

from vedette.games.sensors import SensorsGame
from vedette.solvers.family import Family
from vedette.solvers.sensors.seger import DEFAULT, GREEDY, MILP, UNPRUNED, branch_and_price
from vedette.solvers.sensors.strategy import SensorsStrategy, from_days, most_valuable, read
from vedette.solvers.visit_response import best_response

FAMILY: Family[SensorsGame, SensorsStrategy] = Family(
    methods={
        "seger": partial(branch_and_price, recipe=DEFAULT),
        "milp": partial(branch_and_price, recipe=MILP),
        "greedy": partial(branch_and_price, recipe=GREEDY),
        "unpruned": partial(branch_and_price, recipe=UNPRUNED),
    },
    default=lambda game: "seger",
    value=lambda strategy: best_response(strategy).utilities.defender,
    fallback=most_valuable,
    read=read,
    from_days=from_days,
    figures=lambda strategy: {"worst_ties_value": best_response(strategy, "worst").utilities.defender},
    with_margin=lambda game, margin, search: branch_and_price(game, search, DEFAULT, margin),
)
