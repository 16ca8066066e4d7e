"""Planning as if nothing leaked, which also bounds the value under leakage."""

from collections.abc import Callable
from copy import copy

from vedette.games.targets import TargetsGame
from vedette.solvers.leakage.common import UNAWARE_NOTE
from vedette.solvers.search import Search
from vedette.solvers.targets.leaky.scoring import falling_back, offer_scored
from vedette.solvers.targets.multiple_lps import multiple_lps
from vedette.solvers.targets.origami import origami
from vedette.solvers.targets.response import value
from vedette.solvers.targets.strategy import TargetsStrategy, uniform

Method = Callable[[TargetsGame, Search], None]


def leak_free_equilibrium(game: TargetsGame, search: Search, method: Method | None = None) -> TargetsStrategy:
    """The equilibrium if nothing leaked, whose value it proves as a bound.

    That holds in general-sum games too: after any sight he best responds to a strategy that she could play.
    """
    sealed = copy(game)
    sealed.leakage = None
    inner = search.inner(sealed, value)
    with falling_back(uniform(game), search, "Time ran out before there was a plan, so this is a baseline."):
        (method or (origami if game.deployments is None else multiple_lps))(sealed, inner)
    assert isinstance(inner.strategy, TargetsStrategy)
    search.prove(inner.bound)
    return inner.strategy.within(game)


def unaware(method: Method) -> Method:
    """A method that plans as if nothing leaked. Its value and bound are those of the real game."""

    def run(game: TargetsGame, search: Search) -> None:
        if game.leakage is None:
            method(game, search)
        else:
            search.notes.append(UNAWARE_NOTE)
            offer_scored(leak_free_equilibrium(game, search, method), search)

    return run
