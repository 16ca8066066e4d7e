"""The default for `l1`: branch and bound on the attacker's utility at the attacked target.

To earn a given value at a given target, the defender needs a known coverage there. What remains is the
level to which she lures the attacker, and at a fixed level the other targets form a knapsack problem. The
search either finds a design that earns a little more than the best so far, or proves that none does.
"""

from collections.abc import Generator, Iterator

import numpy as np

from vedette.arrays import Floats
from vedette.games.design import DesignGame
from vedette.solvers.design import changes
from vedette.solvers.design.holding import Smooth, Stepped
from vedette.solvers.design.knapsack import DUST, Box, Knapsack, Mix
from vedette.solvers.design.lure import Lure, Purchase
from vedette.solvers.design.reach import coverage_for, level_at
from vedette.solvers.search import Search

_SMALL, _EXTRA_NODES = 12, 2000
"""A game of so few targets gets so many nodes beyond its tolerance, which is usually enough to be exact."""

_Node = tuple[float, float, Box]


def levels(game: DesignGame, search: Search) -> None:
    changes.begin(game, search, "levels", "l1")
    ceilings = changes.ceilings(game)
    search.prove(ceilings.max())
    order = np.argsort(-changes.offer_greedy(game, search), kind="stable")
    goal, nodes, price = changes.accuracy(game, search), np.inf, 1.0
    while not search.closed and game.budget:
        if search.bound - search.value <= goal:
            if len(order) > _SMALL:
                return
            goal, nodes = search.tolerance, _EXTRA_NODES
        # Coarse rounds are cheap, and leave a good bound if the time runs out.
        gap = max((search.bound - search.value) / 16, 0.9 * goal)
        aim, proven = search.value + gap, True
        for target in order.tolist():
            while ceilings[target] >= aim:
                tree = _Tree(game, target, min(1.0, float(coverage_for(game, target, aim))), price)
                for amounts in tree.explore():
                    search.tick()
                    if (nodes := nodes - 1) < 0:
                        return
                    if amounts is not None:
                        changes.offer(game, search, target, amounts)
                    if search.value > aim - gap / 2:
                        aim = search.value + gap
                        break
                else:
                    price, proven = tree.smooth.price, proven and tree.settled
                    break
        if not proven:
            return
        search.prove(aim)


class _Tree:
    """Whether a target can draw the attack with a given coverage. A node is a range of levels and a box."""

    def __init__(self, game: DesignGame, target: int, coverage: float, price: float) -> None:
        # A power of two scales without rounding, so that ties stay ties.
        self._scale = scale = float(2 ** np.round(np.log2(game.payoffs.attacker_range)))
        self._target, self._count = target, len(game.names)
        prices, most = changes.prices(game) * scale / game.budget, changes.limits(game, target) / scale
        level = float(level_at(game.reward[target], game.penalty[target], coverage))
        self._lure = Lure(level / scale, coverage, prices[:, target], most[:, target])
        self._others = others = np.flatnonzero((game.reward > level) & (np.arange(self._count) != target))
        reward, fine = game.reward[others] / scale, -game.penalty[others] / scale
        self.smooth = Smooth(reward, fine, prices[:, others], game.resources - coverage, price)
        self._knapsack: Knapsack = self.smooth
        if game.step is not None:
            self._knapsack = Stepped(self.smooth, most[:, others], game.step / scale)
        self.settled = True
        """False if rounding left some node neither ruled out nor shown to work."""

    def explore(self) -> Iterator[Floats | None]:
        """Yields at each node, and each design worth trying. Its end is the proof that none works."""
        lure, box = self._lure, self._knapsack.box
        stack: list[_Node] = [(lure.lowest, lure.highest, box)]
        while stack:
            yield None
            low, high, box = stack.pop()
            if low + DUST < lure.bend < high - DUST:
                stack += [(low, lure.bend, box), (lure.bend, high, box)]
            else:
                stack += yield from (self._visit_steps if self._knapsack.step else self._visit)(
                    low, high, box
                )

    def _visit(self, low: float, high: float, box: Box) -> Generator[Floats, None, list[_Node]]:
        mix = self._relax_interval(low, high, box)
        if mix is None:
            return []
        place = mix.within.end + mix.share * (mix.over.end - mix.within.end)
        parts = yield from self._probe(self._lure.buy(low + place * (high - low)), box)
        if parts is not None or high - low < DUST:
            return [(low, high, part) for part in parts or ()]
        # An exact fit can lie at a bend, which halving would never reach.
        bends = self.smooth.bends(self.smooth.box)
        bends = np.sort(bends[(bends > low + DUST) & (bends < high - DUST)])
        middle = float(bends[len(bends) // 2]) if len(bends) else (low + high) / 2
        return [(low, middle, box), (middle, high, box)][:: 1 if place > 0.5 else -1]

    def _visit_steps(self, low: float, high: float, box: Box) -> Generator[Floats, None, list[_Node]]:
        purchase = self._lure.buy_steps(low, self._knapsack.step)
        # If the cheapest way up passes the interval, it beats all within it, and another node holds it.
        if purchase is None or purchase.level > high + 4 * DUST:
            return []
        low = purchase.level
        if high - low <= 4 * DUST:
            return [(low, low, part) for part in (yield from self._probe(purchase, box)) or ()]
        if self._relax_interval(low, high, self.smooth.box) is None:
            return []
        if self._relax_level(purchase._replace(level=high), box, settle=False) is None:
            return []
        middle = (low + high) / 2 + 4 * DUST
        return [(low + 8 * DUST, middle, box), (middle, high, box), (low, low, box)]

    def _relax_interval(self, low: float, high: float, box: Box) -> Mix | None:
        """At any price, a sum of concave scores is least at one end of the interval.

        A target whose score bends inside it is counted at the top, where it needs least.
        """
        spent = np.array([self._lure.buy(level).cost for level in (low, high)])
        narrowed = self.smooth.narrow(box, high, spent[0])
        if narrowed is None:
            return None
        bends = self.smooth.bends(narrowed)
        bent = ((bends > low + DUST) & (bends < high - DUST)).any(axis=0)
        ends = np.array([np.where(bent, high, low), np.full(bends.shape[1], high)])
        return self.smooth.relax(ends, spent, narrowed, settle=False)

    def _relax_level(self, purchase: Purchase, box: Box, settle: bool) -> Mix | None:
        narrowed = self._knapsack.narrow(box, purchase.level, purchase.cost)
        if narrowed is None:
            return None
        return self._knapsack.relax(np.array([[purchase.level]]), np.array([purchase.cost]), narrowed, settle)

    def _probe(self, purchase: Purchase, box: Box) -> Generator[Floats, None, list[Box] | None]:
        """Try the design nearest the relaxation at one level, then split the box. None if it is ruled out."""
        mix = self._relax_level(purchase, box, settle=True)
        if mix is None:
            return None
        amounts = np.zeros((2, self._count))
        amounts[:, self._target] = purchase.amounts
        amounts[:, self._others], point, torn = self._knapsack.fill(mix, purchase.level)
        yield amounts * self._scale
        self.settled &= torn is not None
        return [] if torn is None else self._knapsack.split(box, mix, point, torn)
