"""Choosing a set one element a step, since an action mask cannot say "k of n"."""

import numpy as np

from vedette.arrays import Array, Bools, Ints, Observations
from vedette.games.base import DefenderTurn, Shape, Turn


class Picking(Turn):
    """Picks at most `budget` of `count` things.

    Action `i` picks thing `i`, and action `count` passes. The observation is the set so far, then the
    share of the budget's steps that are gone.
    """

    def __init__(self, size: int, count: int, budget: int) -> None:
        super().__init__(size)
        self._budget = min(budget, count)
        self._picks = np.zeros((size, count + 1), bool)
        self._made = 0

    @staticmethod
    def shape(count: int, budget: int) -> Shape:
        return Shape(steps=max(1, min(budget, count)), actions=count + 1, features=count + 1)

    @property
    def picked(self) -> Bools:
        return self._picks[:, :-1]

    def observe(self) -> Observations:
        seen = self._picks.astype(np.float32)
        seen[:, -1] = self._made / max(1, self._budget)
        return seen

    def _legal(self) -> Bools:
        legal = ~self._picks if self._made < self._budget else np.zeros_like(self._picks)
        legal[:, -1] = True
        return legal

    def _move(self, actions: Ints) -> None:
        self._picks[np.arange(self.size), actions] = True
        self._made += 1


class Guarding(Picking, DefenderTurn):
    """A defender's turn whose day is the set that she picks."""

    def days(self) -> Array:
        return self.picked.copy()
