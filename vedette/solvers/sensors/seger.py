"""SEGer (Xu, Wang, Vayanos and Tambe, 2018): one LP for a zero-sum game, else branch and price."""

import heapq
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from vedette.arrays import Array, Floats
from vedette.games.mixture import Mixture
from vedette.games.sensors import SensorsGame
from vedette.solvers.columns import GAP, Column, Master, Priced, generate
from vedette.solvers.highs import INFINITY, Result
from vedette.solvers.search import Search
from vedette.solvers.sensors import pricing
from vedette.solvers.sensors.branch import Branch
from vedette.solvers.sensors.relaxation import Cut, ceilings, relax
from vedette.solvers.sensors.replies import Reply, replies
from vedette.solvers.sensors.searches import Searches
from vedette.solvers.sensors.signals import free_alerts, without_idle_alerts
from vedette.solvers.sensors.strategy import SensorsStrategy, most_valuable

MOST_ROWS = 500
"""Past this many linking rows, the master starts from averages of many days rather than from single ones."""
_FEASIBLE = 1e-9


@dataclass(frozen=True)
class Recipe:
    pricer: Callable[[SensorsGame, Search], pricing.Pricer] | None
    """The paper's one column a round. None adds every speed-up of ours."""
    prunes: bool = True


DEFAULT = Recipe(None)
MILP = Recipe(pricing.milp)
GREEDY = Recipe(pricing.tailored_greedy)
UNPRUNED = Recipe(pricing.milp, prunes=False)


def branch_and_price(game: SensorsGame, search: Search, recipe: Recipe, margin: float = 0.0) -> None:
    """With `margin`, his target, and his choice after each sight there, beat the others by that much."""
    _Seger(game, search, recipe, margin).run()


