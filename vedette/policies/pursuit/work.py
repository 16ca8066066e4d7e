"""A limit on the work of an exact answer. It counts and reads no clock, so results repeat."""

from vedette.games.base import Game
from vedette.policies.adapters import FunctionPolicy
from vedette.policies.policy import Policy
from vedette.policies.seat import Seat

MOST_WORK = 4 * 10**7
"""A unit is about a tenth of a microsecond, so this is a few seconds."""


class NotExactError(Exception):
    """The exact answer is too much work, or the defender's chances cannot be known."""


class Work:
    def __init__(self, most: float) -> None:
        self._left = most

    def spend(self, amount: float) -> None:
        """Call it before the work is done, so that memory is bounded too."""
        self._left -= amount
        if self._left < 0:
            raise NotExactError


def cost_of_asking(game: Game, policy: Policy) -> int:
    """The work of one decision in one chase."""
    seen = Seat(game, "defender", "defender").example(policy.view)
    size: int = sum(part.size for part in seen.values()) if isinstance(seen, dict) else seen.size
    return (100 if isinstance(policy, FunctionPolicy) else 10) + size // 20
