"""Games in which the attacker walks up to one target, sees something there, and stays or flees."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from copy import copy
from functools import cached_property
from typing import NamedTuple, Self, TypeAlias

import numpy as np

from vedette.arrays import Array, Bools, Floats, Ints, Observations, Rng, draw_rows, repeated, row_starts
from vedette.errors import InputError
from vedette.games.base import AttackerTurn, Role, RoundGame, Scene, Shape, Strategy
from vedette.games.checks import Names
from vedette.games.game import Aims
from vedette.games.leakage import Leakage, LeakageLike, Look, Spying
from vedette.games.payoffs import Payoffs
from vedette.games.places import by_place, stakes_by_place
from vedette.games.scale import Scale

MOST_LEAK_PAIRS = 4_000_000
"""Of a target that can leak and a target to visit. His reply weighs each such pair."""


class State(NamedTuple):
    """One way that a target can be on a day."""

    mark: str
    sight: int
    """What a visitor sees if nothing is imperfect, as an index into the game's `sights`."""
    caught: bool
    status: int = 0
    """What a leak shows: 0 for nothing, 1 for a patroller or guard, and 2 for a sensor."""


class Sight(NamedTuple):
    name: str
    may_flee: bool


class Leaked(NamedTuple):
    """A row for each thing that a look can show."""

    statuses: Array
    """The status of each of the look's targets."""
    joint: Floats
    """The chance of those statuses *and* of each state (last axis) at each target."""


Leaks: TypeAlias = Callable[[Look], Leaked]


