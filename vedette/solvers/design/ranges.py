"""The polynomial algorithm for `linf` (Shi, Tang, Tran-Thanh, Singh and Fang, 2018, Theorem 4).

The attacked target takes the top of its ranges, and the others the bottom. The paper solves n games. They
differ in one row each, so here they share one sort.
"""

import numpy as np

from vedette.games.design import DesignGame
from vedette.solvers.design.changes import begin, offer
from vedette.solvers.design.reach import extremes, values_when_attacked
from vedette.solvers.search import Search


def ranges(game: DesignGame, search: Search) -> None:
    begin(game, search, "ranges", "linf")
    search.tick()
    amounts = np.array([game.reward_range, game.penalty_range])
    values = values_when_attacked(game, *extremes(game, amounts))
    search.prove(values.max())
    offer(game, search, int(values.argmax()), amounts)
