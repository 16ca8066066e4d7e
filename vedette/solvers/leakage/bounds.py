"""A proven lower bound, for strategies whose best reply is too hard to compute."""

import numpy as np

from vedette.arrays import Floats
from vedette.games.payoffs import Payoffs


def floor(payoffs: Payoffs, coverage: Floats, may_abstain: bool = False) -> float:
    """The least that she can get from an attacker who sees the whole day."""
    worst = float(np.where(coverage >= 1, payoffs.defender_covered, payoffs.defender_uncovered).min())
    return min(worst, 0.0) if may_abstain else worst
