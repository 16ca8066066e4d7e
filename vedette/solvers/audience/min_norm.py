"""Maximising a supermodular function, by the minimum-norm point of Fujishige and Wolfe."""

from collections.abc import Callable

import numpy as np

from vedette.arrays import Bools, Floats
from vedette.solvers.search import Search


def maximise(function: Callable[[Bools], Floats], count: int, search: Search) -> tuple[Bools, float]:
    """The best set, and a proven upper bound on its value. `function` takes rows, and is about 1 in size.

    Adding the members in any order gives a vector of increments that overrates every set. So does any
    mix of those, and the shortest mix is exact on the best set.
    """
    best, value, ceiling = np.zeros(count, bool), -np.inf, np.inf
    point, corners, shares = np.zeros(count), np.empty((0, count)), np.empty(0)
    while True:
        search.tick()
        ranks = np.argsort(np.argsort(-point, kind="stable"))
        chain = ranks < np.arange(count + 1)[:, None]
        values = function(chain)
        if values.max() > value:
            best, value = chain[values.argmax()], values.max()
        corner, length = np.diff(values)[ranks], point @ point if len(corners) else np.inf
        corners, shares = _shorten(np.vstack([corners, corner]), np.append(shares, float(not len(shares))))
        point = shares @ corners
        ceiling = min(ceiling, values[0] + point.clip(0).sum())
        if ceiling - value <= 1e-11 or point @ point >= length:
            return best, float(max(ceiling, value))


def _shorten(corners: Floats, shares: Floats) -> tuple[Floats, Floats]:
    """Move towards the shortest point of the corners' affine hull, dropping corners that get in the way."""
    while True:
        rest = np.linalg.lstsq((corners[1:] - corners[0]).T, -corners[0])[0]
        goal = np.append(1 - rest.sum(), rest)
        if goal.min() >= 0:
            return corners, goal
        reach = np.divide(shares, shares - goal, out=np.full(len(goal), np.inf), where=goal < 0)
        kept = np.arange(len(goal)) != reach.argmin()
        corners, shares = corners[kept], (shares + reach.min() * (goal - shares))[kept].clip(0)
