"""What signaling schemes share when the prior is known only by sampling it (Xu, 2019, Algorithm 2).

Such a scheme hides the true state among fresh samples, solves the game on those alone, and signals as
that solution does. Its value is the mean of those solutions' values, which only rehearsals can estimate.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np

from vedette.arrays import Floats, Ints, Rng
from vedette.errors import InputError
from vedette.games.base import Game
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


class Estimate(NamedTuple):
    mean: float
    standard_error: float
    floor: float
    """The true mean is at least this, with confidence `CONFIDENCE`."""


def estimate(values: Floats, least: float) -> Estimate:
    """From independent values, none of which can be below `least`."""
    from scipy.special import stdtrit

    mean, error = float(values.mean()), float(values.std(ddof=1) / np.sqrt(len(values)))
    return Estimate(mean, error, max(least, mean - float(stdtrit(len(values) - 1, CONFIDENCE)) * error))


def rehearse(trial: Callable[[Rng], T], count: int, search: Search, keep: Callable[[list[T]], Any]) -> None:
    """Run seeded trials, and hand `keep` those that finished in time, if they are enough to judge by."""
    rng, done = np.random.default_rng(0), []
    try:
        for _ in range(count):
            search.tick()
            done.append(trial(rng))
    except OutOfTimeError:
        if len(done) >= _LEAST_REHEARSALS:
            keep(done)
        raise
    keep(done)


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


def note(epsilon: float, samples: int) -> str:
    return (
        f"Each signal hides the state among {samples:,} samples. Obeying costs a receiver at most "
        f"epsilon = {epsilon:g}. The value is estimated: it is a lower bound at {CONFIDENCE:.1%} confidence."
    )
