"""Where a game's places lie, and which game its days were planned in."""

from vedette.arrays import Floats
from vedette.errors import InputError
from vedette.games.base import Game, Strategy
from vedette.games.park.rules import ParkRules
from vedette.games.park.strategy import ParkStrategy


def planned_game(game: Game) -> Game:
    """A park's theory, or else the game itself."""
    return game.theory.game if isinstance(game, ParkRules) else game


def planned_strategy(strategy: Strategy) -> Strategy:
    return strategy.plan if isinstance(strategy, ParkStrategy) else strategy


def place_names(game: Game) -> list[str]:
    """The names of the terrain's places. Where a target is a cell at a step, they are the cells'."""
    return list(getattr(game, "cells", None) or getattr(game, "names", ()))


def positions(game: Game) -> dict[str, list[float]]:
    """The longitude and latitude of each place, by its name. It is empty for a game with no map."""
    if game.terrain is None or game.terrain.coordinates is None:
        return {}
    return dict(zip(place_names(game), game.terrain.coordinates.round(6).tolist(), strict=True))


def require_map(game: Game, place: str) -> Floats:
    """The longitude and latitude of the places, without which `place` cannot be written."""
    if game.terrain is None:
        cause = f"this {game.kind} game has no routes to put on a map, and its places have no position"
        raise InputError(f"{cause}; only a csv roster can be written", place)
    if game.terrain.coordinates is None:
        advice = "use [game.map], or for routes the columns longitude and latitude"
        raise InputError(f"the cells have no position; {advice}", place)
    return game.terrain.coordinates
