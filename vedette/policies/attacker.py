"""The two simplest attackers."""

from abc import ABC, abstractmethod

import numpy as np

from vedette.arrays import Bools, Floats, Ints, Lottery, Observations
from vedette.games.base import Strategy, Utilities
from vedette.policies.policy import Policy, RandomPolicy


class Attacker(Policy, ABC):
    """A policy for the attacker's role. Only `act` must be written."""

    @abstractmethod
    def act(self, observation: Observations, mask: Bools, step: int) -> Ints:
        """An action for each episode. `step` counts from 0 within the round."""


class RandomAttacker(RandomPolicy, Attacker):
    pass


def random_attacker(strategy: Strategy) -> Attacker:
    return RandomAttacker()


class Chooser(Attacker):
    """Makes a one-step choice with fixed probabilities, given each side's utility for each action."""

    def __init__(self, probabilities: Floats, defender: Floats, attacker: Floats) -> None:
        self.probabilities = probabilities
        self.exact = Utilities(float(probabilities @ defender), float(probabilities @ attacker))
        self._lottery = Lottery(probabilities)

    def act(self, observation: Observations, mask: Bools, step: int) -> Ints:
        return self._lottery.draw(len(mask), self.rng)


def certain(action: int, count: int) -> Floats:
    """The probabilities of always taking one action."""
    return np.eye(1, count, action).ravel()


def logit(scores: Floats) -> Floats:
    """Probabilities in proportion to exp(score), along the last axis."""
    weights = np.exp(scores - scores.max(axis=-1, keepdims=True))
    probabilities: Floats = weights / weights.sum(axis=-1, keepdims=True)
    return probabilities
