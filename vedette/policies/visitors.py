"""Attackers who visit a target and then stay or flee, for every `VisitGame`."""

from collections.abc import Callable
from functools import partial

import numpy as np

from vedette.arrays import Array, Bools, Floats, Ints, Observations
from vedette.games.base import Ties
from vedette.games.visit import VisitGame, VisitStrategy
from vedette.policies.attacker import Attacker, Chooser, certain, logit
from vedette.policies.catalogue import Rationality
from vedette.policies.learners.frequencies import Watcher
from vedette.policies.learners.tabular import greatest
from vedette.schema import Number, Probability
from vedette.solvers.visit_response import best_response


class Visitor(Chooser):
    """Visits each target with a fixed chance, and attacks with a fixed chance after each sight there."""

    def __init__(self, strategy: VisitStrategy, visits: Floats, stays: Floats) -> None:
        _, defender, attacker = strategy.game.stakes(strategy.joint)
        super().__init__(visits, (defender * stays).sum(axis=1), (attacker * stays).sum(axis=1))
        self.stays = stays

    def act(self, observation: Observations, mask: Bools, step: int) -> Ints:
        if step == 0:
            return super().act(observation, mask, step)
        count = len(self.stays)
        chance = self.stays[observation[:, :count].argmax(axis=1), observation[:, count:].argmax(axis=1)]
        actions: Ints = count + (self.rng.random(len(mask)) >= chance)
        return actions


def rational(ties: Ties, strategy: VisitStrategy) -> Attacker:
    target, stays, _ = best_response(strategy, ties)
    return Visitor(strategy, certain(target, len(stays)), stays.astype(float))


def quantal(strategy: VisitStrategy, *, rationality: Rationality) -> Attacker:
    """Quantal response at both decisions. He picks a target knowing how he will choose there."""
    chance, _, attacker = strategy.game.stakes(strategy.joint)
    stays = _stays(strategy, rationality * attacker / np.where(chance > 0, chance, 1))
    return Visitor(strategy, logit(rationality * (attacker * stays).sum(axis=1)), stays)


def suqr(strategy: VisitStrategy, *, coverage: Number, reward: Number, penalty: Number) -> Attacker:
    """Subjective utility picks the target. Once there, he stays or flees rationally."""
    payoffs = strategy.game.payoffs
    scores = (
        coverage * strategy.coverage
        + reward * payoffs.attacker_uncovered
        + penalty * payoffs.attacker_covered
    )
    return Visitor(strategy, logit(scores), best_response(strategy).stays.astype(float))


def _stays(strategy: VisitStrategy, scores: Floats) -> Floats:
    return np.where(strategy.game.may_flee, (1 + np.tanh(scores / 2)) / 2, 1.0)


class WatchingVisitor(Watcher):
    """Best responds to how often he has seen each target in each state, and breaks ties at random."""

    def __init__(
        self, game: VisitGame, *, surveillance: Probability = 1.0, forgetting: Probability = 0.0
    ) -> None:
        super().__init__(game, surveillance=surveillance, forgetting=forgetting)
        self._game = game

    def prior(self) -> Floats:
        return np.full((len(self._game.names), len(self._game.states)), 1 / len(self._game.states))

    def count(self, days: Array) -> Array:
        counts: Array = days[..., None] == np.arange(len(self._game.states))
        return counts

    def act(self, observation: Observations, mask: Bools, step: int) -> Ints:
        count = len(self._game.names)
        if step == 0:
            self._gains = self._game.stakes(self.frequencies)[2]
            worths = np.where(self._game.may_flee, self._gains.clip(0), self._gains).sum(axis=2)
            self._targets = greatest(worths, mask[:, :count], self.rng)
            return self._targets
        gains = self._gains[np.arange(self.size), self._targets, observation[:, count:].argmax(axis=1)]
        return count + greatest(np.column_stack([gains, np.zeros(self.size)]), mask[:, count:], self.rng)


VISITORS: dict[str, Callable[..., Attacker]] = {
    "best-response": partial(rational, "best"),
    "worst-ties": partial(rational, "worst"),
    "random": lambda strategy: quantal(strategy, rationality=0),
    "quantal": quantal,
    "suqr": suqr,
}
VISITING_LEARNERS: dict[str, Callable[..., Attacker]] = {"frequencies": WatchingVisitor}
