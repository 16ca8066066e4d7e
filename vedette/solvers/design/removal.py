"""The polynomial algorithm for `l0` (after Shi, Tang, Tran-Thanh, Singh and Fang, 2018, Algorithm 3).

An infinite fine removes a target. Given the attacked target and its coverage, the level is known, and the
best targets to remove are those that need most coverage at that level. That replaces the paper's search
over attack sets, and includes its separate case of a target covered for certain.
"""

import numpy as np

from vedette.arrays import Array, Floats
from vedette.games.design import DesignGame
from vedette.solvers.design.changes import begin
from vedette.solvers.design.reach import SLACK, coverage_for, level_at, most_coverage, need, worth
from vedette.solvers.design.strategy import DesignStrategy, designed
from vedette.solvers.search import Search


def fined(game: DesignGame, removed: Array, waived: int | None = None) -> DesignStrategy:
    """The game's fine at the `removed` targets, and none at `waived`."""
    penalty = game.penalty.copy()
    penalty[removed] = -game.fine
    if waived is not None:
        penalty[waived] = 0
    return designed(game, game.reward, penalty)


def removal(game: DesignGame, search: Search) -> None:
    begin(game, search, "removal", "l0")
    best = -np.inf
    # With no guards nobody is caught, so no fine has any effect.
    if game.budget and game.resources:
        # In a shuffled order, few candidates beat the best so far, and only those need a bisection.
        order = np.random.default_rng(0).permutation(len(game.names)).tolist()
        for waived in (False, True):
            for target in order:
                search.tick()
                if not waived or game.penalty[target] < 0:
                    best = max(best, _improve(game, search, target, waived))
    search.prove(max(best, search.value))


def _improve(game: DesignGame, search: Search, target: int, waived: bool) -> float:
    """Offer the best design that draws him to `target`, if it beats the best so far. Returns its worth."""
    wanted = float(coverage_for(game, target, search.value + search.tolerance / 100))
    if wanted > 1:
        return -np.inf
    kept = max(1, len(game.names) - (int(game.budget) - waived))
    room = game.resources * (1 + SLACK)

    def needs(coverage: float) -> Floats:
        level = level_at(game.reward[target], game.penalty[target] * (not waived), coverage)
        needed = need(game.reward, game.penalty, level)
        needed[game.penalty > level + SLACK * abs(level)] = np.inf
        needed[target] = 0
        return needed

    def fits(coverage: float) -> bool:
        return bool(coverage + np.partition(needs(coverage), kept - 1)[:kept].sum() <= room)

    if not fits(wanted):
        return -np.inf
    coverage = max(wanted, float(most_coverage(lambda tried: np.array([fits(tried[0])]), 1)[0]))
    needed = needs(coverage)
    order = np.argsort(needed, kind="stable")
    # Fine no more targets than it takes to leave some coverage over, since a finite fine needs a little.
    spared = (coverage + np.cumsum(needed[order]) < game.resources - 1e-6) | (needed[order] == 0)
    strategy = fined(game, order[max(kept, int(spared.sum())) :], target if waived else None)
    search.offer(strategy)
    return float(worth(game, target, coverage))
