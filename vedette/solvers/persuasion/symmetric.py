"""Schemes that treat independent, identical actions alike, and so are described by types alone."""

from abc import abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from vedette.arrays import Array, Floats, Ints, Rng
from vedette.errors import InputError
from vedette.games.persuasion import PersuasionGame
from vedette.games.priors import Types
from vedette.solvers.persuasion.scheme import Scheme, SignalUtilities, lead


class SymmetricScheme(Scheme):
    """`recommended` is the chance that the recommended action is of each type."""

    def __init__(self, game: PersuasionGame, recommended: Floats) -> None:
        self.game, self.types, self.recommended = game, types_of(game), recommended
        count = len(game.actions)
        others = (count * self.types.probabilities - recommended) / max(1, count - 1)
        sender, receiver = (
            np.where(np.eye(count, dtype=bool), side @ recommended, side @ others) / count
            for side in self.types.payoffs
        )
        self.stakes = SignalUtilities(np.full(count, 1 / count), sender, receiver)

    @abstractmethod
    def _ranks(self, types: Ints, rng: Rng) -> Array:
        """A whole number for each action in each state. One of the highest is recommended."""

    def recommend(self, types: ArrayLike, rng: Rng) -> Ints:
        """A signal for each of some states, given as rows of each action's type."""
        ranks = self._ranks(np.asarray(types), rng)
        signals: Ints = (ranks + rng.random(ranks.shape)).argmax(axis=1)
        return signals

    def draw(self, size: int, rng: Rng) -> Array:
        types = self.types.draw_types(size, rng)
        return self.game.days(self.types.states(types), self.recommend(types, rng))


def types_of(game: PersuasionGame) -> Types:
    if not isinstance(game.prior, Types):
        raise InputError("needs 'actions' that draw 'types' independently, and this game has none", "method")
    return game.prior


def obedience(game: PersuasionGame, margin: float = 0.0) -> tuple[Floats, Floats, float]:
    """Both sides' payoffs by type, on their scales, and the least he must expect from obeying.

    The actions that are not recommended share what is left of the prior, so one inequality is enough.
    """
    types, count = types_of(game), len(game.actions)
    sender, receiver = game.measured(types.payoffs)
    return sender, receiver, float(receiver @ types.probabilities) + lead(game, margin) * (count - 1) / count
