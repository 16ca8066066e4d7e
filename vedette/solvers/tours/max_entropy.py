"""The distribution of greatest entropy with a given coverage (Xu, 2019, section 9.1).

It gives each set of targets a chance in proportion to the product of their weights. The weights minimise
a convex dual, whose gradient is the coverage error, and a kind of game only has to sum over its days.
"""

from collections import deque
from collections.abc import Callable
from functools import cached_property
from typing import Any, Protocol, TypeAlias

import numpy as np

from vedette.arrays import Array, Bools, Floats, Rng
from vedette.games.leakage import Look
from vedette.solvers.tours.flows import SPECK, Face, face
from vedette.solvers.tours.strategy import Inferred, TourStrategy

_GOOD_ENOUGH = ((0.0, 1e-11), (0.5, 1e-9), (3.0, 1e-7), (8.0, 1e-5), (40.0, 1e-4), (150.0, 1.0))
"""After about so many seconds of work, the coverage error at which the fit stops."""
_MEMORY = 40
_LONGEST_STEP = 5.0


class Drawer(Protocol):
    def draw(self, size: int, rng: Rng) -> Array: ...


class Counter(Protocol):
    """Weighted sums over the sets that a face's days cover, each set once."""

    pass_seconds: float

    def count(self, log_weights: Floats) -> tuple[float, Floats]:
        """The log of the total weight, and the coverage. Minus infinity and zeros if no day has any."""
        ...

    def drawer(self, log_weights: Floats) -> Drawer: ...


Counting: TypeAlias = Callable[[Any, Face], Counter]


class MaxEntropy(Inferred):
    """Keeps the coverage of every target that can be attacked. The other stops are left free."""

    sampler = "max-entropy"

    def __init__(
        self, source: TourStrategy, counter: Counting, tick: Callable[[], None] = lambda: None
    ) -> None:
        self.game, self.source, self.flow = source.game, source, source.flow
        held, wanted = source.game.attackable, source.coverage
        self._counter = counter(source.game, face(source.game, source.flow, wanted, held))
        self.pass_seconds = self._counter.pass_seconds
        self.log_weights = _fit(self._counter, wanted, held & (wanted > SPECK) & (wanted < 1 - SPECK), tick)
        self._total, coverage = self._counter.count(self.log_weights)
        self.coverage = np.where(coverage > 1 - 1e-13, 1.0, coverage)

    @property
    def entropy(self) -> float:
        return max(0.0, self._total - float(self.log_weights @ self.coverage))

    @cached_property
    def _drawer(self) -> Drawer:
        return self._counter.drawer(self.log_weights)

    def draw(self, size: int, rng: Rng) -> Array:
        return self._drawer.draw(size, rng)

    def avoiding(self, targets: Look) -> Floats:
        log_weights = self.log_weights.copy()
        log_weights[list(targets)] = -np.inf
        total, coverage = self._counter.count(log_weights)
        chances: Floats = np.exp(total - self._total) * np.append(coverage, 1.0)
        return chances


def _fit(counter: Counter, coverage: Floats, free: Bools, tick: Callable[[], None]) -> Floats:
    """L-BFGS, scaled by each target's variance.

    SciPy's version stops near an error of 1e-7, where changes in the dual drown in its rounding, and that
    is enough to break an attacker's ties. This one trusts the slope from there on.
    """
    wanted, log_weights, passes = coverage[free], np.zeros(len(coverage)), 0

    def dual(point: Floats) -> tuple[float, Floats]:
        nonlocal passes
        tick()
        passes += 1
        log_weights[free] = point
        total, found = counter.count(log_weights)
        return (total - float(point @ wanted) if total > -np.inf else np.inf), found[free] - wanted

    point = np.log(wanted / (1 - wanted)) / 2
    height, errors = dual(point)
    history: deque[tuple[Floats, Floats, float]] = deque(maxlen=_MEMORY)
    best, least, mark, marked = point, np.inf, np.inf, 0
    while True:
        error = np.abs(errors).max(initial=0)
        if error < least:
            best, least = point, error
        if least < 0.8 * mark:
            mark, marked = least, passes
        stalled = passes - marked > (30 if least < 1e-9 else 300 + marked // 2)
        if stalled or any(passes * counter.pass_seconds >= work and least <= e for work, e in _GOOD_ENOUGH):
            log_weights[free] = best
            return log_weights
        middle = wanted + errors / 2
        step = _direction(errors, history, 1 / np.maximum(middle * (1 - middle), SPECK))
        step *= _LONGEST_STEP / max(_LONGEST_STEP, np.abs(step).max())
        for _ in range(30):
            new_height, new_errors = dual(point + step)
            slope, new_slope = float(errors @ step), float(new_errors @ step)
            level = new_height <= height + 1e-9 * (1 + abs(height))
            if new_height <= height + 1e-4 * slope < height or (level and new_slope <= -0.5 * slope):
                break
            step *= np.clip(slope / min(slope - new_slope, 2 * slope, -1e-300), 0.1, 0.5)
        change = new_errors - errors
        if (bend := float(step @ change)) > -1e-9 * slope > 0:
            history.append((step, change, bend))
        else:
            history.clear()
        point, height, errors = point + step, new_height, new_errors


def _direction(errors: Floats, history: deque[tuple[Floats, Floats, float]], scale: Floats) -> Floats:
    direction, shares = -errors, []
    for step, change, bend in reversed(history):
        shares.append(step @ direction / bend)
        direction -= shares[-1] * change
    direction *= scale
    if history:
        _, change, bend = history[-1]
        direction *= bend / (change @ (scale * change))
    for (step, change, bend), share in zip(history, reversed(shares), strict=True):
        direction += (share - change @ direction / bend) * step
    return direction
