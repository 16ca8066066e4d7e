"""Attackers who learn from their own payoffs, and so work in any game of rounds."""

from collections.abc import Callable

from vedette.policies.attacker import Attacker
from vedette.policies.learners.q_learning import QLearner

LEARNERS: dict[str, Callable[..., Attacker]] = {"q-learning": QLearner}
