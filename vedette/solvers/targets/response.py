"""The attacker's best response in `targets`, with or without leakage."""

from collections.abc import Callable

from vedette.games.base import Ties, Utilities, best_option
from vedette.games.leakage import Leakage, Look
from vedette.solvers.leakage.bounds import floor
from vedette.solvers.leakage.joint import Joint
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


def spy_response(
    strategy: TargetsStrategy, rule: Rule, ties: Ties = "best", tick: Callable[[], None] = lambda: None
) -> tuple[Response, bool]:
    """His response under leakage, and whether it was made from the true distribution and not a sample."""
    game, leakage = strategy.game, strategy.game.leakage
    assert leakage is not None
    sampler, size = strategy.sampler, (leakage.widest, leakage.choices)
    joints = sampler.joints(*size, tick)

    def joint(look: Look) -> Joint:
        tick()
        return joints(look)

    stakes = target_stakes(leakage, game.payoffs, joint, game.attacker_may_abstain)
    exact = sampler.closed(*size)
    looks = MOST_LOOKS if exact and _comparable(leakage) else _FEW_LOOKS
    rare = 0.0 if exact else _FEW_DAYS / sampler.sample_size
    return respond(leakage, stakes, rule, game.payoffs.tie, ties, looks, rare), exact


def _comparable(leakage: Leakage) -> bool:
    return leakage.choices <= max(MOST_LOOKS, len(leakage.watchable))


def assured(strategy: TargetsStrategy, ties: Ties = "best") -> float:
    """What she earns if every leak does the worst that it could. Without leakage it is exact."""
    game = strategy.game
    if not strategy.sampler.exact:
        return game.extent[0]
    blind = best_response(strategy, ties)[1].defender
    if game.leakage is None:
        return blind
    worst = floor(game.payoffs, strategy.coverage, game.attacker_may_abstain)
    return blind + game.leakage.chance * (worst - blind)


def evaluate(
    strategy: TargetsStrategy, ties: Ties = "best", tick: Callable[[], None] = lambda: None
) -> tuple[float, bool]:
    """What she earns against a best reply, and True; or else a proven lower bound on it, and False."""
    game, leakage, sampler = strategy.game, strategy.game.leakage, strategy.sampler
    if leakage is None or not sampler.exact:
        return assured(strategy, ties), sampler.exact
    if not (_comparable(leakage) and sampler.closed(leakage.widest, leakage.choices)):
        return assured(strategy, ties), False
    return spy_response(strategy, rational(game.payoffs.tie, ties), ties, tick)[0].utilities.defender, True


def value(strategy: TargetsStrategy) -> float:
    return evaluate(strategy)[0]


def figures(strategy: TargetsStrategy) -> dict[str, float]:
    known = strategy.worst_ties_value
    return {"worst_ties_value": evaluate(strategy, "worst")[0] if known is None else known}
