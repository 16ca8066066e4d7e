"""Scoring a strategy against an attacker who spies, within the time limit."""

from vedette.solvers.leakage.common import TOO_HARD, lower_bound_note
from vedette.solvers.search import OutOfTimeError, Search
from vedette.solvers.tours.response import evaluate
from vedette.solvers.tours.strategy import StakeoutStrategy

_GRACE = 0.5
"""Seconds that finding his reply may always take, even past the time limit, since it gives the true value."""


def offer_scored(strategy: StakeoutStrategy, search: Search) -> None:
    patience = search.clock.seconds + max(_GRACE, search.clock.limit / 2)

    def tick() -> None:
        if search.clock.seconds > patience:
            search.tick()

    cause = TOO_HARD
    try:
        worth, proven = evaluate(strategy, tick=tick)
    except OutOfTimeError:
        strategy.hurried, cause = True, "was not found in time"
        worth, proven = evaluate(strategy)
    search.offer(strategy, worth, scored=True)
    if not proven:
        search.notes.append(lower_bound_note(cause))
