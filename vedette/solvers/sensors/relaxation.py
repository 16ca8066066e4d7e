"""Upper bounds on what a reply can earn the defender, short of solving its LP."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from vedette.arrays import Floats, Ints
from vedette.games.sensors import EMPTY, SensorsGame
from vedette.solvers.highs import INFINITY, Program, Result
from vedette.solvers.search import Search
from vedette.solvers.sensors.branch import Branch
from vedette.solvers.sensors.replies import attacks, rules


class Cut(NamedTuple):
    """No placement is worth more than `ceiling` at these worths. Exact pricing proves one each time."""

    worths: Floats
    ceiling: float


def constrain(program: Program, game: SensorsGame, patrollers: Ints, backed: Ints, unbacked: Ints) -> None:
    """The rows of program (3), which every placement obeys. A camera is free, and never absent."""
    program.add_row(patrollers, upper=game.patrollers)
    program.add_row([*backed[~game.cameras], *unbacked[~game.cameras]], upper=game.sensors)
    least = np.where(game.cameras, 1, -INFINITY)
    program.add_rows([(1, patrollers), (1, backed), (1, unbacked)], lower=least, upper=1)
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

    The two sides' utilities are a mix of those that each state gives under his rule. With one
    constraint, the best mix has at most two states. With perfect sensors they span the triangle of a
    capture, a success and a flight.
    """
    outcomes = np.array([attacks(game, rule) for rule in rules(game)])
    best = np.full(len(game.names), -np.inf)
    for targets, first_state in ((~game.cameras, EMPTY), (game.cameras, EMPTY + 1)):
        if not targets.any():
            continue
        corners = np.array(sorted(set(map(tuple, outcomes[:, first_state:].reshape(-1, 2).tolist()))))
        gain, loss, penalty, reward = (column[targets] for column in game.payoffs.columns())
        utilities = corners @ [loss, gain] / game.payoff_range
        above = corners @ [reward, penalty] / game.attacker_scale.unit - floor + 1e-9
        for utility, excess in zip(utilities, above, strict=True):
            # Mix this corner, where he gets enough, with each where he does not.
            share = np.divide(
                excess, excess - above, out=np.zeros_like(above), where=(excess > 0) & (above < 0)
            )
            mixed = (utility + (utilities - utility) * share).max(axis=0)
            best[targets] = np.maximum(best[targets], np.where(excess >= 0, mixed, -np.inf))
    return best
