"""Whether signs help at a target, and the best ones, for coverage that is already settled.

Xu (2019), Theorems 6.1.1 and 6.1.2. These signs never change what a visit is worth to the attacker.
"""

import numpy as np

from vedette.arrays import Bools, Floats
from vedette.games.payoffs import Payoffs


def signs_help(payoffs: Payoffs, coverage: Floats) -> Bools:
    """Tell where warning signs strictly raise the defender's utility from a visit.

    Beyond the theorem's inequality, there must be something to hide (coverage strictly between 0 and 1) and
    the attacker must care about it (a penalty of at most 0, and a reward of at least 0).

    Args:
        payoffs: Both sides' payoffs at each target.
        coverage: The probability that each target is guarded.

    Returns:
        A boolean for each target, true where signs help.
    """
    caught, lost, penalty, reward = payoffs.columns()
    attacker_payoffs = payoffs.expected(coverage)[1]
    first, second = caught * reward, penalty * lost
    determinant = np.where(np.isclose(first, second, rtol=1e-12, atol=0), 0, first - second)
    opposed = (np.abs(attacker_payoffs) > payoffs.tie) & (
        np.sign(attacker_payoffs) * np.sign(determinant) < 0
    )
    # An attacker with nothing at stake does as he is told.
    careless = (penalty == 0) & (reward == 0) & (lost < 0) & (caught > 0)
    helps: Bools = (coverage > 0) & (coverage < 1) & (penalty <= 0) & (reward >= 0) & (opposed | careless)
    return helps


def best_signs(payoffs: Payoffs, coverage: Floats) -> Floats:
    """A row for each target: the chance of a sign when it is unguarded, and when it is guarded."""
    helps, attacker_payoffs = signs_help(payoffs, coverage), payoffs.expected(coverage)[1]
    gain = (1 - coverage) * payoffs.attacker_uncovered
    risk = -coverage * payoffs.attacker_covered
    signs = np.zeros((len(coverage), 2))
    # Where he would attack, she always warns of a guard, and bluffs as often as he will still believe.
    at = helps & (attacker_payoffs > 0)
    signs[at, 0], signs[at, 1] = risk[at] / gain[at], 1
    # Where he would leave, she warns of just enough guards that no sign tempts him into the rest.
    at = helps & (attacker_payoffs < 0)
    signs[at, 1] = 1 - gain[at] / risk[at]
    signs[helps & (attacker_payoffs == 0), 0] = 1
    return signs.clip(0, 1)
