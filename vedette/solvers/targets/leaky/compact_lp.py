"""The compact LP for a leak from a few targets (Xu, 2019, chapters 8 and 9)."""

from vedette.errors import InputError
from vedette.games.targets import TargetsGame
from vedette.solvers.leakage.common import MOST_ENTRIES, required_leakage, too_large
from vedette.solvers.search import Search
from vedette.solvers.targets import compact
from vedette.solvers.targets.leaky.max_entropy import offer_max_entropy


def compact_lp(game: TargetsGame, search: Search) -> None:
    leakage = required_leakage(game.leakage, "compact-lp")
    if not game.opposed or game.deployments is not None:
        raise InputError("compact-lp needs a zero-sum game with 'resources'", "method")
    if compact.entries(game, leakage) > MOST_ENTRIES or len(game.names) > compact.MOST_TARGETS:
        raise too_large("compact-lp", f"up to {compact.MOST_TARGETS:,} targets and {MOST_ENTRIES:,} entries")
    offer_max_entropy(game, search)
    if not search.closed:
        compact.solve_compact(game, leakage, search)
