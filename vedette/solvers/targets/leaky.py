"""Methods for `targets` with leakage (Xu, 2019, chapters 8 and 9)."""

import itertools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import copy

import numpy as np

from vedette.arrays import Bools, Floats
from vedette.errors import InputError
from vedette.games.leakage import Leakage
from vedette.games.targets import TargetsGame
from vedette.solvers.highs import INFINITY
from vedette.solvers.leakage.milp import leak_milp
from vedette.solvers.leakage.moments import Moments, size_of
from vedette.solvers.leakage.optimal import DayOracle, leak_optimal, listed_oracle
from vedette.solvers.leakage.oracle import MOST_STATES, SubsetOracle, states, subsets
from vedette.solvers.search import OutOfTimeError, Search
from vedette.solvers.subsets import MaxEntropy, listed_entropy, max_entropy
from vedette.solvers.subsets.comb import ShuffledComb
from vedette.solvers.targets import compact
from vedette.solvers.targets.multiple_lps import multiple_lps
from vedette.solvers.targets.origami import origami
from vedette.solvers.targets.response import assured, evaluate, value
from vedette.solvers.targets.strategy import TargetsStrategy, uniform

Method = Callable[[TargetsGame, Search], None]

MOST_ENTRIES = 2_000_000
"""Of the master's rows for the attacker's options."""
MOST_MILP_CELLS = 200_000
MOST_MILP_DAYS = 5_000
_FREE_STEPS = 200
"""Of an evaluation, before it heeds the clock. So a small game's value is exact under any time limit."""


def default(game: TargetsGame) -> str:
    """An exact method where it usually ends in seconds."""
    if game.leakage is None:
        return "origami" if game.deployments is None else "multiple-lps"
    count, (sights, terms) = len(game.names), size_of(game.leakage, game.resources)
    if not game.opposed:
        return (
            "milp"
            if (count <= 5 or sights * count <= 140) and _days(game) <= MOST_MILP_DAYS
            else "max-entropy"
        )
    if game.deployments is not None:
        return "column-generation" if terms * count <= 10_000 else "max-entropy"
    leaky = len(game.leakage.watchable)
    small = compact.entries(game, game.leakage) <= 125_000 and count <= compact.MOST_TARGETS
    # Column generation slows with every target, and the compact program with every one that can leak.
    priced = terms * count <= 10_000 and count <= 40 and states(leaky, game.resources) <= MOST_STATES
    if small and (2 * leaky <= count or not priced):
        return "compact-lp"
    return "column-generation" if priced else "max-entropy"


def suited(game: TargetsGame) -> list[str]:
    """The methods that take a game of this form, if it is not too large."""
    free, leaks = game.deployments is None, game.leakage is not None
    takes = {
        "origami": free,
        "multiple-lps": True,
        "column-generation": leaks and game.opposed,
        "compact-lp": leaks and game.opposed and free,
        "milp": leaks,
        "max-entropy": True,
    }
    return [method for method, taken in takes.items() if taken]


def _days(game: TargetsGame) -> int:
    return states(len(game.names), game.resources) if game.deployments is None else len(game.deployments)


def _start(game: TargetsGame, search: Search, method: Method | None = None) -> TargetsStrategy:
    """The equilibrium if nothing leaked, whose value it proves as a bound.

    That holds in general-sum games too: after any sight he best responds to a strategy that she could play.
    """
    sealed = copy(game)
    sealed.leakage = None
    inner = search.inner(sealed, value)
    with _falling_back(uniform(game), search, "Time ran out before there was a plan, so this is a baseline."):
        (method or (origami if game.deployments is None else multiple_lps))(sealed, inner)
    assert isinstance(inner.strategy, TargetsStrategy)
    search.prove(inner.bound)
    return inner.strategy.within(game)


def _offer(strategy: TargetsStrategy, search: Search, final: bool = True) -> None:
    """Offer it at what it earns, or at a lower bound if finding his reply takes more time than is left."""
    steps = itertools.count()

    def tick() -> None:
        if next(steps) >= _FREE_STEPS:
            search.tick()

    worth, proven, strategy.worst_ties_value = assured(strategy), False, assured(strategy, "worst")
    try:
        worth, proven = evaluate(strategy, "best", tick)
        alike = strategy.game.opposed
        strategy.worst_ties_value = worth if alike else evaluate(strategy, "worst", tick)[0]
    except OutOfTimeError:
        search.notes.append(
            "Time ran out while his reply was sought, so "
            f"{'worst_ties_value' if proven else 'the value'} is only a proven lower bound."
        )
        raise
    finally:
        search.offer(strategy, worth, scored=True)
    if final and not proven:
        search.notes.append(
            "His best reply is too hard to compute here, so the value is only a proven lower bound. "
            "`vedette run` estimates what the strategy earns."
        )


@contextmanager
def _falling_back(strategy: TargetsStrategy, search: Search, note: str) -> Iterator[None]:
    """The family's own fallback would be evaluated with no regard for the clock."""
    try:
        yield
    except OutOfTimeError:
        search.notes.append(note)
        _offer(strategy, search)
        raise


