"""Running any method under a time limit."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, Protocol

import numpy as np

from vedette.arrays import Array, Rng
from vedette.errors import InputError, choose
from vedette.games.base import Game, Strategy
from vedette.games.mixture import Mixture
from vedette.solvers.attempt import Attempt, SolveStep
from vedette.solvers.deadline import finish_in_time
from vedette.solvers.family import family
from vedette.solvers.search import (
    Progress,
    Solution,
)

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
    """Compute the defender's strategy.

    At the time limit, or on Ctrl-C, it returns the best strategy and bound found so far.

    Args:
        game: A game, or a scenario whose game is to be solved.
        method: The name of the method. By default one is chosen to suit the game.
        time_limit: The number of seconds that the method may take.
        margin: The attacker utility by which the reply that the defender prefers must beat every other. The
            solution's `bound` stays the bound without a margin, so the gap is the margin's price.
        progress: A function that is called now and then with the seconds spent, the best value and the best
            bound.

    Returns:
        The strategy, its value against a best response, and a proven bound on any strategy's value.

    Raises:
        InputError: If the method or an option does not suit the game, or if no strategy can be found.
    """
    game = game if isinstance(game, Game) else game.game
    solvers = family(game)
    if not solvers.methods:
        raise InputError(f"the kind {game.kind!r} has no solver; `vedette train` can learn a defender")
    name = solvers.default(game) if method is None else method
    steps: list[SolveStep] = [partial(choose("method", name, solvers.methods, "method"), game)]
    if not time_limit >= 0:
        raise InputError(f"should be at least 0 seconds, got {time_limit}", "time_limit")
    if not 0 <= margin < math.inf:
        raise InputError(f"should be a finite number of at least 0, got {margin}", "margin")
    if margin:
        if solvers.with_margin is None:
            raise InputError(f"this {game.kind} game takes no margin", "margin")
        steps.append(partial(solvers.with_margin, game, margin))

    attempt = Attempt(game, solvers, steps, time_limit)
    try:
        finished = finish_in_time(attempt.run, attempt.clock, time_limit, partial(attempt.show, progress))
    except MemoryError:
        return attempt.solution(name, lacking="memory")
    return attempt.solution(name, lacking=None if finished else "time")


def resample(strategy: Strategy, sampler: str) -> Strategy:
    """Draw a strategy's days with another sampler, keeping the coverage that it was made for.

    Args:
        strategy: The strategy whose coverage is to be kept.
        sampler: The name of the sampler, such as "max-entropy" or "comb".

    Returns:
        A strategy for the same game. The one that was given is not changed.

    Raises:
        InputError: If the sampler is unknown or does not suit the game.
    """
    change = family(strategy.game).resample
    if change is None:
        raise InputError(f"this {strategy.game.kind} strategy has no choice of sampler", "sampler")
    changed: Strategy = change(strategy, sampler)
    return changed


def moved(strategy: Strategy, game: Game) -> Strategy:
    """The strategy in another game, as a saved plan would be: matched by name, and checked."""
    if strategy.game is game:
        return strategy
    if strategy.game.kind != game.kind:
        wrap = family(game).wrap
        if wrap is None or strategy.game.kind not in game.plan_kinds:
            kind = game.plan_kinds[-1]
            raise InputError(
                f"is for {strategy.game.kind}, but this {game.kind} game plans with {kind}", "defender"
            )
        wrapped: Strategy = wrap(game, strategy)
        return wrapped
    if not strategy.only_draws:
        read: Strategy = family(game).read(game, strategy.describe())
        return read

    def board(of: Game) -> tuple[Any, ...]:
        return list(getattr(of, "names", ())), of.shape("defender")

    if board(strategy.game) != board(game):
        raise InputError("was made for a game with other places or resources than the scenario's", "defender")
    return strategy.within(game)


def as_known(strategy: Strategy) -> Strategy:
    """The strategy as an attacker who knows it sees it. Of a user's own, he knows a large sample of days."""

    def sample(drawing: Strategy) -> Strategy:
        return sampled_strategy(drawing.game, drawing.draw) if family(drawing.game).from_days else drawing

    return strategy.known(sample)


def sampled_strategy(game: Game, draw: Callable[[int, Rng], Array]) -> Strategy:
    """The strategy that plays a fixed sample of these days: 100,000 of them, or fewer if days are large."""
    from_days = family(game).from_days
    if from_days is None:
        raise InputError(f"this {game.kind} game cannot estimate a strategy from its days")
    rng = np.random.default_rng(0)
    count = int(np.clip(10**7 // max(1, draw(1, rng).size), 1000, 100_000))
    strategy: Strategy = from_days(game, Mixture(draw(count, rng)))
    return strategy
