"""The three ways to say what each action pays in `persuasion`: listed states, types, or a sampler.

A batch of states is an array of shape (size, 2, actions): the sender's payoffs, then the receiver's.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from vedette.arrays import Floats, Ints, Lottery, Rng, frozen
from vedette.errors import InputError
from vedette.games.checks import Names, distribution, finite, whole
from vedette.games.scale import Scale

MOST_ACTIONS = 1000

Range: TypeAlias = tuple[float, float]


def named(names: Iterable[Any] | int | None, count: int, what: str) -> Names:
    """The names of `count` things, made up if none are given."""
    made = Names(count if names is None else names, what)
    if len(made) != count:
        raise InputError(f"there are {len(made)} {what} names for {count} {what}s", f"{what}s")
    return made


def weights(probabilities: ArrayLike | None, count: int) -> Floats:
    """Without probabilities, the rows are samples and count the same."""
    return distribution(1 / count if probabilities is None else probabilities, "probability", count)


def payoff_range(given: ArrayLike, place: str) -> Range:
    low, high = finite(given, place, 2).tolist()
    if low >= high:
        raise InputError(f"should be a least and a greater payoff, got {low:g} and {high:g}", place)
    return low, high


def sampled(values: Any, shape: tuple[int, int], extent: Range, what: str) -> Floats:
    """What a user's sampling function returned, checked."""
    array = finite(values, "sample")
    if array.shape != shape:
        raise InputError(f"should return {what} of shape {shape}, got {array.shape}", "sample")
    if array.size and (array.min() < extent[0] or array.max() > extent[1]):
        found = array.min() if array.min() < extent[0] else array.max()
        raise InputError(f"returned {found:g} among {what}, outside the stated range {extent}", "sample")
    return array


def _actions(actions: Iterable[Any] | int) -> Names:
    names = Names(actions if isinstance(actions, Iterable) else whole(actions, "actions", 1), "action")
    if not 1 <= len(names) <= MOST_ACTIONS:
        raise InputError(f"there should be 1 to {MOST_ACTIONS:,} actions, got {len(names):,}", "actions")
    return names


class Prior(ABC):
    actions: Names
    extents: Floats
    """The least and the greatest payoff (columns) of the sender and of the receiver (rows)."""

    @cached_property
    def scales(self) -> list[Scale]:
        """Of the sender's payoffs, and of the receiver's."""
        return [Scale.of(side) for side in self.extents]

    @abstractmethod
    def draw(self, size: int, rng: Rng) -> Floats: ...

    @abstractmethod
    def summary(self) -> dict[str, Any]: ...


class States(Prior):
    """Every state listed. `sender` and `receiver` have a row for each state and a column for each action."""

    def __init__(
        self,
        sender: ArrayLike,
        receiver: ArrayLike,
        probabilities: ArrayLike | None = None,
        *,
        actions: Iterable[Any] | int | None = None,
        names: Iterable[Any] | None = None,
    ) -> None:
        sender_payoffs, receiver_payoffs = finite(sender, "sender"), finite(receiver, "receiver")
        if (
            sender_payoffs.ndim != 2
            or sender_payoffs.shape != receiver_payoffs.shape
            or not sender_payoffs.size
        ):
            raise InputError(
                "'sender' and 'receiver' should each have a row for each state and a payoff for each "
                f"action, got shapes {sender_payoffs.shape} and {receiver_payoffs.shape}"
            )
        self.actions = _actions(sender_payoffs.shape[1] if actions is None else actions)
        if len(self.actions) != sender_payoffs.shape[1]:
            raise InputError(
                f"has {len(self.actions)}, but the states pay for {sender_payoffs.shape[1]}", "actions"
            )
        self.names = named(names, len(sender_payoffs), "state")
        self.probabilities = weights(probabilities, len(sender_payoffs))
        self.payoffs: Floats = frozen(np.stack([sender_payoffs, receiver_payoffs], axis=1))
        self.extents = frozen([[side.min(), side.max()] for side in (sender_payoffs, receiver_payoffs)])

    @cached_property
    def scales(self) -> list[Scale]:
        sender_payoffs, receiver_payoffs = self.payoffs.swapaxes(0, 1)
        assured = receiver_payoffs.min(axis=0).max()
        return [
            Scale.of(sender_payoffs, sender_payoffs[:, receiver_payoffs.max(axis=0) >= assured]),
            Scale.of_chooser(receiver_payoffs, assured),
        ]

    @cached_property
    def lottery(self) -> Lottery:
        return Lottery(self.probabilities)

    def draw(self, size: int, rng: Rng) -> Floats:
        return self.payoffs.take(self.lottery.draw(size, rng), axis=0)

    def summary(self) -> dict[str, Any]:
        return {"states": len(self.names)}


