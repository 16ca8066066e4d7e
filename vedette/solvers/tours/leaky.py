"""Methods for tours under leakage (Xu, 2019, chapters 8 and 9)."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from vedette.arrays import Bools, Floats
from vedette.errors import InputError
from vedette.games.leakage import Leakage
from vedette.games.mixture import Mixture
from vedette.games.tours import TourGame
from vedette.solvers.family import baseline
from vedette.solvers.leakage.milp import leak_milp
from vedette.solvers.leakage.moments import Moments, size_of
from vedette.solvers.leakage.optimal import leak_optimal, listed_oracle
from vedette.solvers.search import OutOfTimeError, Search
from vedette.solvers.tours import compact
from vedette.solvers.tours.decompose import card
from vedette.solvers.tours.listing import every_day
from vedette.solvers.tours.max_entropy import Counting, MaxEntropy
from vedette.solvers.tours.response import evaluate, value
from vedette.solvers.tours.strategy import ListedTours, TourStrategy

Method: TypeAlias = Callable[[Any, Search], None]

MOST_COMPACT = 1_000_000
MOST_DAYS = 100_000
MOST_ENTRIES = 2_000_000
"""Of the master's rows for the attacker's options."""
MOST_MILP_DAYS = 5_000
MOST_MILP_CELLS = 200_000
_MOST_WAITS = 16
"""The most equilibria that are solved for a bound."""
_GRACE = 0.5
"""Seconds that finding his reply may always take, even past the time limit, since it gives the true value."""


def _size(game: TourGame, leakage: Leakage) -> tuple[int, int]:
    return size_of(leakage, game.resources * game.stops)


def default(game: TourGame) -> str:
    """An exact method where it usually ends in seconds."""
    if game.leakage is None:
        return "flow-lp"
    sights, terms = _size(game, game.leakage)
    if game.opposed:
        if compact.size(game, game.leakage) <= MOST_COMPACT // 10:
            return "compact-lp"
        small = terms * game.outside <= 10_000 and every_day(game, MOST_DAYS // 5) is not None
    else:
        small = sights * game.attackable.sum() <= 140 and every_day(game, MOST_MILP_DAYS) is not None
    return "enumeration" if small else "max-entropy"


def _sealed(game: TourGame, search: Search, method: Method) -> tuple[TourStrategy, float]:
    inner = search.inner(game, value)
    try:
        method(game, inner)
    except OutOfTimeError:
        if inner.strategy is None:
            raise
    assert isinstance(inner.strategy, TourStrategy)
    return inner.strategy, inner.bound


def _waits(game: TourGame) -> list[tuple[float, Floats]]:
    """Each case's chance, and the times until which it can keep him waiting, the earliest first."""
    if game.leakage is None:
        return [(1.0, np.array([-np.inf]))]
    chosen = np.unique(np.sort(game.times[game.watchable])[max(0, game.picks - 1) :])
    # If his loss is her gain, he can take the earliest look and ignore what it shows.
    chosen = chosen[:1] if game.opposed else chosen
    return [
        (chance, chosen if look is None else game.times[list(look)].max(initial=-np.inf, keepdims=True))
        for chance, look in game.leakage.cases
    ]


def _plan(game: TourGame, search: Search, method: Method, deploy: Callable[[TourStrategy], None]) -> None:
    """Deploy the equilibrium over the targets left to him, as if he saw nothing. Then prove a bound.

    After any sight her days are a strategy that he answers, so she earns no more than the equilibrium
    over the targets that are open then.
    """
    cases = _waits(game)
    waits = np.unique(np.concatenate([times for _, times in cases]))
    try:
        start, first = _sealed(game.sealed(game.timing.starts > waits[0]), search, method)
    except OutOfTimeError:
        search.notes.append("The method stopped before it had a strategy, so this is a simple baseline.")
        _offer(baseline(game), search)
        raise
    bounds = np.append(first, np.full(len(waits) - 1, game.extent[1]))

    def prove() -> None:
        search.prove(sum(chance * bounds[waits.searchsorted(times)].max() for chance, times in cases))

    prove()
    deploy(start)
    for at in np.unique(np.linspace(0, len(waits) - 1, _MOST_WAITS).round().astype(int))[:0:-1]:
        if search.closed:
            return
        search.tick()
        bound = _sealed(game.sealed(game.timing.starts > waits[at]), search, method)[1]
        # In a zero-sum game, more targets open to him can only cost her.
        bounds[1 if game.opposed else at : at + 1] = bound
        prove()


