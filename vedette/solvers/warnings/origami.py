"""The equilibrium with signs (peSSE; Xu, 2019, Algorithm 4) without an LP, for guards who go anywhere.

Signs leave the attacker's utility as it was, so ORIGAMI's level still decides the coverage, except that
she never holds him below 0. Each target's signs then follow in closed form.
"""

import numpy as np

from vedette.arrays import Floats
from vedette.errors import InputError
from vedette.games.warnings import WarningsGame
from vedette.solvers.search import Search
from vedette.solvers.targets.origami import equilibrium, lowest_level, needed_coverage
from vedette.solvers.targets.strategy import TargetsStrategy
from vedette.solvers.visit_response import best_response
from vedette.solvers.warnings.signs import best_signs
from vedette.solvers.warnings.strategy import WarningsStrategy


def origami(game: WarningsGame, search: Search) -> None:
    if game.patrols.deployments is not None:
        raise InputError("origami needs 'resources'; with 'deployments', use multiple-lps", "method")
    payoffs, resources = game.payoffs, game.patrols.resources
    if not game.signaling:
        coverage, value = equilibrium(payoffs, resources, may_abstain=True)
        search.offer(WarningsStrategy(game, TargetsStrategy(game.patrols, coverage)))
        search.prove(value)
        return

    def signed(coverage: Floats) -> WarningsStrategy:
        return WarningsStrategy(game, TargetsStrategy(game.patrols, coverage), best_signs(payoffs, coverage))

    reward, penalty = payoffs.attacker_uncovered, payoffs.attacker_covered
    coverage = needed_coverage(reward, penalty, max(0.0, lowest_level(reward, penalty, resources)))
    spare = max(0.0, resources - coverage.sum())
    # Where coverage does not move the attacker, the visited target can take whatever is spare.
    reachable = np.where(reward == penalty, min(1.0, spare), coverage)
    target, _, (value, attacker_value) = best_response(signed(reachable))
    spare -= reachable[target] - coverage[target]
    coverage[target] = reachable[target]
    if spare > 1e-9 * max(1, resources):
        # Idle guards settle his ties her way. They skip the target only if she needs him to attack it.
        room = 1 - coverage
        room[target] *= value <= 0 and attacker_value <= payoffs.tie
        coverage += room * (spare / max(spare, room.sum()))
    search.offer(signed(coverage))
    search.prove(value)
