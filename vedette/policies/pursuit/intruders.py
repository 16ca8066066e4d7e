"""The intruders that a scenario can name."""

from typing import Any

from vedette.policies.policy import Policy
from vedette.policies.pursuit.walkers import Walker, shortest_walks


def shortest_path(defender: Any) -> Policy:
    """Draws one of the exits in reach, and takes a shortest walk to it."""
    return Walker(shortest_walks(defender.game))
