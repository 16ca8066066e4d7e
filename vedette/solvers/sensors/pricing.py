"""Finding the placement that is worth most, given a worth for each state (rows) of each target (columns).

Once the patrollers stand, the best sensors follow by sorting (Lemma 7), so each search is over patrollers.
A camera takes no part in the sorting: it is outside the budget, and counts even when its worth is negative.
"""

from collections.abc import Callable
from itertools import combinations
from math import comb
from typing import TypeAlias

import numpy as np

from vedette.arrays import Array, Bools, Floats
from vedette.games.sensors import BACKED, PATROLLER, UNBACKED, SensorsGame
from vedette.solvers.highs import INFINITY, Program
from vedette.solvers.search import Search
from vedette.solvers.sensors.relaxation import constrain

Pricer: TypeAlias = Callable[[Floats], tuple[Array, float]]
"""Gives some days, and a proven ceiling on the worth of any day: infinite for a heuristic."""

MOST_LISTED = 150_000
"""Up to this many sets of patrollers times targets, trying them all beats compiling a search."""


def complete(game: SensorsGame, worths: Floats, patrollers: Bools) -> Array:
    """The best day for each set of patrollers."""
    backed = (game.reach @ patrollers.T).T
    gains = np.where(backed, worths[BACKED], worths[UNBACKED]) * ~(patrollers | game.cameras)
    sensors = np.zeros_like(patrollers)
    np.put_along_axis(sensors, np.argsort(-gains, axis=1)[:, : game.sensors], True, axis=1)
    return game.place(patrollers, sensors & (gains > 0))


def _largest(gains: Floats, count: int) -> Floats:
    """The sum of at most `count` entries of each row."""
    total: Floats = np.sort(gains.clip(0), axis=1)[:, gains.shape[1] - count :].sum(axis=1)
    return total


def listable(game: SensorsGame) -> bool:
    count = len(game.names)
    return sum(comb(count, size) for size in range(min(game.patrollers, 20) + 1)) * count <= MOST_LISTED


def listing(game: SensorsGame) -> Pricer:
    """Try every set of patrollers."""
    count = len(game.names)
    sets = [list(at) for size in range(game.patrollers + 1) for at in combinations(range(count), size)]
    patrollers = np.zeros((len(sets), count), bool)
    for row, at in zip(patrollers, sets, strict=True):
        row[at] = True
    backed, cameras = (game.reach @ patrollers.T).T, np.flatnonzero(game.cameras)

    def price(worths: Floats) -> tuple[Array, float]:
        gains = np.where(backed, worths[BACKED], worths[UNBACKED]) * ~patrollers
        fixed = gains[:, cameras].sum(axis=1)
        gains[:, cameras] = 0
        totals = patrollers @ worths[PATROLLER] + fixed + _largest(gains, game.sensors)
        return complete(game, worths, patrollers[np.argsort(-totals)[:8]]), float(totals.max())

    return price


def tailored_greedy(game: SensorsGame, search: Search) -> Pricer:
    """Algorithm 1: greedy on a submodular stand-in, in which a patroller's own target may hold a sensor."""
    count, reach = len(game.names), game.reach
    sizes = np.diff(reach.indptr)
    widest = int(sizes.max())
    # Row i lists the targets that a patroller on i reaches, then `count` for none.
    reached = np.full((count, widest), count)
    reached[np.arange(widest) < sizes[:, None]] = reach.indices

    def price(worths: Floats) -> tuple[Array, float]:
        patrollers, backed = np.zeros((2, count), bool)
        fixed, mobile = worths * game.cameras, worths * ~game.cameras
        within = np.append(mobile[BACKED], 0)[reached]
        for _ in range(game.patrollers):
            search.tick()
            gains = np.where(backed, mobile[BACKED], mobile[UNBACKED])
            # One more patroller changes at most `widest` gains, so the lesser ones cannot matter.
            leading = np.argsort(-gains)[: game.sensors + widest]
            beyond = gains[leading] * ~reach[leading].toarray().T
            totals = worths[PATROLLER] + _largest(np.hstack([within, beyond]), game.sensors)
            # She also backs the cameras in her range, and replaces the one where she stands.
            totals += reach @ ((fixed[BACKED] - fixed[UNBACKED]) * ~backed) - fixed[BACKED]
            best = int(np.where(patrollers, -np.inf, totals).argmax())
            patrollers[best] = backed[reached[best, : sizes[best]]] = True
        return complete(game, worths, patrollers[None]), INFINITY

    return price


def milp(game: SensorsGame, search: Search) -> Pricer:
    """Program (3), corrected: a sensor within a patroller's range may not count as unbacked."""
    count, program = len(game.names), Program()
    patrollers = program.add_variables(count, upper=1, integer=True)
    backed, unbacked = program.add_variables(2 * count, upper=1).reshape(2, count)
    constrain(program, game, patrollers, backed, unbacked)
    corrected = np.zeros(count, bool)

    def price(worths: Floats) -> tuple[Array, float]:
        # The correction binds only where an unbacked sensor is worth more, so it is added as needed.
        otherwise = np.where(game.cameras, worths[BACKED], worths[BACKED].clip(0))
        for target in np.flatnonzero((worths[UNBACKED] > otherwise) & ~corrected):
            program.add_rows([(1, patrollers[game.reach[[target]].indices]), (1, unbacked[target])], upper=1)
            corrected[target] = True
        program.set_objective([patrollers, backed, unbacked], worths[PATROLLER:].ravel())
        result = program.solve(search)
        found = result.values[patrollers] > 0.5 if len(result.values) else np.zeros(count, bool)
        return complete(game, worths, found[None]), result.bound

    return price