class VisitGame(RoundGame):
    """A day is a small integer for each target: an index into `states`.

    With n targets, the attacker's first action is a target. His second is n to attack, or n + 1 to flee.
    He observes zeros at first, then his target and what he sees there, both one-hot.

    With leakage he first spends a step on each target that he may choose to watch. Between his target and
    his sight he then observes the targets watched, and those seen in each status but 0. A last number is 1
    once the leak has come.
    """

    states: Sequence[State]
    sights: Sequence[Sight]
    payoffs: Payoffs
    names: Names
    leakage: Leakage | None = None
    statuses = 2
    """How many things a leak can show of a target."""

    def _leakage_of(self, spec: LeakageLike) -> Leakage | None:
        leakage, count = Leakage.of(spec, self.names), len(self.names)
        if leakage is not None and len(leakage.watchable) * count > MOST_LEAK_PAIRS:
            most = MOST_LEAK_PAIRS // count
            cause = f"among {count:,} targets, at most {most:,} may leak; list those in 'targets'"
            raise InputError(cause, "leakage")
        return leakage

    def without_leakage(self) -> Self:
        sealed = copy(self)
        sealed.leakage = None
        return sealed

    @property
    def picks(self) -> int:
        """The steps that he spends on choosing what to watch."""
        return 0 if self.leakage is None else self.leakage.picks

    @property
    def attacker_layers(self) -> int:
        """How many runs of one number for each target his observation starts with."""
        return 1 if self.leakage is None else 1 + self.statuses

    def read_leak(self, observation: Observations) -> Array:
        """The status that he has seen of each target, or -1 where he has seen none."""
        count = len(self.names)
        layers = observation[:, count : self.attacker_layers * count].reshape(len(observation), -1, count)
        shown: Array = np.maximum(np.arange(self.statuses), 1).astype(np.float32) @ layers - 1
        return shown.astype(np.int8)

    def read_sight(self, observation: Observations) -> Ints:
        """What he sees at the target that he is visiting."""
        first = self.attacker_layers * len(self.names)
        sights: Ints = observation[:, first : first + len(self.sights)].argmax(axis=1)
        return sights

    @cached_property
    def extent(self) -> tuple[float, float]:
        return self.payoffs.extent(with_zero=True)

    @property
    def attacker_extent(self) -> tuple[float, float]:
        return self.payoffs.attacker_extent(with_zero=True)

    @cached_property
    def scale(self) -> Scale:
        return self.payoffs.scale(with_zero=True)

    @cached_property
    def badly_scaled(self) -> bool:
        return self.payoffs.badly_scaled(with_zero=True)

    @cached_property
    def attacker_scale(self) -> Scale:
        return self.payoffs.attacker_scale(with_zero=True)

    @property
    def local(self) -> bool:
        return self.certain and self.leakage is None

    @cached_property
    def status_of(self) -> Array:
        """What a leak shows of a target in each state."""
        return np.array([state.status for state in self.states], np.int8)

    def status(self, days: Array) -> Array:
        """What a leak shows of each target: 0 for nothing, 1 for a patroller or guard, and 2 for a sensor.

        A covert sensor shows as nothing, and a signal never shows.
        """
        return self.status_of.take(days)

    @cached_property
    def outcomes(self) -> Floats:
        """For each state, the chance of each sight (middle axis) with a success, and with a capture."""
        outcomes = np.zeros((len(self.states), len(self.sights), 2))
        for number, state in enumerate(self.states):
            outcomes[number, state.sight, int(state.caught)] = 1
        return outcomes

    @cached_property
    def certain(self) -> bool:
        """Whether a target's state settles what he sees there, and whether he would be caught."""
        return bool(np.isin(self.outcomes, (0, 1)).all())

    @cached_property
    def sight_of(self) -> Ints:
        """The likeliest sight in each state."""
        sights: Ints = self.outcomes.sum(axis=2).argmax(axis=1)
        return sights

    @cached_property
    def caught(self) -> Bools:
        """Whether an attack in each state can be caught."""
        caught: Bools = self.outcomes[:, :, 1].sum(axis=1) > 0
        return caught

    @cached_property
    def may_flee(self) -> Bools:
        return np.array([sight.may_flee for sight in self.sights])

    @cached_property
    def masks(self) -> Bools:
        """The legal actions after each sight, and in the last row, at the start."""
        count = len(self.names)
        masks = np.zeros((len(self.sights) + 1, count + 2), bool)
        masks[:-1, count] = masks[-1, :count] = True
        masks[:-1, count + 1] = self.may_flee
        return masks

    @cached_property
    def _place_stakes(self) -> Array:
        return stakes_by_place(self.payoffs)

    def place_features(self, role: Role, observations: Observations) -> Observations:
        return by_place(self._place_stakes, observations, self.attacker_layers if role == "attacker" else 3)

    def aims(self, role: Role, nodes: Observations) -> Aims:
        if role == "defender":
            return super().aims(role, nodes)
        count = len(self.names)
        return Aims(np.append(np.arange(count), [-1, -1])[None], np.repeat(np.arange(3), [count, 1, 1]))

    def stakes(self, joint: Floats) -> tuple[Floats, Floats, Floats]:
        """The chance of each sight at each target, and both sides' utility from attacking after it.

        `joint` is the chance of each state (last axis) at each target (the axis before). The utilities
        are weighted by the sight's chance, so that they add up over sights.
        """
        missed, caught = joint @ self.outcomes[:, :, 0], joint @ self.outcomes[:, :, 1]
        defender, attacker = self.payoffs.expected(caught.swapaxes(-1, -2), missed.swapaxes(-1, -2))
        return caught + missed, defender.swapaxes(-1, -2), attacker.swapaxes(-1, -2)

    def shape(self, role: Role) -> Shape:
        if role == "defender":
            return self.defender_shape()
        features = self.attacker_layers * len(self.names) + len(self.sights) + (self.leakage is not None)
        return Shape(steps=self.picks + 2, actions=len(self.names) + 2, features=features)

    @abstractmethod
    def defender_shape(self) -> Shape: ...

    def attack(self, days: Array, rng: Rng, previous: AttackerTurn | None = None) -> AttackerTurn:
        if self.leakage is None:
            return _Visit(self, days, rng)
        return _InformedVisit(self, days, rng, self.leakage)


