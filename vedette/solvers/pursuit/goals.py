"""The exits that are worth running for, and how far he is from each."""

from functools import lru_cache

import numpy as np

from vedette.arrays import Bools, Floats, Ints
from vedette.games.pursuit.roads import NO_ROAD
from vedette.games.pursuit.rules import PursuitRules

MOST_GOALS = 40


class Goals:
    """A goal is an exit that he can reach in time and that is worth something, the most valuable first.

    Past `MOST_GOALS`, the last goal stands for all the exits that are left.
    """

    def __init__(self, game: PursuitRules) -> None:
        self.game = game
        exits = game.open_exits[game.worth[game.open_exits] > 0]
        exits = exits[np.argsort(-game.worth[exits], kind="stable")]
        self.exits: Ints = exits[:MOST_GOALS]
        self.worth: Floats = game.worth[self.exits]
        self.at: Ints = np.full(len(game.names), -1)
        """The goal at each node, or -1."""
        self.at[exits] = np.minimum(np.arange(len(exits)), MOST_GOALS - 1)
        self.bit_at: Ints = np.zeros(len(game.names), np.int64)
        """The bit of the goal that a pursuer holds by staying at each node, or 0."""
        alone = np.flatnonzero(np.bincount(self.at[exits]) == 1)
        self.bit_at[exits[alone]] = 1 << alone
        self.moves: Ints = np.where(game.moves == NO_ROAD, game.moves[:, :1], game.moves)
        """The game's moves, padded with staying."""
        self.distances = np.full((len(game.names), len(self.exits)), game.steps + 1, np.int16)
        """His steps from each node (rows) to each goal, by way of no other exit."""
        for goal, column in enumerate(self.distances.T):
            newest = np.flatnonzero(self.at == goal)
            for steps in range(game.steps + 1):
                column[newest] = steps
                onward = np.unique(self.moves[newest])
                newest = onward[(column[onward] > game.steps) & ~game.is_exit[onward]]

    def __len__(self) -> int:
        return len(self.exits)

    def in_reach(self, nodes: Ints, step: int) -> Bools:
        """The goals (columns) that he can still reach from each node, after so many steps."""
        return self.distances[nodes] <= self.game.steps - step

    def shortest_walk(self, goal: int) -> Ints:
        walk = [self.game.origin]
        while self.distances[walk[-1], goal]:
            onward = self.moves[walk[-1]]
            walk.append(int(onward[self.distances[onward, goal].argmin()]))
        return np.array(walk)


@lru_cache(maxsize=4)
def goals_of(game: PursuitRules) -> Goals:
    return Goals(game)
