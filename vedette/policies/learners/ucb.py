"""UCB1 (Auer, Cesa-Bianchi and Fischer, 2002)."""

from typing import Annotated

import numpy as np
from pydantic import Field

from vedette.arrays import Bools, Floats, Ints
from vedette.games.base import Game
from vedette.policies.learners.tabular import Decision, Tabular, greatest


class UpperConfidence(Tabular):
    """A bandit for each situation. `exploration` scales the bonus for doubt: 1 is UCB1 itself."""

    tables = 2

    def __init__(self, game: Game, *, exploration: Annotated[float, Field(ge=0, le=1e6)] = 1.0) -> None:
        super().__init__(game)
        self._exploration = exploration

    def choose(self, memory: Floats, mask: Bools) -> Ints:
        totals, visits = memory
        tried = np.maximum(visits, 1)
        doubt = np.sqrt(2 * np.log(np.maximum(visits.sum(axis=1, keepdims=True), 1)) / tried)
        return greatest(
            np.where(visits > 0, totals / tried + self._exploration * doubt, np.inf), mask, self.rng
        )

    def update(self, decisions: list[Decision], rewards: Floats) -> None:
        totals, visits = self.memory
        for rows, _, actions in decisions:
            totals[rows, actions] += rewards
            visits[rows, actions] += 1
