"""A sender who sees the state advises many receivers, each of whom acts or not (Xu, 2019, 5.3)."""

from collections.abc import Callable, Iterable, Sequence
from copy import copy
from functools import cached_property
from typing import Any, Literal, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from vedette.arrays import Array, Bools, Floats, Ints, Lottery, Observations, Rng, repeated
from vedette.errors import InputError, choose
from vedette.games.base import AttackerTurn, DefenderTurn, Role, RoundGame, Scene, Shape
from vedette.games.checks import finite, whole
from vedette.games.objectives import Objective
from vedette.games.persuasion import SAMPLES, checked_epsilon
from vedette.games.priors import Range, named, payoff_range, sampled, weights
from vedette.games.scale import TOLERANCE, Scale

MOST_RECEIVERS = 5000

Channel: TypeAlias = Literal["private", "public"]


class Days(NamedTuple):
    """The parts of a batch of days."""

    states: Ints
    """Always 0 when the prior is a sampling function."""
    gains: Floats
    told: Bools

    @staticmethod
    def of(days: Array) -> "Days":
        gains, told = np.hsplit(days[:, 1:], 2)
        return Days(days[:, 0].astype(np.int64), gains, told > 0)

    def joined(self) -> Floats:
        return np.column_stack(self)


class AudienceGame(RoundGame):
    """`gains` has a row for each state: what each receiver gains by acting. Not acting pays him 0.

    Without `probabilities`, the rows are samples and count the same. `gains` may instead be a function
    `(size, rng)` that draws `size` rows within `gain_range`. `objective` is one for all states, or one
    for each. A receiver will act at an expected loss of at most `epsilon`.

    The sender is the defender. Her signal is the set of receivers whom she tells to act: each hears only
    his own part on a `private` channel, and all of it on a `public` one. The attacker is the audience,
    which decides a receiver a step and is paid the sum of their gains. A day is a row of `Days`.
    """

    kind = "audience"

    def __init__(
        self,
        gains: ArrayLike | Callable[[int, Rng], ArrayLike],
        objective: Objective | Sequence[Objective],
        probabilities: ArrayLike | None = None,
        *,
        channel: Channel = "private",
        receivers: Iterable[Any] | None = None,
        states: Iterable[Any] | None = None,
        epsilon: float = 0.0,
        samples: int = SAMPLES,
        gain_range: Range = (-1.0, 1.0),
    ) -> None:
        choose("channel", channel, {"private": None, "public": None}, "channel")
        self.channel = channel
        self.epsilon, self.samples = checked_epsilon(epsilon), whole(samples, "samples", 1)
        self._sample = gains if callable(gains) else None
        if callable(gains):
            if not isinstance(objective, Objective) or probabilities is not None:
                raise InputError("a sampling function takes one objective, and no probabilities")
            self._range = payoff_range(gain_range, "gain_range")
            known, count = np.repeat(np.array(self._range)[:, None], objective.receivers, axis=1), 1
        else:
            known = finite(gains, "receivers")
            if known.ndim != 2 or not known.size:
                raise InputError(
                    "should have a row for each state, and a gain for each receiver", "receivers"
                )
            count = len(known)
        if not 1 <= known.shape[1] <= MOST_RECEIVERS:
            raise InputError(f"there are {known.shape[1]:,}; the limit is {MOST_RECEIVERS:,}", "receivers")
        self.gains = None if callable(gains) else known
        self.receivers, self.states = (
            named(receivers, known.shape[1], "receiver"),
            named(states, count, "state"),
        )
        self.probabilities = weights(probabilities, count)
        self._read_objectives([objective] * count if isinstance(objective, Objective) else objective)
        largest = np.abs(known).max(axis=0)
        self.scales: Floats = np.where(largest > 0, largest, 1.0)
        """The size of each receiver's gains, as a share of which the sender observes them."""
        self._known = known
        self._totals = float(known.min(axis=0).clip(max=0).sum()), float(known.max(axis=0).clip(0).sum())
        self.draw(3, np.random.default_rng(0))

    def _read_objectives(self, objectives: Sequence[Objective]) -> None:
        self.objectives = tuple(objectives)
        if len(objectives) != len(self.states):
            raise InputError(f"there are {len(objectives)} for {len(self.states)} states", "objective")
        distinct = {objective: index for index, objective in enumerate(dict.fromkeys(objectives))}
        self._distinct, self._which = list(distinct), np.array([distinct[each] for each in objectives])
        for objective in distinct:
            if objective.receivers != len(self.receivers):
                cause = f"is for {objective.receivers} receivers, but there are {len(self.receivers)}"
                raise InputError(cause, "objective")

    def on(self, channel: Channel) -> Self:
        """The same game on the given channel."""
        other = copy(self)
        other.channel = channel
        return other

    @cached_property
    def _lottery(self) -> Lottery:
        return Lottery(self.probabilities)

    def draw(self, size: int, rng: Rng) -> tuple[Ints, Floats]:
        """States, and the gains in them."""
        if self._sample is not None:
            gains = sampled(self._sample(size, rng), (size, len(self.receivers)), self._range, "the gains")
            return np.zeros(size, np.int64), gains
        assert self.gains is not None
        states = self._lottery.draw(size, rng)
        return states, self.gains[states]

    def by_objective(self, states: Ints) -> list[tuple[Objective, Ints]]:
        """Each objective that these states have, and its rows among them."""
        which = self._which[states]
        return [
            (self._distinct[index], np.flatnonzero(which == index)) for index in np.unique(which).tolist()
        ]

    def earned(self, states: Ints, acts: Bools) -> Floats:
        """The sender's payoffs when these receivers act in these states."""
        payoffs = np.empty(len(states))
        for objective, rows in self.by_objective(states):
            payoffs[rows] = objective(acts[rows])
        return payoffs

    @cached_property
    def extent(self) -> tuple[float, float]:
        lows, highs = zip(*(objective.extent for objective in self._distinct), strict=True)
        return min(lows), max(highs)

    @cached_property
    def scale(self) -> Scale:
        """It is judged from her payoffs as the receivers join in turn."""
        count = len(self.receivers)
        joined = np.arange(count) < np.unique(np.linspace(0, count, 33).round())[:, None]
        return Scale.of(np.concatenate([self.extent, *(each(joined) for each in self._distinct[:32])]))

    @cached_property
    def _gain_scales(self) -> list[Scale]:
        return [Scale.of_chooser(np.append(gains, 0), 0) for gains in self._known.T]

    @property
    def badly_scaled(self) -> bool:
        return self.scale.mixed or any(scale.mixed for scale in self._gain_scales)

    @cached_property
    def gain_units(self) -> Floats:
        """The size of each receiver's gains, less any that lie far outside."""
        return np.minimum(self.scales, [scale.unit for scale in self._gain_scales])

    @cached_property
    def ties(self) -> Floats:
        """The expected loss that each receiver ignores."""
        return np.maximum(TOLERANCE * self.gain_units, [scale.rounding for scale in self._gain_scales])

    @property
    def attacker_extent(self) -> tuple[float, float]:
        return self._totals

    def summary(self) -> dict[str, Any]:
        return {
            "receivers": len(self.receivers),
            "states": "sampled" if self.gains is None else len(self.states),
            "channel": self.channel,
            "epsilon": self.epsilon,
        }

    def shape(self, role: Role) -> Shape:
        count = len(self.receivers)
        if role == "defender":
            return Shape(count, actions=2, features=2 * count + 2, low=-1.0)
        return Shape(count, actions=2, features=2 + count * (self.channel == "public"))

    def defend(self, size: int, rng: Rng) -> DefenderTurn:
        return _Telling(self, *self.draw(size, rng))

    def attack(self, days: Array, rng: Rng, previous: AttackerTurn | None = None) -> AttackerTurn:
        return _Hearing(self, Days.of(days))


