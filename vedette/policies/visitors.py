"""Attackers who visit a target and then stay or flee, for every `VisitGame`."""

from collections.abc import Callable
from functools import partial

import numpy as np

from vedette.arrays import Array, Bools, Floats, Ints, Observations, draw_rows
from vedette.games.base import Ties
from vedette.games.leakage import Look
from vedette.games.visit import VisitGame, VisitStrategy
from vedette.policies.attacker import Attacker, Chooser, certain, logit
from vedette.policies.catalogue import Rationality
from vedette.policies.learners.frequencies import Watcher
from vedette.policies.learners.tabular import greatest
from vedette.schema import Number, Probability
from vedette.solvers.leakage.sightings import given_own_status
from vedette.solvers.leakage.visits import Conduct, Rule, SpyingReply, best_conduct
from vedette.solvers.visit_response import best_response

MOST_PAIRS = 1_000
"""With more pairs of a target that can leak and any target, `frequencies` counts single targets only."""


class Visitor(Chooser):
    """Visits each target with a fixed chance, and attacks with a fixed chance after each sight there.

    He makes no use of a leak.
    """

    def __init__(self, strategy: VisitStrategy, visits: Floats, stays: Floats) -> None:
        _, defender, attacker = strategy.game.stakes(strategy.joint)
        super().__init__(visits, (defender * stays).sum(axis=1), (attacker * stays).sum(axis=1))
        self.stays, self._game = stays, strategy.game

    def act(self, observation: Observations, mask: Bools, step: int) -> Ints:
        if step < self._game.picks:
            return draw_rows(mask, self.rng)
        if step == self._game.picks:
            return super().act(observation, mask, step)
        count = len(self.stays)
        chance = self.stays[observation[:, :count].argmax(axis=1), self._game.read_sight(observation)]
        actions: Ints = count + (self.rng.random(len(mask)) >= chance)
        return actions


class SpyingVisitor(Attacker):
    """Follows a rule after each leak. If he may choose where to look, he chooses what pays him best."""

    def __init__(self, strategy: VisitStrategy, rule: Rule, ties: Ties = "best") -> None:
        self._game, self._reply = strategy.game, SpyingReply(strategy, rule, ties)
        self.choice: Look = self._reply.choice
        self.exact = self._reply.utilities if self._reply.exact else None
        # A leak is told from others by a sum of random 64-bit keys, one for each target.
        self._keys = np.random.default_rng(0).integers(2**64, size=len(self._game.names), dtype=np.uint64)

    def act(self, observation: Observations, mask: Bools, step: int) -> Ints:
        game, count = self._game, len(self._game.names)
        if step < game.picks:
            return np.full(len(mask), self.choice[step])
        shown = game.read_leak(observation)
        codes = (shown + 1).astype(np.uint64) @ self._keys
        _, firsts, which = np.unique(codes, return_index=True, return_inverse=True)
        conducts = [self._reply.after(shown[row]) for row in firsts]
        if step == game.picks:
            return draw_rows(np.array([conduct.visits for conduct in conducts])[which], self.rng)
        stays = np.array([conduct.stays for conduct in conducts])
        chance = stays[which, observation[:, :count].argmax(axis=1), game.read_sight(observation)]
        actions: Ints = count + (self.rng.random(len(mask)) >= chance)
        return actions


def rational(ties: Ties, strategy: VisitStrategy) -> Attacker:
    if strategy.game.leakage is not None:
        return SpyingVisitor(strategy, partial(best_conduct, ties=ties), ties)
    target, stays, _ = best_response(strategy, ties)
    return Visitor(strategy, certain(target, len(stays)), stays.astype(float))


def quantal(strategy: VisitStrategy, *, rationality: Rationality) -> Attacker:
    """Quantal response at both decisions. He picks a target knowing how he will choose there."""
    if strategy.game.leakage is not None and rationality:
        return SpyingVisitor(strategy, partial(_quantal_conduct, rationality))
    return Visitor(strategy, *_quantal_conduct(rationality, strategy.game, strategy.joint))


def _quantal_conduct(rationality: float, game: VisitGame, joint: Floats) -> Conduct:
    chance, _, attacker = game.stakes(joint if game.leakage is None else _conditional(joint))
    scores = rationality * attacker / np.where(chance > 0, chance, 1)
    stays = np.where(game.may_flee, (1 + np.tanh(scores / 2)) / 2, 1.0)
    return Conduct(logit(rationality * (attacker * stays).sum(axis=-1)), stays)


def suqr(strategy: VisitStrategy, *, coverage: Number, reward: Number, penalty: Number) -> Attacker:
    """Subjective utility picks the target. Once there, he stays or flees rationally."""
    payoffs = strategy.game.payoffs
    rewards, penalties = reward * payoffs.attacker_uncovered, penalty * payoffs.attacker_covered
    if strategy.game.leakage is not None:
        return SpyingVisitor(strategy, partial(_subjective_conduct, coverage, rewards + penalties))
    scores = coverage * strategy.coverage + rewards + penalties
    return Visitor(strategy, logit(scores), best_response(strategy).stays.astype(float))