def _offer(strategy: TourStrategy, search: Search) -> None:
    patience = search.clock.seconds + max(_GRACE, search.clock.limit / 2)

    def tick() -> None:
        if search.clock.seconds > patience:
            search.tick()

    cause = "is too hard to compute here"
    try:
        worth, proven = evaluate(strategy, tick=tick)
    except OutOfTimeError:
        strategy.hurried, cause = True, "was not found in time"
        worth, proven = evaluate(strategy)
    search.offer(strategy, worth, scored=True)
    if not proven:
        search.notes.append(
            f"His best reply {cause}, so the value is only a proven lower bound. "
            "`vedette run` estimates what the strategy earns."
        )


def unaware(method: Method, game: TourGame, search: Search) -> None:
    """Plans as if nothing leaked. The value and the bound are those of the real game."""
    if game.leakage is None:
        method(game, search)
        return
    search.notes.append("This method plans as if nothing leaked.")
    _plan(game, search, method, lambda start: _offer(start.within(game), search))
    if not search.closed:
        search.tick()


def by_max_entropy(method: Method, counter: Counting, game: TourGame, search: Search) -> None:
    """The coverage that would be best if nothing leaked, drawn as unpredictably as it can be."""
    _plan(game, search, method, lambda start: _spread(game, start, counter, search))


def _spread(game: TourGame, start: TourStrategy, counter: Counting, search: Search) -> None:
    strategy = start
    try:
        search.tick()
        strategy = MaxEntropy(start, counter, search.tick)
    except InputError:
        search.notes.append("The game is too large for max-entropy, so days are drawn by card.")
        strategy = ListedTours(game, card(start.game, start.parts, search.tick), "card", start)
    finally:
        if strategy is start:
            search.notes.append("Time ran out before the days were spread, so they are easier to predict.")
        _offer(strategy.within(game), search)


def _leakage(game: TourGame, method: str) -> Leakage:
    if game.leakage is None:
        raise InputError(f"{method} plans against leakage, and this game has none", "method")
    return game.leakage


def _too_large(method: str, size: str) -> InputError:
    return InputError(f"the game is too large for {method}, which takes {size}; use max-entropy", "method")


def compact_lp(method: Method, counter: Counting, game: TourGame, search: Search) -> None:
    """The best strategy against a leak from a few targets."""
    leakage = _leakage(game, "compact-lp")
    if not game.opposed:
        raise InputError("compact-lp needs a zero-sum game; use enumeration or max-entropy", "method")
    if compact.size(game, leakage) > MOST_COMPACT:
        raise _too_large("compact-lp", f"up to {MOST_COMPACT:,} variables")
    # Max-entropy is quick and often close, so an exact method that runs out of time ends no worse.
    by_max_entropy(method, counter, game, search)
    if not search.closed:
        # Whatever he sees, she does no better than her best plan for the targets always left to him.
        last = game.sealed(game.timing.starts > game.times[game.watchable].max())
        harmful = game.payoffs.defender_uncovered <= _sealed(last, search, method)[1] + search.tolerance
        compact.solve_compact(game, leakage, game.attackable & harmful, search)


def enumeration(method: Method, counter: Counting, game: TourGame, search: Search) -> None:
    """The best strategy against any leak, over a list of every day."""
    leakage = _leakage(game, "enumeration")
    terms, zero_sum = _size(game, leakage)[1], game.opposed
    fits = terms * game.outside <= MOST_ENTRIES if zero_sum else terms * game.outside**2 <= MOST_MILP_CELLS
    most, sights = (MOST_DAYS, "some thousand") if zero_sum else (MOST_MILP_DAYS, "a few hundred")
    days = every_day(game, most) if fits else None
    if days is None:
        raise _too_large("enumeration", f"up to {most:,} deployments and {sights} sights")
    by_max_entropy(method, counter, game, search)
    if search.closed:
        return
    sets, moments = game.covered(days), Moments(leakage, game.resources * game.stops)
    rows = {covered.tobytes(): row for row, covered in enumerate(sets)}

    def offer(mixture: Mixture) -> None:
        used = days[[rows[covered.tobytes()] for covered in mixture.days]]
        search.offer(ListedTours(game, Mixture(used, mixture.probabilities)))

    if not game.opposed:
        leak_milp(leakage, game.payoffs, moments, sets, search, offer)
        return
    assert isinstance(search.strategy, TourStrategy)
    count = min(4 * len(moments), 2**22 // len(moments) + 1)
    seeds: Bools = search.strategy.draw_covered(count, np.random.default_rng(0))
    leak_optimal(leakage, game.payoffs, moments, seeds, [listed_oracle(moments, sets)], search, offer)
