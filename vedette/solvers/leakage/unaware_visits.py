"""Planning a game of visits as if nothing leaked, which also bounds its value under leakage."""

from collections.abc import Callable
from typing import TypeVar

from vedette.errors import InputError
from vedette.games.visit import VisitGame, VisitStrategy
from vedette.solvers.leakage.common import UNAWARE_NOTE, lower_bound_note
from vedette.solvers.leakage.visits import has_exact_value, value
from vedette.solvers.search import Search

G = TypeVar("G", bound=VisitGame)


def plan_without_leak(game: G, search: Search, method: Callable[[G, Search], None]) -> None:
    """Offer the equilibrium of the game without its leak, and prove that game's bound.

    The bound holds in general-sum games too. Her days given any one leak are a strategy that she could
    have played outright, and he best responds to it.
    """
    sealed = game.without_leakage()
    inner = search.inner(sealed, value)
    try:
        method(sealed, inner)
    finally:
        search.prove(inner.bound)
        if isinstance(inner.strategy, VisitStrategy):
            strategy = inner.strategy.within(game)
            search.offer(strategy)
            if not has_exact_value(strategy):
                search.notes.append(lower_bound_note())


def unaware(method: Callable[[G, Search], None]) -> Callable[[G, Search], None]:
    """A method that plans as if nothing leaked. Its value and bound are those of the real game."""

    def run(game: G, search: Search) -> None:
        if game.leakage is None:
            method(game, search)
        else:
            search.notes.append(UNAWARE_NOTE)
            plan_without_leak(game, search, method)

    return run


def refuse_margin(game: VisitGame) -> None:
    if game.leakage is not None:
        raise InputError("a game with leakage takes no margin", "margin")
