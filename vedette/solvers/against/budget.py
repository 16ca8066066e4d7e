"""Search on the level when guards may go anywhere (Yang, Ordóñez and Tambe, 2012).

One price on coverage makes the targets independent. Where coverage deters him, the problem is convex in his
weights, so the price leaves no gap. The price is kept as a logarithm, since his weights may be enormous.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import wrightomega

from vedette.arrays import Floats
from vedette.solvers.against.branching import Relaxed
from vedette.solvers.against.ratio import Box, Ratio
from vedette.solvers.search import Search


class Budget:
    """The relaxation for `resources` guards. `offer` takes a coverage of the options."""

    def __init__(self, resources: int, offer: Callable[[Floats], object], search: Search, ratio: Ratio):
        self.ratio, self.resources, self.offer, self.search = ratio, resources, offer, search

    def __call__(self, box: Box, report: Callable[[float], None]) -> Relaxed:
        ratio, search = self.ratio, self.search
        coverage, errors = box.low, np.zeros(len(box.low))
        if box.low.sum() > self.resources + 1e-9 * max(1, self.resources):
            return Relaxed(-np.inf, coverage, errors)
        reached, bound = search.value, float(ratio.utilities(box.high).max())
        for attempt in range(60):
            if bound - reached <= search.tolerance / 2:
                break
            search.tick()
            level = (reached + bound) / 2 if attempt % 3 == 2 else reached + search.tolerance / 4
            over, under, log_price = self._clear(box, level)
            spare, jump = max(0.0, self.resources - under.sum()), over - under
            filled = under + np.clip(spare - (jump.cumsum() - jump), 0, jump)
            self.offer(filled)
            shift = max(float(ratio.scores(under).max()), log_price)
            terms = ratio.terms(under, level, shift)
            if terms.sum() + np.exp(log_price - shift) * spare < -1e-12 * np.abs(terms).sum():
                report(bound := level)
            else:
                coverage, errors = filled, np.minimum(filled - under, over - filled)
                reached = max(level, ratio.value(filled))
        return Relaxed(bound, coverage, errors)

    def _clear(self, box: Box, level: float) -> tuple[Floats, Floats, float]:
        """The demand just below and at the price that keeps it within the budget, and that price's log."""
        demand = self._demand(box, level)
        scores = self.ratio.scores(np.array(box))
        low, high = float(scores.min()) - 800, float(scores.max()) + 800
        over, under = demand(low), box.low
        if over.sum() <= self.resources:
            return over, over, low
        while high - low > max(1e-8, 1e-15 * abs(high)) and (over - under).sum() > 1e-7:
            middle = (low + high) / 2
            wanted = demand(middle)
            if wanted.sum() > self.resources:
                low, over = middle, wanted
            else:
                high, under = middle, wanted
        return np.maximum(over, under), under, high

    def _demand(self, box: Box, level: float) -> Callable[[float], Floats]:
        """The coverage at which each term, less its cost, is greatest, for the logarithm of a price."""
        ratio = self.ratio
        base, slope, gain, excess = ratio.base, ratio.slope, ratio.gain, ratio.uncovered - level
        deters = slope < -1e-9
        curved = deters & (gain > 1e-9 * np.abs(slope * excess))
        with np.errstate(all="ignore"):
            offset = 1 + slope * excess / gain
            start = offset - base - np.log(gain)
            flat = np.log(np.maximum(slope * excess, 0)) + base
            # Where coverage does not deter him, the best is at an end, and the chord decides which.
            top = np.maximum(ratio.scores(box.low), ratio.scores(box.high))
            ends = [np.exp(ratio.scores(end) - top) * (ratio.utilities(end) - level) for end in box]
            chord = np.log(np.maximum(ends[1] - ends[0], 0) / (box.high - box.low)) + top

        def demand(log_price: float) -> Floats:
            with np.errstate(all="ignore"):
                peak = np.where(curved, wrightomega(log_price + start) - offset, log_price - flat) / slope
            return np.where(deters, peak, chord > log_price).clip(*box)

        return demand
