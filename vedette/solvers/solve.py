"""Running any method under a time limit."""

import math
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Protocol

import numpy as np

from vedette.arrays import Array, Rng
from vedette.errors import InputError, choose
from vedette.games.base import Game, Strategy
from vedette.games.mixture import Mixture
from vedette.solvers.family import family
from vedette.solvers.search import Clock, OutOfTimeError, Progress, Search, Solution

TIME_LIMIT = 60.0


class _HasGame(Protocol):
    @property
    def game(self) -> Game: ...


def solve(
    game: Game | _HasGame,
    method: str | None = None,
    *,
    time_limit: float = TIME_LIMIT,
    margin: float = 0.0,
    progress: Progress | None = None,
) -> Solution:
    """Compute the defender's strategy for a game, or for a scenario's game.

    At the time limit, or on Ctrl-C, it returns the best strategy and bound so far. With `margin`, the
    reply that she prefers beats every other by that much attacker utility; `bound` stays the bound
    without a margin, so the gap is the margin's price.
    """
    game = game if isinstance(game, Game) else game.game
    solvers = family(game)
    name = solvers.default(game) if method is None else method
    steps = [partial(choose("method", name, solvers.methods, "method"), game)]
    if not time_limit >= 0:
        raise InputError(f"should be at least 0 seconds, got {time_limit}", "time_limit")
    if not 0 <= margin < math.inf:
        raise InputError(f"should be a finite number of at least 0, got {margin}", "margin")
    if margin:
        if solvers.with_margin is None:
            raise InputError(f"this {game.kind} game takes no margin", "margin")
        steps.append(partial(solvers.with_margin, game, margin))

    clock, stopped, searches = Clock(), False, []
    with _gentle_interrupt(clock):
        for number, step in enumerate(steps, 1):
            clock.limit = time_limit * number / len(steps)
            searches.append(Search(game, solvers.value, clock, progress))
            try:
                step(searches[-1])
            except OutOfTimeError:
                stopped = True
    search = searches[-1]
    if search.strategy is None:
        if margin and not stopped:
            raise InputError(f"no strategy makes any reply win by {margin:g}; try a smaller one", "margin")
        search.offer(solvers.fallback(game))
        search.notes.append("The method stopped before it had a strategy, so this is a simple baseline.")
    assert search.strategy is not None
    # A reply inside the tie tolerance can lift the value a hair over the bound for exact ties.
    search.bound = max(searches[0].bound, search.value)
    seconds = clock.seconds
    if clock.interrupted:
        search.notes.append("Interrupted: this is the best strategy so far.")
    return Solution(
        strategy=search.strategy,
        value=search.value + 0.0,
        bound=search.bound + 0.0,
        status="optimal" if search.closed else "time-limit" if stopped else "approximate",
        method=name,
        seconds=seconds,
        figures={**(solvers.figures(search.strategy) if solvers.figures else {}), **search.figures},
        notes=tuple(search.notes),
    )


def resample(strategy: Strategy, sampler: str) -> Strategy:
    """The same coverage, drawn by another sampler."""
    change = family(strategy.game).resample
    if change is None:
        raise InputError(f"this {strategy.game.kind} strategy has no choice of sampler", "sampler")
    changed: Strategy = change(strategy, sampler)
    return changed


def sampled_strategy(game: Game, draw: Callable[[int, Rng], Array]) -> Strategy:
    """The strategy that plays a fixed sample of these days: 100,000 of them, or fewer if days are large."""
    from_days = family(game).from_days
    if from_days is None:
        raise InputError(f"this {game.kind} game cannot estimate a strategy from its days")
    rng = np.random.default_rng(0)
    count = int(np.clip(10**7 // max(1, draw(1, rng).size), 1000, 100_000))
    strategy: Strategy = from_days(game, Mixture(draw(count, rng)))
    return strategy


@contextmanager
def _gentle_interrupt(clock: Clock) -> Iterator[None]:
    """The first Ctrl-C runs the clock out, so no state is left half updated. A second one quits."""
    main = threading.current_thread() is threading.main_thread()
    if not main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return

    def interrupt(*_: object) -> None:
        if clock.interrupted:
            raise KeyboardInterrupt
        clock.interrupted = True

    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
