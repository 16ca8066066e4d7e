"""The attacker's exact best response in `targets`."""

from vedette.games.base import Ties, Utilities, best_option
from vedette.solvers.targets.strategy import TargetsStrategy


def best_response(strategy: TargetsStrategy, ties: Ties = "best") -> tuple[int, Utilities]:
    """His action, and what each side expects from it."""
    defender, attacker = strategy.game.options(strategy.coverage)
    action = best_option(defender, attacker, strategy.game.payoffs.tie, ties)
    return action, Utilities(float(defender[action]), float(attacker[action]))