class _Seger:
    def __init__(self, game: SensorsGame, search: Search, recipe: Recipe, margin: float) -> None:
        self.game, self.search, self.recipe, self.margin = game, search, recipe, margin
        self.tuned = recipe.pricer is None
        self.searches = None
        self.floor = -INFINITY
        self.cuts: list[Cut] = []
        self.pool = most_valuable(game).support.days
        if not margin:
            search.offer(most_valuable(game))
        search.tick()
        if recipe.pricer is not None:
            self.pricers = [recipe.pricer(game, search)]
        elif pricing.listable(game):
            self.pricers = [pricing.listing(game)]
        else:
            self.searches = Searches(game, search)
            self.pricers = [self.searches.swaps, self.searches.exhaust, pricing.milp(game, search)]

    @property
    def incumbent(self) -> float:
        return self.search.value / self.game.payoff_range

    def prove(self, bound: float) -> None:
        self.search.prove(bound * self.game.payoff_range)

    def branch(self, reply: Reply | None, floor: float = -INFINITY) -> Branch:
        return Branch(self.game, reply, max(floor, self.floor), self.margin)

    @cached_property
    def lowest(self) -> Result:
        """The relaxation of holding him as low as he can go."""
        return relax(Branch(self.game, None), [], self.search)

    def run(self) -> None:
        lowest = self.lowest.objective
        if self.tuned:
            self.floor = -lowest - _FEASIBLE
        if self.game.payoffs.zero_sum and not self.margin:
            self.prove(lowest)
            self.prove(self.price(None, lowest, -INFINITY))
            return
        every = replies(self.game)
        screens = ceilings(self.game, self.floor) if self.tuned else np.full(len(self.game.names), INFINITY)
        # Each reply waits with its bound, and the number of cuts that its relaxation has seen.
        waiting = [(-float(screens[reply.target]), -1, number) for number, reply in enumerate(every)]
        heapq.heapify(waiting)
        settled = -INFINITY
        while waiting and -waiting[0][0] > self.incumbent + GAP:
            self.prove(max(settled, -waiting[0][0]))
            negated, cuts, number = heapq.heappop(waiting)
            if self.recipe.prunes and cuts < len(self.cuts):
                bound = relax(self.branch(every[number]), self.cuts, self.search).bound
                heapq.heappush(waiting, (-bound, len(self.cuts), number))
            else:
                others = max(settled, -waiting[0][0]) if waiting else settled
                settled = max(settled, self.price(every[number], -negated, others))
        self.prove(max(settled, -waiting[0][0]) if waiting else settled)

    def price(self, reply: Reply | None, bound: float, others: float) -> float:
        """Solve one reply's LP by column generation, and return its bound. `others` bounds the rest."""
        branch, search = self.branch(reply), self.search
        master: Master[Array] = Master(branch.program, branch.links)
        master.add(_columns(branch, self.pool))
        last: Result | None = None
        cut: Cut | None = None
        offered = search.clock.seconds

        def oracle(pricer: pricing.Pricer, weights: Floats) -> Priced[Array]:
            nonlocal cut
            worths = branch.worths(weights)
            days, ceiling = pricer(worths)
            cut = Cut(worths, ceiling) if ceiling < INFINITY else cut
            return Priced(_columns(branch, days), ceiling)

        def observe(result: Result, proven: float) -> bool:
            nonlocal last, offered
            last = result
            self.prove(max(proven, others))
            if search.clock.seconds > offered + 0.5:
                self.offer(branch, master, result)
                offered = search.clock.seconds
            return self.recipe.prunes and proven <= self.incumbent + GAP

        oracles = [partial(oracle, pricer) for pricer in self.pricers]
        solve = partial(generate, master, oracles, search, smoothing=0.6 if self.searches else 0.0)
        try:
            if self.searches is not None:
                self.seed(self.searches, branch, master)
            bound = solve(observe, bound=bound)
            assert last is not None
            if bound > self.incumbent + GAP and last.values[branch.shortfall] > _FEASIBLE:
                # The penalty was too mild, so settle whether he can be made to reply so at all.
                branch.aim(0.0, 1.0)
                if solve(lambda result, proven: proven < -2 * GAP, bound=0.0) < -2 * GAP:
                    return -INFINITY
                least = -branch.program.solve(search).objective
                if least <= 4 * GAP:
                    branch.program.set_bounds(branch.shortfall, 0, max(0.0, least))
                    branch.aim(1.0, 0.0)
                    bound = solve(observe, bound=bound)
            return bound
        finally:
            if last is not None:
                self.offer(branch, master, last)
                self.pool = np.concatenate([column.item[:1] for column in master.support(last)[0]])
            if self.tuned and cut is not None:
                self.cuts.append(cut)

    def seed(self, searches: Searches, branch: Branch, master: Master[Array]) -> None:
        """Start the master near its optimum, with days herded towards the relaxation's solution."""
        rows, floor = len(branch.links), self.floor
        rounds = rows + 20 if rows <= MOST_ROWS else min(4000, 10**7 // len(self.game.names) + 10)
        for _ in range(1 if rows <= MOST_ROWS or branch.reply is None else 3):
            if branch.reply is None:
                relaxed, result, wanted = Branch(self.game, None), self.lowest, np.zeros(0)
            else:
                relaxed = self.branch(branch.reply, floor)
                result = relax(relaxed, self.cuts, self.search)
                if result.status != "optimal":
                    break
                wanted = relaxed.marginals(result)[1:]
            days = searches.herd(relaxed, result.duals[relaxed.links], wanted, rounds)
            if rows <= MOST_ROWS:
                master.add(_columns(branch, days))
                break
            blocks = np.array_split(days, min(len(days), 40))
            master.add(Column(block, branch.entries(block).mean(axis=0)) for block in blocks)
            result = branch.program.solve(self.search)
            self.offer(branch, master, result)
            if (shortfall := result.values[branch.shortfall].item()) <= _FEASIBLE:
                break
            floor = result.values[branch.level].item() + 2 * shortfall
        branch.program.solve(self.search)
        branch.program.configure(simplex_strategy=4)

    def offer(self, branch: Branch, master: Master[Array], result: Result) -> None:
        if self.margin and result.values[branch.shortfall] > 4 * GAP:
            return
        columns, shares = master.support(result)
        sizes = [len(column.item) for column in columns]
        support = Mixture(np.concatenate([c.item for c in columns]), np.repeat(shares / sizes, sizes))
        strategy = SensorsStrategy(self.game, support)
        if self.game.signaling and branch.reply is not None:
            alerts = strategy.alerts.copy() if self.margin else free_alerts(strategy)
            unprompted, target = strategy.unprompted.copy(), branch.reply.target
            alerts[target], unprompted[target] = branch.signals(result)
            strategy = without_idle_alerts(SensorsStrategy(self.game, support, alerts, unprompted))
        self.search.offer(strategy)


def _columns(branch: Branch, days: Array) -> list[Column[Array]]:
    """A column's item is a batch of equally likely days: here, a batch of one."""
    return [Column(day[None], entries) for day, entries in zip(days, branch.entries(days), strict=True)]
