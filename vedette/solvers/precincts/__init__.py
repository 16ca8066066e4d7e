"""Solvers for `precincts`."""

from vedette.games.precincts import PrecinctsGame
from vedette.solvers.family import Family
from vedette.solvers.precincts.direct import direct
from vedette.solvers.precincts.full_lp import full_lp
from vedette.solvers.precincts.heuristic_oracles import heuristic_oracles
from vedette.solvers.precincts.milp_oracles import milp_oracles
from vedette.solvers.precincts.response import best_response, guarantee, rescore
from vedette.solvers.precincts.safety import fewest_guards
from vedette.solvers.precincts.strategy import PrecinctsStrategy, read, uniform
from vedette.solvers.precincts.threats import unguarded_attack

__all__ = ["FAMILY", "PrecinctsStrategy", "best_response", "fewest_guards", "unguarded_attack"]

_SAFETY_SECONDS = 1.0


def _safety(game: PrecinctsGame, seconds: float) -> dict[str, int]:
    guards, least = fewest_guards(game, min(_SAFETY_SECONDS, seconds))
    return {"guards_for_safety": len(guards), "guards_for_safety_bound": least}


FAMILY: Family[PrecinctsGame, PrecinctsStrategy] = Family(
    methods={
        "direct": direct,
        "full-lp": full_lp,
        "double-oracle-milp": milp_oracles,
        "double-oracle-heuristic": heuristic_oracles,
    },
    default=lambda game: "direct",
    value=guarantee,
    rescore=rescore,
    game_figures=_safety,
    fallback=uniform,
    read=read,
    from_days=lambda game, days: PrecinctsStrategy.of_days(game, days.days, days.probabilities),
)
