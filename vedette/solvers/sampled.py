"""What signaling schemes share when the prior is known only by sampling it (Xu, 2019, Algorithm 2).

Such a scheme hides the true state among fresh samples, solves the game on those alone, and signals as
that solution does. Its value is the mean of those solutions' values, which only rehearsals can estimate.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any, Generic, TypeVar

import numpy as np

from vedette.arrays import Floats, Ints, Rng
from vedette.errors import InputError
from vedette.games.base import Game, Strategy
from vedette.schema import Count, Model, Number
from vedette.solvers.search import OutOfTimeError, Search

T = TypeVar("T")

CONFIDENCE = 0.999
_LEAST_REHEARSALS = 30
_MOST_REMEMBERED_BYTES = 2**24


class Settings(Model):
    """All that a saved plan holds of such a scheme."""

    samples: Count
    epsilon: Number

    def check(self, samples: int, epsilon: float) -> None:
        if (self.samples, self.epsilon) != (samples, epsilon):
            raise InputError(
                f"the plan has samples = {self.samples} and epsilon = {self.epsilon:g}, "
                f"but the game has {samples} and {epsilon:g}",
                "sampling",
            )


class Rehearsed(ABC, Generic[T]):
    """A scheme that is judged by seeded, independent rehearsals, each of which gives a `T`."""

    game: Any
    exact = False

    @abstractmethod
    def _trial(self, rng: Rng, search: Search) -> T: ...

    @abstractmethod
    def _wanted(self) -> int:
        """How many rehearsals."""

    @abstractmethod
    def _values(self) -> Floats:
        """What she earns in each against a best reply."""

    @cached_property
    def _rehearsals(self) -> list[T]:
        return []

    @property
    def rehearsed(self) -> bool:
        return bool(self._rehearsals)

    def rehearse(self, search: Search) -> None:
        """If time runs out, those that finished are kept if they are enough to judge by."""
        rng, done = np.random.default_rng(0), []
        try:
            for _ in range(self._wanted()):
                search.tick()
                done.append(self._trial(rng, search))
        except OutOfTimeError:
            if len(done) >= _LEAST_REHEARSALS:
                self._rehearsals.extend(done)
            raise
        self._rehearsals.extend(done)

    def submit(self, search: Search) -> None:
        """Rehearse, and offer the scheme if it can be judged, even when time runs out."""
        try:
            self.rehearse(search)
        finally:
            if self.rehearsed:
                assert isinstance(self, Strategy)
                search.offer(self)
                search.notes.append(
                    f"Each signal hides the state among {self.game.samples:,} samples. Obeying costs a "
                    f"receiver at most epsilon = {self.game.epsilon:g}. The value is estimated: it is a "
                    f"lower bound at {CONFIDENCE:.1%} confidence."
                )

    def describe(self) -> dict[str, Any]:
        return {"sampling": {"samples": self.game.samples, "epsilon": self.game.epsilon}}

    def _trials(self) -> list[T]:
        if not self.rehearsed:
            self.rehearse(untimed(self.game))
        return self._rehearsals

    def _estimate(self) -> tuple[float, float]:
        values = self._values()
        return float(values.mean()), float(values.std(ddof=1) / np.sqrt(len(values)))

    def value(self) -> float:
        """The true mean is at least this, with confidence `CONFIDENCE`."""
        from scipy.special import stdtrit

        mean, error = self._estimate()
        return max(self.game.extent[0], mean - float(stdtrit(len(self._trials()) - 1, CONFIDENCE)) * error)

    def estimates(self) -> dict[str, float]:
        return dict(zip(("estimated_value", "standard_error"), self._estimate(), strict=True))


def untimed(game: Game) -> Search:
    """For solving in the field, where a signal has to be sent however long it takes."""
    return Search(game, lambda strategy: 0.0)


def empirical(samples: Floats) -> tuple[Floats, Floats, Ints]:
    """The distinct rows in an order that hides which came first, their shares, and each sample's row."""
    rows = np.ascontiguousarray(samples + 0.0)
    whole_rows = rows.view(np.dtype((np.void, rows.strides[0]))).ravel()
    _, first, where, counts = np.unique(
        whole_rows, return_index=True, return_inverse=True, return_counts=True
    )
    return rows[first], counts / len(rows), where


class Memory(dict[bytes, Any]):
    """Solutions by their empirical prior. With few states, the same one comes up again and again."""

    def recall(self, rows: Floats, shares: Floats, solve: Callable[[], T]) -> T:
        key = rows.tobytes() + shares.tobytes()
        if key not in self:
            if len(self) * (len(key) + 1000) > _MOST_REMEMBERED_BYTES:
                self.clear()
            self[key] = solve()
        solution: T = self[key]
        return solution
