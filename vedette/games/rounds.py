"""Games of rounds: the special case in which each side has one fixed turn, again and again.

The defender's turn ends in a *day*: everything that she and chance have settled before the attacker moves, as
one row of an array. The attacker's turn plays against that day and ends in payoffs. Both turns work on a
batch of rounds at once and take a fixed number of steps.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from vedette.arrays import Array, Bools, Floats, Ints, Observations, Rng
from vedette.games.game import Deal, Game, Terms
from vedette.games.state import ROLES, Role, Scene, Shape, State, Step, lowest_legal

_BLOCK_BYTES = 2**17
"""Larger blocks of days are slower: each of their temporary arrays costs fresh pages of memory."""


class Turn(ABC):
    """One player's half of a batch of rounds, a decision at a time."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.step = 0
        self._mask: Bools | None = None

    @abstractmethod
    def observe(self) -> Observations:
        """What the player sees now, a row for each round. The array must be new."""

    @abstractmethod
    def _legal(self) -> Bools:
        """The actions allowed now: at least one in each row. The array is never written to."""

    @abstractmethod
    def _move(self, actions: Ints) -> None:
        """Apply legal actions. `step` still counts the steps before this one."""

    def legal(self) -> Bools:
        if self._mask is None:
            self._mask = self._legal()
        return self._mask

    def play(self, actions: Ints) -> None:
        """Take one step. A masked action plays the lowest legal one."""
        self.take(self.mended(actions))

    def take(self, actions: Ints) -> None:
        """Take one step with actions that are known to be legal."""
        self._move(actions)
        self.step += 1
        self._mask = None

    def mended(self, actions: Ints) -> Ints:
        """The actions that are played. A turn may override this with a quicker way to the same answer."""
        mask = self.legal()
        if mask.strides[0] == 0:
            # A mask that is the same in every round is a broadcast view, and one row of it is enough.
            return _replacements(mask[0].tobytes()).take(actions)
        return lowest_legal(mask, actions)


@lru_cache(maxsize=8)
def _replacements(row: bytes) -> Ints:
    legal = np.frombuffer(row, bool)
    return np.where(legal, np.arange(len(legal)), legal.argmax())


class DefenderTurn(Turn):
    @abstractmethod
    def days(self) -> Array:
        """The days that the steps add up to, once the turn is over."""


class AttackerTurn(Turn):
    @abstractmethod
    def payoffs(self) -> tuple[Floats, Floats]:
        """The defender's and the attacker's payoffs, once the turn is over. It draws nothing."""

    @abstractmethod
    def scene(self, row: int) -> Scene:
        """One of the rounds, once the turn is over."""

    def places_struck(self) -> Bools:
        """For each place in the scenes (columns), whether he attacked it, once the turn is over."""
        scenes = [self.scene(row) for row in range(self.size)]
        struck = np.zeros((self.size, len(scenes[0].names)), bool)
        for row, scene in zip(struck, scenes, strict=True):
            row[list(scene.attacked)] = True
        return struck


class RoundGame(Game):
    """A game that is played in rounds."""

    has_rounds = deals_days = True

    @property
    def local(self) -> bool:
        """Whether the attacker's turn has no chance, and reads a day only at his first action's index.

        A single environment can then remember what the rules answered instead of asking again.
        """
        return False

    @property
    def remembers(self) -> bool:
        """Whether a round's outcome depends on earlier rounds, so that a learner must look ahead."""
        return False

    def discount(self, role: Role) -> float:
        return 0.99 if self.remembers else 1.0

    def start(self, size: int, rng: Rng) -> State:
        return self.begin(size, rng, Terms())

    def begin(self, size: int, rng: Rng, terms: Terms) -> State:
        return RoundState(self, size, rng, terms)

    @abstractmethod
    def shape(self, role: Role) -> Shape: ...

    @abstractmethod
    def defend(self, size: int, rng: Rng) -> DefenderTurn:
        """Start the defender's half of `size` rounds."""

    @abstractmethod
    def attack(self, days: Array, rng: Rng, previous: AttackerTurn | None = None) -> AttackerTurn:
        """Start the attacker's half. `previous` is the episode's last round, for games with a memory."""


