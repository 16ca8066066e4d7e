"""Equilibria of games written out in full, by SciPy alone. It shares no code with the solvers."""

import numpy as np
from scipy.optimize import linprog


def strong_stackelberg(leader, follower, margin=0.0):
    """The leader's value, given both payoff matrices: her moves are rows, and his are columns."""
    leader, follower = np.asarray(leader, float), np.asarray(follower, float)
    best = -np.inf
    for reply in range(leader.shape[1]):
        regrets = np.delete(follower - follower[:, [reply]], reply, axis=1).T
        limits = np.full(len(regrets), -margin)
        result = linprog(-leader[:, reply], regrets, limits, np.ones((1, len(leader))), [1])
        if result.status == 0:
            best = max(best, -result.fun)
    return best


def maximin(payoffs):
    """The row player's value in a zero-sum game."""
    rows, columns = np.shape(payoffs)
    result = linprog(
        [0] * rows + [-1],
        np.hstack([-np.transpose(payoffs).astype(float), np.ones((columns, 1))]),
        np.zeros(columns),
        [[1] * rows + [0]],
        [1],
        bounds=[(0, None)] * rows + [(None, None)],
    )
    assert result.status == 0
    return -result.fun
