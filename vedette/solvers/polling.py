"""An election day is solved as its `precincts` game. `value` and `bound` are that game's."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from vedette.games.polling import PollingGame, PollingStrategy
from vedette.solvers.family import Family, baseline
from vedette.solvers.precincts import FAMILY as PRECINCTS
from vedette.solvers.precincts import PrecinctsStrategy
from vedette.solvers.search import Search
from vedette.solvers.solve import moved

_THEORY = (
    "The value, the bound and any proof are those of the precincts game, in which an attack deletes a whole "
    "precinct."
)


def _plan(strategy: PollingStrategy) -> PrecinctsStrategy:
    assert isinstance(strategy.plan, PrecinctsStrategy)
    return strategy.plan


def _method(name: str, game: PollingGame, search: Search) -> None:
    """Run a method of the `precincts` game, and pass on whatever it finds."""

    def pass_on(*_: float) -> None:
        if inner.strategy is not None:
            search.offer(PollingStrategy(game, inner.strategy), inner.value, scored=inner.best.scored)
        search.accepted_gap = inner.accepted_gap
        search.prove(inner.bound)
        search.report()

    inner = search.inner(game.theory, PRECINCTS.value, pass_on)
    inner.figures = search.figures
    if not game.equals_theory:
        search.notes.append(f"{_THEORY} With queues and crews, another plan may do better.")
    elif game.hours > 1:
        search.notes.append(
            f"{_THEORY} A later attack loses only some voters, and in a close race may win by luck."
        )
    try:
        PRECINCTS.methods[name](game.theory, inner)
    finally:
        pass_on()


def _rescore(strategy: PollingStrategy, search: Search) -> float | None:
    return PRECINCTS.rescore(_plan(strategy), search) if PRECINCTS.rescore else None


def _figures(strategy: PollingStrategy) -> Mapping[str, Any]:
    return PRECINCTS.figures(_plan(strategy)) if PRECINCTS.figures else {}


def _game_figures(game: PollingGame, seconds: float) -> Mapping[str, Any]:
    return PRECINCTS.game_figures(game.theory, seconds) if PRECINCTS.game_figures else {}


FAMILY: Family[PollingGame, PollingStrategy] = Family(
    methods={name: partial(_method, name) for name in PRECINCTS.methods},
    default=lambda game: PRECINCTS.default(game.theory),
    value=lambda strategy: PRECINCTS.value(_plan(strategy)),
    rescore=_rescore,
    figures=_figures,
    game_figures=_game_figures,
    fallback=lambda game: PollingStrategy(game, baseline(game.theory)),
    read=lambda game, data: PollingStrategy(game, PRECINCTS.read(game.theory, data)),
    wrap=lambda game, plan: PollingStrategy(game, moved(plan, game.theory)),
)
