"""The state of a running solve: its clock, its best strategy and its best bound."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from vedette.games.base import TOLERANCE, Game, Strategy

Status: TypeAlias = Literal["optimal", "approximate", "time-limit"]
Progress: TypeAlias = Callable[[float, float, float], None]
"""Called now and then with the seconds spent, the best value and the best bound."""


@dataclass(frozen=True)
class Solution:
    """A strategy, what it earns against a best reply, and a proven bound on what any strategy earns."""

    strategy: Strategy
    value: float
    bound: float
    status: Status
    method: str
    seconds: float
    figures: Mapping[str, Any] = field(default_factory=dict)
    """What else this kind of game reports, such as `worst_ties_value`."""
    notes: tuple[str, ...] = ()

    def describe(self) -> dict[str, Any]:
        """The solution as JSON."""
        return {
            "kind": self.strategy.game.kind,
            "value": self.value,
            "bound": self.bound,
            "status": self.status,
            "method": self.method,
            "seconds": self.seconds,
            **self.figures,
            "notes": list(self.notes),
            "strategy": self.strategy.describe(),
        }


class OutOfTimeError(Exception):
    """Unwinds a method when the time is up or the user interrupts. `solve` catches it."""


class Clock:
    def __init__(self, limit: float = float("inf")) -> None:
        self.limit = limit
        self.interrupted = False
        self._start = time.perf_counter()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._start

    @property
    def remaining(self) -> float:
        return 0.0 if self.interrupted else max(0.0, self.limit - self.seconds)

    @contextmanager
    def paused(self) -> Iterator[None]:
        """For imports and compiling, which `seconds` leaves out."""
        before = time.perf_counter()
        try:
            yield
        finally:
            self._start += time.perf_counter() - before


class Search:
    """What a method works with. It reports strategies and bounds as it finds them, and returns nothing.

    Whenever it stops, by returning or because `tick` raised, the best of each is the answer.
    """

    def __init__(
        self,
        game: Game,
        evaluate: Callable[[Any], float],
        clock: Clock | None = None,
        progress: Progress | None = None,
    ) -> None:
        self.clock = clock or Clock()
        self.tolerance = TOLERANCE * game.payoff_range
        self.strategy: Strategy | None = None
        self.value = float("-inf")
        self.bound = game.extent[1]
        self.notes: list[str] = []
        self.figures: dict[str, Any] = {}
        self._evaluate, self._progress = evaluate, progress
        self._shown = 0.0

    def offer(self, strategy: Strategy, value: float | None = None) -> float:
        """Keep `strategy` if it is the best so far, and return its value.

        Pass `value` only if it is exact or a proven lower bound, and never an LP's own objective.
        """
        value = float(self._evaluate(strategy) if value is None else value)
        if value > self.value:
            self.strategy, self.value = strategy, value
        return value

    def prove(self, bound: float) -> None:
        """Record a proven upper bound on every strategy's value."""
        self.bound = min(self.bound, float(bound))

    @property
    def closed(self) -> bool:
        return self.bound - self.value <= self.tolerance

    def report(self) -> None:
        if self._progress is not None and (seconds := self.clock.seconds) >= self._shown + 0.2:
            self._shown = seconds
            self._progress(seconds, self.value, self.bound)

    def tick(self) -> None:
        """Show progress, and stop the method if its time is up. Call it in every loop."""
        self.report()
        if self.clock.remaining <= 0:
            raise OutOfTimeError