def _subjective_conduct(weight: float, appeal: Floats, game: VisitGame, joint: Floats) -> Conduct:
    coverage = _conditional(joint) @ game.outcomes[:, :, 1].sum(axis=1)
    return Conduct(logit(weight * coverage + appeal), best_conduct(game, joint).stays)


def _conditional(joint: Floats) -> Floats:
    """The chance of each state (last axis), given the leak that the joint is for."""
    chance = joint.sum(axis=-1, keepdims=True)
    given: Floats = joint / np.where(chance > 0, chance, 1)
    return given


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
            self._targets = greatest(self._worths(self._gains), mask[:, :count], self.rng)
            return self._targets
        return self._stay_or_flee(observation, mask)

    def _worths(self, gains: Floats) -> Floats:
        """What a visit to each target is worth, from his gain by attacking after each sight there."""
        worths: Floats = np.where(self._game.may_flee, gains.clip(0), gains).sum(axis=-1)
        return worths

    def _stay_or_flee(self, observation: Observations, mask: Bools) -> Ints:
        count = len(self._game.names)
        gains = self._gains[np.arange(self.size), self._targets, self._game.read_sight(observation)]
        return count + greatest(np.column_stack([gains, np.zeros(self.size)]), mask[:, count:], self.rng)


class LeakWatchingVisitor(WatchingVisitor):
    """Also counts each target's states together with the status of each target that can leak.

    A look at one target is answered by the frequencies given its status. For several, he multiplies their
    separate effects. He watches the targets that are worth most to him one by one.
    """

    def __init__(
        self, game: VisitGame, *, surveillance: Probability = 1.0, forgetting: Probability = 0.0
    ) -> None:
        super().__init__(game, surveillance=surveillance, forgetting=forgetting)
        assert game.leakage is not None
        watchable = game.leakage.watchable
        self._leaky = watchable if len(watchable) * len(game.names) <= MOST_PAIRS else watchable[:0]

    def prior(self) -> Floats:
        """A table for all days, then one for each status of each target that can leak."""
        alone, statuses = super().prior(), self._game.statuses
        return np.array([alone, *[alone / statuses] * (len(self._leaky) * statuses)])

    def count(self, days: Array) -> Array:
        shown = self._game.status(days[:, self._leaky])[..., None] == np.arange(self._game.statuses)
        tables = np.column_stack([np.ones(len(days), bool), shown.reshape(len(days), -1)])
        counts: Array = tables[:, :, None, None] & super().count(days)[:, None]
        return counts

    def act(self, observation: Observations, mask: Bools, step: int) -> Ints:
        game, count = self._game, len(self._game.names)
        if step < game.picks:
            if step == 0:
                self._look_worths = self._worth_of_looks()
            return greatest(self._look_worths, mask[:, :count], self.rng)
        if step == game.picks:
            self._gains = game.stakes(self._belief(game.read_leak(observation)))[2]
            self._targets = greatest(self._worths(self._gains), mask[:, :count], self.rng)
            return self._targets
        return self._stay_or_flee(observation, mask)

    def _worth_of_looks(self) -> Floats:
        game = self._game
        best = self._worths(game.stakes(self.frequencies)[2])
        if not len(self._leaky):
            return best[:, 0]
        worths = np.zeros((self.size, len(game.names)))
        worths[:, self._leaky] = best[:, 1:].max(axis=2).reshape(self.size, -1, game.statuses).sum(axis=2)
        return worths

    def _belief(self, shown: Array) -> Floats:
        usual = self.frequencies[:, 0].clip(0)
        belief = usual.copy()
        for number, target in enumerate(self._leaky):
            rows = np.flatnonzero(shown[:, target] >= 0)
            together = self.frequencies[
                rows, 1 + number * self._game.statuses + shown[rows, target].astype(int)
            ]
            updated = belief[rows] * together.clip(0) / np.maximum(usual[rows], 1e-12)
            # What he has never seen before leaves his belief as it was.
            known = updated.sum(axis=2, keepdims=True) > 1e-12
            belief[rows] = np.where(known, _conditional(updated), belief[rows])
        return given_own_status(self._game, belief, shown)


def frequencies(
    game: VisitGame, *, surveillance: Probability = 1.0, forgetting: Probability = 0.0
) -> Attacker:
    """Best responds to how often he has seen each target in each state, and to what leaks."""
    learner = WatchingVisitor if game.leakage is None else LeakWatchingVisitor
    return learner(game, surveillance=surveillance, forgetting=forgetting)


VISITORS: dict[str, Callable[..., Attacker]] = {
    "best-response": partial(rational, "best"),
    "worst-ties": partial(rational, "worst"),
    "random": lambda strategy: quantal(strategy, rationality=0),
    "quantal": quantal,
    "suqr": suqr,
}
VISITING_LEARNERS: dict[str, Callable[..., Attacker]] = {"frequencies": frequencies}
