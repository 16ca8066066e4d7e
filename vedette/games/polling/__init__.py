"""An election day: voters queue and give up, attacks stop stations, and crews repair them."""

from vedette.games.polling.frictions import Frictions
from vedette.games.polling.game import PollingGame
from vedette.games.polling.state import PollingState
from vedette.games.polling.strategy import PollingStrategy

__all__ = ["Frictions", "PollingGame", "PollingState", "PollingStrategy"]
