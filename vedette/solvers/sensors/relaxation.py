"""Upper bounds on what a reply can earn the defender, short of solving its LP."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from vedette.arrays import Floats, Ints
from vedette.games.sensors import SensorsGame
from vedette.solvers.highs import Program, Result
from vedette.solvers.search import Search
from vedette.solvers.sensors.branch import Branch


class Cut(NamedTuple):
    """No placement is worth more than `ceiling` at these worths. Exact pricing proves one each time."""

    worths: Floats
    ceiling: float


def constrain(program: Program, game: SensorsGame, patrollers: Ints, backed: Ints, unbacked: Ints) -> None:
    """The rows of program (3), which every placement obeys."""
    program.add_row(patrollers, upper=game.patrollers)
    program.add_row([*backed, *unbacked], upper=game.sensors)
    program.add_rows([(1, patrollers), (1, backed), (1, unbacked)], upper=1)
    program.add_rows([(1, backed), (1, patrollers), (-game.reach.astype(float), patrollers)], upper=0)


def relax(branch: Branch, cuts: Sequence[Cut], search: Search) -> Result:
    """Proposition 5: any marginals that obey program (3) stand in for placements. It uses the branch up."""
    program, count = branch.program, len(branch.game.names)
    shape = (branch.links.max(initial=-1) + 1, count)
    marginals = [
        program.add_variables(count, entries=sparse.coo_array((state, (branch.links, branch.targets)), shape))
        for state in branch.table.T[1:]
    ]
    constrain(program, branch.game, *marginals)
    for worths, ceiling in cuts:
        program.add_row(marginals, worths[1:].ravel(), upper=ceiling)
    program.set_bounds(branch.shortfall, 0, 0)
    if count > 1500:
        # The simplex method's time grows faster than the square of the targets.
        program.configure(solver="ipm", presolve="on")
    return program.solve(search)


def ceilings(game: SensorsGame, floor: float) -> Floats:
    """The most that she can get at each target if he must get `floor` there, with resources to spare.

    The two sides' utilities lie in the triangle of a capture, a success and a flight.
    """
    defender_payoffs = np.array([*game.payoffs.columns()[:2], np.zeros(len(game.names))]) / game.payoff_range
    attacker_payoffs = (
        np.array([*game.payoffs.columns()[2:], np.zeros(len(game.names))]) / game.attacker_scale.unit
    )
    above = attacker_payoffs - floor + 1e-9
    next_hers, next_above = np.roll(defender_payoffs, 1, axis=0), np.roll(above, 1, axis=0)
    crosses = above * next_above < 0
    crossing = defender_payoffs + (next_hers - defender_payoffs) * above / np.where(
        crosses, above - next_above, 1
    )
    best: Floats = np.where([above >= 0, crosses], [defender_payoffs, crossing], -np.inf).max(axis=(0, 1))
    return best
