"""Which method is the default for a game."""

from vedette.games.leakage import Leakage
from vedette.games.tours import TourGame
from vedette.solvers.leakage.common import MOST_MILP_DAYS
from vedette.solvers.leakage.moments import size_of
from vedette.solvers.tours import compact
from vedette.solvers.tours.listing import every_day

MOST_COMPACT = 1_000_000
MOST_DAYS = 100_000


def leakage_size(game: TourGame, leakage: Leakage) -> tuple[int, int]:
    return size_of(leakage, game.resources * game.stops)


def default(game: TourGame) -> str:
    """An exact method where it usually ends in seconds."""
    if game.leakage is None:
        return "flow-lp"
    sights, terms = leakage_size(game, game.leakage)
    if game.opposed:
        if compact.size(game, game.leakage) <= MOST_COMPACT // 10:
            return "compact-lp"
        small = terms * game.outside <= 10_000 and every_day(game, MOST_DAYS // 5) is not None
    else:
        small = sights * game.attackable.sum() <= 140 and every_day(game, MOST_MILP_DAYS) is not None
    return "enumeration" if small else "max-entropy"
