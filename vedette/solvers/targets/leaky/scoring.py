"""Scoring a strategy against an attacker who spies, within the time limit."""

import itertools
from collections.abc import Iterator
from contextlib import contextmanager

from vedette.solvers.leakage.common import (
    lower_bound_note,
)
from vedette.solvers.search import OutOfTimeError, Search
from vedette.solvers.targets.response import assured, evaluate
from vedette.solvers.targets.strategy import TargetsStrategy

_FREE_STEPS = 200
"""Of an evaluation, before it heeds the clock. So a small game's value is exact under any time limit."""


def offer_scored(strategy: TargetsStrategy, search: Search, final: bool = True) -> None:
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
        search.notes.append(lower_bound_note())


@contextmanager
def falling_back(strategy: TargetsStrategy, search: Search, note: str) -> Iterator[None]:
    """The family's own fallback would be evaluated with no regard for the clock."""
    try:
        yield
    except OutOfTimeError:
        search.notes.append(note)
        offer_scored(strategy, search)
        raise
