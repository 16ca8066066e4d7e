"""The state of a batch of episodes, which is all that environments, matches and training know of a game.

A *seat* is one player. Most games have two, named after the roles "defender" and "attacker". Several seats
may move in the same step, and episodes may end at different times.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from vedette.arrays import Array, Bools, Floats, Ints, Observations, row_starts
from vedette.errors import choose

Role: TypeAlias = Literal["attacker", "defender"]
ROLES: tuple[Role, Role] = ("defender", "attacker")
_ROLE_NAMES: dict[str, Role] = {
    **dict.fromkeys(("attacker", "receiver", "poacher", "intruder", "follower"), "attacker"),
    **dict.fromkeys(("defender", "sender", "ranger", "pursuer", "leader"), "defender"),
}


def checked_role(name: str) -> Role:
    """A role, by any game's word for it."""
    return choose("role", name, _ROLE_NAMES, "role")


class Shape(NamedTuple):
    """One role's spaces: its most `steps` in a round, its `actions`, and `features` from `low` to `high`."""

    steps: int
    actions: int
    features: int
    low: float = 0.0
    high: float = 1.0


@dataclass(frozen=True)
class Scene:
    """A moment of play, as a referee would draw it."""

    names: Sequence[str]
    marks: Sequence[str]
    """What stood at each place, in a word or two; empty for nothing."""
    attacked: Sequence[int]
    positions: Floats | None = None
    edges: Ints | None = None
    legend: Sequence[str] = ()
    """Every mark that can occur, so that each keeps its colour from round to round."""
    caption: str = ""


class Step(NamedTuple):
    """What one step of a batch came to."""

    rewards: Mapping[str, Floats]
    """By seat, with "defender" for all of hers together. A seat that is left out gets 0."""
    over: Bools | bool
    """Whether each episode has ended. A plain `bool` speaks for all of them."""
    closed: Sequence[str] = ()
    """In a game whose episodes have several rounds, the seats that were just paid for one."""


class State(ABC):
    """A batch of episodes in play. Each array has a row for each episode.

    By default both roles move at once in every step. An episode that has ended goes on being stepped with the
    others, and whatever it pays then is ignored.
    """

    size: int

    @abstractmethod
    def observe(self, seat: str) -> Observations:
        """What this seat sees now. The array must be new, and must show nothing that the rules hide."""

    @abstractmethod
    def legal(self, seat: str) -> Bools:
        """The actions that this seat may take: at least one in each row. Nobody writes to the array."""

    @abstractmethod
    def step(self, actions: Mapping[str, Ints]) -> Step:
        """Play a legal action in each episode, for each of the `movers`."""

    def movers(self) -> Sequence[str]:
        """The seats that move in the next step, in any episode.

        A seat must either move in every step, or wait equally long for each of its turns in all episodes.
        """
        return ROLES

    def moving(self, seat: str) -> Bools | None:
        """The episodes in which one of the `movers` really moves, if that is not all of them."""
        return None

    def decisions(self, seat: str) -> int:
        """How many decisions this seat has made in the present round, where all episodes agree on that."""
        return 0

    def mend(self, seat: str, actions: Ints) -> Ints:
        """The actions that are played. A masked action plays the lowest legal one."""
        return lowest_legal(self.legal(seat), actions)

    def restart(self, rows: Bools, fresh: "State") -> None:
        """Take some episodes from a state that has just started. This suits a state that keeps arrays."""
        for name, new in vars(fresh).items():
            old = getattr(self, name)
            if isinstance(new, np.ndarray) and new is not old and new.shape[:1] == (self.size,):
                setattr(self, name, np.where(rows.reshape(-1, *[1] * (new.ndim - 1)), new, old))

    def extras(self, seat: str) -> Observations:
        """Layers over the places that a later version of the environment adds to `observe`."""
        return np.zeros((self.size, 0), np.float32)

    def days(self, seat: str) -> Array:
        """What the defender deployed in this seat's last round, for an attacker who watches her."""
        return np.empty((self.size, 0))

    def struck(self) -> Bools:
        """For each place (columns), whether he struck there in the defender's last round."""
        return np.zeros((self.size, 0), bool)

    def scene(self, row: int) -> Scene:
        """One episode as a referee would draw it."""
        return Scene([], [], [], caption="This game has no picture")

    def counts(self) -> Mapping[str, float]:
        """What else a referee counted in the whole batch. A match adds these up for `Game.figures`."""
        return {}


def lowest_legal(mask: Bools, actions: Ints) -> Ints:
    """The actions, with the lowest legal one in place of each that is masked."""
    allowed = mask.take(row_starts(*mask.shape) + actions)
    return (
        actions
        if np.count_nonzero(allowed) == len(allowed)
        else np.where(allowed, actions, mask.argmax(axis=1))
    )
