"""Bayesian persuasion: a sender who sees the state advises a receiver who does not (Xu, 2019, 5.2)."""

from functools import cached_property
from typing import Any

import numpy as np

from vedette.arrays import Array, Bools, Floats, Ints, Observations, Rng, one_hot, repeated
from vedette.errors import InputError
from vedette.games.base import AttackerTurn, DefenderTurn, Role, RoundGame, Scene, Shape
from vedette.games.checks import finite, whole
from vedette.games.priors import Prior
from vedette.games.scale import Scale, span

SAMPLES = 200


def checked_epsilon(epsilon: float) -> float:
    slack = float(finite(epsilon, "epsilon", 1)[0])
    if slack < 0:
        raise InputError(f"should be at least 0, got {slack:g}", "epsilon")
    return slack


class PersuasionGame(RoundGame):
    """The sender is the defender, and her signal names an action. The receiver is the attacker.

    He will take an action that is worse than his best by at most `epsilon`, given the signal. `samples`
    is how many states the `sampling` method looks at for each signal.

    A day is the signal, the sender's payoff for each action, and the receiver's for each action.
    """

    kind = "persuasion"

    def __init__(self, prior: Prior, *, epsilon: float = 0.0, samples: int = SAMPLES) -> None:
        self.prior, self.actions = prior, prior.actions
        self.epsilon, self.samples = checked_epsilon(epsilon), whole(samples, "samples", 1)

    @property
    def extent(self) -> tuple[float, float]:
        return float(self.prior.extents[0, 0]), float(self.prior.extents[0, 1])

    @property
    def attacker_extent(self) -> tuple[float, float]:
        return float(self.prior.extents[1, 0]), float(self.prior.extents[1, 1])

    @cached_property
    def scale(self) -> Scale:
        return self.prior.scales[0]

    @property
    def badly_scaled(self) -> bool:
        return any(scale.mixed for scale in self.prior.scales)

    @property
    def receiver_range(self) -> float:
        """The range of his payoffs, less any that lie far outside."""
        return self.prior.scales[1].unit

    @property
    def tie(self) -> float:
        """The difference in his utility that the receiver ignores."""
        return self.prior.scales[1].tie

    def scaled(self, states: Floats) -> Floats:
        """States with each side's payoffs running from 0 to 1, as the sender observes them."""
        scaled: Floats = (states - self.prior.extents[:, :1]) / self._spans
        return scaled

    @cached_property
    def _spans(self) -> Floats:
        return np.array([[span(*side)] for side in self.prior.extents])

    def measured(self, states: Floats) -> Floats:
        """States with each side's payoffs on its own scale, as a linear program takes them."""
        sides = [scale.measure(states[..., side, :]) for side, scale in enumerate(self.prior.scales)]
        return np.stack(sides, axis=-2)

    def days(self, states: Floats, signals: Ints) -> Floats:
        days = np.empty((len(states), 1 + 2 * len(self.actions)))
        days[:, 0], days[:, 1:] = signals, states.reshape(len(states), 2 * len(self.actions))
        return days

    def summary(self) -> dict[str, Any]:
        return {"actions": len(self.actions), **self.prior.summary(), "epsilon": self.epsilon}

    def shape(self, role: Role) -> Shape:
        count = len(self.actions)
        return Shape(steps=1, actions=count, features=2 * count if role == "defender" else count)

    def defend(self, size: int, rng: Rng) -> DefenderTurn:
        return _Advising(self, self.prior.draw(size, rng))

    def attack(self, days: Array, rng: Rng, previous: AttackerTurn | None = None) -> AttackerTurn:
        return _Deciding(self, days)


class _Advising(DefenderTurn):
    def __init__(self, game: PersuasionGame, states: Floats) -> None:
        super().__init__(len(states))
        self._game, self._states = game, states

    def observe(self) -> Observations:
        return self._game.scaled(self._states).reshape(self.size, -1).astype(np.float32)

    def _legal(self) -> Bools:
        return repeated(np.ones(len(self._game.actions), bool), self.size)

    def _move(self, actions: Ints) -> None:
        self._days = self._game.days(self._states, actions)

    def days(self) -> Array:
        return self._days


class _Deciding(AttackerTurn):
    def __init__(self, game: PersuasionGame, days: Floats) -> None:
        super().__init__(len(days))
        self._names, self._count, self._days = game.actions, len(game.actions), days

    def observe(self) -> Observations:
        return one_hot(self._days[:, 0].astype(np.int64), self._count)

    def _legal(self) -> Bools:
        return repeated(np.ones(self._count, bool), self.size)

    def _move(self, actions: Ints) -> None:
        self._taken = actions.copy()

    def payoffs(self) -> tuple[Floats, Floats]:
        cells = np.arange(1, self._days.size, self._days.shape[1]) + self._taken
        return self._days.take(cells), self._days.take(cells + self._count)

    def scene(self, row: int) -> Scene:
        marks = ["recommended" if action == int(self._days[row, 0]) else "" for action in range(self._count)]
        return Scene(self._names, marks, [int(self._taken[row])], legend=["recommended"])
