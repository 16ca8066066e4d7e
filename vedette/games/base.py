"""What every game and strategy provides.

A round has two halves. The defender's turn ends in a *day*: everything that she and chance have
settled before the attacker moves, as one row of an array. The attacker's turn plays against that day
and ends in payoffs. Both turns work on a batch of rounds at once and take a fixed number of steps.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, ClassVar, Literal, NamedTuple, Self, TypeAlias

import numpy as np

from vedette.arrays import Array, Bools, Floats, Ints, Observations, Rng, row_starts
from vedette.errors import InputError
from vedette.games.scale import Scale

Role: TypeAlias = Literal["attacker", "defender"]
Ties: TypeAlias = Literal["best", "worst"]
"""Whether an indifferent attacker does what is best or worst for the defender."""


class Utilities(NamedTuple):
    """What each side expects from one round."""

    defender: float
    attacker: float


class Shape(NamedTuple):
    """The size of one role's turn. Observations lie in [low, high]."""

    steps: int
    actions: int
    features: int
    low: float = 0.0
    high: float = 1.0


@dataclass(frozen=True)
class Scene:
    """A finished round, as a referee would draw it."""

    names: Sequence[str]
    marks: Sequence[str]
    """What stood at each place, in a word or two; empty for nothing."""
    attacked: Sequence[int]
    positions: Floats | None = None
    edges: Ints | None = None
    legend: Sequence[str] = ()
    """Every mark that can occur, so that each keeps its colour from round to round."""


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
        self.played = self._mended(actions)
        self._move(self.played)
        self.step += 1
        self._mask = None

    def _mended(self, actions: Ints) -> Ints:
        """The actions that are played. A turn may override this with a quicker way to the same answer."""
        mask = self.legal()
        if mask.strides[0] == 0:
            # A mask that is the same in every round is a broadcast view, and one row of it is enough.
            return _replacements(mask[0].tobytes()).take(actions)
        allowed = mask.take(row_starts(*mask.shape) + actions)
        return actions if allowed.all() else np.where(allowed, actions, mask.argmax(axis=1))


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


class Game(ABC):
    """Immutable, validated data of one game."""

    kind: ClassVar[str]

    @property
    @abstractmethod
    def extent(self) -> tuple[float, float]:
        """The least and the most that the defender can get in a round."""

    @cached_property
    def scale(self) -> Scale:
        """The scale of the defender's payoffs."""
        return Scale.of(self.extent)

    @property
    def payoff_range(self) -> float:
        """The unit in which gaps are judged: the range of her payoffs, less any that lie far outside."""
        return self.scale.unit

    @property
    def badly_scaled(self) -> bool:
        """Whether either side's payoffs mix scales, so that a floating-point solver must be checked."""
        return self.scale.mixed

    @abstractmethod
    def summary(self) -> dict[str, Any]:
        """What `vedette check` says of the game, as JSON."""

    @property
    def plan_kinds(self) -> tuple[str, ...]:
        """The kinds of saved plan that deploy in it."""
        return (self.kind,)

    def shape(self, role: Role) -> Shape:
        raise InputError(f"this {self.kind} game has no environment of its own")

    def roster(self, days: Array) -> tuple[Sequence[str], Iterator[Sequence[Any]]]:
        """The header and rows to hand out: `day` (from 1), `resource`, `location` and any more."""
        raise InputError(f"this {self.kind} game has no roster to hand out; `vedette solve` shows its plan")


class RoundGame(Game):
    """A game that is played in rounds."""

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

    @property
    def attacker_extent(self) -> tuple[float, float]:
        """The least and the most that the attacker can get in a round. Zero-sum unless overridden."""
        return -self.extent[1], -self.extent[0]

    @abstractmethod
    def shape(self, role: Role) -> Shape: ...

    @abstractmethod
    def defend(self, size: int, rng: Rng) -> DefenderTurn:
        """Start the defender's half of `size` rounds."""

    @abstractmethod
    def attack(self, days: Array, rng: Rng, previous: AttackerTurn | None = None) -> AttackerTurn:
        """Start the attacker's half. `previous` is the episode's last round, for games with a memory."""


class Strategy(ABC):
    """A defender's randomised strategy. It is immutable, and keeps no generator of its own."""

    game: Game

    @abstractmethod
    def draw(self, size: int, rng: Rng) -> Array:
        """Independent days."""

    @abstractmethod
    def describe(self) -> dict[str, Any]:
        """The strategy as JSON, by name rather than index, complete enough to read it back."""

    def explain(self) -> list[str]:
        """The strategy in a few plain lines, for the terminal and the report."""
        return []

    def sampling(self) -> Any:
        """The entropy and coverage error of how days are drawn, where there is a choice of sampler."""
        return None

    @property
    def only_draws(self) -> bool:
        """Whether it is a user's own, with days to draw but none of the probabilities that ours keep."""
        return next(base for base in type(self).__mro__ if base.__module__.startswith("vedette.")) is Strategy

    def deployed(self) -> "Strategy":
        """The strategy that takes the field, which may belong to another kind of game."""
        return self

    def within(self, game: Game) -> Self:
        """The same strategy, in a game that differs only in what the attacker gets to see."""
        moved = copy(self)
        moved.game = game
        return moved


def checked_actions(actions: Any, size: int, count: int, player: str) -> Ints:
    """One action for each of `size` episodes, each from 0 to `count` - 1."""
    given = np.asarray(actions)
    if given.shape == (size,) and given.dtype.kind in "iub":
        given = np.ascontiguousarray(given, np.int64)
        # Read without a sign, a negative action is huge, so one maximum checks both ends.
        if given.view(np.uint64).max() < count:
            return given
    wanted = f"expected {size} whole numbers, each from 0 to {count - 1}"
    raise InputError(f"{wanted}, got {np.array2string(given, threshold=8)}", f"the {player}'s actions")


def best_option(defender: Floats, attacker: Floats, tolerance: float, ties: Ties = "best") -> int:
    """The index of the attacker's best option, given each side's utility for every option."""
    tied = np.flatnonzero(attacker >= attacker.max() - tolerance)
    return int(tied[defender[tied].argmax() if ties == "best" else defender[tied].argmin()])
