"""The attacker whom a learning defender meets by default."""

from collections import deque

import numpy as np

from vedette.arrays import Array, Bools, Floats, Ints, Observations, Rng
from vedette.games.base import RoundGame
from vedette.games.mixture import Mixture
from vedette.policies.attacker import Attacker, RandomAttacker
from vedette.policies.catalogue import policies
from vedette.policies.policy import Policy
from vedette.solvers.family import family

ROUNDS_KEPT = 2


class Rival(Attacker):
    """Best responds to her last few rounds in all episodes together, and so to her present policy.

    Her gradient then lowers her exploitability. One who watched a single episode would lag behind her,
    and teach her to dodge him rather than to mix.
    """

    def __init__(self, game: RoundGame) -> None:
        self._game = game

    def reset(self, size: int, rng: Rng) -> None:
        super().reset(size, rng)
        self._recent: deque[Array] = deque(maxlen=ROUNDS_KEPT)
        self._reply: Policy = RandomAttacker()
        self._reply.reset(size, rng)

    def act(self, observation: Observations, mask: Bools, step: int) -> Ints:
        return self._reply.act(observation, mask, step)

    def learn(self, rewards: Floats, days: Array) -> None:
        self._recent.append(days)
        from_days = family(self._game).from_days
        assert from_days is not None
        strategy = from_days(self._game, Mixture(np.concatenate(self._recent)))
        self._reply = policies(self._game).attackers["best-response"](strategy)
        self._reply.reset(self.size, self.rng)