class VisitStrategy(Strategy):
    game: VisitGame
    joint: Floats
    """The chance of each state (columns) at each target (rows). Without a leak, he responds to no more."""

    def leaks(self) -> Leaks | None:
        """What each look shows, exactly. None if this strategy has no formula of its own for that."""
        return None

    @property
    def coverage(self) -> Floats:
        """The chance that an attack on each target is caught."""
        coverage: Floats = np.clip(self.joint @ self.game.outcomes[:, :, 1].sum(axis=1), 0, 1)
        return coverage


class _Visit(AttackerTurn):
    _targets: Ints

    def __init__(self, game: VisitGame, days: Array, rng: Rng) -> None:
        super().__init__(len(days))
        self._game, self._days, self._rng = game, days, rng
        self._count = len(game.names)

    def observe(self) -> Observations:
        seen = np.zeros((self.size, self._count + len(self._game.sights)), np.float32)
        if self.step:
            starts, cells = row_starts(*seen.shape), seen.reshape(-1)
            cells[starts + self._targets] = 1
            cells[self._count :][starts + self._sights] = 1
        return seen

    def _legal(self) -> Bools:
        masks = self._game.masks
        return masks.take(self._sights, axis=0) if self.step else repeated(masks[-1], self.size)

    def mended(self, actions: Ints) -> Ints:
        if not self.step:
            return super().mended(actions)
        mended: Ints = self._count + ((actions > self._count) & self._game.may_flee.take(self._sights))
        return mended

    def _move(self, actions: Ints) -> None:
        if self.step:
            self._struck = np.maximum(self._targets, (actions - self._count) * self._count)
        else:
            self._targets = actions.copy()
            game, states = self._game, self._days.take(row_starts(self.size, self._count) + actions)
            if game.certain:
                self._sights, self._caught = game.sight_of.take(states), game.caught.take(states)
            else:
                chances = game.outcomes.reshape(len(game.states), -1).take(states, axis=0)
                self._sights, self._caught = np.divmod(draw_rows(chances, self._rng), 2)

    def payoffs(self) -> tuple[Floats, Floats]:
        return self._game.payoffs.realised(self._struck, self._caught)

    def scene(self, row: int) -> Scene:
        game, terrain = self._game, self._game.terrain
        marks = [game.states[state].mark for state in self._days[row]]
        positions, edges = (None, None) if terrain is None else (terrain.positions, terrain.edges)
        legend = [state.mark for state in game.states]
        return Scene(game.names, marks, [int(self._targets[row])], positions, edges, legend)


class _InformedVisit(AttackerTurn):
    """His picks of what to watch, then the leak, then a visit."""

    def __init__(self, game: VisitGame, days: Array, rng: Rng, leakage: Leakage) -> None:
        super().__init__(len(days))
        self._game, self._statuses = game, game.status(days)
        self._spying, self._visit = Spying(leakage, self._statuses > 0, rng), _Visit(game, days, rng)

    def observe(self) -> Observations:
        count, watched, done = len(self._game.names), self._spying.watched, self._spying.done
        visit = self._visit.observe()
        shown = [watched & done & (self._statuses == status) for status in range(1, self._game.statuses)]
        parts = [visit[:, :count], watched, *shown, visit[:, count:], np.full((self.size, 1), done)]
        return np.concatenate(parts, axis=1, dtype=np.float32)

    def _legal(self) -> Bools:
        if self._spying.done:
            return self._visit.legal()
        return np.hstack([self._spying.legal(), np.zeros((self.size, 2), bool)])

    def _move(self, actions: Ints) -> None:
        if self._spying.done:
            self._visit.take(actions)
        else:
            self._spying.pick(actions)

    def payoffs(self) -> tuple[Floats, Floats]:
        return self._visit.payoffs()

    def scene(self, row: int) -> Scene:
        return self._visit.scene(row)
