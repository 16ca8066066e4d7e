"""What the solvers of one kind of game provide."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from vedette import kinds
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
    fallback: Callable[[G], S]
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
    suited: Callable[[G], Iterable[str]] | None = None
    """The methods to list for a game, where that is not all of them."""


def family(game: Game) -> Family[Any, Any]:
    found: Family[Any, Any] = kinds.part("vedette.solvers", game.kind, "FAMILY")
    return found
