"""Attackers who learn from their own payoffs, and so work in any game of rounds."""

from collections.abc import Callable

from vedette.policies.attacker import Attacker
from vedette.policies.learners.exp3 import Exp3
from vedette.policies.learners.q_learning import QLearner
from vedette.policies.learners.thompson import Thompson
from vedette.policies.learners.ucb import UpperConfidence

LEARNERS: dict[str, Callable[..., Attacker]] = {
    "q-learning": QLearner,
    "exp3": Exp3,
    "ucb": UpperConfidence,
    "thompson": Thompson,
}
