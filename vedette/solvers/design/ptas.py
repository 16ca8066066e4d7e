"""The PTAS for a small `l1` budget at one price (Shi, Tang, Tran-Thanh, Singh and Fang, 2018, Algorithm 2).

By the paper's Theorem 2, some best design changes one payoff of the attacked target and one of another.
So it tries every such pair on a grid of ways to split the budget. Letting both sides of a grid cell spend
their most bounds the cell, and only cells that could still win are halved.
"""

from collections.abc import Callable

import numpy as np

from vedette.arrays import Bools, Floats, Ints
from vedette.errors import InputError
from vedette.games.design import DesignGame
from vedette.solvers.design import changes
from vedette.solvers.design.reach import (
    SLACK,
    Demand,
    affordable,
    coverage_for,
    level_at,
    most_coverage,
    need,
    worth,
)
from vedette.solvers.search import Search

MOST_TARGETS = 500
_MOST_CELLS = 2_000_000


def ptas(game: DesignGame, search: Search) -> None:
    changes.begin(game, search, "ptas", "l1", MOST_TARGETS)
    total, count = _spendable(game), len(game.names)
    search.prove(changes.ceilings(game).max())
    changes.offer_greedy(game, search)
    # A cell is the attacked target, the other target, and which payoff of each changes.
    cells = np.indices((count, count, 2, 2)).reshape(4, -1)
    cells = cells[:, cells[0] != cells[1]]
    starts, width, goal = np.zeros(cells.shape[1]), total, changes.accuracy(game, search)
    while not search.closed and width > 1e-13 * total and len(starts) <= _MOST_CELLS:
        aim = search.value + 0.9 * goal
        wanted = coverage_for(game, cells[0], aim)
        open_ = (wanted <= 1) & _fits(game, search, cells, starts + width, total - starts)(wanted)
        if not open_.any():
            search.prove(aim)
            return
        width /= 2
        cells, starts = np.tile(cells[:, open_], 2), np.append(starts[open_], starts[open_] + width)
        for raised in (starts, starts + width):
            _offer_best(game, search, cells, raised, total)


def _spendable(game: DesignGame) -> float:
    """The total change that the budget buys, if the conditions of Theorem 2 hold."""
    prices = changes.prices(game)
    total, least = game.budget / prices[0, 0], min(game.reward.min(), -game.penalty.max()) + 0.0
    if game.step is not None:
        raise InputError("ptas takes no 'step'; use the default method", "method")
    if np.ptp(prices):
        cause = (
            f"ptas needs one cost for every change, but they run from {prices.min():g} to {prices.max():g}"
        )
        raise InputError(f"{cause}; use the default method", "method")
    if total > least:
        cause = f"ptas needs a budget that buys no more than the attacker's smallest payoff, {least:g}"
        raise InputError(f"{cause}, but it buys {total:g}; use the default method", "method")
    return float(total)


def _fits(
    game: DesignGame, search: Search, cells: Ints, raised: Floats, lowered: Floats
) -> Callable[[Floats], Bools]:
    target, other, raises_penalty, lowers_penalty = cells
    reward, penalty, demand = game.reward, game.penalty, Demand(game.reward, game.penalty)
    lure = reward[target] + raised * (1 - raises_penalty), penalty[target] + raised * raises_penalty
    cut = reward[other] - lowered * (1 - lowers_penalty), penalty[other] - lowered * lowers_penalty
    second, first = np.sort(np.append(penalty, -np.inf))[-2:]
    floor: Floats = np.maximum(np.where(other == penalty.argmax(), second, first), cut[1]) * (1 + SLACK)

    def fits(coverage: Floats) -> Bools:
        search.tick()
        levels = level_at(*lure, coverage)
        own = need(reward[target], penalty[target], levels) + need(reward[other], penalty[other], levels)
        total = coverage + demand(levels) - own + need(*cut, levels)
        return affordable(game, total) & (levels >= floor)

    return fits


def _offer_best(game: DesignGame, search: Search, cells: Ints, raised: Floats, total: float) -> None:
    wanted = coverage_for(game, cells[0], search.value + search.tolerance)
    better = (wanted <= 1) & _fits(game, search, cells, raised, total - raised)(wanted)
    if better.any():
        cells, raised = cells[:, better], raised[better]
        coverage = most_coverage(_fits(game, search, cells, raised, total - raised), len(raised))
        best = worth(game, cells[0], coverage).argmax()
        amounts = np.zeros((2, len(game.names)))
        amounts[cells[2:, best], cells[:2, best]] = raised[best], total - raised[best]
        changes.offer(game, search, int(cells[0, best]), amounts)
