"""A batch of episodes of one game, played from one side, a step at a time."""

from abc import ABC, abstractmethod

import numpy as np

from vedette.arrays import Array, Floats, Ints, Rng
from vedette.games.base import (
    AttackerTurn,
    DefenderTurn,
    Role,
    RoundGame,
    Shape,
    Strategy,
    Turn,
    checked_actions,
)
from vedette.policies.attacker import Attacker

_BLOCK_BYTES = 2**17
"""Larger blocks are slower: each of their temporary arrays costs fresh pages of memory."""


class Campaign(ABC):
    """The player's side of the rounds. Every episode in the batch is at the same step."""

    role: Role
    turn: Turn

    def __init__(self, game: RoundGame, rounds: int) -> None:
        self.game, self.rounds = game, rounds
        self.shape: Shape = game.shape(self.role)
        self.round = 0
        self.last: AttackerTurn | None = None
        """The last finished round, whose `days` and `payoffs` are for referees and not for players."""

    def reset(self, size: int, rng: Rng) -> None:
        # The opponent gets a stream of its own, so that chance is the same whoever the opponent is.
        self.size, self._chance = size, rng
        self._opponent_rng = np.random.default_rng(rng.integers(2**63))
        self.round, self.last = 0, None
        self._start()
        self.turn = self._next_turn()

    def step(self, actions: Ints) -> Floats:
        """Play a step and return the player's rewards, which are 0 until the round's last step."""
        self.turn.play(actions)
        self.played = self.turn.played
        if self.turn.step < self.shape.steps:
            return np.zeros(self.size)
        self.last, self.days = self._finish()
        self.payoffs = self.last.payoffs()
        self._settle()
        self.round += 1
        self.turn = self._next_turn()
        return self.payoffs[self.role == "attacker"].copy()

    @abstractmethod
    def _start(self) -> None: ...

    @abstractmethod
    def _next_turn(self) -> Turn: ...

    @abstractmethod
    def _finish(self) -> tuple[AttackerTurn, Array]: ...

    def _settle(self) -> None:  # noqa: B027
        """Tell the opponent how the round went."""


class Attacking(Campaign):
    """The player attacks a deployed strategy."""

    role = "attacker"
    turn: AttackerTurn

    def __init__(self, strategy: Strategy, rounds: int) -> None:
        assert isinstance(strategy.game, RoundGame)
        super().__init__(strategy.game, rounds)
        self.strategy = strategy

    def _start(self) -> None:
        self._block: Array = np.empty(0)
        self._used = 0

    def draw(self) -> Array:
        """The next round's days. A small batch draws many rounds' worth at once, which is quicker."""
        if self._used == len(self._block):
            ahead = _BLOCK_BYTES // max(1, self._block[: self.size].nbytes) if len(self._block) else 1
            rounds = max(1, min(ahead, self.rounds - self.round))
            self._block, self._used = self.strategy.draw(rounds * self.size, self._opponent_rng), 0
        self._used += self.size
        return self._block[self._used - self.size : self._used]

    def _next_turn(self) -> Turn:
        self.today = self.draw()
        return self.game.attack(self.today, self._chance, self.last)

    def _finish(self) -> tuple[AttackerTurn, Array]:
        return self.turn, self.today


class Defending(Campaign):
    """The player deploys, and an attacker answers."""

    role = "defender"
    turn: DefenderTurn

    def __init__(self, game: RoundGame, attacker: Attacker, rounds: int) -> None:
        super().__init__(game, rounds)
        self.attacker = attacker

    def _start(self) -> None:
        self.attacker.reset(self.size, self._opponent_rng)
        # What chance does in his turn may depend on his moves, and she must not read them from her own draws.
        self._his_chance = np.random.default_rng(self._chance.integers(2**63))

    def _next_turn(self) -> Turn:
        return self.game.defend(self.size, self._chance)

    def _finish(self) -> tuple[AttackerTurn, Array]:
        days = self.turn.days()
        reply = self.game.attack(days, self._his_chance, self.last)
        shape = self.game.shape("attacker")
        for step in range(shape.steps):
            actions = self.attacker.act(reply.observe(), reply.legal(), step)
            reply.play(checked_actions(actions, self.size, shape.actions, "attacker"))
        return reply, days

    def _settle(self) -> None:
        self.attacker.learn(self.payoffs[1], self.days)
