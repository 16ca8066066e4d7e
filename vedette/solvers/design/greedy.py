"""The two greedy baselines for `l0` (Shi, Tang, Tran-Thanh, Singh and Fang, 2018, section 5.2).

Both only remove targets. Their bound is the value if every other target could be removed.
"""

import numpy as np

from vedette.arrays import Bools
from vedette.games.design import DesignGame
from vedette.games.payoffs import Payoffs
from vedette.solvers.design.changes import begin
from vedette.solvers.design.removal import fined
from vedette.solvers.search import Search
from vedette.solvers.targets.origami import equilibrium


def greedy_gain(game: DesignGame, search: Search) -> None:
    """Greedy1: again and again, remove the target whose removal gains most."""
    removed = np.zeros(len(game.names), bool)
    for _ in range(_removals(game, search, "greedy-gain")):
        left = np.flatnonzero(~removed)
        values = [_value_without(game, search, removed, target) for target in left.tolist()]
        if max(values) < search.value - search.tolerance:
            return
        removed[left[np.argmax(values)]] = True
        search.offer(fined(game, removed))


def greedy_loss(game: DesignGame, search: Search) -> None:
    """Greedy2: from her greatest loss down, remove each target whose removal gains anything."""
    removed, most = np.zeros(len(game.names), bool), _removals(game, search, "greedy-loss")
    for target in np.argsort(game.payoffs.defender_uncovered, kind="stable"):
        if removed.sum() == most:
            return
        if _value_without(game, search, removed, target) > search.value + search.tolerance:
            removed[target] = True
            search.offer(fined(game, removed))


def _removals(game: DesignGame, search: Search, method: str) -> int:
    begin(game, search, method, "l0")
    if game.budget and game.resources:
        return min(int(game.budget), len(game.names) - 1)
    search.prove(search.value)
    return 0


def _value_without(game: DesignGame, search: Search, removed: Bools, target: int) -> float:
    search.tick()
    kept = ~removed
    kept[target] = False
    covered, uncovered, penalty, reward = (column[kept] for column in game.payoffs.columns())
    return equilibrium(Payoffs(covered, uncovered, penalty, reward), game.resources)[1]
