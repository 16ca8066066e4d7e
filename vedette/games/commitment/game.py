"""The rules of a Bayesian Stackelberg game with signals."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from vedette.arrays import Array, Bools, Floats, Ints, Observations, Rng, draw_rows, one_hot
from vedette.errors import InputError, choose
from vedette.games.base import AttackerTurn, DefenderTurn, Role, RoundGame, Scene, Shape
from vedette.games.checks import Names, distribution
from vedette.games.commitment.forms import Form, TargetTables
from vedette.games.scale import Scale

Signaling: TypeAlias = Literal["none", "observed", "reported"]
Private: TypeAlias = Literal["follower", "leader"]

MOST_DECEPTIONS = 10_000_000
"""With reports, the most pairs of types times pairs of actions: each is a lie and what he does after it."""

MOST_ENTRIES = 20_000_000
"""With leader types, the most entries in a policy that lists every move for every type."""


class CommitmentGame(RoundGame):
    """Chance draws the `private` player's type. The leader moves, and may then recommend an action.

    She prepares a signal for each *channel*. A follower with a private type hears the one for his type if
    it is `observed`, or for the type that he has `reported`. Otherwise there is one channel.

    A day is her type (0 if she has none), her move as zeros and ones, and the signal on each channel.
    The follower observes his type, his report and his signal, each one-hot, once he has them. With
    reports he takes two steps, the report and the action. She observes her type, her move so far and the
    step. She takes one step for a move or one for each guard, then one for each signal.
    """

    kind = "commitment"

    def __init__(
        self,
        form: Form,
        probabilities: ArrayLike,
        signaling: Signaling = "none",
        private: Private = "follower",
        names: Iterable[Any] | None = None,
    ) -> None:
        choose("signaling", signaling, dict.fromkeys(("none", "observed", "reported")), "signaling")
        choose("player", private, dict.fromkeys(("follower", "leader")), "private")
        count = len(form.allowed)
        self.action_count: int = form.allowed.shape[1]
        self.form, self.signaling, self.private = form, signaling, private
        self.types = Names(
            [f"type {number + 1}" for number in range(count)] if names is None else names, "type"
        )
        if len(self.types) != count:
            raise InputError(f"there are {len(self.types)} names for {count} types", "names")
        self.probabilities = distribution(probabilities, "types", count)
        if private == "leader":
            self._check_one_follower()
        if signaling == "reported" and (size := (count * self.action_count) ** 2) > MOST_DECEPTIONS:
            cause = f"there are {size:,} ways to misreport and then act; the limit is {MOST_DECEPTIONS:,}"
            raise InputError(cause, "signaling")
        self.follower_prior = self.probabilities if private == "follower" else np.ones(1)
        self.leader_prior = self.probabilities if private == "leader" else np.ones(1)
        self.channels = 1 if signaling == "none" else len(self.follower_prior)

    def _check_one_follower(self) -> None:
        if self.signaling == "reported":
            raise InputError("only a follower reports a type; a leader signals with 'observed'", "signaling")
        first, form = list(self.form.actions[0]), self.form
        if (size := len(self.types) * len(form.moves) ** 2) > MOST_ENTRIES:
            cause = f"her types times her moves squared come to {size:,}; the limit is {MOST_ENTRIES:,}"
            raise InputError(cause, "types")
        for type_, names in enumerate(form.actions):
            if list(names) != first or (form.allowed[type_] != form.allowed[0]).any():
                cause = "the follower does not know her type, so he must have the same choices in each"
                raise InputError(cause, f"types[{type_ + 1}]")

    def _extent(self, side: int) -> tuple[float, float]:
        form = self.form
        return float(form.least[side][form.allowed].min()), float(form.most[side][form.allowed].max())

    @cached_property
    def extent(self) -> tuple[float, float]:
        return self._extent(0)

    @property
    def attacker_extent(self) -> tuple[float, float]:
        return self._extent(1)

    @cached_property
    def scale(self) -> Scale:
        leader_payoffs = self.form.outcomes[0]
        return Scale.of(leader_payoffs[self.form.allowed], leader_payoffs[self.tempting])

    @cached_property
    def follower_scales(self) -> list[Scale]:
        """The scale of each type's payoffs for the follower. If he has one type, it spans all of hers."""
        follower_payoffs, least, allowed = self.form.outcomes[1], self.form.least[1], self.form.allowed
        if self.private == "leader":
            return [Scale.of_chooser(follower_payoffs[allowed], least.min(axis=0)[allowed[0]].max())] * len(
                self.types
            )
        types = zip(follower_payoffs, least, allowed, strict=True)
        return [Scale.of_chooser(own[has], lows[has].max()) for own, lows, has in types]

    @cached_property
    def follower_ranges(self) -> Floats:
        """The units of those scales."""
        return np.array([scale.unit for scale in self.follower_scales])

    @cached_property
    def badly_scaled(self) -> bool:
        return any(scale.mixed for scale in [self.scale, *self.follower_scales])

    @cached_property
    def tempting(self) -> Bools:
        """The actions that each type might take: those that no other beats whatever she does."""
        form = self.form
        if self.private == "leader":
            return form.allowed
        assured = np.where(form.allowed, form.least[1], -np.inf).max(axis=1, keepdims=True)
        tempting: Bools = form.allowed & (form.most[1] >= assured)
        return tempting

    @cached_property
    def hears(self) -> Bools:
        """The channels (columns) that each type of follower can get to hear."""
        shape = len(self.follower_prior), self.channels
        return np.eye(*shape, dtype=bool) if self.signaling == "observed" else np.ones(shape, bool)

    def summary(self) -> dict[str, Any]:
        form = self.form
        sizes = {"moves": len(form.moves), "actions": self.action_count}
        if isinstance(form, TargetTables):
            sizes = {"targets": len(form.moves), "resources": form.resources}
        return {"types": len(self.types), **sizes, "private": self.private, "signaling": self.signaling}

    def join(self, types: ArrayLike, moves: Array, signals: ArrayLike) -> Array:
        """Days from their three parts."""
        days = np.empty((len(moves), 1 + moves.shape[1] + self.channels), np.int16)
        days[:, 0], days[:, 1 : -self.channels], days[:, -self.channels :] = types, moves, signals
        return days

    def split(self, days: Array) -> tuple[Array, Array, Array]:
        return days[:, 0], days[:, 1 : -self.channels], days[:, -self.channels :]

    @property
    def move_steps(self) -> int:
        return max(1, self.form.resources) if isinstance(self.form, TargetTables) else 1

    def shape(self, role: Role) -> Shape:
        actions, signals = self.action_count, self.signaling != "none"
        if role == "defender":
            steps, moves = self.move_steps + self.channels * signals, len(self.form.moves)
            choices = max(moves + isinstance(self.form, TargetTables), actions * signals)
            return Shape(steps, choices, len(self.leader_prior) + moves + steps)
        types, reports = len(self.follower_prior), self.signaling == "reported"
        return Shape(1 + reports, max(actions, types * reports), types * (1 + reports) + actions * signals)

    def situation(self, observation: Observations) -> tuple[Ints, Ints, Ints]:
        """The follower's type, channel and signal, read from what he observes."""
        count = len(self.follower_prior)
        types = observation[:, :count].argmax(axis=1)
        if self.signaling == "none":
            return types, 0 * types, 0 * types
        channels = observation[:, count : 2 * count].argmax(axis=1) if self.signaling == "reported" else types
        return types, channels, observation[:, -self.action_count :].argmax(axis=1)

    def defend(self, size: int, rng: Rng) -> DefenderTurn:
        return _Lead(self, _draw(self.leader_prior, size, rng))

    def attack(self, days: Array, rng: Rng, previous: AttackerTurn | None = None) -> AttackerTurn:
        return _Follow(self, days, _draw(self.follower_prior, len(days), rng))

    def roster(self, days: Array) -> tuple[Sequence[str], Iterator[Sequence[Any]]]:
        if self.private == "leader":
            raise InputError(
                "the leader's move depends on her type, so there is no one roster; use `vedette solve`"
            )
        return ("day", "resource", "location"), self._roster_rows(days)

    def _roster_rows(self, days: Array) -> Iterator[Sequence[Any]]:
        form = self.form
        for day, (_, move, signals) in enumerate(zip(*self.split(days), strict=True), 1):
            for number, name in enumerate(form.moves.where(move), 1):
                yield day, f"guard {number}" if isinstance(form, TargetTables) else "leader", name
            for type_, signal in enumerate(signals.tolist() * (self.signaling != "none")):
                yield day, f"signal to {self.types[type_]}", form.actions[type_][signal]


