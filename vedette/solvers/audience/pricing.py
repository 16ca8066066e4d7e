"""The set that maximises an objective plus a price for each member: column generation's one question."""

import numpy as np

from vedette.arrays import Bools, Floats
from vedette.errors import InputError
from vedette.games.objectives import MOST_LISTED, Additive, ByCount, Coverage, Objective, SetFunction
from vedette.solvers.audience.min_norm import maximise
from vedette.solvers.highs import INFINITY, Program
from vedette.solvers.search import Search


def solvable(objective: Objective) -> bool:
    """Whether `best_sets` can answer."""
    if isinstance(objective, ByCount | Additive | Coverage) or objective.receivers <= MOST_LISTED:
        return True
    return isinstance(objective, SetFunction) and objective.curvature == "supermodular"


def check(objective: Objective) -> None:
    if not solvable(objective):
        raise InputError(
            f"column generation must try every set of a function that is not supermodular, so it takes at "
            f"most {MOST_LISTED} receivers, not {objective.receivers:,}. If the function is submodular, "
            "say so and use continuous-greedy",
            "method",
        )


def best_sets(
    objective: Objective, unit: float, prices: Floats, search: Search, near: Bools | None = None
) -> tuple[Bools, Floats]:
    """For each row of prices, the set with the most `objective / unit + prices`, and a proven bound on that.

    Given sets `near` the answers, a hard objective gets quick answers and infinite bounds.
    """
    if isinstance(objective, ByCount):
        order = np.argsort(-prices, axis=1)
        worths = np.tile(objective.values / unit, (len(prices), 1))
        worths[:, 1:] += np.take_along_axis(prices, order, axis=1).cumsum(axis=1)
        sets = np.empty(prices.shape, bool)
        np.put_along_axis(sets, order, np.arange(prices.shape[1]) < worths.argmax(axis=1)[:, None], axis=1)
        return sets, worths.max(axis=1)
    if isinstance(objective, Additive):
        worths = objective.weights / unit + prices
        return worths >= 0, worths.clip(0).sum(axis=1)
    if objective.receivers <= MOST_LISTED:
        answers = [_try_all(objective, unit, row) for row in prices]
    elif not isinstance(objective, Coverage):
        answers = [_supermodular(objective, unit, row, search) for row in prices]
    elif near is None:
        answers = [_cover(objective, unit, row, search) for row in prices]
    else:
        return _improve(objective, unit, prices, near.copy()), np.full(len(prices), INFINITY)
    return np.array([members for members, _ in answers]), np.array([ceiling for _, ceiling in answers])


def _try_all(objective: Objective, unit: float, prices: Floats) -> tuple[Bools, float]:
    worths = np.zeros(1)
    for price in prices:
        worths = np.concatenate([worths, worths + price])
    worths += objective.table / unit
    return (int(worths.argmax()) >> np.arange(len(prices))) & 1 == 1, float(worths.max())


def _supermodular(objective: Objective, unit: float, prices: Floats, search: Search) -> tuple[Bools, float]:
    return maximise(lambda sets: objective(sets) / unit + sets @ prices, len(prices), search)


def _improve(objective: Coverage, unit: float, prices: Floats, sets: Bools) -> Bools:
    """Make the best single addition or removal in each set, until none helps."""
    groups, memberships, weights = objective.groups, objective.groups.T, objective.weights[:, None] / unit
    while True:
        present = groups @ sets.T
        added, lost = (memberships @ (weights * (present == count)) for count in (0, 1))
        change = np.where(sets, -lost.T - prices, added.T + prices)
        rows = np.flatnonzero(change.max(axis=1) > 1e-12)
        if not len(rows):
            return sets
        sets[rows, change[rows].argmax(axis=1)] ^= True


def _cover(objective: Coverage, unit: float, prices: Floats, search: Search) -> tuple[Bools, float]:
    program = Program()
    members = program.add_variables(len(prices), prices >= 0, 1, prices, integer=True)
    reached = program.add_variables(len(objective.weights), upper=1, objective=objective.weights / unit)
    program.add_rows([(objective.groups, members), (-1, reached)], lower=0)
    result = program.solve(search)
    return (result.values[members] > 0.5 if len(result.values) else prices >= 0), result.bound
