"""How much coverage a target can have while it still draws the attack, for many targets at once.

The attacker's utility at the attacked target is the *level*. Every other target needs enough coverage to
hold it to that level. More coverage on the attacked target lowers the level, so what fits is an interval.
"""

from collections.abc import Callable

import numpy as np

from vedette.arrays import Array, Bools, Floats
from vedette.games.design import DesignGame

SLACK = 1e-14
"""Coverage by which a sum may pass the resources, so that rounding does not hide an exact fit."""


def need(reward: Floats, penalty: Floats, level: Floats | float) -> Floats:
    """The coverage that holds a target to the level. It is above 1 if none does."""
    width = reward - penalty
    needed: Floats = np.maximum(reward - level, 0) / np.where(width > 0, width, np.inf)
    return needed


def level_at(reward: Floats, penalty: Floats, coverage: Floats | float) -> Floats:
    """Written so that coverage of 0 or 1 gives the reward or the penalty exactly."""
    return (1 - coverage) * reward + coverage * penalty


def affordable(game: DesignGame, coverage: Floats) -> Bools:
    return coverage <= game.resources + SLACK * max(1, game.resources)


class Demand:
    """The coverage that all targets of one table need in total, at any level from the highest penalty."""

    def __init__(self, reward: Floats, penalty: Floats) -> None:
        order = np.argsort(-reward, kind="stable")
        width = (reward - penalty)[order]
        slopes = 1 / np.where(width > 0, width, np.inf)
        self._depths = -reward[order]
        self._slopes = np.append(0.0, np.cumsum(slopes))
        self._rewards = np.append(0.0, reward[order])
        # Summing up from one reward to the next adds only positive terms, and so loses no precision.
        self._totals = np.append([0.0, 0.0], np.cumsum(self._slopes[1:-1] * np.diff(self._depths)))

    def __call__(self, levels: Floats) -> Floats:
        above = np.searchsorted(self._depths, -levels)
        total: Floats = self._totals[above] + self._slopes[above] * (self._rewards[above] - levels)
        return total


def most_coverage(fits: Callable[[Floats], Bools], count: int) -> Floats:
    """For each of `count` cases, the most coverage that fits, by bisection. NaN if not even 0 does."""
    low = np.zeros(count)
    possible, whole = fits(low), fits(low + 1)
    for digit in range(1, 54):
        low += 0.5**digit * fits(low + 0.5**digit)
    return np.where(whole, 1.0, np.where(possible, low, np.nan))


def worth(game: DesignGame, targets: Array | slice | int, coverage: Floats | float) -> Floats:
    """The defender's utility at attacked targets. Coverage of NaN gives minus infinity."""
    covered, uncovered = game.payoffs.columns()[:2]
    utility = uncovered[targets] + coverage * (covered[targets] - uncovered[targets])
    return np.where(np.isnan(utility), -np.inf, utility)


def coverage_for(game: DesignGame, targets: Array | slice | int, value: float) -> Floats:
    """The least coverage at which an attack on the targets is worth `value` to her. Above 1 if none."""
    covered, uncovered = game.payoffs.columns()[:2]
    short, gain = np.maximum(value - uncovered[targets], 0), covered[targets] - uncovered[targets]
    return np.where(short > gain, 2.0, short / np.where(gain > 0, gain, 1))


def values_when_attacked(
    game: DesignGame, raised: tuple[Floats, Floats], lowered: tuple[Floats, Floats]
) -> Floats:
    """Her best value with the attack on each target, if it has its `raised` reward and penalty.

    All other targets have their `lowered` ones.
    """
    demand = Demand(*lowered)
    floor = float(lowered[1].max()) * (1 + SLACK)

    def fits(coverage: Floats) -> Bools:
        levels = level_at(*raised, coverage)
        total = coverage + demand(levels) - need(*lowered, levels)
        return affordable(game, total) & (levels >= floor)

    return worth(game, slice(None), most_coverage(fits, len(game.names)))


def extremes(game: DesignGame, ranges: Floats) -> tuple[tuple[Floats, Floats], tuple[Floats, Floats]]:
    """The highest rewards and penalties within two rows of ranges, and the lowest."""
    return (
        (game.reward + ranges[0], np.minimum(game.penalty + ranges[1], 0)),
        (np.maximum(game.reward - ranges[0], 0), game.penalty - ranges[1]),
    )
