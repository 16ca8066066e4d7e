"""Max-entropy sampling of the leak-free coverage (Xu, 2019, chapters 8 and 9)."""

from vedette.errors import InputError
from vedette.games.tours import TourGame
from vedette.solvers.search import Search
from vedette.solvers.tours.decompose import card
from vedette.solvers.tours.leaky.scoring import offer_scored
from vedette.solvers.tours.leaky.unaware import Method, deploy_and_bound
from vedette.solvers.tours.max_entropy import Counting, MaxEntropy
from vedette.solvers.tours.strategy import ListedTours, TourStrategy


def by_max_entropy(method: Method, counter: Counting, game: TourGame, search: Search) -> None:
    """The coverage that would be best if nothing leaked, drawn as unpredictably as it can be."""
    deploy_and_bound(game, search, method, lambda start: _spread(game, start, counter, search))


def _spread(game: TourGame, start: TourStrategy, counter: Counting, search: Search) -> None:
    strategy = start
    try:
        search.tick()
        strategy = MaxEntropy(start, counter, search.tick)
    except InputError:
        search.notes.append("The game is too large for max-entropy, so days are drawn by card.")
        strategy = ListedTours(game, card(start.game, start.parts, search.tick), "card", start)
    finally:
        if strategy is start:
            search.notes.append("Time ran out before the days were spread, so they are easier to predict.")
        offer_scored(strategy.within(game), search)
