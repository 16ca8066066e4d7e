"""The memory that tabular learners share: numbers for each action in each situation met so far."""

from abc import abstractmethod
from typing import ClassVar, NamedTuple

import numpy as np

from vedette.arrays import Array, Bools, Floats, Ints, Observations, Rng
from vedette.games.base import Game
from vedette.games.scale import span
from vedette.policies.attacker import Attacker

MOST_CELLS = 2**24
"""The most situations times actions that one table holds. He acts at random in situations beyond it."""


class Decision(NamedTuple):
    rows: Ints
    """The table row of each episode's situation."""
    mask: Bools
    actions: Ints


class Tabular(Attacker):
    """A situation is an episode, a step and an observation. Payoffs are scaled to run from 0 to 1."""

    tables: ClassVar[int]
    """How many numbers he keeps for each situation and action. All start at 0."""

    def __init__(self, game: Game) -> None:
        self._shape = game.shape("attacker")
        self._low, self._span = game.attacker_extent[0], span(*game.attacker_extent)
        self._salt = np.random.default_rng(0).integers(2**63, size=self._shape.features, dtype=np.uint64) | 1

    def reset(self, size: int, rng: Rng) -> None:
        super().reset(size, rng)
        self.rounds = 0
        self.memory: Floats = np.zeros((self.tables, 2 * size, self._shape.actions))
        self._rows: dict[tuple[int, int, int], int] = {}
        self._decisions: list[Decision] = []

    def _find(self, observation: Observations, step: int) -> Ints:
        """Rows below `size` are scratch, for situations that no longer fit."""
        hashes = (np.ascontiguousarray(observation).view(np.uint32) @ self._salt).tolist()
        known, size = self._rows, self.size
        if (len(known) + 2 * size) * self._shape.actions > MOST_CELLS:
            self.memory[:, :size] = 0
            return np.array([known.get((row, step, seen), row) for row, seen in enumerate(hashes)])
        rows = [known.setdefault((row, step, seen), size + len(known)) for row, seen in enumerate(hashes)]
        if size + len(known) > self.memory.shape[1]:
            self.memory = np.concatenate([self.memory, np.zeros_like(self.memory)], axis=1)
        return np.array(rows)

    def act(self, observation: Observations, mask: Bools, step: int) -> Ints:
        rows = self._find(observation, step)
        actions = self.choose(self.memory[:, rows], mask)
        self._decisions.append(Decision(rows, mask, actions))
        return actions

    def restart_episodes(self, rows: Bools) -> None:
        self._decisions = []

    def learn(self, rewards: Floats, days: Array) -> None:
        self.update(self._decisions, np.clip((rewards - self._low) / self._span, 0, 1))
        self._decisions = []
        self.rounds += 1

    @abstractmethod
    def choose(self, memory: Floats, mask: Bools) -> Ints:
        """Pick legal actions from the tables' rows for this situation."""

    @abstractmethod
    def update(self, decisions: list[Decision], rewards: Floats) -> None:
        """Learn from a round's decisions and its scaled payoff."""


def greatest(scores: Floats, mask: Bools, rng: Rng) -> Ints:
    """The legal action with the highest score, drawn at random among equals."""
    scores = np.where(mask, scores, -np.inf)
    best = scores == scores.max(axis=1, keepdims=True)
    actions: Ints = (best * (1 + rng.random(scores.shape, np.float32))).argmax(axis=1)
    return actions