_EITHER = np.ones(2, bool)


class _Telling(DefenderTurn):
    """She sees the gains, whom she has told to act so far, the state and the step, and says 1 or 0."""

    def __init__(self, game: AudienceGame, states: Ints, gains: Floats) -> None:
        super().__init__(len(states))
        self._game, self._days = game, Days(states, gains, np.zeros(gains.shape, bool))

    def observe(self) -> Observations:
        game, (states, gains, told) = self._game, self._days
        progress = np.full(self.size, self.step / len(game.receivers))
        return np.column_stack([gains / game.scales, told, states / len(game.states), progress]).astype(
            np.float32
        )

    def _legal(self) -> Bools:
        return repeated(_EITHER, self.size)

    def _move(self, actions: Ints) -> None:
        self._days.told[:, self.step] = actions

    def days(self) -> Array:
        return self._days.joined()


class _Hearing(AttackerTurn):
    """A receiver sees his own advice, his place in the line and, in public, everybody's advice. 1 acts."""

    def __init__(self, game: AudienceGame, days: Days) -> None:
        super().__init__(len(days.states))
        self._game, self._days, self._acts = game, days, np.zeros(days.told.shape, bool)
        self._features = game.shape("attacker").features

    def observe(self) -> Observations:
        told, seen = self._days.told, np.empty((self.size, self._features), np.float32)
        seen[:, 0], seen[:, 1] = told[:, self.step], self.step / told.shape[1]
        if self._game.channel == "public":
            seen[:, 2:] = told
        return seen

    def _legal(self) -> Bools:
        return repeated(_EITHER, self.size)

    def _move(self, actions: Ints) -> None:
        self._acts[:, self.step] = actions

    def payoffs(self) -> tuple[Floats, Floats]:
        return self._game.earned(self._days.states, self._acts), (self._days.gains * self._acts).sum(axis=1)

    def scene(self, row: int) -> Scene:
        marks = ["told to act" * told for told in self._days.told[row].tolist()]
        return Scene(
            self._game.receivers, marks, np.flatnonzero(self._acts[row]).tolist(), legend=["told to act"]
        )
