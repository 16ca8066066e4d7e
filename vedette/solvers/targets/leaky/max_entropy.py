"""Max-entropy sampling of the leak-free coverage (Xu, 2019, chapters 8 and 9)."""

from vedette.games.targets import TargetsGame
from vedette.solvers.search import Search
from vedette.solvers.subsets import MaxEntropy, listed_entropy, max_entropy
from vedette.solvers.subsets.comb import ShuffledComb
from vedette.solvers.targets.leaky.scoring import falling_back, offer_scored
from vedette.solvers.targets.leaky.unaware import leak_free_equilibrium
from vedette.solvers.targets.strategy import TargetsStrategy


def _spread(game: TargetsGame, search: Search) -> TargetsStrategy:
    start = leak_free_equilibrium(game, search)
    with falling_back(start, search, "Time ran out before max-entropy was fitted, so it is not used."):
        return _max_entropy(start, search)


def _max_entropy(strategy: TargetsStrategy, search: Search) -> TargetsStrategy:
    game = strategy.game
    if game.deployments is None:
        if not max_entropy.within_reach(strategy.coverage, game.resources):
            search.notes.append("The game is too large for max-entropy, so days are drawn by shuffled-comb.")
            return TargetsStrategy(game, ShuffledComb(strategy.coverage, game.resources))
        return TargetsStrategy(game, MaxEntropy(strategy.coverage, game.resources, search.tick))
    if not listed_entropy.within_reach(game.deployments):
        search.notes.append("The game is too large for max-entropy, so the equilibrium's own days are drawn.")
        return strategy
    sampler = listed_entropy.listed_max_entropy(game.deployments, strategy.coverage, search.tick)
    return TargetsStrategy(game, sampler)


def by_max_entropy(game: TargetsGame, search: Search) -> None:
    """The coverage that would be best if nothing leaked, drawn as unpredictably as it can be."""
    offer_scored(_spread(game, search), search)


def offer_max_entropy(game: TargetsGame, search: Search) -> TargetsStrategy:
    """Max-entropy is quick and often close, so an exact method that runs out of time ends no worse."""
    strategy = _spread(game, search)
    offer_scored(strategy, search, final=False)
    return strategy
