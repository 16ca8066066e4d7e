"""A chase on a road network (Zhuang et al., 2025)."""

from vedette.games.pursuit.game import PursuitGame
from vedette.games.pursuit.roads import Roads
from vedette.games.pursuit.state import UNSEEN, PursuitState, PursuitStrategy

__all__ = ["UNSEEN", "PursuitGame", "PursuitState", "PursuitStrategy", "Roads"]
