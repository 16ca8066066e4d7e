"""Solvers for `flights`."""

import numpy as np

from vedette.schema import Name
from vedette.solvers.flights.comb import Comb, ShuffledComb, uniform
from vedette.solvers.flights.counting import MatchingCounter
from vedette.solvers.tours.family import tour_family
from vedette.solvers.tours.plans import Plan, Row


class _Flights(Row):
    cover: list[Name]


FAMILY = tour_family(
    deploy=lambda game, parts: Comb(game, np.sum([share * flow for share, flow in parts], axis=0)),
    counter=MatchingCounter,
    of_flow={"comb": Comb, "shuffled-comb": ShuffledComb},
    uniform=uniform,
    plan=Plan[_Flights],
    read_day=lambda game, row: game.read_day(row.cover),
)
