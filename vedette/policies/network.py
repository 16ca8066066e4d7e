"""A trained policy as plain arrays, so that playing it needs NumPy alone."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from vedette.arrays import Array, Bools, Ints, Observations, Rng, draw_rows
from vedette.games.base import RoundGame
from vedette.policies.attacker import Attacker, logit

_BATCH = 4096


@dataclass(frozen=True, eq=False)
class Network:
    """A multilayer perceptron from an observation to a score for each action."""

    layers: Sequence[tuple[Array, Array]]
    """Weights, with a row for each input, and biases."""
    activation: Literal["tanh", "relu"]
    masked: bool
    """Whether it was trained with masks. If not, it may rely on what a masked action plays."""
    greedy: bool
    """Whether it takes the best score, or draws by the scores' softmax."""

    def act(self, observation: Observations, mask: Bools, rng: Rng) -> Ints:
        scores: Array = observation
        for number, (weights, biases) in enumerate(self.layers):
            if number:
                scores = np.tanh(scores) if self.activation == "tanh" else np.maximum(scores, 0)
            scores = scores @ weights + biases
        if self.masked:
            scores = np.where(mask, scores, -np.inf)
        return scores.argmax(axis=1) if self.greedy else draw_rows(logit(scores), rng)

    def defend(self, game: RoundGame, count: int, rng: Rng) -> Array:
        """The days that it deploys in the defender's role."""
        days = []
        for first in range(0, count, _BATCH):
            turn = game.defend(min(_BATCH, count - first), rng)
            for _ in range(game.shape("defender").steps):
                turn.play(self.act(turn.observe(), turn.legal(), rng))
            days.append(turn.days())
        return np.concatenate(days)


class NetworkAttacker(Attacker):
    def __init__(self, network: Network) -> None:
        self.network = network

    def act(self, observation: Observations, mask: Bools, step: int) -> Ints:
        return self.network.act(observation, mask, self.rng)
