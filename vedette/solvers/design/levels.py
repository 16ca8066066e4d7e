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
from vedette.solvers.design.changes import round_down
from vedette.solvers.design.knapsack import Box, Knapsack, Mix
from vedette.solvers.design.lure import DUST, Lure, Purchase
from vedette.solvers.design.reach import coverage_for, level_at
from vedette.solvers.search import Search

_SMALL, _EXTRA_NODES = 12, 600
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
                tree = _Tree(game, target, float(coverage_for(game, target, aim)), price)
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
                    price, proven = tree.knapsack.price, proven and tree.settled
                    break
        if not proven:
            return
        search.prove(aim)


class _Tree:
    """Whether one target can draw the attack with a given coverage."""

    def __init__(self, game: DesignGame, target: int, coverage: float, price: float) -> None:
        # A power of two scales without rounding, so that ties stay ties.
        self._scale = scale = 2.0 ** np.round(np.log2(game.payoffs.attacker_range))
        self._step = None if game.step is None else game.step / scale
        self._target, self._count = target, len(game.names)
        prices, most = changes.prices(game) * scale / game.budget, changes.limits(game, target) / scale
        level = float(level_at(game.reward[target], game.penalty[target], min(1.0, coverage))) / scale
        self._lure = Lure(level, min(1.0, coverage), prices[:, target], most[:, target])
        self._others = others = np.flatnonzero((game.reward > level * scale) & (np.arange(self._count) != target))
        reward, fine = game.reward[others] / scale, -game.penalty[others] / scale
        self.knapsack = Knapsack(reward, fine, prices[:, others], game.resources - coverage, price)
        self._box = Box(np.zeros((2, len(others))), most[:, others])
        self.settled = True
        """False if rounding left some node neither ruled out nor shown to work."""

    def explore(self) -> Iterator[Floats | None]:
        """Yields at each node, with a design if it has one worth trying. Ending is the proof that none works."""
        stack: list[_Node] = [(self._lure.lowest, self._lure.highest, self._box)]
        while stack:
            yield None
            low, high, box = stack.pop()
            # Below this level, some target pays him more even when it is always covered.
            low = max(low, -(self.knapsack.fine + box.high[1]).min(initial=np.inf))
            if low > high + DUST:
                continue
            low = min(low, high)
            if self._step is None:
                stack += yield from self._visit(low, high, box)
            else:
                stack += yield from self._visit_steps(low, high, box, self._step)

    def _visit(self, low: float, high: float, box: Box) -> Generator[Floats, None, list[_Node]]:
        if low + DUST < self._lure.bend < high - DUST:
            return [(low, self._lure.bend, box), (self._lure.bend, high, box)]
        mix = self._relax_interval(low, high, box)
        if mix is None:
            return []
        place = mix.within.end + mix.share * (mix.over.end - mix.within.end)
        purchase = self._lure.buy(low + place * (high - low))
        mix = self._relax_level(purchase, box)
        if mix is not None:
            return [(low, high, part) for part in (yield from self._branch(purchase, mix, box))]
        if high - low < DUST:
            return []
        bends = np.concatenate([self.knapsack.reward, -self.knapsack.fine, [0.0]])
        bends = np.sort(bends[(bends > low + DUST) & (bends < high - DUST)])
        middle = float(bends[len(bends) // 2]) if len(bends) else (low + high) / 2
        return [(low, middle, box), (middle, high, box)][:: 1 if place > 0.5 else -1]

    def _visit_steps(self, low: float, high: float, box: Box, step: float) -> Generator[Floats, None, list[_Node]]:
        purchase = self._lure.buy_steps(low, step)
        # If the cheapest way up passes the interval, it beats all within it, and another node holds it.
        if purchase is None or purchase.level > high + 4 * DUST:
            return []
        low = purchase.level
        if high - low <= 4 * DUST:
            mix = self._relax_level(purchase, box)
            parts = [] if mix is None else (yield from self._branch(purchase, mix, box))
            return [(low, low, part) for part in parts]
        straight = not low < self._lure.bend < high
        if straight and self._relax_interval(low, high, box) is None:
            return []
        if self._relax_level(purchase._replace(level=high), box, settle=False) is None:
            return []
        middle = (low + high) / 2 + 4 * DUST
        return [(low + 8 * DUST, middle, box), (middle, high, box), (low, low, box)]

    def _affordable(self, box: Box, spent: float) -> Box:
        prices = self.knapsack.prices
        left = max(0.0, 1 + DUST - spent - (box.low * prices).sum())
        return Box(box.low, np.minimum(box.high, box.low + round_down(left / prices, self._step)))

    def _relax_interval(self, low: float, high: float, box: Box) -> Mix | None:
        """At any price, a target's part is concave in the level between its bends, so the ends are worst.

        One that bends inside the interval is counted at the top, where it needs least.
        """
        knapsack = self.knapsack
        spent = np.array([self._lure.buy(level).cost for level in (low, high)])
        box = self._affordable(box, spent[0])
        bends = np.array([[knapsack.reward - limit[0], -knapsack.fine - limit[1]] for limit in box])
        bent = ((bends > low) & (bends < high)).any(axis=(0, 1))
        ends = np.array([np.where(bent, high, low), np.full(len(bent), high)])
        return knapsack.relax(ends, spent, box, None, settle=False)

    def _relax_level(self, purchase: Purchase, box: Box, settle: bool = True) -> Mix | None:
        level, spent = np.array([[purchase.level]]), np.array([purchase.cost])
        return self.knapsack.relax(level, spent, self._affordable(box, purchase.cost), self._step, settle)

    def _branch(self, purchase: Purchase, mix: Mix, box: Box) -> Generator[Floats, None, list[Box]]:
        """Try the design nearest the mix. If that is not enough, split the box where the mix is torn."""
        knapsack, step = self.knapsack, self._step
        filled, torn = knapsack.fill(mix, step)
        amounts = np.zeros((2, self._count))
        amounts[:, self._others], amounts[:, self._target] = filled, purchase.amounts
        yield amounts * self._scale
        if torn is None:
            self.settled = False
            return []
        ends = np.sort([mix.within.amounts[:, torn], mix.over.amounts[:, torn]], axis=0)
        side = 0 if ends[1, 0] - ends[0, 0] > 10 * DUST else 1
        least, most = ends[:, side]
        cut = np.clip(filled[side, torn], least + (most - least) / 20, most - (most - least) / 20)
        cut = round_down(cut, step)
        # Among identical targets, let the earlier ones take the larger cuts.
        traits = np.vstack([knapsack.reward, knapsack.fine, knapsack.prices])
        twins = np.flatnonzero((traits == traits[:, [torn]]).all(axis=0)) if side == 0 else np.array([torn])
        below, above = Box(box.low, box.high.copy()), Box(box.low.copy(), box.high)
        later, earlier = twins[twins >= torn], twins[twins <= torn]
        below.high[side, later] = np.minimum(box.high[side, later], cut)
        above.low[side, earlier] = np.maximum(box.low[side, earlier], cut + (step or 0))
        return [part for part in (above, below) if (part.low <= part.high + DUST).all()]
