"""Solvers for `precincts`."""

from collections.abc import Callable
from functools import wraps

from vedette.games.precincts import PrecinctsGame
from vedette.solvers.family import Family
from vedette.solvers.precincts.direct import direct
from vedette.solvers.precincts.paper import full_lp, heuristic_oracles, milp_oracles
from vedette.solvers.precincts.response import best_response, guarantee
from vedette.solvers.precincts.safety import fewest_guards
from vedette.solvers.precincts.strategy import PrecinctsStrategy, read, uniform
from vedette.solvers.precincts.threats import unguarded_attack
from vedette.solvers.search import OutOfTimeError, Search

__all__ = ["FAMILY", "PrecinctsStrategy", "best_response", "fewest_guards", "unguarded_attack"]

_SAFETY_SECONDS = 1.0


Method = Callable[[PrecinctsGame, Search], None]


def _with_safety(method: Method) -> Method:
    """The fewest safe guards get only what the method leaves of the time limit, and are not in its time."""

    @wraps(method)
    def run(game: PrecinctsGame, search: Search) -> None:
        def settle(seconds: float) -> None:
            guards, least = fewest_guards(game, seconds)
            search.figures.update(guards_for_safety=len(guards), guards_for_safety_bound=least)

        try:
            method(game, search)
        except OutOfTimeError:
            settle(0.0)
            raise
        spare = min(_SAFETY_SECONDS, search.clock.remaining)
        with search.clock.paused():
            settle(spare)

    return run


FAMILY: Family[PrecinctsGame, PrecinctsStrategy] = Family(
    methods={
        "direct": _with_safety(direct),
        "full-lp": _with_safety(full_lp),
        "double-oracle-milp": _with_safety(milp_oracles),
        "double-oracle-heuristic": _with_safety(heuristic_oracles),
    },
    default=lambda game: "direct",
    value=guarantee,
    fallback=uniform,
    read=read,
    from_days=lambda game, days: PrecinctsStrategy.of_days(game, days.days, days.probabilities),
)
