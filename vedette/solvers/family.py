"""What the solvers of one kind of game provide."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Generic, NoReturn, TypeVar

from vedette import kinds
from vedette.errors import InputError
from vedette.games.base import Game, Strategy
from vedette.games.mixture import Mixture
from vedette.solvers.search import Search

G = TypeVar("G", bound=Game)
S = TypeVar("S", bound=Strategy)


@dataclass(frozen=True)
class Family(Generic[G, S]):
    methods: Mapping[str, Callable[[G, Search], None]]
    """By their `--method` names. One that does not suit the game raises `InputError` with the reason."""
    default: Callable[[G], str]
    value: Callable[[S], float]
    """What a strategy earns against a best reply, or a proven lower bound on that."""
    fallback: Callable[[G], S] | None
    """A strategy that is quick to make, for when time runs out before a method has offered one."""
    read: Callable[[G, Mapping[str, Any]], S]
    """The inverse of `describe`. It also takes `{"support": rows}` alone, and checks everything."""
    figures: Callable[[S], Mapping[str, Any]] | None = None
    game_figures: Callable[[G, float], Mapping[str, Any]] | None = None
    """Figures of the game itself, which may use the seconds that the method has left."""
    rescore: Callable[[S, Search], float | None] | None = None
    """`value` under the search's clock, for when that may be slow. None if it cannot be had exactly."""
    with_margin: Callable[[G, float, Search], None] | None = None
    """Offers the best strategy under which her preferred reply beats every other by the margin."""
    resample: Callable[[S, str], S] | None = None
    """The same coverage, drawn by the named sampler."""
    from_days: Callable[[G, Mixture], S] | None = None
    """The strategy that plays these days. It lets a trained defender meet an exact best response."""
    wrap: Callable[[G, Strategy], S] | None = None
    """Deploys a strategy of another of the game's `plan_kinds`."""
    suited: Callable[[G], Iterable[str]] | None = None
    """The methods to list for a game, where that is not all of them."""


def _own_value(strategy: Any) -> float:
    if not hasattr(strategy, "value"):
        raise InputError(f"nothing computes the best reply to this {strategy.game.kind} strategy")
    return float(strategy.value())


def _no_plans(game: Game, data: Mapping[str, Any]) -> NoReturn:
    raise InputError(f"the kind {game.kind!r} has no reader for saved plans")


def family(game: Game) -> Family[Any, Any]:
    """The kind's own solvers, and the methods that were registered for it. There may be none."""
    kind = kinds.of(game)
    part = kind.part("solvers")
    own: Family[Any, Any] | None = part(game) if callable(part) else part
    added = kind.part("methods")
    if own is None:
        return Family(added, lambda game: next(iter(added), ""), _own_value, None, _no_plans)
    if not added:
        return own
    suited = own.suited
    listed = None if suited is None else lambda game: [*suited(game), *added]
    return replace(own, methods={**added, **own.methods}, suited=listed)


def baseline(game: Game) -> Any:
    """A strategy that is quick to make. None if the kind has none."""
    fallback = family(game).fallback
    return None if fallback is None else fallback(game)
