"""The set that maximises an objective plus a price for each member: column generation's one question."""

import numpy as np

from vedette.arrays import Bools, Floats
from vedette.errors import InputError
from vedette.games.objectives import MOST_LISTED, Additive, ByCount, Coverage, Objective, SetFunction
from vedette.solvers.audience.min_norm import maximise
from vedette.solvers.highs import INFINITY, Program
from vedette.solvers.search import Search


def solvable(objective: Objective) -> bool:
    """Whether `best_set` can answer."""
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


def best_set(
    objective: Objective, unit: float, prices: Floats, search: Search, exact: bool
) -> tuple[Bools, float]:
    """The set with the most `objective / unit + prices`, and a proven upper bound on that.

    Without `exact`, a hard objective gets a quick answer and no bound.
    """
    count = objective.receivers
    if isinstance(objective, ByCount):
        order = np.argsort(-prices, kind="stable")
        worths = objective.values / unit + np.append(0.0, np.cumsum(prices[order]))
        members = np.zeros(count, bool)
        members[order[: worths.argmax()]] = True
        return members, float(worths.max())
    if isinstance(objective, Additive):
        worths = objective.weights / unit + prices
        return worths >= 0, float(worths.clip(0).sum())
    if count <= MOST_LISTED:
        worths = np.zeros(1)
        for price in prices:
            worths = np.concatenate([worths, worths + price])
        worths += objective.table / unit
        return (int(worths.argmax()) >> np.arange(count)) & 1 == 1, float(worths.max())
    if isinstance(objective, Coverage):
        return (
            _cover(objective, unit, prices, search) if exact else (_greedy(objective, unit, prices), INFINITY)
        )
    return maximise(lambda sets: objective(sets) / unit + sets @ prices, count, search)


def _greedy(objective: Coverage, unit: float, prices: Floats) -> Bools:
    """Make the best single addition or removal until none helps."""
    members, weights = prices >= 0, objective.weights / unit
    groups, memberships = objective.groups, objective.groups.T
    while True:
        present = groups @ members
        added, lost = memberships @ (weights * (present == 0)), memberships @ (weights * (present == 1))
        change = np.where(members, -lost - prices, added + prices)
        if change.max() <= 1e-12:
            return members
        members[change.argmax()] ^= True


def _cover(objective: Coverage, unit: float, prices: Floats, search: Search) -> tuple[Bools, float]:
    program = Program()
    members = program.add_variables(len(prices), prices >= 0, 1, prices, integer=True)
    reached = program.add_variables(len(objective.weights), upper=1, objective=objective.weights / unit)
    program.add_rows([(objective.groups, members), (-1, reached)], lower=0)
    result = program.solve(search)
    return (result.values[members] > 0.5 if len(result.values) else prices >= 0), result.bound
