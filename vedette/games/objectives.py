"""What the sender earns from the set of receivers who act. One more never earns her less."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from vedette.arrays import Bools, Floats, frozen
from vedette.errors import InputError, choose
from vedette.games.checks import finite, whole
from vedette.games.scale import span

MOST_LISTED = 16
"""The most receivers for whom every set is ever tried."""

Curvature: TypeAlias = Literal["submodular", "supermodular", "any"]


def every_set(count: int) -> Bools:
    """Row `k` holds receiver `i` when bit `i` of `k` is set."""
    sets: Bools = (np.arange(2**count)[:, None] >> np.arange(count)) & 1 == 1
    return sets


class Objective(ABC):
    receivers: int
    submodular = False
    """Whether one more receiver is known to add no more to a larger set than to a smaller one."""

    @abstractmethod
    def __call__(self, sets: Bools) -> Floats:
        """Her payoff for each row of receivers who act."""

    @abstractmethod
    def gains(self, sets: Bools) -> Floats:
        """What each receiver would add to each set; 0 for one who is in it."""

    @abstractmethod
    def expected(self, chances: Floats) -> Floats | None:
        """Her mean payoff for each row of independent chances to act, or None if that is too hard."""

    @cached_property
    def table(self) -> Floats:
        """Her payoff for each row of `every_set`."""
        return self(every_set(self.receivers))

    @cached_property
    def extent(self) -> tuple[float, float]:
        nobody, everybody = self(np.repeat([[False], [True]], self.receivers, axis=1)).tolist()
        return nobody, everybody


def _vector(values: ArrayLike, place: str) -> Floats:
    array = finite(values, place)
    if array.ndim != 1:
        raise InputError("should be a list of numbers", place)
    return array


def _weights(values: ArrayLike, place: str) -> Floats:
    array = _vector(values, place)
    for row in np.flatnonzero(array < 0)[:1].tolist():
        cause = f"is {array[row]:g}, but the objective must never fall when one more receiver acts"
        raise InputError(cause, place, row=row)
    return array


class ByCount(Objective):
    """Anonymous: `values[k]` is her payoff when `k` receivers act, from none to all."""

    def __init__(self, values: ArrayLike) -> None:
        self.values = _vector(values, "by_count")
        if len(self.values) < 2:
            raise InputError("should give a payoff for each count, from no receiver to all", "by_count")
        self.receivers, self._steps = len(self.values) - 1, np.append(np.diff(self.values), 0.0)
        for count in np.flatnonzero(self._steps < 0)[:1].tolist():
            raise InputError(
                f"falls from {self.values[count]:g} to {self.values[count + 1]:g} between {count} and "
                f"{count + 1} receivers, but it must never fall when one more acts",
                "by_count",
            )
        self.submodular = bool((np.diff(self._steps) <= 1e-12 * np.ptp(self.values)).all())

    def __call__(self, sets: Bools) -> Floats:
        values: Floats = self.values[sets.sum(axis=1)]
        return values

    def gains(self, sets: Bools) -> Floats:
        gains: Floats = self._steps[sets.sum(axis=1), None] * ~sets
        return gains

    def expected(self, chances: Floats) -> Floats:
        values = np.tile(self.values, (len(chances), 1))
        for chance in chances.T:
            values = values[:, :-1] + chance[:, None] * np.diff(values, axis=1)
        return values[:, 0]


class Additive(Objective):
    """Each receiver who acts earns her his weight."""

    submodular = True

    def __init__(self, weights: ArrayLike) -> None:
        self.weights = _weights(weights, "weights")
        self.receivers = len(self.weights)

    def __call__(self, sets: Bools) -> Floats:
        return sets @ self.weights

    def gains(self, sets: Bools) -> Floats:
        return self.weights * ~sets

    def expected(self, chances: Floats) -> Floats:
        return chances @ self.weights


class Coverage(Objective):
    """Each of `groups` lists receivers by index, and earns her its weight if any one of them acts."""

    submodular = True

    def __init__(self, receivers: int, groups: Iterable[Iterable[int]], weights: ArrayLike = 1.0) -> None:
        self.receivers = whole(receivers, "receivers", 1)
        members = [sorted({whole(member, "coverage") for member in group}) for group in groups]
        if not members:
            raise InputError("should list at least one group", "coverage")
        for row, group in enumerate(members):
            if not group or group[-1] >= receivers:
                raise InputError(f"should list one or more of the {receivers} receivers", "coverage", row=row)
        self.weights = _weights(finite(weights, "coverage", len(members)), "coverage")
        starts = np.cumsum([0, *map(len, members)])
        shape = len(members), receivers
        self.groups = sparse.csr_array((np.ones(starts[-1]), np.concatenate(members), starts), shape=shape)

    def __call__(self, sets: Bools) -> Floats:
        # In slices, since there may be far more groups than receivers.
        parts = np.array_split(sets, 1 + len(sets) * len(self.weights) // 2**22)
        return np.concatenate([self.weights @ (self.groups @ part.T > 0) for part in parts])

    def gains(self, sets: Bools) -> Floats:
        gains: Floats = ((self.groups @ sets.T == 0).T * self.weights) @ self.groups
        return gains

    def expected(self, chances: Floats) -> Floats:
        missed = np.exp(self.groups @ np.log(np.maximum(1 - chances.T, 1e-300)))
        values: Floats = self.weights @ (1 - missed)
        return values


class SetFunction(Objective):
    """Any objective. `function` takes a boolean for each receiver, and returns her payoff.

    That it never falls, and has the stated `curvature`, is checked on every set for up to `MOST_LISTED`
    receivers. Above that only some sets are tried, and a solver's bound rests on the caller's word.
    """

    def __init__(
        self, receivers: int, function: Callable[[Bools], float], curvature: Curvature = "any"
    ) -> None:
        self.receivers, self._function = whole(receivers, "receivers", 1), function
        choose("curvature", curvature, dict.fromkeys(get_args(Curvature)), "curvature")
        self.curvature, self.submodular = curvature, curvature == "submodular"
        steps, bends = self._differences()
        noise = 1e-10 * span(*sorted(self.extent))
        if steps.min() < -noise:
            raise InputError("must never fall when one more receiver acts, and this one does", "objective")
        if curvature != "any" and ((bends if self.submodular else -bends) > noise).any():
            raise InputError(f"is not {curvature}", "objective")

    def _differences(self) -> tuple[Floats, Floats]:
        """What one receiver adds to sets, and how much more he adds to larger sets."""
        count = self.receivers
        if count <= MOST_LISTED:
            steps = [np.diff(self.table.reshape((2,) * count), axis=axis) for axis in range(count)]
            bends = [np.diff(step, axis=other) for axis, step in enumerate(steps) for other in range(axis)]
            return np.concatenate(steps, axis=None), np.concatenate([0.0, *bends], axis=None)
        order = np.random.default_rng(0).permutation(count)
        chain = order < np.linspace(0, count - 1, 12).round()[:, None]
        gains = self.gains(chain)
        return gains, np.diff(gains, axis=0)[~chain[1:]]

    def __call__(self, sets: Bools) -> Floats:
        return finite([self._function(row) for row in frozen(sets, bool)], "objective", len(sets))

    def gains(self, sets: Bools) -> Floats:
        gains, singles = np.zeros(sets.shape), np.eye(self.receivers, dtype=bool)
        for row, (members, value) in enumerate(zip(sets, self(sets), strict=True)):
            gains[row, ~members] = self(members | singles[~members]) - value
        return gains

    def expected(self, chances: Floats) -> Floats | None:
        if self.receivers > MOST_LISTED:
            return None
        means = np.empty(len(chances))
        for row, each in enumerate(chances):
            values = self.table
            for chance in each:
                values = values[::2] + chance * (values[1::2] - values[::2])
            means[row] = values[0]
        return means
