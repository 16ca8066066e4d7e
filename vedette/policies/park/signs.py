"""Rangers who follow the signs of poaching."""

import numpy as np

from vedette.arrays import Bools, Ints, Observations
from vedette.games.park import ParkGame
from vedette.policies.policy import Policy

_WITHOUT_SIGNS = 0.2


class FollowSigns(Policy):
    """Ranks the cells by her loss times 0.2 plus their signs. The k-th ranger heads for the k-th cell."""

    def __init__(self, game: ParkGame) -> None:
        self._game, self._losses = game, np.zeros(len(game.names))
        self._losses[game.theory.cells] = -game.theory.payoffs.defender_uncovered

    def act(self, observation: Observations, mask: Bools, step: int) -> Ints:
        game, count = self._game, len(self._losses)
        signs, numbers = observation[:, 4 * count : 5 * count], np.rint(observation[:, -3] * game.rangers)
        ranked = np.argsort(-self._losses * (_WITHOUT_SIGNS + signs), axis=1, kind="stable")
        goals = ranked[np.arange(len(mask)), numbers.astype(np.int64) % count]
        distances = np.where(mask, [game.ground.hops(goal) for goal in goals.tolist()], np.inf)
        actions: Ints = distances.argmin(axis=1)
        return actions
