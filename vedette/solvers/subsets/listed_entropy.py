"""The max-entropy distribution over listed days, by Newton's method on the dual (Xu, 2019, program 9.2)."""

from collections.abc import Callable

import numpy as np

from vedette.arrays import Bools, Floats
from vedette.errors import InputError
from vedette.games.mixture import Mixture
from vedette.solvers.subsets.sampler import Support

MOST_WORK = 2 * 10**9


def within_reach(days: Bools) -> bool:
    return bool(max(days.shape) * days.shape[1] ** 2 <= MOST_WORK)


def listed_max_entropy(days: Bools, wanted: Floats, tick: Callable[[], None] = lambda: None) -> Support:
    """`wanted` must be the coverage of some mixture of the days."""
    if not within_reach(days):
        raise InputError("there are too many deployments and targets for max-entropy; use support", "sampler")
    days = np.unique(days, axis=0)
    excess = days - wanted

    def dual(weights: Floats) -> tuple[float, Floats]:
        scores = excess @ weights
        chances = np.exp(scores - scores.max())
        return float(scores.max() + np.log(chances.sum())), chances / chances.sum()

    weights = np.zeros(len(wanted))
    level, chances = dual(weights)
    # On a face of the polytope the dual has no minimum, but each step still cuts the error by a factor of e.
    for _ in range(100):
        tick()
        error = chances @ excess
        if np.abs(error).max() < 1e-12:
            break
        centred = excess - error
        curvature = centred.T @ (centred * chances[:, None])
        step = np.linalg.solve(curvature + (1e-3 * np.abs(error).max() + 1e-14) * np.eye(len(error)), error)
        while dual(weights - step)[0] > level + 1e-13:
            step /= 2
        weights -= step
        level, chances = dual(weights)
    return Support(Mixture(days, chances), wanted, "max-entropy")
