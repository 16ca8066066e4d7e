"""The opening step that the methods of Yin et al. (2016) share."""

from vedette.errors import InputError
from vedette.games.precincts import PrecinctsGame
from vedette.solvers.precincts.strategy import uniform
from vedette.solvers.precincts.threats import Threats
from vedette.solvers.search import Search


def leak_free_threats(game: PrecinctsGame, search: Search) -> Threats:
    if game.leakage is not None:
        raise InputError("this method does not plan for leakage; use 'direct'", "method")
    threats = Threats(game)
    if not threats:
        search.offer(uniform(game), 0.0)
    return threats
