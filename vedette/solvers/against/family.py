"""Adding the key `against` to the solvers of a kind of game."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from vedette.errors import InputError
from vedette.games.against import Against
from vedette.games.base import Game
from vedette.games.scale import span
from vedette.solvers.against.branching import ACCEPTED_GAP
from vedette.solvers.family import Family
from vedette.solvers.search import Clock, OutOfTimeError, Search

METHOD = "level-search"
_FALLBACK_SECONDS = 1.0


def _against(game: Game) -> Against | None:
    return getattr(game, "against", None)


def with_against(
    rational: Family[Any, Any],
    method: Callable[[Any, Search], None],
    value: Callable[[Any], float],
    keep_floor: Callable[[Any, Search], object],
) -> Family[Any, Any]:
    """The solvers of `rational`, which give way to `method` and `value` in a game that has `against`.

    `keep_floor` offers some strategy that keeps to the floor, or raises `InputError` if there is none.
    """

    def guarded(name: str, run: Callable[[Any, Search], None]) -> Callable[[Any, Search], None]:
        def checked(game: Game, search: Search) -> None:
            if name == METHOD and _against(game) is None:
                raise InputError(f"{METHOD} needs the key 'against'", "method")
            if name != METHOD and _against(game) is not None:
                cause = f"{name} plans for a rational attacker; with 'against', use {METHOD}"
                raise InputError(cause, "method")
            run(game, search)

        return checked

    def level_search(game: Any, search: Search) -> None:
        search.accepted_gap = ACCEPTED_GAP * span(*game.extent)
        name = "SUQR" if game.against.kind == "suqr" else "quantal"
        search.notes.append(
            f"This value and bound are against the {name} attacker of 'against', not against a best reply. "
            "To compare it with other plans, use its rational value, which is against a best reply."
        )
        method(game, search)

    def fallback(game: Game) -> Any:
        against = _against(game)
        if against is None or against.floor is None:
            assert rational.fallback is not None
            return rational.fallback(game)
        search = Search(game, value, Clock(_FALLBACK_SECONDS))
        try:
            keep_floor(game, search)
        except OutOfTimeError:
            raise InputError("time ran out before any plan kept to the floor", "time_limit") from None
        return search.strategy

    def figures(strategy: Any) -> Mapping[str, Any]:
        usual = rational.figures(strategy) if rational.figures else {}
        return {**usual, "rational_value": rational.value(strategy)} if _against(strategy.game) else usual

    def with_margin(game: Game, margin: float, search: Search) -> None:
        if _against(game) is not None:
            raise InputError(
                "a game with 'against' takes no margin, since he has no one best reply", "margin"
            )
        assert rational.with_margin is not None
        rational.with_margin(game, margin, search)

    def rescore(strategy: Any, search: Search) -> float | None:
        assert rational.rescore is not None
        return value(strategy) if _against(strategy.game) else rational.rescore(strategy, search)

    def suited(game: Game) -> list[str]:
        if _against(game) is not None:
            return [METHOD]
        return list(rational.suited(game) if rational.suited else rational.methods)

    return replace(
        rational,
        methods={
            name: guarded(name, run) for name, run in {**rational.methods, METHOD: level_search}.items()
        },
        default=lambda game: METHOD if _against(game) else rational.default(game),
        value=lambda strategy: value(strategy) if _against(strategy.game) else rational.value(strategy),
        fallback=fallback,
        figures=figures,
        with_margin=with_margin if rational.with_margin else None,
        rescore=rescore if rational.rescore else None,
        suited=suited,
    )
