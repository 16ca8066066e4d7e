"""The compact LP for a leak from a few targets (Xu, 2019, chapters 8 and 9)."""

from vedette.errors import InputError
from vedette.games.tours import TourGame
from vedette.solvers.leakage.common import required_leakage, too_large
from vedette.solvers.search import Search
from vedette.solvers.tours import compact
from vedette.solvers.tours.leaky.choice import MOST_COMPACT
from vedette.solvers.tours.leaky.max_entropy import by_max_entropy
from vedette.solvers.tours.leaky.unaware import Method, leak_free_equilibrium
from vedette.solvers.tours.max_entropy import Counting


def compact_lp(method: Method, counter: Counting, game: TourGame, search: Search) -> None:
    """The best strategy against a leak from a few targets."""
    leakage = required_leakage(game.leakage, "compact-lp")
    if not game.opposed:
        raise InputError("compact-lp needs a zero-sum game; use enumeration or max-entropy", "method")
    if compact.size(game, leakage) > MOST_COMPACT:
        raise too_large("compact-lp", f"up to {MOST_COMPACT:,} variables")
    # Max-entropy is quick and often close, so an exact method that runs out of time ends no worse.
    by_max_entropy(method, counter, game, search)
    if not search.closed:
        # Whatever he sees, she does no better than her best plan for the targets always left to him.
        last = game.sealed(game.timing.starts > game.times[game.watchable].max())
        harmful = (
            game.payoffs.defender_uncovered
            <= leak_free_equilibrium(last, search, method)[1] + search.tolerance
        )
        compact.solve_compact(game, leakage, game.attackable & harmful, search)
