"""Private signals for submodular objectives by continuous greedy (Xu, 2019, Algorithm 3).

The algorithm ends with each receiver's chance of being told to act in each state, independently. That
scheme has too many sets to value exactly, so some are drawn from it, and an LP mixes those at least as well.
"""

import numpy as np

from vedette.arrays import Floats
from vedette.errors import InputError
from vedette.solvers.audience.private import Signals
from vedette.solvers.audience.problem import Problem, Report, need_channel
from vedette.solvers.highs import INFINITY
from vedette.solvers.search import Search

STEPS = 32
SAMPLES_A_STEP = 8
SETS = 128
"""How many are drawn for each state. Chances are rounded down to whole multiples of one in this."""


def continuous_greedy(problem: Problem, search: Search, report: Report) -> None:
    need_channel(problem.game, "private", "explicit")
    if not all(objective.submodular for objective in problem.objectives):
        raise InputError("continuous-greedy needs an objective that is known to be submodular", "method")
    rng = np.random.default_rng(0)
    chances = problem.willing.astype(float)
    for _ in range(STEPS):
        slopes, worth = np.empty_like(chances), 0.0
        for row, objective in enumerate(problem.objectives):
            search.tick()
            sets = rng.random((SAMPLES_A_STEP, chances.shape[1])) < chances[row]
            slopes[row] = objective.gains(sets).mean(axis=0) / problem.game.payoff_range
            worth += problem.worth(np.full(len(sets), row), sets).mean()
        direction = best_chances(problem, slopes)
        # A submodular function lies under its tangent at any set, so this holds whichever were drawn.
        report(None, worth + float(problem.chances @ (slopes * direction).sum(axis=1)))
        chances += direction / STEPS

    signals = Signals(problem, chances > 0.5)
    for row in range(len(chances)):
        search.tick()
        places = rng.permuted(np.tile(np.arange(1, SETS + 1)[:, None], chances.shape[1]), axis=0)
        signals.master.add(signals.columns(np.full(SETS, row), places <= SETS * chances[row] + 1e-9))
    report(signals.table(signals.master.program.solve(search)), INFINITY)


def best_chances(problem: Problem, slopes: Floats) -> Floats:
    """The most valuable chances of telling unwilling receivers to act that still leave them obedient.

    Each is a fractional knapsack: the states in which he gains pay for those in which he loses.
    """
    credit, costs = problem.stakes.clip(0).sum(axis=0), -problem.stakes.clip(max=0)
    rates = np.divide(slopes, -problem.gains, out=np.zeros_like(slopes), where=~problem.willing)
    order = np.argsort(-rates, axis=0, kind="stable")
    ordered = np.take_along_axis(costs, order, axis=0)
    left = credit - (np.cumsum(ordered, axis=0) - ordered)
    chances = np.empty_like(slopes)
    afforded = np.divide(left.clip(0, ordered), ordered, out=np.zeros_like(left), where=ordered > 0)
    np.put_along_axis(chances, order, afforded, axis=0)
    return chances
