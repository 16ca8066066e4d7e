"""A park is solved as the game that its rangers plan with. `value` and `bound` are that game's."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from vedette.errors import InputError, choose
from vedette.games.park import ParkGame, ParkStrategy
from vedette.solvers.family import Family, baseline, family
from vedette.solvers.routes import FAMILY as ROUTES
from vedette.solvers.search import Search
from vedette.solvers.sensors import FAMILY as SENSORS
from vedette.solvers.solve import moved, resample
from vedette.solvers.team_routes import FAMILY as TEAMS


def _theirs(game: ParkGame) -> Family[Any, Any]:
    return family(game.theory.game)


def _relay(game: ParkGame, search: Search, method: Any) -> None:
    """Run a method of the theory's game, and pass on whatever it finds."""

    def pass_on(*_: float) -> None:
        if inner.strategy is not None:
            search.offer(ParkStrategy(game, inner.strategy), inner.value, scored=inner.best.scored)
        search.accepted_gap = inner.accepted_gap
        search.prove(inner.bound)
        search.report()

    inner = search.inner(game.theory.game, _theirs(game).value, pass_on)
    inner.figures = search.figures
    if not game.frictionless:
        search.notes.append(
            f"The value and the bound are those of the {game.theory.game.kind} game, without frictions."
        )
    try:
        method(inner)
    finally:
        pass_on()


def _method(name: str, game: ParkGame, search: Search) -> None:
    _relay(game, search, partial(choose("method", name, _theirs(game).methods, "method"), game.theory.game))


def _with_margin(game: ParkGame, margin: float, search: Search) -> None:
    method = _theirs(game).with_margin
    if method is None:
        raise InputError(f"a {game.theory.game.kind} game takes no margin", "margin")
    _relay(game, search, partial(method, game.theory.game, margin))


def _suited(game: ParkGame) -> Iterable[str]:
    theirs = _theirs(game)
    return theirs.suited(game.theory.game) if theirs.suited else theirs.methods


def _figures(strategy: ParkStrategy) -> Mapping[str, Any]:
    figures = _theirs(strategy.game).figures
    return figures(strategy.plan) if figures else {}


FAMILY: Family[ParkGame, ParkStrategy] = Family(
    methods={name: partial(_method, name) for name in [*SENSORS.methods, *ROUTES.methods, *TEAMS.methods]},
    default=lambda game: _theirs(game).default(game.theory.game),
    value=lambda strategy: _theirs(strategy.game).value(strategy.plan),
    fallback=lambda game: ParkStrategy(game, baseline(game.theory.game)),
    read=lambda game, data: ParkStrategy(game, _theirs(game).read(game.theory.game, data)),
    wrap=lambda game, plan: ParkStrategy(game, moved(plan, game.theory.game)),
    figures=_figures,
    suited=_suited,
    with_margin=_with_margin,
    resample=lambda strategy, sampler: ParkStrategy(strategy.game, resample(strategy.plan, sampler)),
)
