"""The attacker's best response in `targets`, with or without leakage."""

from vedette.games.base import Ties, Utilities, best_option
from vedette.games.leakage import Leakage
from vedette.solvers.leakage.bounds import floor
from vedette.solvers.leakage.response import MOST_LOOKS, Response, Rule, rational, respond, target_stakes
from vedette.solvers.targets.strategy import TargetsStrategy

_FEW_LOOKS = 300
"""How many he compares where his reply cannot be proven the best anyway."""
_FEW_DAYS = 10
"""A sight that a sample shows less often than this would be fitted to noise."""


def best_response(strategy: TargetsStrategy, ties: Ties = "best") -> tuple[int, Utilities]:
    """His action when he sees nothing, and what each side expects from it."""
    defender, attacker = strategy.game.options(strategy.coverage)
    action = best_option(defender, attacker, strategy.game.payoffs.tie, ties)
    return action, Utilities(float(defender[action]), float(attacker[action]))


def spy_response(strategy: TargetsStrategy, rule: Rule, ties: Ties = "best") -> tuple[Response, bool]:
    """His response under leakage, and whether it was made from the true distribution and not a sample."""
    game, leakage = strategy.game, strategy.game.leakage
    assert leakage is not None
    sampler, size = strategy.sampler, (leakage.widest, leakage.choices)
    stakes = target_stakes(leakage, game.payoffs, sampler.joints(*size), game.attacker_may_abstain)
    exact = sampler.closed(*size)
    looks = MOST_LOOKS if exact and _comparable(leakage) else _FEW_LOOKS
    rare = 0.0 if exact else _FEW_DAYS / sampler.sample_size
    return respond(leakage, stakes, rule, game.payoffs.tie, ties, looks, rare), exact


def _comparable(leakage: Leakage) -> bool:
    return leakage.choices <= max(MOST_LOOKS, len(leakage.watchable))


def evaluate(strategy: TargetsStrategy, ties: Ties = "best") -> tuple[float, bool]:
    """What she earns against a best reply, and True; or else a proven lower bound on it, and False."""
    game, leakage = strategy.game, strategy.game.leakage
    if not strategy.sampler.exact:
        return game.extent[0], False
    blind = best_response(strategy, ties)[1].defender
    if leakage is None:
        return blind, True
    if _comparable(leakage) and strategy.sampler.closed(leakage.widest, leakage.choices):
        return spy_response(strategy, rational(game.payoffs.tie, ties), ties)[0].utilities.defender, True
    return blind + leakage.chance * (
        floor(game.payoffs, strategy.coverage, game.attacker_may_abstain) - blind
    ), False


def value(strategy: TargetsStrategy) -> float:
    return evaluate(strategy)[0]