class RoundState(State):
    """Every episode in the batch is at the same step. Where all follow drawn days, her turn is left out.

    For referees, `today` has the days that he is attacking. `last`, `last_days` and `payoffs` have the last
    finished round.
    """

    turn: Any
    """The `DefenderTurn` or `AttackerTurn` that is being played."""

    def __init__(self, game: RoundGame, size: int, rng: Rng, terms: Terms) -> None:
        self.game, self.size, self.round = game, size, 0
        self.rounds = terms.rounds or 2**63
        self._steps: dict[str, int] = {role: game.shape(role).steps for role in ROLES}
        self.dealers = [_Dealer(deal, size) for deal in terms.deals]
        self._she_moves = sum(size if deal.rows is None else deal.rows.sum() for deal in terms.deals) < size
        # What chance does in his turn may depend on his moves, and she must not read them from her own draws.
        self._her_chance = rng
        self._his_chance = np.random.default_rng(rng.integers(2**63)) if self._she_moves else rng
        self.last: AttackerTurn | None = None
        self._next_round()

    def _next_round(self) -> None:
        if self._she_moves:
            self.turn, self._movers = self.game.defend(self.size, self._her_chance), ("defender",)
        elif len(self.dealers) == 1:
            self._next_attack(self.dealers[0].draw(self.rounds - self.round))
        else:
            self._next_attack(self._dealt(None))

    def _next_attack(self, days: Array) -> None:
        self.today, self._movers = days, ("attacker",)
        self.turn = self.game.attack(days, self._his_chance, self.last)

    def _dealt(self, days: Any) -> Array:
        """Her own days, if she made any, except in the episodes that follow a strategy."""
        for dealer in self.dealers:
            drawn = dealer.draw(self.rounds - self.round)
            if days is None or dealer.rows is None:
                days = drawn
            else:
                days = np.where(dealer.rows.reshape(-1, *[1] * (drawn.ndim - 1)), drawn, days)
        return np.asarray(days)

    def movers(self) -> Sequence[str]:
        return self._movers

    def decisions(self, seat: str) -> int:
        return int(self.turn.step)

    def observe(self, seat: str) -> Observations:
        seen: Observations = self.turn.observe()
        return seen

    def legal(self, seat: str) -> Bools:
        mask: Bools = self.turn.legal()
        return mask

    def mend(self, seat: str, actions: Ints) -> Ints:
        played: Ints = self.turn.mended(actions)
        return played

    def step(self, actions: Mapping[str, Ints]) -> Step:
        turn, (seat,) = self.turn, self._movers
        turn.take(actions[seat])
        if turn.step < self._steps[seat]:
            return Step({}, self.round >= self.rounds)
        if seat == "defender":
            self._next_attack(self._dealt(turn.days()))
            return Step({}, self.round >= self.rounds)
        self.last, self.last_days, self.payoffs = turn, self.today, turn.payoffs()
        self.round += 1
        self._next_round()
        return Step(
            {"defender": self.payoffs[0], "attacker": self.payoffs[1]}, self.round >= self.rounds, ROLES
        )

    def days(self, seat: str) -> Array:
        return self.last_days

    def struck(self) -> Bools:
        assert self.last is not None
        return self.last.places_struck()

    def scene(self, row: int) -> Scene:
        return scene_of(self.last, row, self.round)


def scene_of(turn: AttackerTurn | None, row: int, number: int) -> Scene:
    """One episode's last finished round, with its payoffs."""
    if turn is None:
        return Scene([], [], [], caption="No round has finished yet")
    defender, attacker = (payoffs[row] for payoffs in turn.payoffs())
    return replace(turn.scene(row), caption=f"Round {number}: defender {defender:g}, attacker {attacker:g}")


class _Dealer:
    """Draws a strategy's days. A small batch draws many rounds' worth at once, which is quicker."""

    def __init__(self, deal: Deal, size: int) -> None:
        self._strategy, self._rng, self.rows = deal
        self._size, self._used = size, 0
        self._block: Array = np.empty(0)

    def draw(self, rounds_left: int) -> Array:
        if self._used == len(self._block):
            ahead = _BLOCK_BYTES // max(1, self._block[: self._size].nbytes) if len(self._block) else 1
            rounds = max(1, min(ahead, rounds_left))
            self._block, self._used = self._strategy.draw(rounds * self._size, self._rng), 0
        self._used += self._size
        return self._block[self._used - self._size : self._used]
