"""Planning as if nothing leaked, which also bounds the value under leakage."""

from collections.abc import Callable

from vedette.games.misinformation import MisinformationGame
from vedette.solvers.leakage.common import UNAWARE_NOTE, lower_bound_note
from vedette.solvers.misinformation.cover import WorkCounter
from vedette.solvers.misinformation.strategy import MisinformationStrategy, guarantee, most_valuable
from vedette.solvers.search import Offer, OutOfTimeError, Search

Method = Callable[[MisinformationGame, Search], None]

_PLANNING_SHARE = 0.7
"""Of the time limit. The rest is for finding his reply under the leak."""


def unaware(method: Method) -> Method:
    """A method that plans as if nothing leaked. Its value and bound are those of the real game.

    He is free to ignore a leak, so a bound on the game without it holds with it too.
    """

    def run(game: MisinformationGame, search: Search) -> None:
        if game.leakage is None:
            method(game, search)
            return
        search.notes.append(UNAWARE_NOTE)
        # This is the answer only if the solve is cut off before the plan has been scored.
        search.offer(most_valuable(game), game.extent[0])
        sealed, clock, limit = game.with_leakage(None), search.clock, search.clock.limit
        inner, stopped = search.inner(sealed, guarantee), False
        clock.limit = clock.seconds + _PLANNING_SHARE * clock.remaining
        try:
            method(sealed, inner)
        except OutOfTimeError:
            stopped = True
        finally:
            clock.limit = limit
        search.figures |= inner.figures
        search.prove(inner.bound)
        if isinstance(inner.strategy, MisinformationStrategy):
            # A method may have changed the budget, and its plan then belongs to that other game.
            planned = inner.strategy.game
            plan = inner.strategy.within(game if planned is sealed else planned.with_leakage(game.leakage))
            reply = plan.spied(WorkCounter(search))
            search.best = Offer(plan, -reply.ceiling, scored=True)
            if not reply.proven:
                search.notes.append(lower_bound_note())
        else:
            search.notes.append("Time ran out before there was a plan, so this is a baseline.")
        if stopped:
            raise OutOfTimeError
        if not search.closed:
            search.tick()

    return run
