"""One chase at a time in plain Python, since NumPy's overhead on a batch of one is most of a step.

This is a second copy of the rules in `PursuitState`, and a test holds the two together.
"""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from vedette.arrays import Array, Lottery, Observations, Rng
from vedette.games.pursuit import UNSEEN, PursuitGame, PursuitStrategy
from vedette.policies.policy import Planned
from vedette.policies.pursuit.walkers import Walker
from vedette.policies.rollout import Rollout

_BLOCK = 256
_MOST_REMEMBERED = 200_000


class QuickChase(ABC):
    def __init__(self, game: PursuitGame) -> None:
        self._game, self._nodes, self._limit = game, len(game.names), game.steps
        self._moves, self._masks = game.moves.tolist(), list(game.masks.astype(np.int8))
        self._exits = dict(zip(game.exits.tolist(), game.worth[game.exits].tolist(), strict=True))
        self._watched, self._starts = game.watched.tolist(), tuple(game.starts.tolist())
        self._drawn: list[int] = []

    @staticmethod
    def of(rollout: Rollout) -> "QuickChase | None":
        """It suits an intruder who meets a strategy, and pursuers who meet a mix of walks."""
        game, (opponent,) = rollout.game, rollout.policies.values()
        assert isinstance(game, PursuitGame)
        if isinstance(opponent, Planned) and isinstance(opponent.strategy, PursuitStrategy):
            return _Fleeing(game, opponent.strategy)
        return _Pursuing(game, opponent) if type(opponent) is Walker else None

    def forget(self) -> None:
        """Drop the opponents that were drawn ahead, since a new seed has come."""
        self._drawn = []

    def reset(self, rng: Rng) -> tuple[Observations, Array]:
        if not self._drawn:
            self._drawn = self._draw(rng).tolist()
        return self.start(self._drawn.pop())

    def _ending(self, intruder: int, pursuers: Any, steps: int) -> tuple[float, bool]:
        """His gain, and whether the chase is over."""
        if intruder in pursuers:
            return 0.0, True
        return self._exits.get(intruder, 0.0), intruder in self._exits or steps == self._limit

    @abstractmethod
    def _draw(self, rng: Rng) -> Array: ...

    @abstractmethod
    def start(self, opponent: int) -> tuple[Observations, Array]:
        """Begin a chase against one of the opponent's days or walks."""

    @abstractmethod
    def step(self, action: int) -> tuple[Observations, Array, float, bool]: ...


class _Fleeing(QuickChase):
    """Her strategy is asked about each situation only once."""

    def __init__(self, game: PursuitGame, strategy: PursuitStrategy) -> None:
        super().__init__(game)
        self._strategy = strategy
        self._answers: dict[tuple[Any, ...], tuple[int, tuple[int, ...]]] = {}

    def _draw(self, rng: Rng) -> Array:
        return self._strategy.draw(_BLOCK, rng)

    def start(self, opponent: int) -> tuple[Observations, Array]:
        self._node = self._sighting = self._game.origin
        self._memory, self._pursuers, self._steps, self._over = opponent, self._starts, 0, False
        return self._look()

    def _look(self) -> tuple[Observations, Array]:
        seen = np.zeros(self._nodes + 1, np.float32)
        seen[self._node], seen[-1] = 1, self._steps / self._limit
        return seen, self._masks[self._node]

    def step(self, action: int) -> tuple[Observations, Array, float, bool]:
        if self._over:
            return *self._look(), 0.0, True
        situation = self._memory, self._steps, self._pursuers, self._sighting
        self._memory, self._pursuers = self._answers.get(situation) or self._ask(situation)
        self._node = node = self._moves[self._node][action]
        self._steps, self._sighting = self._steps + 1, node if self._watched[node] else UNSEEN
        gain, self._over = self._ending(node, self._pursuers, self._steps)
        return *self._look(), gain, self._over

    def _ask(self, situation: tuple[Any, ...]) -> tuple[int, tuple[int, ...]]:
        if len(self._answers) == _MOST_REMEMBERED:
            self._answers.clear()
        memory, pursuers = self._strategy.pursue(*(np.array([part]) for part in situation))
        self._answers[situation] = answer = int(memory[0]), tuple(pursuers[0].tolist())
        return answer


class _Pursuing(QuickChase):
    def __init__(self, game: PursuitGame, walker: Walker) -> None:
        super().__init__(game)
        self._walks, self._lottery = walker.walks.tolist(), Lottery(walker.probabilities)

    def _draw(self, rng: Rng) -> Array:
        return self._lottery.draw(_BLOCK, rng)

    def start(self, opponent: int) -> tuple[Observations, Array]:
        self._node = self._last_seen = self._game.origin
        self._walk, self._pursuers, self._over = self._walks[opponent], list(self._starts), False
        self._next = self._steps = self._seen_at = 0
        return self._look()

    def _look(self) -> tuple[Observations, Array]:
        observation, nodes, turn = np.zeros(3 * self._nodes + 3, np.float32), self._nodes, self._next
        seen: Any = observation.data
        for number, node in enumerate(self._pursuers):
            seen[node if number == turn else nodes + node] = 1.0
        seen[2 * nodes + self._last_seen], seen[-3] = 1.0, turn / len(self._pursuers)
        seen[-2], seen[-1] = (self._steps - self._seen_at) / self._limit, self._steps / self._limit
        return observation, self._masks[self._pursuers[turn]]

    def step(self, action: int) -> tuple[Observations, Array, float, bool]:
        gain, pursuers = 0.0, self._pursuers
        if not self._over:
            pursuers[self._next] = self._moves[pursuers[self._next]][action]
            self._next = (self._next + 1) % len(pursuers)
            if not self._next:
                self._node = node = self._moves[self._node][self._walk[self._steps]]
                self._steps += 1
                if self._watched[node]:
                    self._last_seen, self._seen_at = node, self._steps
                gain, self._over = self._ending(node, pursuers, self._steps)
        return *self._look(), 0 - gain, self._over
