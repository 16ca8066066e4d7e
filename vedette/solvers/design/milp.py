"""The grid MILP for `l1` (Shi, Tang, Tran-Thanh, Singh and Fang, 2018, program 9 to 19).

Each change is written in binary, so that its product with a coverage is linear. With `step` that is exact.
Without it, a last digit is continuous and its product relaxed, so the program bounds every design, on the
grid or off it. The grid is refined until a design comes within the tolerance of that bound.
"""

import numpy as np
from scipy import sparse

from vedette.arrays import Floats, Ints
from vedette.games.design import DesignGame
from vedette.solvers.design import changes
from vedette.solvers.design.reach import coverage_for, worth
from vedette.solvers.highs import INFINITY, LEAN, Program
from vedette.solvers.search import Search

MOST_TARGETS = 2000


def milp(game: DesignGame, search: Search) -> None:
    """One program for each attacked target, none of them pruned."""
    changes.begin(game, search, "milp", "l1", MOST_TARGETS)
    bounds = changes.ceilings(game)
    search.prove(bounds.max())
    for target in range(len(bounds)):
        settle(game, search, target, bounds, cut=False)


def settle(game: DesignGame, search: Search, target: int, bounds: Floats, cut: bool) -> None:
    """Bring one target's entry of `bounds` within the tolerance. `cut` looks only for better designs."""
    goal = changes.accuracy(game, search)
    for digits in range(2, 24, 3):
        floor = search.value + 0.9 * goal if cut else -INFINITY
        coverage = _solve(game, search, target, digits, float(coverage_for(game, target, floor)), goal)
        bounds[target] = min(bounds[target], max(floor, float(worth(game, target, coverage))))
        search.prove(bounds.max())
        search.tick()
        if game.step is not None or bounds[target] <= search.value + goal:
            return


def _solve(game: DesignGame, search: Search, target: int, digits: int, least: float, goal: float) -> float:
    """Offer the program's design, and return a bound on the target's coverage: NaN if it has none."""
    if least > 1:
        return np.nan
    count, scale = len(game.names), game.payoffs.attacker_range
    most = changes.limits(game, target).ravel()
    owners, sizes, whole = _digits(most, game.step, digits)
    gain = float(game.payoffs.defender_covered[target] - game.payoffs.defender_uncovered[target])
    program = Program(mip_abs_gap=goal / 2 / max(gain, goal), mip_feasibility_tolerance=1e-8, **LEAN)
    coverage = program.add_variables(count, upper=1)
    program.set_bounds(coverage[target], least, 1)
    program.set_objective(coverage[target], 1)
    program.add_row(coverage, upper=game.resources)
    level = program.add_variables(1, -INFINITY)
    bits = np.append(
        program.add_variables(whole, upper=1, integer=True),
        program.add_variables(len(sizes) - whole, upper=1),
    )
    products, places = program.add_variables(len(sizes), upper=1), owners % count
    amounts = sparse.csr_array((sizes, (owners, np.arange(len(sizes)))), shape=(2 * count, len(sizes)))
    if len(sizes):
        program.add_rows([(1, products), (-1, bits)], upper=0)
        program.add_rows([(1, products), (-1, coverage[places])], upper=0)
        program.add_rows([(1, products), (-1, bits), (-1, coverage[places])], lower=-1)
        program.add_row(bits, changes.prices(game).ravel()[owners] * sizes / game.budget, upper=1)
        program.add_rows([(amounts / scale, bits)], upper=most / scale)
    lured = np.arange(count) == target
    signs = sparse.diags_array(np.where(lured, 1, -1) / scale)
    rewards, penalties = signs @ amounts[:count], signs @ amounts[count:]
    terms = [((game.penalty - game.reward) / scale, coverage), (-1, level)]
    limit = -game.reward / scale
    program.add_rows(
        [*terms, (rewards, bits), (penalties - rewards, products)],
        np.where(lured, limit, -INFINITY),
        np.where(lured, INFINITY, limit),
    )
    result = program.solve(search)
    if len(result.values):
        chosen = result.values[bits]
        chosen[:whole] = np.round(chosen[:whole])
        changes.offer(game, search, target, (amounts @ chosen).reshape(2, count))
    return np.nan if result.status == "infeasible" else min(1.0, result.bound)


def _digits(most: Floats, step: float | None, digits: int) -> tuple[Ints, Floats, int]:
    """The amount that each digit belongs to, its size, and how many of them, the first, are binary."""
    if step is not None:
        sizes = step * 2.0 ** np.arange(int(most.max() / step + 0.5).bit_length())
        owners, places = np.nonzero(sizes <= most[:, None] * (1 + 1e-9))
        return owners, sizes[places], len(owners)
    movable = np.flatnonzero(most > 0)
    shares = np.append(0.5 ** np.arange(1, digits + 1), 0.5**digits)
    return np.tile(movable, digits + 1), np.outer(shares, most[movable]).ravel(), digits * len(movable)