def _draw(prior: Floats, size: int, rng: Rng) -> Ints:
    return draw_rows(np.broadcast_to(prior, (size, len(prior))), rng)


def _widened(mask: Bools, size: int, width: int) -> Bools:
    wide = np.zeros((size, width), bool)
    wide[:, : mask.shape[-1]] = mask
    return wide


class _Lead(DefenderTurn):
    def __init__(self, game: CommitmentGame, types: Ints) -> None:
        super().__init__(len(types))
        self._game, self._types, self._shape = game, types, game.shape("defender")
        # The extra column takes a guard that passes.
        self._picks = np.zeros((self.size, len(game.form.moves) + 1), bool)
        self._signals = np.zeros((self.size, game.channels), np.int64)

    def observe(self) -> Observations:
        steps = one_hot(np.full(self.size, self.step), self._shape.steps)
        return np.hstack([one_hot(self._types, len(self._game.leader_prior)), self._picks[:, :-1], steps])

    def _legal(self) -> Bools:
        form, channel = self._game.form, self.step - self._game.move_steps
        legal = form.allowed[channel] if channel >= 0 else ~self._picks[:, :-1]
        if channel < 0 and isinstance(form, TargetTables):
            legal = np.column_stack([legal & (form.resources > 0), np.ones(self.size, bool)])
        return _widened(legal, self.size, self._shape.actions)

    def _move(self, actions: Ints) -> None:
        if self.step < self._game.move_steps:
            self._picks[np.arange(self.size), actions] = True
        else:
            self._signals[:, self.step - self._game.move_steps] = actions

    def days(self) -> Array:
        return self._game.join(self._types, self._picks[:, :-1], self._signals)


