"""Methods for tours under leakage (Xu, 2019, chapters 8 and 9)."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from vedette.arrays import Array, Bools
from vedette.errors import InputError
from vedette.games.leakage import Leakage
from vedette.games.mixture import Mixture
from vedette.games.payoffs import Payoffs
from vedette.games.tours import TourGame
from vedette.solvers.leakage.bounds import ceiling
from vedette.solvers.leakage.milp import leak_milp
from vedette.solvers.leakage.moments import Moments, size_of
from vedette.solvers.leakage.optimal import leak_optimal, listed_oracle
from vedette.solvers.search import OutOfTimeError, Search
from vedette.solvers.tours.decompose import card
from vedette.solvers.tours.listing import every_day
from vedette.solvers.tours.max_entropy import Counting, MaxEntropy
from vedette.solvers.tours.response import evaluate, value
from vedette.solvers.tours.strategy import ListedTours, TourStrategy

Method: TypeAlias = Callable[[Any, Search], None]

MOST_DAYS = 100_000
MOST_ENTRIES = 2_000_000
"""Of the master's rows for the attacker's options."""
MOST_MILP_DAYS = 5_000
MOST_MILP_CELLS = 200_000


def _size(game: TourGame, leakage: Leakage) -> tuple[int, int]:
    return size_of(leakage, game.resources * game.stops)


def default(game: TourGame) -> str:
    """An exact method where it usually ends in seconds."""
    if game.leakage is None:
        return "flow-lp"
    sights, terms = _size(game, game.leakage)
    if game.payoffs.zero_sum:
        small = terms * game.outside <= 10_000 and every_day(game, MOST_DAYS // 5) is not None
    else:
        small = sights * game.attackable.sum() <= 140 and every_day(game, MOST_MILP_DAYS) is not None
    return "leak-optimal" if small else "max-entropy"


def _sealed(game: TourGame, search: Search, method: Method) -> tuple[TourStrategy, float]:
    inner = Search(game, value, search.clock)
    try:
        method(game, inner)
    except OutOfTimeError:
        if inner.strategy is None:
            raise
    assert isinstance(inner.strategy, TourStrategy)
    return inner.strategy, inner.bound


def _start(game: TourGame, search: Search, method: Method) -> TourStrategy:
    """The equilibrium if he saw nothing, over the targets left to him. It proves the bound that follows."""
    leakage, payoffs = game.leakage, game.payoffs
    if leakage is None:
        strategy, bound = _sealed(game, search, method)
        search.prove(bound)
        return strategy
    # Where the look is his to choose, he can take the earliest and ignore what it shows.
    earliest = leakage.watchable[np.argsort(game.times[leakage.watchable])[: leakage.picks]]
    looks = (earliest if case.look is None else list(case.look) for case in leakage.cases)
    waits = np.array([game.times[look].max(initial=-np.inf) for look in looks])
    widest, narrowest = game.timing.starts > waits.min(), game.timing.starts > waits.max()
    strategy, bound = _sealed(game.sealed(widest), search, method)
    if payoffs.zero_sum and np.array_equal(widest, narrowest):
        search.prove(bound)
        return strategy.within(game)
    hostile = Payoffs(-payoffs.attacker_covered, -payoffs.attacker_uncovered)
    try:
        level = -bound if payoffs.zero_sum else -_sealed(game.sealed(widest, hostile), search, method)[1]
        if not np.array_equal(widest, narrowest):
            late = sum(
                case.chance for case, wait in zip(leakage.cases, waits, strict=True) if wait > waits.min()
            )
            level += late * (-_sealed(game.sealed(narrowest, hostile), search, method)[1] - level)
        search.prove(-level if payoffs.zero_sum else ceiling(payoffs.take(np.flatnonzero(widest)), level))
    except OutOfTimeError:
        pass  # The strategy is still worth offering, and the caller's next tick stops it.
    return strategy.within(game)


def _offer(strategy: TourStrategy, search: Search) -> None:
    worth, proven = evaluate(strategy)
    search.offer(strategy, worth)
    if not proven:
        search.notes.append(
            "His best reply is too hard to compute here, so the value is only a proven lower bound. "
            "`vedette run` estimates what the strategy earns."
        )


def unaware(method: Method, game: TourGame, search: Search) -> None:
    """Plans as if nothing leaked. The value and the bound are those of the real game."""
    if game.leakage is None:
        method(game, search)
        return
    search.notes.append("This method plans as if nothing leaked.")
    _offer(_start(game, search, method), search)
    search.tick()


def by_max_entropy(method: Method, counter: Counting, game: TourGame, search: Search) -> None:
    """The coverage that would be best if nothing leaked, drawn as unpredictably as it can be."""
    _spread(_start(game, search, method), counter, search)


def _spread(start: TourStrategy, counter: Counting, search: Search) -> None:
    strategy = start
    try:
        search.tick()
        strategy = MaxEntropy(start, counter, search.tick)
    except InputError:
        search.notes.append("The game is too large for max-entropy, so days are drawn by card.")
        strategy = ListedTours(start.game, card(start.game, start.parts, search.tick), "card", start)
    finally:
        if strategy is start:
            search.notes.append("Time ran out before the days were spread, so they are easier to predict.")
        _offer(strategy, search)


def _listed(game: TourGame, leakage: Leakage) -> Array:
    terms, zero_sum = _size(game, leakage)[1], game.payoffs.zero_sum
    fits = terms * game.outside <= MOST_ENTRIES if zero_sum else terms * game.outside**2 <= MOST_MILP_CELLS
    most = MOST_DAYS if zero_sum else MOST_MILP_DAYS
    days = every_day(game, most) if fits else None
    if days is None:
        size = f"up to {most:,} deployments and {'some thousand' if zero_sum else 'a few hundred'} sights"
        raise InputError(
            f"the game is too large for leak-optimal, which takes {size}; use max-entropy", "method"
        )
    return days


def by_listing(method: Method, counter: Counting, game: TourGame, search: Search) -> None:
    """The best strategy against the leak, over a list of every day."""
    leakage = game.leakage
    if leakage is None:
        raise InputError("leak-optimal plans against leakage, and this game has none", "method")
    days = _listed(game, leakage)
    by_max_entropy(method, counter, game, search)
    if search.closed:
        return
    sets, moments = game.covered(days), Moments(leakage, game.resources * game.stops)
    rows = {covered.tobytes(): row for row, covered in enumerate(sets)}

    def offer(mixture: Mixture) -> None:
        used = days[[rows[covered.tobytes()] for covered in mixture.days]]
        search.offer(ListedTours(game, Mixture(used, mixture.probabilities)))

    if not game.payoffs.zero_sum:
        leak_milp(leakage, game.payoffs, moments, sets, search, offer)
        return
    assert isinstance(search.strategy, TourStrategy)
    count = min(4 * len(moments), 2**22 // len(moments) + 1)
    seeds: Bools = search.strategy.draw_covered(count, np.random.default_rng(0))
    leak_optimal(leakage, game.payoffs, moments, seeds, [listed_oracle(moments, sets)], search, offer)
