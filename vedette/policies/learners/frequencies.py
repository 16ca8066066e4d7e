"""The memory of an attacker who watches past days, and best responds to how often he saw each thing."""

from abc import abstractmethod

import numpy as np

from vedette.arrays import Array, Floats, Rng
from vedette.games.base import Game
from vedette.policies.attacker import Attacker
from vedette.schema import Probability


class Watcher(Attacker):
    """Sees each finished day with chance `surveillance`. Each round, what he knows fades by `forgetting`.

    A kind of game says what he counts in a day, and how he acts on `frequencies`.
    """

    def __init__(self, game: Game, *, surveillance: Probability = 1.0, forgetting: Probability = 0.0) -> None:
        self._surveillance, self._kept = surveillance, 1 - forgetting

    @abstractmethod
    def prior(self) -> Floats:
        """What he believes before he has seen a day. The first day that he sees replaces it."""

    @abstractmethod
    def count(self, days: Array) -> Array:
        """What he notes of each day: a row for each, in the shape of `prior`."""

    def reset(self, size: int, rng: Rng) -> None:
        super().reset(size, rng)
        self.frequencies: Floats = np.repeat(self.prior()[None].astype(float), size, axis=0)
        self._weight = np.zeros(size)

    def learn(self, rewards: Floats, days: Array) -> None:
        seen = self.rng.random(self.size) < self._surveillance
        self._weight = self._kept * self._weight + seen
        share = np.expand_dims(seen / np.maximum(self._weight, 1), tuple(range(1, self.frequencies.ndim)))
        self.frequencies += share * (self.count(days) - self.frequencies)
