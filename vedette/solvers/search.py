"""The state of a running solve: its clock, its best strategy and its best bound."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

from vedette.games.base import Game, Strategy

Status: TypeAlias = Literal["optimal", "approximate", "time-limit"]
Progress: TypeAlias = Callable[[float, float, float], None]
"""Called now and then with the seconds spent, the best value and the best bound."""


@dataclass(frozen=True)
class Solution:
    """The result of `solve`: a strategy, its value, and a bound on the best possible value.

    Attributes:
        strategy: The defender's strategy.
        value: What the strategy earns against a best response.
        bound: A proven upper bound on what any strategy earns.
        status: It is "optimal" if the value meets the bound within the game's tolerance. Otherwise it is
            "time-limit" if time ran out, and "approximate" if it did not.
        method: The name of the method that was used.
        seconds: The time that the method took.
        figures: What else this kind of game reports, such as `worst_ties_value`.
        notes: Sentences that qualify the result.
    """

    strategy: Strategy
    value: float
    bound: float
    status: Status
    method: str
    seconds: float
    figures: Mapping[str, Any] = field(default_factory=dict)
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


class SolverError(RuntimeError):
    """Unwinds a method when a linear program gets no usable answer. `solve` catches it."""


class DisprovedBoundWarning(RuntimeWarning):
    """A strategy earned more than a method had proven possible. It shows a fault in that method."""


class Clock:
    def __init__(self, limit: float = float("inf")) -> None:
        self.limit = limit
        self.interrupted = False
        """Whether the user asked for the best answer so far."""
        self.abandoned = False
        """Whether nobody waits for an answer any more."""
        self._start = time.perf_counter()
        self._paused_at: float | None = None

    @property
    def seconds(self) -> float:
        paused_at = self._paused_at
        return time.perf_counter() - self._start if paused_at is None else paused_at

    @property
    def remaining(self) -> float:
        return 0.0 if self.interrupted or self.abandoned else max(0.0, self.limit - self.seconds)

    @contextmanager
    def paused(self) -> Iterator[None]:
        """For imports and compiling, which `seconds` leaves out."""
        self._paused_at = seconds = self.seconds
        try:
            yield
        finally:
            self._start, self._paused_at = time.perf_counter() - seconds, None


class Offer(NamedTuple):
    strategy: Strategy | None
    value: float
    scored: bool
    """Whether the value was worked out from the strategy itself."""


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
        self.game, self.clock = game, clock or Clock()
        self.best = Offer(None, float("-inf"), True)
        self.bound = game.extent[1]
        self.notes: list[str] = []
        self.figures: dict[str, Any] = {}
        self.checked = game.badly_scaled
        """Whether each answer from HiGHS is checked, and worked out again precisely if it does not hold."""
        self.accepted_gap = 0.0
        """A gap that counts as closed for this method, if that is wider than the game's tolerance."""
        self._trusted = True
        self._evaluate, self._progress = evaluate, progress
        self._shown = 0.0

    @property
    def strategy(self) -> Strategy | None:
        return self.best.strategy

    @property
    def value(self) -> float:
        return self.best.value

    @property
    def tolerance(self) -> float:
        """The gap that counts as closed."""
        return max(self.game.scale.tolerance(self.value), self.accepted_gap)

    def inner(
        self, game: Game, evaluate: Callable[[Any], float], progress: Progress | None = None
    ) -> "Search":
        """A search in a related game, on the same clock and with the same notes."""
        inner = Search(game, evaluate, self.clock, progress)
        inner.checked, inner.notes = inner.checked or self.checked, self.notes
        return inner

    def offer(self, strategy: Strategy, value: float | None = None, *, scored: bool = False) -> float:
        """Keep `strategy` if it is the best so far, and return its value.

        Pass `value` only if it is exact or a proven lower bound, and never an LP's own objective. It is
        recomputed at the end, unless `scored` says that it came from the attacker's reply to this strategy.
        """
        worth = float(self._evaluate(strategy) if value is None else value)
        if worth > self.value:
            self.best = Offer(strategy, worth, scored or value is None)
        return worth

    def prove(self, bound: float) -> None:
        """Record a proven upper bound on every strategy's value."""
        if self._trusted:
            self.bound = min(self.bound, float(bound))

    def distrust(self) -> None:
        """Accept no more proofs, because they would rest on an answer that could not be checked."""
        if self._trusted:
            self._trusted = False
            self.notes.append(
                "The payoffs mix very different scales, and the game is too large to solve in high "
                "precision. So the bound leaves out what the solver could not confirm."
            )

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
