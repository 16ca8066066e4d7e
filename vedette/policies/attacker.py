"""The attacker's protocol, and the two simplest attackers."""

from abc import ABC, abstractmethod

import numpy as np

from vedette.arrays import Array, Bools, Floats, Ints, Lottery, Observations, Rng, draw_rows
from vedette.games.base import Strategy, Utilities


class Attacker(ABC):
    """Plays a batch of independent episodes, a row each. Only `act` must be written."""

    exact: Utilities | None = None
    """What both sides expect from a round against the strategy he was made for, if that is known."""

    def reset(self, size: int, rng: Rng) -> None:
        """Forget everything, and start `size` episodes. All his chance must come from `rng`."""
        self.size, self.rng = size, rng

    @abstractmethod
    def act(self, observation: Observations, mask: Bools, step: int) -> Ints:
        """An action for each episode. `step` counts from 0 within the round."""

    def learn(self, rewards: Floats, days: Array) -> None:  # noqa: B027
        """Called after each round with his payoffs. Only an attacker with surveillance reads `days`."""


class RandomAttacker(Attacker):
    """Every legal action equally often, at every step."""

    def __init__(self, exact: Utilities | None = None) -> None:
        self.exact = exact

    def act(self, observation: Observations, mask: Bools, step: int) -> Ints:
        return draw_rows(mask, self.rng)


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
