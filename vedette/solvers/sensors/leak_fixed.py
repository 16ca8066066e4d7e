"""The best plan against an attacker who watches the same few targets every day, zero-sum or not.

Her value is an average over the patterns that he may see there, and her days given one pattern are a strategy
of their own. So she does best to show the best pattern every day, and then the leak tells him nothing. Each
pattern is a game without leakage, which SEGer solves over the placements that show it.
"""

from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from vedette.arrays import Array, Floats
from vedette.games.sensors import SensorsGame
from vedette.solvers.highs import INFINITY, Result
from vedette.solvers.leakage.sightings import PLACEMENTS
from vedette.solvers.search import Search
from vedette.solvers.sensors.leak_pricing import PatternPricer, pattern_pricers, possible_patterns
from vedette.solvers.sensors.seger import Recipe, _Seger

MOST_WATCHED = 10


def always_watched(game: SensorsGame) -> list[int]:
    """The targets that he sees every day, if they are few and he never sees another. Otherwise none."""
    if game.leakage is None or len(game.leakage.cases) > 1 or game.leakage.widest > MOST_WATCHED:
        return []
    return list(game.leakage.cases[0].look or ())


def best_pattern(game: SensorsGame, search: Search) -> None:
    watched, sealed = always_watched(game), game.without_leakage()
    pricers = pattern_pricers(sealed, watched, search)
    solvers = []
    for pattern in possible_patterns(game, watched):
        inner = search.inner(sealed, lambda strategy: search.offer(strategy.within(game)))
        inner.bound = search.bound
        solvers.append(_OnePattern(sealed, inner, pricers, pattern))
    if not game.payoffs.zero_sum:
        # A pattern that holds him low is likely to be good, and its value cuts the others short.
        solvers.sort(key=lambda solver: -solver.lowest.objective)
    for solver in solvers:
        if search.closed:
            return
        solver.search.best = search.best
        solver.run()
        search.prove(max(other.search.bound for other in solvers))


def _price(pricer: PatternPricer, pattern: Array, worths: Floats) -> tuple[Array, float]:
    return pricer(worths.T, pattern)


class _OnePattern(_Seger):
    def __init__(
        self, game: SensorsGame, search: Search, pricers: list[PatternPricer], pattern: Array
    ) -> None:
        price = partial(_price, pricers[0], pattern)
        super().__init__(game, search, Recipe(lambda game, search: price), margin=0.0)
        self.pricers = [partial(_price, pricer, pattern) for pricer in pricers]
        self.tuned, self.pool = True, price(np.zeros((PLACEMENTS, len(game.names))))[0]

    @cached_property
    def lowest(self) -> Result:
        """Holding him as low as this pattern can, which is much tighter than the usual relaxation."""
        if self.game.payoffs.zero_sum:
            # That is the whole game here, and `run` solves it only as far as it may beat other patterns.
            return super().lowest
        pruning, self.recipe = self.recipe, replace(self.recipe, prunes=False)
        bound = self.price(None, INFINITY, others=INFINITY)
        self.recipe = pruning
        return Result("optimal", bound, bound, np.empty(0), np.empty(0))
