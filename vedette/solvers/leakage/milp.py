"""The best strategy against leakage in a small general-sum game, as a mixed-integer program.

A binary picks his option after each sight, and his look. The chance of each sight, and the coverage that
goes with it, are split among the options, so that the program needs no large constant to choose an option.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from vedette.arrays import Bools, Floats, Ints
from vedette.games.leakage import Leakage
from vedette.games.mixture import Mixture
from vedette.games.payoffs import Payoffs
from vedette.games.scale import span
from vedette.solvers.highs import INFINITY, Program
from vedette.solvers.leakage.moments import Moments, look_chances
from vedette.solvers.leakage.optimal import open_targets
from vedette.solvers.search import Search


def leak_milp(
    leakage: Leakage,
    payoffs: Payoffs,
    moments: Moments,
    days: Bools,
    search: Search,
    offer: Callable[[Mixture], object],
    may_abstain: bool = False,
) -> None:
    """`days` lists every legal day. It offers the best mixture, and proves the bound in `search`."""
    count, sights = len(payoffs), len(moments.owners)
    allowed = open_targets(leakage, moments)
    allowed = np.column_stack([allowed, np.ones(sights, bool)]) if may_abstain else allowed
    options = allowed.shape[1]
    low, high = payoffs.extent(may_abstain)
    defender_payoffs = _scaled(payoffs.defender_covered, payoffs.defender_uncovered, low, high)
    attacker_payoffs = _scaled(
        payoffs.attacker_covered, payoffs.attacker_uncovered, *payoffs.attacker_extent(may_abstain)
    )

    program = Program()
    shares = program.add_variables(len(days))
    program.add_row(shares, lower=1, upper=1)
    of_days = sparse.csr_array(moments.of(days).T)
    taken = program.add_variables(allowed.size, upper=allowed.ravel(), integer=True).reshape(allowed.shape)
    chance = program.add_variables(allowed.size).reshape(allowed.shape)
    covered = program.add_variables(allowed.size * count).reshape(sights, options, count)
    program.add_rows([(1, column) for column in taken.T], 1, 1)
    program.add_rows([(1, chance.ravel()), (-1, taken.ravel())], upper=0)
    program.add_rows([(1, covered.ravel()), (-1, chance.repeat(count))], upper=0)
    guards = [(1, covered[..., target].ravel()) for target in range(count)]
    program.add_rows([*guards, (-days.sum(axis=1).max(), chance.ravel())], upper=0)
    program.add_rows([(moments.chance @ of_days, shares), *((-1, column) for column in chance.T)], 0, 0)
    splits = [(-1, covered[:, option].ravel()) for option in range(options)]
    program.add_rows([(moments.covered @ of_days, shares), *splits], 0, 0)

    def utility(
        side: tuple[Floats, Floats], sight: Ints, part: Ints, struck: Ints
    ) -> list[tuple[Floats, Ints]]:
        """Terms for a side's utility, were he to take `struck` in the part of a sight that goes to `part`."""
        guarded = covered[sight, part, np.minimum(struck, count - 1)]
        return [(side[0][struck], chance[sight, part]), (side[1][struck], guarded)]

    sight, option, other = np.nonzero(
        allowed[:, :, None] & allowed[:, None, :] & ~np.eye(options, dtype=bool)
    )
    if len(sight):
        regret = [
            (-factor, variables) for factor, variables in utility(attacker_payoffs, sight, option, other)
        ]
        program.add_rows([*utility(attacker_payoffs, sight, option, option), *regret], lower=0)

    fixed, chosen, choosing = look_chances(leakage)
    defender_worth, attacker_worth = (
        program.add_variables(len(fixed), objective=fixed),
        program.add_variables(len(fixed)),
    )
    sight, option = np.nonzero(allowed)
    for side, worth in ((defender_payoffs, defender_worth), (attacker_payoffs, attacker_worth)):
        cells, shape = (moments.owners[sight], np.arange(len(sight))), (len(fixed), len(sight))
        sums = [(sparse.csr_array((f, cells), shape), v) for f, v in utility(side, sight, option, option)]
        program.add_rows([*sums, (-1, worth)], 0, 0)
    if len(chosen):
        picked = program.add_variables(len(chosen), upper=1, integer=True)
        defender_level, attacker_level = (
            program.add_variables(1, objective=choosing),
            program.add_variables(1),
        )
        program.add_row(picked, lower=1, upper=1)
        program.add_rows([(1, attacker_level), (-1, attacker_worth[chosen])], lower=0)
        # Scaled utilities lie between 0 and 1, so these bind only for the look that he picks.
        program.add_rows([(1, attacker_level), (-1, attacker_worth[chosen]), (1, picked)], upper=1)
        program.add_rows([(1, defender_level), (-1, defender_worth[chosen]), (1, picked)], upper=1)

    result = program.solve(search)
    if result.objective > -INFINITY:
        offer(Mixture(days, result.values[shares].clip(0)))
    if result.status != "infeasible":
        search.prove(low + span(low, high) * result.bound)
    if result.status == "stopped":
        search.tick()


def _scaled(covered: Floats, uncovered: Floats, low: float, high: float) -> tuple[Floats, Floats]:
    """A side's payoff for each option from 0 to 1, and what coverage adds. Staying away is last."""
    scale = span(low, high)
    return (np.append(uncovered, 0.0) - low) / scale, np.append(covered - uncovered, 0.0) / scale
