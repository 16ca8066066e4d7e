"""Solvers for `precincts`."""

from typing import Any

from vedette.games.precincts import PrecinctsGame
from vedette.solvers.family import Family
from vedette.solvers.precincts.direct import direct
from vedette.solvers.precincts.paper import full_lp, heuristic_oracles, milp_oracles
from vedette.solvers.precincts.response import best_response
from vedette.solvers.precincts.safety import fewest_guards
from vedette.solvers.precincts.strategy import PrecinctsStrategy, read, uniform
from vedette.solvers.precincts.threats import unguarded_attack

__all__ = ["FAMILY", "PrecinctsStrategy", "best_response", "fewest_guards", "unguarded_attack"]

_SAFETY_SECONDS = 1.0


def _figures(strategy: PrecinctsStrategy) -> dict[str, Any]:
    guards, least = fewest_guards(strategy.game, _SAFETY_SECONDS)
    return {"guards_for_safety": len(guards), "guards_for_safety_bound": least}


FAMILY: Family[PrecinctsGame, PrecinctsStrategy] = Family(
    methods={
        "direct": direct,
        "full-lp": full_lp,
        "double-oracle-milp": milp_oracles,
        "double-oracle-heuristic": heuristic_oracles,
    },
    default=lambda game: "direct",
    value=lambda strategy: best_response(strategy).floor,
    fallback=uniform,
    read=read,
    figures=_figures,
    from_days=lambda game, days: PrecinctsStrategy.of_days(game, days.days, days.probabilities),
)
