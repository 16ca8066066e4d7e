"""Branch and bound on intervals of coverage."""

import heapq
from collections.abc import Callable
from itertools import count
from typing import NamedTuple, TypeAlias

import numpy as np

from vedette.arrays import Floats
from vedette.solvers.against.ratio import Box, Ratio
from vedette.solvers.search import Search

ACCEPTED_GAP = 1e-4
"""The share of the payoff range within which a plan counts as optimal."""

_STEEPEST = 1e6
"""If his scores are larger than this, rounding in a coverage moves his chances too much for a proof."""
_MOST_NUMBERS = 20_000_000
"""The most that the open boxes may hold together."""


class Relaxed(NamedTuple):
    bound: float
    coverage: Floats
    errors: Floats
    """How much the relaxation overstates each option's term at that coverage."""


Relaxation: TypeAlias = Callable[[Box, Callable[[float], None]], Relaxed]
"""Bounds the value in a box, and offers the plans that it meets. It reports each bound as it finds it."""


def branch_and_bound(
    ratio: Ratio, root: Box, relaxation: Callable[[Ratio], Relaxation], search: Search
) -> None:
    search.prove(ratio.utilities(root.high).max())
    steepness = float(max(np.abs(ratio.slope).max(), np.ptp(ratio.base)))
    if steepness > _STEEPEST:
        search.notes.append(
            "His choice turns on differences too small to compute with. So the plan was made for a less "
            "sharp attacker, and the bound is only her best payoff. The value is exact."
        )
        relaxation(ratio.softened(_STEEPEST / steepness))(root, lambda bound: None)
        return
    relax, order = relaxation(ratio), count()
    boxes, settled = [(-search.bound, next(order), root)], -np.inf
    while boxes and not search.closed and len(boxes) * len(root.low) < _MOST_NUMBERS:
        search.tick()
        negated, _, box = heapq.heappop(boxes)
        others = max(settled, -boxes[0][0] if boxes else -np.inf, search.value)

        def report(bound: float, others: float = others) -> None:
            search.prove(max(bound, others))

        relaxed = relax(box, report)
        bound, widths = min(-negated, relaxed.bound), box.high - box.low
        report(bound)
        if bound <= search.value + search.tolerance or widths.max() < 1e-9:
            settled = max(settled, bound)
            continue
        errors = np.where(widths < 1e-9, -1.0, relaxed.errors)
        option = int(errors.argmax() if errors.max() > 1e-12 else widths.argmax())
        margin = widths[option] / 5
        low, high = box.low.copy(), box.high.copy()
        cut = np.clip(relaxed.coverage[option], low[option] + margin, high[option] - margin)
        low[option] = high[option] = cut
        for half in (Box(box.low, high), Box(low, box.high)):
            heapq.heappush(boxes, (-bound, next(order), half))