class _Follow(AttackerTurn):
    def __init__(self, game: CommitmentGame, days: Array, types: Ints) -> None:
        super().__init__(len(days))
        self._game, self._types, self._shape = game, types, game.shape("attacker")
        self._leader_types, self._moves, self._signals = game.split(days)
        self._channels = types if game.signaling == "observed" else None

    def observe(self) -> Observations:
        game, rows = self._game, np.arange(self.size)
        seen = one_hot(self._types, self._shape.features)
        if self._channels is not None:
            seen[rows, self._shape.features - game.action_count + self._signals[rows, self._channels]] = 1
            if game.signaling == "reported":
                seen[rows, len(game.types) + self._channels] = 1
        return seen

    @property
    def _reporting(self) -> bool:
        return self.step < self._shape.steps - 1

    def _legal(self) -> Bools:
        game = self._game
        legal = np.ones(len(game.types), bool) if self._reporting else game.form.allowed[self._types]
        return _widened(legal, self.size, self._shape.actions)

    def _move(self, actions: Ints) -> None:
        if self._reporting:
            self._channels = actions.copy()
        else:
            self._actions = actions.copy()

    def payoffs(self) -> tuple[Floats, Floats]:
        leader_payoffs, follower_payoffs = self._game.form.realised(
            self._types + self._leader_types, self._moves, self._actions
        )
        return leader_payoffs, follower_payoffs

    def scene(self, row: int) -> Scene:
        form, action = self._game.form, int(self._actions[row])
        if isinstance(form, TargetTables):
            marks = ["guard" * int(covered) for covered in self._moves[row]]
            return Scene(form.moves, marks, [action] if action < len(marks) else [])
        actions = form.actions[self._types[row]]
        marks = ["leader" * int(chosen) for chosen in self._moves[row]] + [""] * len(actions)
        return Scene([*form.moves, *actions], marks, [len(form.moves) + action])
