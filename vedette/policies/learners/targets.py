"""The attacker in `targets` who best responds to how often he has seen each target covered."""

import numpy as np

from vedette.arrays import Array, Bools, Floats, Ints, Observations
from vedette.games.leakage import Spying
from vedette.games.targets import TargetsGame
from vedette.policies.learners.frequencies import Watcher
from vedette.policies.learners.tabular import greatest
from vedette.schema import Probability

MOST_PAIRS = 10_000
"""With more pairs than this, he counts single targets only."""


class Frequencies(Watcher):
    """Under leakage he also counts how often each target is covered together with each that can leak.

    A look at one target is then answered by the frequencies given that sight. For several, he adds up their
    separate effects. He watches the targets that are worth most to him one by one.
    """

    def __init__(
        self, game: TargetsGame, *, surveillance: Probability = 1.0, forgetting: Probability = 0.0
    ) -> None:
        super().__init__(game, surveillance=surveillance, forgetting=forgetting)
        self._game, leakage = game, game.leakage
        paired = leakage is not None and len(leakage.watchable) * len(game.names) <= MOST_PAIRS
        self._leaky = leakage.watchable if leakage is not None and paired else np.zeros(0, np.int64)
        self._reward = game.payoffs.attacker_uncovered
        self._drop = self._reward - game.payoffs.attacker_covered

    def prior(self) -> Floats:
        """Coverage, then a row for each target that can leak. He starts from equal, independent coverage."""
        share = self._game.resources / len(self._game.names)
        prior = np.full((1 + len(self._leaky), len(self._game.names)), share**2)
        prior[0] = prior[1 + np.arange(len(self._leaky)), self._leaky] = share
        return prior

    def count(self, days: Array) -> Array:
        rows = np.column_stack([np.ones(len(days), bool), days[:, self._leaky]])
        pairs: Bools = rows[:, :, None] & days[:, None, :]
        return pairs

    def act(self, observation: Observations, mask: Bools, step: int) -> Ints:
        leakage, coverage = self._game.leakage, self.frequencies[:, 0]
        scores = np.zeros(mask.shape)
        if leakage is not None and step < leakage.picks:
            if step == 0:
                self._look_worth = self._worth_of_looks()
            scores[:, : len(self._reward)] = self._look_worth
        else:
            belief = coverage if leakage is None else self._belief(*Spying.read(observation))
            scores[:, : len(self._reward)] = self._reward - self._drop * belief
        return greatest(scores, mask, self.rng)

    def _belief(self, watched: Bools, covered: Bools) -> Floats:
        coverage = self.frequencies[:, 0]
        own = coverage[:, self._leaky]
        # For one coin, the regression on it is the conditional frequency.
        variance = own * (1 - own)
        surprise = watched[:, self._leaky] * (covered[:, self._leaky] - own)
        pull = np.divide(surprise, variance, out=np.zeros_like(own), where=variance > 1e-9)
        shift = (pull[:, None] @ self.frequencies[:, 1:])[:, 0] - (pull * own).sum(axis=1)[:, None] * coverage
        return np.where(watched, covered, np.clip(coverage + shift, 0, 1))

    def _worth_of_looks(self) -> Floats:
        coverage, together = self.frequencies[:, :1], self.frequencies[:, 1:]
        if not len(self._leaky):
            unguarded: Floats = self._reward * (1 - coverage[:, 0])
            return unguarded
        if_covered = coverage[:, 0, self._leaky, None] * self._reward - together * self._drop
        if_not = self._reward - coverage * self._drop - if_covered
        least = 0.0 if self._game.attacker_may_abstain else -np.inf
        worth = np.zeros((self.size, len(self._reward)))
        worth[:, self._leaky] = if_covered.max(axis=2, initial=least) + if_not.max(axis=2, initial=least)
        return worth
