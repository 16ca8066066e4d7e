"""One run of a method, which can give its best answer so far at any moment."""

import warnings
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from vedette.errors import InputError
from vedette.games.base import Game
from vedette.solvers.deadline import GRACE
from vedette.solvers.family import Family
from vedette.solvers.search import (
    Clock,
    DisprovedBoundWarning,
    Offer,
    OutOfTimeError,
    Progress,
    Search,
    Solution,
    SolverError,
)

SolveStep: TypeAlias = Callable[[Search], None]


class Attempt:
    """One solve. Its steps run in turn, and at any moment it can give the best answer so far."""

    def __init__(
        self, game: Game, solvers: Family[Any, Any], steps: Sequence[SolveStep], time_limit: float
    ) -> None:
        self.game, self.solvers, self.steps, self.time_limit = game, solvers, steps, time_limit
        self.clock = Clock()
        self.searches = [Search(game, solvers.value, self.clock) for _ in steps]
        self.search = self.searches[0]
        self.stopped = False
        self.seconds: float | None = None
        self._shown = 0.0

    def show(self, progress: Progress | None) -> None:
        if progress is not None and (seconds := self.clock.seconds) >= self._shown + 0.2:
            self._shown = seconds
            progress(seconds, self.search.value, self.search.bound)

    def run(self) -> None:
        for number, (step, search) in enumerate(zip(self.steps, self.searches, strict=True), 1):
            self.clock.limit, self.search = self.time_limit * number / len(self.steps), search
            if not self._holds_up(step, search) and not search.checked:
                search.checked = True
                self._holds_up(step, search)
        search, solvers = self.search, self.solvers
        if search.strategy is None:
            if len(self.steps) > 1 and not self.stopped:
                raise InputError("no strategy makes any reply win by so much; try a smaller one", "margin")
            self._fall_back(search)
            search.notes.append("The method stopped before it had a strategy, so this is a simple baseline.")
        self.seconds = self.clock.seconds
        if not search.best.scored:
            value = (
                solvers.rescore(search.strategy, search)
                if solvers.rescore
                else solvers.value(search.strategy)
            )
            search.best = Offer(search.strategy, search.value if value is None else float(value), True)
        if solvers.figures:
            search.figures = {**solvers.figures(search.strategy), **search.figures}
        if solvers.game_figures:
            search.figures = {**search.figures, **solvers.game_figures(self.game, self.clock.remaining)}

    def _fall_back(self, search: Search) -> None:
        if self.solvers.fallback is None:
            raise InputError(
                "the method ended with no strategy, and this kind has no baseline to give", "method"
            )
        baseline, rescore = self.solvers.fallback(self.game), self.solvers.rescore
        if rescore is None:
            search.offer(baseline)
            return
        value = rescore(baseline, Search(self.game, self.solvers.value, Clock(GRACE / 3)))
        search.offer(baseline, self.game.extent[0] if value is None else value, scored=True)

    def _holds_up(self, step: SolveStep, search: Search) -> bool:
        """Run a step. False if HiGHS failed, or if a strategy disproved the step's own bound."""
        try:
            step(search)
        except OutOfTimeError:
            self.stopped = True
        except SolverError as error:
            if search.checked:
                search.notes.append(f"The method stopped early, because {error}.")
            return False
        return not (search.best.scored and _drop_if_disproved(search, search.value))

    def solution(self, method: str, lacking: str | None) -> Solution:
        """`lacking` is what ran out, if the work was cut off."""
        search, proving = self.searches[-1], self.searches[0]
        strategy, value, _ = search.best
        if strategy is None:
            if self.clock.interrupted:
                raise KeyboardInterrupt
            if lacking == "memory":
                raise InputError(f"the game is too large for {method}, which ran out of memory")
            cause = f"the game is too large to find and score any strategy in {self.time_limit:g} s"
            raise InputError(f"{cause}; allow more time", "time_limit")
        _drop_if_disproved(proving, value)
        # Within the tolerance, a reply that is nearly tied can lift the value a hair over the bound.
        bound = max(proving.bound, value)
        notes = [*proving.notes, *search.notes, *self.game.caveats()]
        if self.clock.interrupted:
            notes.append("Interrupted: this is the best strategy so far.")
        if lacking:
            notes.append(f"It was cut off for lack of {lacking}, so further figures may be missing.")
        closed = bound - value <= max(self.game.scale.tolerance(value), proving.accepted_gap)
        timed_out = self.stopped or (lacking == "time" and self.seconds is None)
        return Solution(
            strategy=strategy,
            value=value + 0.0,
            bound=bound + 0.0,
            status="optimal" if closed else "time-limit" if timed_out else "approximate",
            method=method,
            seconds=self.clock.seconds if self.seconds is None else self.seconds,
            figures={**search.figures, **self.game.caveat_figures()},
            notes=tuple(dict.fromkeys(notes)),
        )


def _drop_if_disproved(search: Search, value: float) -> bool:
    """Forget a bound that a strategy of this value beats by more than the tolerance, and say so."""
    if value <= search.bound + search.game.scale.tolerance(value):
        return False
    note = f"A strategy earns {value:.9g}, which disproves the method's bound of {search.bound:.9g}."
    search.notes.append(f"{note} That proof was dropped.")
    search.bound = search.game.extent[1]
    warnings.warn(note, DisprovedBoundWarning, stacklevel=2)
    return True
