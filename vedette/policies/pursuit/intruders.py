"""The intruders that a scenario can name. Each has an exact value, if that can be had."""

from contextlib import suppress
from typing import cast

import numpy as np

from vedette.games.base import Strategy, Utilities
from vedette.games.pursuit import PursuitStrategy
from vedette.games.pursuit.rules import PursuitRules
from vedette.policies.policy import Policy, RandomPolicy
from vedette.policies.pursuit.sampled import best_sampled_walk
from vedette.policies.pursuit.tree import better_walks, gain_at_random, gains_of
from vedette.policies.pursuit.walkers import Walker, shortest_walks, walk_through
from vedette.policies.pursuit.work import MOST_WORK, NotExactError, Work
from vedette.policies.reacting import as_defender
from vedette.solvers.pursuit.response import best_walk

_ROUNDING = 1e-12
_VALUE_WORK = MOST_WORK // 4
"""For a value that only stands beside a simulated one."""


def shortest_path(strategy: Strategy) -> Policy:
    """Draws one of the exits in reach, and takes a shortest walk to it."""
    game, defender = _sides(strategy)
    walker = Walker(shortest_walks(game))
    with suppress(NotExactError):
        walker.exact = _zero_sum(gains_of(game, defender, walker.walks, Work(_VALUE_WORK)).mean())
    return walker


def random_intruder(strategy: Strategy) -> Policy:
    """Stays or takes any road, all equally often."""
    intruder = RandomPolicy()
    with suppress(NotExactError):
        intruder.exact = _zero_sum(gain_at_random(*_sides(strategy), Work(_VALUE_WORK)))
    return intruder


def best_response(strategy: Strategy) -> Policy:
    """Takes the walk that gains most. Where that cannot be proved, the best found, and `exact` is None."""
    walker = (
        _reply_to_strategy(strategy) if isinstance(strategy, PursuitStrategy) else _reply(*_sides(strategy))
    )
    walker.extra_figures = {"best_response_is_exact": walker.exact is not None}
    return walker


def _reply_to_strategy(strategy: PursuitStrategy) -> Walker:
    game, best = strategy.game, best_walk(strategy)
    proved = best.ceiling - best.gain <= _ROUNDING * best.ceiling
    return Walker(walk_through(game, best.walk)[None], exact=_zero_sum(best.gain) if proved else None)


def _reply(game: PursuitRules, defender: Policy) -> Walker:
    shortest = shortest_walks(game)
    walk, gain = shortest[0], 0.0
    try:
        for better in better_walks(game, defender, Work(MOST_WORK)):
            walk, gain = better
    except NotExactError:
        return Walker(best_sampled_walk(game, defender, np.vstack([shortest, walk]))[None])
    return Walker(walk[None], exact=_zero_sum(gain))


def _sides(strategy: Strategy) -> tuple[PursuitRules, Policy]:
    return cast(PursuitRules, strategy.game), as_defender(strategy)[0]


def _zero_sum(gain: float) -> Utilities:
    return Utilities(0 - float(gain), float(gain))
