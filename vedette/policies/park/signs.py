"""Rangers who follow the signs of poaching."""

import numpy as np

from vedette.arrays import Bools, Ints, Observations
from vedette.games.park import ParkGame
from vedette.policies.policy import Policy

_WITHOUT_SIGNS = 0.2


class FollowSigns(Policy):
    """Ranks the cells by her loss times 0.2 plus their signs. The k-th ranger heads for the k-th cell.

    Rangers with different posts count separately, each among the cells that she can reach.
    """

    def __init__(self, game: ParkGame) -> None:
        self._game, self._losses = game, np.zeros(len(game.names))
        self._losses[game.theory.cells] = -game.theory.payoffs.defender_uncovered
        theory = game.theory
        reach = {
            homes: np.any(
                [2 * theory.walks.distances(home) < game.steps for home in homes or (None,)], axis=0
            )
            for homes in set(theory.homes)
        }
        self._reach = np.array([reach[homes] for homes in theory.homes])
        self._ranks = np.array(
            [theory.homes[:ranger].count(homes) for ranger, homes in enumerate(theory.homes)]
        )

    def act(self, observation: Observations, mask: Bools, step: int) -> Ints:
        game, count = self._game, len(self._losses)
        signs, numbers = observation[:, 4 * count : 5 * count], np.rint(observation[:, -3] * game.rangers)
        rangers = numbers.astype(np.int64)
        ranked = np.argsort(
            -self._losses * self._reach[rangers] * (_WITHOUT_SIGNS + signs), axis=1, kind="stable"
        )
        goals = ranked[np.arange(len(mask)), self._ranks[rangers] % count]
        distances = np.where(mask, [game.ground.hops(goal) for goal in goals.tolist()], np.inf)
        actions: Ints = distances.argmin(axis=1)
        return actions
