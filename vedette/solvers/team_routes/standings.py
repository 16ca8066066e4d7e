"""The best plan and bounds so far, when he may also strike targets that no route reaches."""

import numpy as np

from vedette.games.base import Ties, best_option
from vedette.games.team_routes import TeamRoutesGame
from vedette.solvers.search import Offer, Search
from vedette.solvers.team_routes.strategy import ListedRoutes


def value_within_reach(strategy: ListedRoutes, ties: Ties = "best") -> float | None:
    """What she earns if nothing leaks and he is kept to the targets within reach, if there are any."""
    game = strategy.game
    near = game.attackable & game.within_reach
    if not near.any():
        return None
    defender_payoffs, attacker_payoffs = (side[near] for side in game.payoffs.expected(strategy.coverage))
    return float(defender_payoffs[best_option(defender_payoffs, attacker_payoffs, game.payoffs.tie, ties)])


class Standings:
    """Plans rank by their value, and then by their value within reach."""

    def __init__(self, game: TeamRoutesGame, search: Search) -> None:
        self.game, self.search = game, search
        self.near = game.sealed(game.attackable & game.within_reach)
        far = game.attackable & ~game.within_reach
        gains, payoffs = game.payoffs.attacker_uncovered[far], game.payoffs.defender_uncovered[far]
        self.far_gain = float(gains.max(initial=-np.inf))
        self.far_payoff = float(payoffs[gains >= self.far_gain - game.payoffs.tie].max(initial=-np.inf))
        """What his best attack out of reach gives him and her. Both are minus infinity if there is none."""
        self.value_within, self.bound_within, self._most = -np.inf, np.inf, -np.inf

    def offer(self, strategy: ListedRoutes) -> None:
        search, before = self.search, self.search.best
        value, within = search.offer(strategy), value_within_reach(strategy)
        if within is None:
            return
        slack = self.game.scale.tolerance(value) / 10
        if value > self._most + slack or (value >= self._most - slack and within > self.value_within):
            search.best, self.value_within = Offer(strategy, value, True), within
            self._most = max(self._most, value)
        else:
            search.best = before

    def prefer(self, strategy: ListedRoutes) -> None:
        """Take this plan in place of the best one, if it ranks no lower."""
        search, before = self.search, self.search.best
        value, within = search.offer(strategy), value_within_reach(strategy)
        slack = self.game.scale.tolerance(value) / 100
        if within is not None and value >= before.value - slack and within >= self.value_within - slack:
            search.best, self.value_within = Offer(strategy, value, True), within
        else:
            search.best = before

    def prove_within(self, bound: float) -> None:
        """Record a bound on the value within reach of every plan that has the best value."""
        self.bound_within = min(self.bound_within, bound)
        if self.game.out_of_reach == "open":
            self.search.figures["bound_within_reach"] = max(self.bound_within, self.value_within) + 0.0

    @property
    def closed(self) -> bool:
        gap = self.bound_within - self.value_within
        return self.search.closed and gap <= self.game.scale.tolerance(self.value_within)
