"""The best plan for `targets` against a quantal or SUQR attacker."""

from functools import partial

import numpy as np

from vedette.arrays import Array, Floats
from vedette.games.targets import TargetsGame
from vedette.solvers.against.branching import branch_and_bound
from vedette.solvers.against.budget import Budget
from vedette.solvers.against.days import Days, floor_error
from vedette.solvers.against.mixing import best_mix, first_mix
from vedette.solvers.against.ratio import Box, Ratio, expected_utility
from vedette.solvers.search import Search
from vedette.solvers.targets.origami import lowest_level
from vedette.solvers.targets.strategy import TargetsStrategy


def value(strategy: TargetsStrategy) -> float:
    game = strategy.game
    assert game.against is not None
    every = np.ones(len(game.names), bool)
    return expected_utility(game.against, game.payoffs, strategy.coverage, every, game.attacker_may_abstain)


def level_search(game: TargetsGame, search: Search) -> None:
    ratio, floor = _problem(game)
    if game.deployments is not None:
        best_mix(ratio, _days(game, ratio), floor, np.inf, search)
        return

    def offer(coverage: Floats) -> None:
        search.offer(TargetsStrategy(game, coverage[: ratio.targets]))

    branch_and_bound(ratio, keep_floor(game, search), partial(Budget, game.resources, offer, search), search)


def keep_floor(game: TargetsGame, search: Search) -> Box:
    """Offer a plan that keeps to the floor, and return the coverage that the floor allows."""
    ratio, floor = _problem(game)
    if game.deployments is not None:
        return first_mix(ratio, _days(game, ratio), floor, np.inf, search)[1]
    if floor is not None:
        payoffs = game.payoffs
        highest = 0.0 - lowest_level(-payoffs.defender_uncovered, -payoffs.defender_covered, game.resources)
        if floor > highest + game.scale.tolerance(floor):
            raise floor_error(floor, highest, highest)
        floor = min(floor, highest)
    box = ratio.box(floor)
    room, spare = box.high - box.low, max(0.0, game.resources - box.low.sum())
    coverage = box.low + room * (spare / max(spare, room.sum(), 1e-12))
    search.offer(TargetsStrategy(game, coverage[: ratio.targets]))
    return box


def _problem(game: TargetsGame) -> tuple[Ratio, float | None]:
    assert game.against is not None
    every = np.ones(len(game.names), bool)
    return Ratio.of(game.against, game.payoffs, every, ~every, game.attacker_may_abstain), game.against.floor


def _days(game: TargetsGame, ratio: Ratio) -> Days:
    listed, count = game.deployments, ratio.targets
    assert listed is not None

    def best(weights: Floats) -> tuple[Array, float]:
        worths = listed @ weights[:count]
        return listed[worths.argmax()], float(worths.max())

    return Days(
        covered=lambda day: np.append(day, np.zeros(len(ratio.base) - count)),
        good=lambda weights: listed[np.argsort(-(listed @ weights[:count]))[:10]],
        best=best,
        strategy=partial(TargetsStrategy, game),
    )
