"""The equilibrium with signs (peSSE) by one LP for each target: Xu (2019), Algorithm 4, corrected.

The thesis maximises the visited target's coverage and adds signs afterwards. Listed deployments can force
more coverage on a target than she wants, and then that misses the optimum. So here the visited target's
signs are variables of the LP.
"""

import numpy as np
from scipy import sparse

from vedette.arrays import Floats
from vedette.games.mixture import Mixture
from vedette.games.warnings import WarningsGame
from vedette.solvers.highs import INFINITY, Program, Result
from vedette.solvers.search import Search
from vedette.solvers.targets.origami import lowest_level
from vedette.solvers.targets.strategy import TargetsStrategy
from vedette.solvers.warnings.signs import best_signs
from vedette.solvers.warnings.strategy import WarningsStrategy


def multiple_lps(game: WarningsGame, search: Search, margin: float = 0.0) -> None:
    """With `margin`, his target beats every other by that much, and so does his choice after each sight."""
    payoffs, patrols, count = game.payoffs, game.patrols, len(game.names)
    defender_payoffs = (
        np.column_stack([payoffs.defender_uncovered, payoffs.defender_covered]) / game.payoff_range
    )
    attacker_payoffs = (
        np.column_stack([payoffs.attacker_uncovered, payoffs.attacker_covered]) / payoffs.attacker_range
    )
    margin /= payoffs.attacker_range

    program = Program()
    coverage = program.add_variables(count, upper=1)
    level = program.add_variables(1, -INFINITY)
    if patrols.deployments is None:
        program.add_row(coverage, upper=patrols.resources)
    else:
        shares = program.add_variables(len(patrols.deployments))
        program.add_row(shares, lower=1, upper=1)
        program.add_rows([(sparse.csr_array(patrols.deployments.T), shares), (-1, coverage)], 0, 0)
    held = program.add_rows(
        [(attacker_payoffs[:, 0] - attacker_payoffs[:, 1], coverage), (1, level)],
        lower=attacker_payoffs[:, 0],
    )

    def guards(result: Result) -> TargetsStrategy:
        if patrols.deployments is not None:
            return TargetsStrategy(patrols, Mixture(patrols.deployments, result.values[shares]))
        found = np.clip(result.values[coverage], 0, 1)
        return TargetsStrategy(patrols, found * min(1, patrols.resources / (found.sum() or 1)))

    program.set_objective(level, -1)
    lowest = program.solve(search)
    program.set_objective(level, 0)
    deters = lowest.objective >= margin - 1e-9
    if deters or not margin:
        search.offer(WarningsStrategy(game, guards(lowest)))

    # The visited target's chances of being unguarded and guarded: he attacks without a sign, else leaves.
    plain, signed = program.add_variables(2), program.add_variables(2, upper=float(game.signaling))
    program.set_bounds(level, 0, INFINITY)
    program.add_row([*plain, *signed], lower=1, upper=1)
    link = program.add_row([plain[1], signed[1]], lower=0, upper=0)
    attacks, leaves = program.add_row([], lower=0), program.add_row([], upper=0)
    visits = program.add_row(level, -1, lower=margin if count > 1 else 0)

    ceilings = _ceilings(
        defender_payoffs,
        attacker_payoffs,
        np.maximum(-lowest.objective, _rivals(game) + margin) - 1e-9,
        game.signaling,
    )
    if patrols.deployments is None:
        # Targets with the same payoffs are interchangeable.
        first = np.unique(np.hstack([defender_payoffs, attacker_payoffs]), axis=0, return_index=True)[1]
        ceilings[np.setdiff1d(np.arange(count), first)] = -INFINITY
    best = 0.0 if deters else -INFINITY
    for target in np.argsort(-ceilings, kind="stable").tolist():
        search.prove(max(best, ceilings[target]) * game.payoff_range)
        if ceilings[target] <= best:
            return
        for state, payoff in enumerate(attacker_payoffs[target]):
            program.set_coefficient(attacks, plain[state], payoff - margin)
            program.set_coefficient(leaves, signed[state], payoff + margin)
            program.set_coefficient(visits, plain[state], payoff)
        program.set_coefficient(link, coverage[target], -1)
        program.set_row_bounds(held[target], -INFINITY, INFINITY)
        program.set_objective(plain, defender_payoffs[target])
        result = program.solve(search)
        if result.objective > best:
            best, placed = result.objective, guards(result)
            signs = best_signs(payoffs, placed.coverage) * game.signaling
            without, shown = result.values[plain].clip(0), result.values[signed].clip(0)
            signs[target] = np.divide(shown, shown + without, out=np.zeros(2), where=shown > 1e-12)
            search.offer(WarningsStrategy(game, placed, signs))
        program.set_coefficient(link, coverage[target], 0)
        program.set_row_bounds(held[target], attacker_payoffs[target, 0], INFINITY)
    search.prove(best * game.payoff_range)


def _rivals(game: WarningsGame) -> Floats:
    """For each target, a utility that he is sure of elsewhere, as a share of his payoff range.

    Leaving a target out helps her no more than one more guard would, unless its penalty sets the level.
    """
    payoffs = game.payoffs
    level = lowest_level(payoffs.attacker_uncovered, payoffs.attacker_covered, game.patrols.resources + 1)
    return np.where(level > payoffs.attacker_covered, max(level, 0), 0) / payoffs.attacker_range


def _ceilings(defender_payoffs: Floats, attacker_payoffs: Floats, level: Floats, signaling: bool) -> Floats:
    """The most that she gets at each target while he gets at least `level`, were guards free.

    A visit ends in a clean attack, a capture or his leaving, and the best mix takes at most two of these.
    """
    ends = [(defender_payoffs[:, state], attacker_payoffs[:, state]) for state in range(2)]
    if signaling:
        # No sign turns away an attacker who gains even when he is caught.
        stays = attacker_payoffs[:, 1] > 0
        ends.append((defender_payoffs[:, 1] * stays, attacker_payoffs[:, 1] * stays))
    ceilings = np.full(len(defender_payoffs), -INFINITY)
    for good, high in ends:
        for other, low in ends:
            share = np.divide(
                high - level, high - low, out=np.ones(len(low)), where=low < np.minimum(high, level)
            )
            mixed = np.where(high >= level, good + share * (other - good), -INFINITY)
            ceilings = np.maximum(ceilings, mixed)
    return ceilings
