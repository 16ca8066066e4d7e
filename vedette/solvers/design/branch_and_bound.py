"""Branch and bound over attacked targets (Shi, Tang, Tran-Thanh, Singh and Fang, 2018, Algorithm 1).

The paper's upper bound tries two ways of overspending and keeps the lesser, which is no bound. Here every
reward and every penalty gets the whole budget at once. Line 18's cut is reversed, to coverage *at least*.
"""

import numpy as np

from vedette.games.design import DesignGame
from vedette.solvers.design import changes
from vedette.solvers.design.milp import MOST_TARGETS, settle
from vedette.solvers.search import Search


def branch_and_bound(game: DesignGame, search: Search) -> None:
    changes.begin(game, search, "branch-and-bound", "l1", MOST_TARGETS)
    bounds = changes.ceilings(game)
    search.prove(bounds.max())
    for target in np.argsort(-changes.offer_greedy(game, search), kind="stable").tolist():
        if bounds[target] > search.value + changes.accuracy(game, search):
            settle(game, search, target, bounds, cut=True)
