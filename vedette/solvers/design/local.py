"""A local search on the non-convex program for `l1`: the NonConv baseline, with SLSQP in place of IPOPT.

It solves program 2 to 8 of Shi, Tang, Tran-Thanh, Singh and Fang (2018) for each attacked target that could
still win. The search proves nothing, so the bound is the one that lets every payoff reuse the budget.
"""

import numpy as np

from vedette.arrays import Floats
from vedette.games.design import DesignGame
from vedette.solvers.design import changes
from vedette.solvers.design.strategy import unchanged
from vedette.solvers.search import Search

MOST_TARGETS = 250


def local(game: DesignGame, search: Search) -> None:
    changes.begin(game, search, "local", "l1", MOST_TARGETS)
    ceilings = changes.ceilings(game)
    search.prove(ceilings.max())
    start = unchanged(game).coverage
    for target in np.argsort(-ceilings, kind="stable").tolist():
        if not game.budget or ceilings[target] <= search.value + search.tolerance:
            return
        changes.offer(game, search, target, _climb(game, search, target, start))


def _climb(game: DesignGame, search: Search, target: int, start: Floats) -> Floats:
    """The variables are the coverage, then each amount as a share of its limit."""
    with search.clock.paused():
        from scipy.optimize import minimize

    count, scale = len(start), game.payoffs.attacker_range
    most = changes.limits(game, target)
    moves = most * np.where(np.arange(count) == target, 1, -1) / scale
    # Each row takes another target's utility from the attacked one's.
    contrast = np.delete(np.eye(count)[target] - np.eye(count), target, axis=0)
    totals = np.zeros((2, 3 * count))
    totals[0, :count], totals[1, count:] = 1, (most * changes.prices(game)).ravel() / game.budget

    def table(point: Floats) -> tuple[Floats, Floats, Floats]:
        coverage, rewards, penalties = point.reshape(3, count)
        return coverage, game.reward / scale + moves[0] * rewards, game.penalty / scale + moves[1] * penalties

    def slack(point: Floats) -> Floats:
        search.tick()
        coverage, reward, penalty = table(point)
        utilities = reward + coverage * (penalty - reward)
        return np.append(contrast @ utilities, [game.resources, 1] - totals @ point)

    def slopes(point: Floats) -> Floats:
        coverage, reward, penalty = table(point)
        parts = penalty - reward, moves[0] * (1 - coverage), moves[1] * coverage
        return np.vstack([np.hstack([contrast * part for part in parts]), -totals])

    gradient = -np.eye(1, 3 * count, target)[0]
    found = minimize(
        lambda point: (-point[target], gradient.copy()),
        np.append(start, np.zeros(2 * count)),
        method="SLSQP",
        jac=True,
        bounds=[(0, 1)] * (3 * count),
        constraints={"type": "ineq", "fun": slack, "jac": slopes},
        options={"maxiter": 100, "ftol": 1e-10},
    )
    amounts: Floats = np.nan_to_num(found.x[count:]).reshape(2, count) * most
    return amounts