class Types(Prior):
    """Each action draws a type independently, and pays `sender` and `receiver` for that type."""

    def __init__(
        self,
        actions: Iterable[Any] | int,
        sender: ArrayLike,
        receiver: ArrayLike,
        probabilities: ArrayLike | None = None,
        *,
        names: Iterable[Any] | None = None,
    ) -> None:
        count = finite(sender, "sender").size
        if not count:
            raise InputError("there are no types")
        self.actions, self.names = _actions(actions), named(names, count, "type")
        self.probabilities = weights(probabilities, count)
        self.payoffs: Floats = frozen([finite(sender, "sender", count), finite(receiver, "receiver", count)])
        self.extents = frozen([[side.min(), side.max()] for side in self.payoffs])

    @cached_property
    def scales(self) -> list[Scale]:
        return [Scale.of(side) for side in self.payoffs]

    @cached_property
    def _lottery(self) -> Lottery:
        return Lottery(self.probabilities)

    def draw_types(self, size: int, rng: Rng) -> Ints:
        return self._lottery.draw(size * len(self.actions), rng).reshape(size, len(self.actions))

    def states(self, types: Ints) -> Floats:
        """The states in which the actions (columns) have these types."""
        return self.payoffs.take(types, axis=1).swapaxes(0, 1)

    def draw(self, size: int, rng: Rng) -> Floats:
        return self.states(self.draw_types(size, rng))

    def listed(self) -> States:
        """Every profile of types as a state, the last action's type changing fastest."""
        count, places = len(self.names), np.arange(len(self.actions))[::-1]
        types = np.arange(count ** len(places))[:, None] // count**places % count
        sender, receiver = self.payoffs.take(types, axis=1)
        return States(sender, receiver, self.probabilities[types].prod(axis=1), actions=self.actions)

    def summary(self) -> dict[str, Any]:
        return {"types": len(self.names)}


class Sampler(Prior):
    """A black box. `sample(size, rng)` returns the sender's and the receiver's payoffs in `size` states.

    Each is an array of shape (size, actions) within its stated range. All chance must come from `rng`.
    """

    def __init__(
        self,
        actions: Iterable[Any] | int,
        sample: Callable[[int, Rng], tuple[ArrayLike, ArrayLike]],
        *,
        sender_range: Range = (-1.0, 1.0),
        receiver_range: Range = (-1.0, 1.0),
    ) -> None:
        self.actions, self._sample = _actions(actions), sample
        self._ranges = (
            payoff_range(sender_range, "sender_range"),
            payoff_range(receiver_range, "receiver_range"),
        )
        self.extents = frozen(self._ranges)
        self.draw(3, np.random.default_rng(0))

    def draw(self, size: int, rng: Rng) -> Floats:
        drawn, shape = self._sample(size, rng), (size, len(self.actions))
        if len(drawn) != 2:
            raise InputError("should return two arrays: the sender's payoffs and the receiver's", "sample")
        sender_payoffs = sampled(drawn[0], shape, self._ranges[0], "the sender's payoffs")
        return np.stack(
            [sender_payoffs, sampled(drawn[1], shape, self._ranges[1], "the receiver's payoffs")], axis=1
        )

    def summary(self) -> dict[str, Any]:
        return {"states": "sampled"}
