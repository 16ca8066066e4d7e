"""The attacker's response to tours, with or without leakage."""

from collections.abc import Callable
from math import comb

import numpy as np

from vedette.games.base import Ties, best_option
from vedette.games.leakage import Leakage, Look
from vedette.solvers.leakage.bounds import floor
from vedette.solvers.leakage.joint import Joint, Joints, ListedJoints, fitting_sample
from vedette.solvers.leakage.response import MOST_LOOKS, Response, Rule, rational, respond, target_stakes
from vedette.solvers.tours.strategy import StakeoutStrategy

_SAMPLED_LOOKS = 300
_WIDEST = 64


def _exact_joints(strategy: StakeoutStrategy, leakage: Leakage) -> Joints | None:
    """What he can infer, if he can compare every look and each can be worked out."""
    fixed = [case.look for case in leakage.cases if case.look is not None]
    passes = sum(2.0 ** min(len(look), _WIDEST) for look in fixed)
    if len(fixed) < len(leakage.cases):
        if leakage.choices > max(MOST_LOOKS, len(leakage.watchable)):
            return None
        passes += sum(
            float(comb(len(leakage.watchable), size)) for size in range(min(leakage.picks, _WIDEST) + 1)
        )
    return strategy.joints(passes)


def _respond(
    strategy: StakeoutStrategy, joints: Joints, rule: Rule, ties: Ties, looks: int, rare: float = 0.0
) -> Response:
    game, leakage = strategy.game, strategy.game.leakage
    assert leakage is not None
    stakes = target_stakes(leakage, game.payoffs, joints)
    return respond(leakage, stakes, rule, game.payoffs.tie, ties, looks, rare=rare)


def spy_response(strategy: StakeoutStrategy, rule: Rule, ties: Ties = "best") -> tuple[Response, bool]:
    """His response under leakage, and whether it was made from the true distribution and not a sample."""
    assert strategy.game.leakage is not None
    joints = _exact_joints(strategy, strategy.game.leakage)
    if joints is not None:
        return _respond(strategy, joints, rule, ties, MOST_LOOKS), True
    sample = fitting_sample(strategy.draw_covered, strategy.game.outside)
    return _respond(strategy, ListedJoints(sample), rule, ties, _SAMPLED_LOOKS, 10 / len(sample)), False


def evaluate(
    strategy: StakeoutStrategy, ties: Ties = "best", tick: Callable[[], None] = lambda: None
) -> tuple[float, bool]:
    """What she earns against a best reply, and True; or else a proven lower bound on it, and False."""
    game, leakage = strategy.game, strategy.game.leakage
    joints = None if leakage is None or strategy.hurried else _exact_joints(strategy, leakage)
    if joints is not None:

        def timed(look: Look) -> Joint:
            tick()
            return joints(look)

        rule = rational(game.payoffs.tie, ties)
        return _respond(strategy, timed, rule, ties, MOST_LOOKS).utilities.defender, True
    defender_payoffs, attacker_payoffs = (
        side[game.attackable] for side in game.payoffs.expected(strategy.coverage)
    )
    blind = float(defender_payoffs[best_option(defender_payoffs, attacker_payoffs, game.payoffs.tie, ties)])
    if leakage is None:
        return blind, True
    worst = floor(game.payoffs, np.where(game.attackable, strategy.coverage, 1))
    return blind + leakage.chance * (max(worst, game.extent[0]) - blind), False


def value(strategy: StakeoutStrategy) -> float:
    return evaluate(strategy)[0]
