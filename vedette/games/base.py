"""What a game is written with, in one place."""

from vedette.games.game import Deal, Game, Strategy, Terms, Ties, Utilities, best_option
from vedette.games.rounds import AttackerTurn, DefenderTurn, RoundGame, Turn
from vedette.games.scale import TOLERANCE, span
from vedette.games.state import ROLES, Role, Scene, Shape, State, Step

__all__ = [
    "ROLES",
    "TOLERANCE",
    "AttackerTurn",
    "Deal",
    "DefenderTurn",
    "Game",
    "Role",
    "RoundGame",
    "Scene",
    "Shape",
    "State",
    "Step",
    "Strategy",
    "Terms",
    "Ties",
    "Turn",
    "Utilities",
    "best_option",
    "span",
]
