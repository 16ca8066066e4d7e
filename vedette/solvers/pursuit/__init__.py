"""Solvers for `pursuit`."""

from vedette.games.pursuit import PursuitGame, PursuitStrategy
from vedette.solvers.family import Family
from vedette.solvers.pursuit.oracles import solve_by_oracles
from vedette.solvers.pursuit.plans import read
from vedette.solvers.pursuit.response import best_walk
from vedette.solvers.pursuit.strategy import guard_exits
from vedette.solvers.search import OutOfTimeError, Search


def _rescore(strategy: PursuitStrategy, search: Search) -> float | None:
    try:
        return 0 - best_walk(strategy, search.tick).ceiling
    except OutOfTimeError:
        return None


FAMILY: Family[PursuitGame, PursuitStrategy] = Family(
    methods={"double-oracle": solve_by_oracles},
    default=lambda game: "double-oracle",
    value=lambda strategy: 0 - best_walk(strategy).ceiling,
    fallback=guard_exits,
    read=read,
    rescore=_rescore,
)
