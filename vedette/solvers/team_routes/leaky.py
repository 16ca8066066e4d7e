"""Planning under a leak: exactly in a small game, and otherwise as if nothing leaked."""

from functools import partial

from vedette.arrays import Array
from vedette.games.leakage import Leakage
from vedette.games.team_routes import TeamRoutesGame
from vedette.solvers.leakage.common import MOST_MILP_DAYS
from vedette.solvers.leakage.moments import size_of
from vedette.solvers.search import Search
from vedette.solvers.team_routes.listing import every_day
from vedette.solvers.team_routes.max_entropy import max_entropy
from vedette.solvers.team_routes.strategy import ListedRoutes
from vedette.solvers.tours.leaky.enumeration import best_over_days
from vedette.solvers.tours.leaky.scoring import offer_scored
from vedette.solvers.tours.leaky.unaware import Method, deploy_and_bound

_MOST_DAYS = 20_000
_MOST_ENTRIES = 10_000
_MOST_MILP_CELLS = 140


def plan_under_leak(leak_free: Method, game: TeamRoutesGame, leakage: Leakage, search: Search) -> None:
    most_covered = game.patrols * game.steps
    days = _days_if_few(game, leakage, most_covered)
    if days is None:
        search.notes.append("The coverage was planned as if nothing leaked. The value allows for the leak.")

    def deploy(start: ListedRoutes) -> None:
        offer_scored(start.within(game), search)
        if days is None and not search.closed:
            offer_scored(max_entropy(start, search.tick).within(game), search)

    deploy_and_bound(game, search, leak_free, deploy)
    if days is not None and not search.closed:
        best_over_days(game, days, most_covered, partial(ListedRoutes, game), search)


def _days_if_few(game: TeamRoutesGame, leakage: Leakage, most_covered: int) -> Array | None:
    """Every day, where the exact method usually ends in seconds."""
    sights, terms = size_of(leakage, most_covered)
    if game.opposed:
        return every_day(game, _MOST_DAYS) if terms * game.outside <= _MOST_ENTRIES else None
    return every_day(game, MOST_MILP_DAYS) if sights * game.attackable.sum() <= _MOST_MILP_CELLS else None