def unaware(method: Method) -> Method:
    """A method that plans as if nothing leaked. Its value and bound are those of the real game."""

    def run(game: TargetsGame, search: Search) -> None:
        if game.leakage is None:
            method(game, search)
        else:
            search.notes.append("This method plans as if nothing leaked.")
            _offer(_start(game, search, method), search)

    return run


def _spread(game: TargetsGame, search: Search) -> TargetsStrategy:
    start = _start(game, search)
    with _falling_back(start, search, "Time ran out before max-entropy was fitted, so it is not used."):
        return _max_entropy(start, search)


def _max_entropy(strategy: TargetsStrategy, search: Search) -> TargetsStrategy:
    game = strategy.game
    if game.deployments is None:
        if not max_entropy.within_reach(strategy.coverage, game.resources):
            search.notes.append("The game is too large for max-entropy, so days are drawn by shuffled-comb.")
            return TargetsStrategy(game, ShuffledComb(strategy.coverage, game.resources))
        return TargetsStrategy(game, MaxEntropy(strategy.coverage, game.resources, search.tick))
    if not listed_entropy.within_reach(game.deployments):
        search.notes.append("The game is too large for max-entropy, so the equilibrium's own days are drawn.")
        return strategy
    sampler = listed_entropy.listed_max_entropy(game.deployments, strategy.coverage, search.tick)
    return TargetsStrategy(game, sampler)


def by_max_entropy(game: TargetsGame, search: Search) -> None:
    """The coverage that would be best if nothing leaked, drawn as unpredictably as it can be."""
    _offer(_spread(game, search), search)


def _leakage(game: TargetsGame, method: str) -> Leakage:
    if game.leakage is None:
        raise InputError(f"{method} plans against leakage, and this game has none", "method")
    return game.leakage


def _too_large(method: str, size: str) -> InputError:
    return InputError(f"the game is too large for {method}, which takes {size}; use max-entropy", "method")


def _baseline(game: TargetsGame, search: Search) -> TargetsStrategy:
    """Max-entropy is quick and often close, so an exact method that runs out of time ends no worse."""
    strategy = _spread(game, search)
    _offer(strategy, search, final=False)
    return strategy


def column_generation(game: TargetsGame, search: Search) -> None:
    leakage, count = _leakage(game, "column-generation"), len(game.names)
    if not game.opposed:
        raise InputError("column-generation needs a zero-sum game; use milp or max-entropy", "method")
    if size_of(leakage, game.resources)[1] * count > MOST_ENTRIES:
        raise _too_large("column-generation", f"a master of up to {MOST_ENTRIES:,} entries")
    start = _baseline(game, search)
    if search.closed:
        return
    moments = Moments(leakage, game.resources)
    oracles: list[DayOracle]
    if game.deployments is not None:
        oracles = [listed_oracle(moments, game.deployments)]
    else:
        oracle = SubsetOracle(moments, count, game.resources, search.tick)

        def climb(weights: Floats, used: Bools) -> tuple[Bools, float]:
            return oracle.climb(weights, used), INFINITY

        oracles = [climb] if oracle.states > 4_000 else []
        if oracle.states <= MOST_STATES:
            oracles.append(lambda weights, used: oracle.exact(weights))
        else:
            search.notes.append("Too many targets can leak for the exact oracle, so the bound is not tight.")
    seeds = start.draw(min(4 * len(moments), 2**22 // len(moments) + 1), np.random.default_rng(0))
    leak_optimal(
        leakage,
        game.payoffs,
        moments,
        seeds,
        oracles,
        search,
        lambda mixture: search.offer(TargetsStrategy(game, mixture)),
        game.attacker_may_abstain,
    )


def compact_lp(game: TargetsGame, search: Search) -> None:
    leakage = _leakage(game, "compact-lp")
    if not game.opposed or game.deployments is not None:
        raise InputError("compact-lp needs a zero-sum game with 'resources'", "method")
    if compact.entries(game, leakage) > MOST_ENTRIES or len(game.names) > compact.MOST_TARGETS:
        raise _too_large("compact-lp", f"up to {compact.MOST_TARGETS:,} targets and {MOST_ENTRIES:,} entries")
    _baseline(game, search)
    if not search.closed:
        compact.solve_compact(game, leakage, search)


def milp(game: TargetsGame, search: Search) -> None:
    leakage, count = _leakage(game, "milp"), len(game.names)
    if _days(game) > MOST_MILP_DAYS or size_of(leakage, game.resources)[1] * count**2 > MOST_MILP_CELLS:
        raise _too_large("milp", f"up to {MOST_MILP_DAYS:,} deployments and a few hundred sights")
    _baseline(game, search)
    if search.closed:
        return
    days = game.deployments
    if days is None:
        days = np.unpackbits(subsets(count, game.resources), axis=1, count=count).view(bool)
    leak_milp(
        leakage,
        game.payoffs,
        Moments(leakage, game.resources),
        days,
        search,
        lambda mixture: search.offer(TargetsStrategy(game, mixture)),
        game.attacker_may_abstain,
    )
