"""The exact best response of an attacker who visits a target, then stays or flees."""

from typing import NamedTuple

import numpy as np

from vedette.arrays import Bools, Floats
from vedette.games.base import Ties, Utilities, best_option
from vedette.games.visit import VisitGame, VisitStrategy


class Response(NamedTuple):
    target: int
    stays: Bools
    """Whether he would attack, at each target (rows) after each sight (columns)."""
    utilities: Utilities


def best_response(strategy: VisitStrategy, ties: Ties = "best") -> Response:
    return respond(strategy.game, strategy.joint, ties)


def respond(game: VisitGame, joint: Floats, ties: Ties = "best") -> Response:
    """The best response to the chance of each state at each target."""
    _, defender, attacker = game.stakes(joint)
    tie = game.payoffs.tie
    stays = staying(game, defender, attacker, tie, ties)
    defender_payoffs, attacker_payoffs = (defender * stays).sum(axis=1), (attacker * stays).sum(axis=1)
    target = best_option(defender_payoffs, attacker_payoffs, tie, ties)
    return Response(
        target, stays, Utilities(float(defender_payoffs[target]), float(attacker_payoffs[target]))
    )


def staying(game: VisitGame, defender: Floats, attacker: Floats, tie: float | Floats, ties: Ties) -> Bools:
    """Whether he attacks after each sight (last axis), given both sides' utilities if he does."""
    if_indifferent = defender > 0 if ties == "best" else defender < 0
    stays: Bools = ~game.may_flee | np.where(np.abs(attacker) <= tie, if_indifferent, attacker > 0)
    return stays
