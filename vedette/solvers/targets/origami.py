"""ORIGAMI (Kiekintveld and others, 2009), with a binary search for the attack set.

The attacker is held to the lowest utility that the guards can enforce. That gives every target in the
attack set the most coverage it can have while he still wants it.
"""

import numpy as np

from vedette.arrays import Floats
from vedette.errors import InputError
from vedette.games.base import best_option
from vedette.games.payoffs import Payoffs
from vedette.games.targets import TargetsGame
from vedette.solvers.search import Search
from vedette.solvers.targets.strategy import TargetsStrategy


def origami(game: TargetsGame, search: Search) -> None:
    if game.deployments is not None:
        raise InputError("origami needs 'resources'; with 'deployments', use multiple-lps", "method")
    coverage, value = equilibrium(game.payoffs, game.resources, game.attacker_may_abstain)
    search.offer(TargetsStrategy(game, coverage))
    search.prove(value)


def equilibrium(payoffs: Payoffs, resources: float, may_abstain: bool = False) -> tuple[Floats, float]:
    """The coverage of a strong Stackelberg equilibrium, and its value."""
    level = lowest_level(payoffs.attacker_uncovered, payoffs.attacker_covered, resources)
    if not may_abstain or level > payoffs.tie:
        return _hold_at(payoffs, resources, level)
    # She can deter him altogether, but may do better by leaving him just willing to walk into a guard.
    if payoffs.attacker_uncovered.max() >= -payoffs.tie:
        coverage, value = _hold_at(payoffs, resources, max(level, 0.0))
        if value > 0:
            return coverage, value
    return _hold_at(payoffs, resources, level)[0], 0.0


def lowest_level(reward: Floats, penalty: Floats, resources: float) -> float:
    """The least utility to which `resources` can hold the attacker at every target."""
    if not resources:
        # Rounding in the sums below could make even the highest reward look out of reach.
        return float(reward.max())
    floor = float(penalty.max())
    open_ = reward > floor
    if not open_.all():
        reward, penalty = reward[open_], penalty[open_]
    # Measured from the floor, no term of the sums below exceeds 1, so they lose no precision.
    height, slope = reward - floor, 1 / (reward - penalty)
    mass = steepness = rejected = 0.0
    while len(height):
        sample = height[:: 1 + len(height) // 255]
        pivot = np.partition(sample, len(sample) // 2)[len(sample) // 2]
        above = height >= pivot
        active = slope * above
        more_mass, more_steepness = mass + active @ height, steepness + active.sum()
        if more_mass - pivot * more_steepness <= resources:
            mass, steepness, undecided = more_mass, more_steepness, np.flatnonzero(~above)
        else:
            rejected, undecided = pivot, np.flatnonzero(height > pivot)
        height, slope = height.take(undecided), slope.take(undecided)
    # Rounding can reject a pivot that just fits, and the sums then leave its target out.
    return floor + float(max(rejected, (mass - resources) / steepness if steepness else 0.0))


def needed_coverage(reward: Floats, penalty: Floats, level: float) -> Floats:
    """The least coverage that holds each target to `level`, which is at least every penalty."""
    excess = np.maximum(reward - level, 0)
    coverage: Floats = np.divide(excess, reward - penalty, out=excess, where=reward > penalty)
    return np.minimum(coverage, 1, out=coverage)


def _hold_at(payoffs: Payoffs, resources: float, level: float) -> tuple[Floats, float]:
    reward, penalty = payoffs.attacker_uncovered, payoffs.attacker_covered
    coverage = needed_coverage(reward, penalty, level)
    spare = max(0.0, resources - coverage.sum())
    # Where coverage does not move the attacker, the attacked target can take whatever is spare.
    flat = reward == penalty
    reachable = np.where(flat, min(1.0, spare), coverage) if flat.any() else coverage
    defender, attacker = payoffs.expected(reachable)
    target = best_option(defender, attacker, payoffs.tie)
    spare -= reachable[target] - coverage[target]
    coverage[target] = reachable[target]
    if spare > 1e-9 * max(1.0, resources):
        # Idle guards go to the other targets. That costs nothing, and settles his ties her way.
        room = 1 - coverage
        room[target] = 0
        coverage += room * (spare / max(spare, room.sum()))
    return coverage, float(defender[target])
