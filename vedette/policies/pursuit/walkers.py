"""An intruder who follows walks. A walk is his action at each step, padded with 0."""

import numpy as np
from numpy.typing import ArrayLike

from vedette.arrays import Bools, Floats, Ints, Lottery, Rng
from vedette.games.base import Utilities
from vedette.games.pursuit import PursuitState
from vedette.games.pursuit.rules import PursuitRules
from vedette.policies.policy import Policy
from vedette.policies.seat import Seat


class Walker(Policy):
    """Draws one of some walks (rows) for each chase. They are equally likely by default."""

    def __init__(
        self, walks: Ints, probabilities: Floats | None = None, exact: Utilities | None = None
    ) -> None:
        self.walks, self.exact = walks, exact
        self.probabilities = np.full(len(walks), 1 / len(walks)) if probabilities is None else probabilities
        self._lottery = Lottery(self.probabilities)

    def reset(self, size: int, rng: Rng) -> None:
        super().reset(size, rng)
        self.drawn = self._lottery.draw(size, rng)

    def restart_episodes(self, rows: Bools) -> None:
        self.drawn[rows] = self._lottery.draw(int(np.count_nonzero(rows)), self.rng)

    def act_in_seat(self, seat: Seat) -> Ints:
        assert isinstance(seat.state, PursuitState)
        # A chase that has had all its steps reads past its walk, and the state ignores the answer.
        actions: Ints = self.walks.take(self.drawn * self.walks.shape[1] + seat.state.steps, mode="clip")
        return actions


def walk_through(game: PursuitRules, nodes: ArrayLike) -> Ints:
    """The walk that visits these nodes, of which the first is his origin."""
    path = np.asarray(nodes, np.int64)
    walk = np.zeros(game.steps, np.int64)
    walk[: len(path) - 1] = (game.moves[path[:-1]] == path[1:, None]).argmax(axis=1)
    return walk


def shortest_walks(game: PursuitRules) -> Ints:
    """A shortest walk to each exit in reach. If there is none, the one walk stays where it starts."""
    walks = []
    for end in game.open_exits.tolist() or [game.origin]:
        path = [end]
        while path[-1] != game.origin:
            near = game.moves[path[-1]][game.masks[path[-1]]]
            path.append(near[(game.arrivals[near] < game.arrivals[path[-1]]) & ~game.is_exit[near]][0])
        walks.append(walk_through(game, path[::-1]))
    return np.array(walks)


def prospects(game: PursuitRules) -> Floats:
    """The most that he could gain with nobody after him, by steps taken (rows) and his node."""
    best = np.tile(game.worth, (game.steps + 1, 1))
    for step in reversed(range(game.steps)):
        onward = np.where(game.masks, best[step + 1][game.moves], 0).max(axis=1)
        best[step] = np.where(game.is_exit, game.worth, onward)
    return best
