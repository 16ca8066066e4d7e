"""What every game and strategy provides."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import copy
from functools import cached_property
from typing import Any, ClassVar, Literal, NamedTuple, Self, TypeAlias

import numpy as np

from vedette.arrays import Array, Bools, Floats, Ints, Observations, Rng
from vedette.errors import InputError
from vedette.games.scale import Scale
from vedette.games.state import ROLES, Role, Shape, State
from vedette.games.terrain import Terrain

Ties: TypeAlias = Literal["best", "worst"]
"""Whether an indifferent attacker does what is best or worst for the defender."""


class Utilities(NamedTuple):
    """What each side expects from one round."""

    defender: float
    attacker: float


class Aims(NamedTuple):
    """What each action points at, for a policy that scores places."""

    places: Ints
    """By episode and action: a place, or -1 for an action such as fleeing."""
    kinds: Ints
    """For each action, which kind it is, from 0. Those of one kind are scored by the same weights."""
    moves: bool = False
    """Whether an action is a step on the way to somewhere better."""


class Game(ABC):
    """Immutable, validated data of one game. To be played, it needs `shape` and `start`."""

    kind: ClassVar[str]
    batched: ClassVar[bool] = True
    """Whether one state can hold many episodes."""
    has_rounds: ClassVar[bool] = False
    """Whether an episode is many rounds, cut off by time. Otherwise it is one round, with its own end."""
    deals_days: ClassVar[bool] = False
    """Whether its state follows the defender's drawn days by itself, in place of asking for her moves."""
    advises: ClassVar[bool] = False
    """Whether a defender who moves for herself still needs a plan, as rangers do for their UAVs."""
    latest_environment: ClassVar[int] = 0
    """The newest version of its environment, in which training takes place."""
    terrain: Terrain | None = None
    """Its map, if it has one."""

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

    @property
    def attacker_extent(self) -> tuple[float, float]:
        """The least and the most that the attacker can get in a round. Zero-sum unless overridden."""
        return -self.extent[1], -self.extent[0]

    def summary(self) -> dict[str, Any]:
        """What `vedette check` says of the game, as JSON."""
        return {}

    def caveats(self) -> list[str]:
        """What a reader of any of its results must know, such as that part of a park is out of reach."""
        return []

    def caveat_figures(self) -> dict[str, float]:
        """The numbers in the `caveats`, for results that programs read."""
        return {}

    @property
    def plan_kinds(self) -> tuple[str, ...]:
        """The kinds of saved plan that deploy in it."""
        return (self.kind,)

    def shape(self, role: Role) -> Shape:
        raise InputError(f"this {self.kind} game has no environment of its own")

    @property
    def seats(self) -> Mapping[str, Role]:
        """Each player's role. The defender's seats are one team, and share her rewards."""
        return {role: role for role in ROLES}

    def start(self, size: int, rng: Rng) -> State:
        """Start `size` episodes. All their chance must come from `rng`."""
        raise InputError(f"this {self.kind} game has no environment of its own")

    def begin(self, size: int, rng: Rng, terms: "Terms") -> State:
        """`start`, for a game that has rounds or deals days, and so needs to know the terms of play."""
        return self.start(size, rng)

    def restart(self, state: State, rows: Bools, rng: Rng, terms: "Terms") -> None:
        """Start some of a state's episodes again. A game may have a quicker way than this."""
        state.restart(rows, self.begin(state.size, rng, terms))

    def discount(self, role: Role) -> float:
        """How much a learner should weigh the next step's rewards against this one's."""
        return 1.0

    def place_features(self, role: Role, observations: Observations) -> Observations:
        """The same observations as a row of numbers from 0 to 1 for each place on the map."""
        raise InputError(f"this {self.kind} game is not played on a map", "observation")

    def extra_layers(self, role: Role) -> int:
        """How many layers `State.extras` has."""
        return 0

    def aims(self, role: Role, nodes: Observations) -> Aims:
        """`nodes` are the `place_features` of some episodes."""
        raise InputError(f"the {role}'s actions in this {self.kind} game are not places on a map", "algo")

    def figures(self, counts: Mapping[str, float]) -> dict[str, float | None]:
        """The further columns of a match, from the sums of its states' `counts`."""
        return dict(counts)

    def rates(self, counts: Mapping[str, float]) -> dict[str, tuple[float, float, float]]:
        """Further columns with intervals, from one episode's `counts`, in a game that is not `batched`.

        Each has a number of events, the time in which they happened, and the time for which to state them.
        """
        return {}

    def roster(self, days: Array) -> tuple[Sequence[str], Iterator[Sequence[Any]]]:
        """The header and rows to hand out: `day` (from 1), `resource`, `location` and any more."""
        raise InputError(f"this {self.kind} game has no roster to hand out; `vedette solve` shows its plan")


class Strategy(ABC):
    """A defender's randomised strategy. It is immutable, and keeps no generator of its own."""

    game: Game

    @abstractmethod
    def draw(self, size: int, rng: Rng) -> Array:
        """Independent days."""

    @abstractmethod
    def describe(self) -> dict[str, Any]:
        """The strategy as JSON, by name rather than index, complete enough to read it back."""

    def act(self, days: Array, state: State) -> Ints:
        """Her next action on each of these drawn days. A game that deals days by itself never asks.

        By default a day lists her action for each of her decisions in turn.
        """
        actions: Ints = days[:, state.decisions("defender")]
        return actions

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

    def known(self, sample: Callable[["Strategy"], "Strategy"]) -> "Strategy":
        """What an attacker who knows her strategy replies to. `sample` lists the days of one that cannot."""
        return sample(self) if self.only_draws else self

    def deployed(self) -> "Strategy":
        """The strategy that takes the field, which may belong to another kind of game."""
        return self

    def within(self, game: Game) -> Self:
        """The same strategy, in a game that differs only in what the attacker gets to see."""
        moved = copy(self)
        moved.game = game
        return moved


class Deal(NamedTuple):
    """A strategy whose days a state draws and follows."""

    strategy: Strategy
    rng: Rng
    rows: Bools | None = None
    """The episodes that follow it, if not all."""


class Terms(NamedTuple):
    """How a batch of episodes is to be played."""

    rounds: int | None = None
    """The most rounds in an episode."""
    deals: Sequence[Deal] = ()
    advice: Strategy | None = None
    """In a game where a defender who moves for herself still has a plan behind her, that plan."""
    played: Sequence[str] = ()
    """The seats that an environment's user moves."""
    log: bool = False
    """Whether to keep a log of events."""


def best_option(defender: Floats, attacker: Floats, tolerance: float, ties: Ties = "best") -> int:
    """The index of the attacker's best option, given each side's utility for every option."""
    tied = np.flatnonzero(attacker >= attacker.max() - tolerance)
    return int(tied[defender[tied].argmax() if ties == "best" else defender[tied].argmin()])
