"""A poacher who follows the animals."""

from typing import cast

import numpy as np

from vedette.arrays import Bools, Ints, Observations
from vedette.games.base import Strategy
from vedette.games.park import ParkGame
from vedette.games.park.rules import ALERTED, SIGHTS, SPOTTED
from vedette.policies.attacker import Attacker


class FollowAnimals(Attacker):
    """Goes where his reward times the share of animals that he last saw is highest.

    He flees from an alert or a ranger, and makes no use of a leak.
    """

    def __init__(self, game: ParkGame) -> None:
        self._game, self._rewards = game, game.theory.payoffs.attacker_uncovered

    def act(self, observation: Observations, mask: Bools, step: int) -> Ints:
        count, cells = len(self._rewards), len(self._game.names)
        missing = observation[:, count + len(SIGHTS) + cells :].take(self._game.theory.cells, axis=1)
        scores = np.full(mask.shape, -1e30)
        scores[:, :count] = self._rewards * (1 - missing)
        scores[:, count + 1] = np.where(
            observation[:, count + ALERTED] + observation[:, count + SPOTTED], 0, -1e31
        )
        actions: Ints = np.where(mask, scores, -np.inf).argmax(axis=1)
        return actions


def follow_animals(strategy: Strategy) -> Attacker:
    return FollowAnimals(cast(ParkGame, strategy.game))
