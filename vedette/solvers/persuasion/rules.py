"""Schemes that need no solver: say nothing, tell the truth, or ask for what she wants."""

from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from vedette.arrays import Floats, Ints, Rng
from vedette.games.persuasion import PersuasionGame
from vedette.games.priors import States, Types
from vedette.solvers.persuasion.border import PriorityScheme, ranking
from vedette.solvers.persuasion.explicit import TableScheme
from vedette.solvers.persuasion.sampling import RehearsedScheme
from vedette.solvers.persuasion.scheme import Scheme, SignalUtilities
from vedette.solvers.search import Search

Rule: TypeAlias = Literal["no-information", "full-information", "sender-best"]


def by_rule(rule: Rule, game: PersuasionGame) -> Scheme:
    prior = game.prior
    if isinstance(prior, Types):
        sender, receiver = prior.payoffs
        scores = (sender, receiver) if rule == "sender-best" else (receiver, sender)
        return PriorityScheme(game, ranking(*scores)[None] * (rule != "no-information"), np.ones(1))
    if isinstance(prior, States):
        signals = _signals(rule, game, prior.payoffs, np.tensordot(prior.probabilities, prior.payoffs, 1))
        return TableScheme(game, prior, np.eye(len(game.actions))[signals])
    return _RuleScheme(game, rule)


def _signals(rule: Rule, game: PersuasionGame, states: Floats, mean: Floats) -> Ints:
    """The action best for one side in what the rule lets be known, and among those, best for the other."""
    known = np.broadcast_to(mean, states.shape) if rule == "no-information" else states
    sender, receiver = known.swapaxes(0, 1)
    first, second, tie = (sender, receiver, 0.0) if rule == "sender-best" else (receiver, sender, game.tie)
    signals: Ints = np.where(first >= first.max(axis=1, keepdims=True) - tie, second, -np.inf).argmax(axis=1)
    return signals


class _RuleScheme(RehearsedScheme):
    def __init__(self, game: PersuasionGame, rule: Rule) -> None:
        super().__init__(game)
        self._rule = rule
        self._mean = game.prior.draw(4000, np.random.default_rng(1)).mean(axis=0)

    def recommend(self, states: ArrayLike, rng: Rng) -> Ints:
        return _signals(self._rule, self.game, np.asarray(states), self._mean)

    def _trial(self, rng: Rng, search: Search) -> SignalUtilities:
        states = self.game.prior.draw(100, rng)
        return SignalUtilities.of(
            states, np.eye(len(self.game.actions))[self.recommend(states, rng)] / len(states)
        )

    def describe(self) -> dict[str, Any]:
        return {"rule": self._rule}
