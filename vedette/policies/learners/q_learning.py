"""Tabular Q-learning (Watkins, 1989)."""

import numpy as np

from vedette.arrays import Bools, Floats, Ints
from vedette.games.base import Game
from vedette.policies.learners.tabular import Decision, Tabular, greatest
from vedette.schema import Probability


class QLearner(Tabular):
    """Tries each action once, then plays greedily but for a chance `exploration` of a random action.

    A step size of 1/visits averages all he has seen. `learning_rate` is a floor under it, which lets
    him follow a defender who changes. Rounds are separate, so nothing is discounted.
    """

    tables = 2

    def __init__(
        self, game: Game, *, exploration: Probability = 0.05, learning_rate: Probability = 0.02
    ) -> None:
        super().__init__(game)
        self._exploration, self._learning_rate = exploration, learning_rate

    def choose(self, memory: Floats, mask: Bools) -> Ints:
        values, visits = memory
        greedy = self.rng.random((len(mask), 1)) >= self._exploration
        return greatest(np.where(visits > 0, values, 2) * greedy, mask, self.rng)

    def update(self, decisions: list[Decision], rewards: Floats) -> None:
        values, visits = self.memory
        for rows, mask, actions in reversed(decisions):
            visits[rows, actions] += 1
            rate = np.maximum(1 / visits[rows, actions], self._learning_rate)
            values[rows, actions] += rate * (rewards - values[rows, actions])
            rewards = (values[rows] * mask).max(axis=1)
