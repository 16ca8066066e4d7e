"""How a defender goes from one situation to the next.

A *situation* is a row of whole numbers that holds all that her future depends on, the pursuers' nodes first.
"""

from typing import Protocol

import numpy as np

from vedette.arrays import Floats, Ints
from vedette.games.pursuit import UNSEEN, PursuitStrategy
from vedette.policies.pursuit.questions import Questions


class Mover(Protocol):
    turns: int
    """How many times she moves in a step."""

    def start(self) -> tuple[Ints, Floats]:
        """The first situations, and their chances."""

    def move(self, situations: Ints, step: int, turn: int) -> tuple[Ints, Ints, Floats]:
        """For each way on: the row that it comes from, the new situation, and its chance."""

    def see(self, situations: Ints, sightings: Ints, step: int) -> None:
        """Write down what she sees after so many steps."""


class StrategyMover:
    """After the pursuers come the strategy's memory and the latest sighting."""

    turns = 1

    def __init__(self, strategy: PursuitStrategy) -> None:
        self._strategy = strategy

    def start(self) -> tuple[Ints, Floats]:
        game, (days, chances) = self._strategy.game, self._strategy.support
        return np.column_stack(
            [np.tile(game.starts, (len(days), 1)), days, [game.origin] * len(days)]
        ), chances

    def move(self, situations: Ints, step: int, turn: int) -> tuple[Ints, Ints, Floats]:
        count, (days, sightings) = len(situations), situations[:, -2:].T.copy()
        days, pursuers = self._strategy.pursue(
            days, np.full(count, step), situations[:, :-2].copy(), sightings
        )
        return np.arange(count), np.column_stack([pursuers, days, np.full(count, UNSEEN)]), np.ones(count)

    def see(self, situations: Ints, sightings: Ints, step: int) -> None:
        situations[:, -1] = sightings


class PolicyMover:
    """Its situations are those that `Questions` takes."""

    def __init__(self, questions: Questions) -> None:
        self._questions, self._game = questions, questions.game
        self.turns = len(self._game.starts)

    def start(self) -> tuple[Ints, Floats]:
        return np.array([[*self._game.starts, self._game.origin, 0]]), np.ones(1)

    def move(self, situations: Ints, step: int, turn: int) -> tuple[Ints, Ints, Floats]:
        chances = self._questions.chances(situations, step * self.turns + turn)
        rows, actions = np.nonzero(chances)
        after, width = situations[rows], self.turns + 2
        if history := self._questions.policy.view.history:
            older = after[:, width : width + (history - 1) * (width + 1)]
            after = np.column_stack([after[:, :width], after[:, :width], actions, older])
        after[:, turn] = self._game.moves[after[:, turn], actions]
        return rows, after, chances[rows, actions]

    def see(self, situations: Ints, sightings: Ints, step: int) -> None:
        seen = sightings != UNSEEN
        situations[seen, self.turns], situations[seen, self.turns + 1] = sightings[seen], step
