"""The park: a `sensors` or `routes` game, and everything that its rules leave out."""

from vedette.games.park.frictions import Frictions
from vedette.games.park.game import ParkGame
from vedette.games.park.strategy import ParkStrategy

__all__ = ["Frictions", "ParkGame", "ParkStrategy"]
