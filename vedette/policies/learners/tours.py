"""The attacker of tours who best responds to how often he has seen each target covered."""

import numpy as np

from vedette.arrays import Array, Bools, Floats, Ints
from vedette.games.stakeout import StakeoutGame
from vedette.policies.learners.frequencies import Watcher
from vedette.policies.learners.tabular import greatest
from vedette.policies.strikers import Striker
from vedette.schema import Probability

MOST_PAIRS = 20_000
"""With more pairs than this, he counts single targets only."""


class Frequencies(Watcher, Striker):
    """Under leakage he also counts how often each target is covered together with each that he can watch.

    He adds up the separate effects of what he sees, and watches the targets worth most to him one by one.
    """

    def __init__(
        self, game: StakeoutGame, *, surveillance: Probability = 1.0, forgetting: Probability = 0.0
    ) -> None:
        super().__init__(game, surveillance=surveillance, forgetting=forgetting)
        self.game = game
        self._paired = game.watchable[: None if len(game.watchable) * game.outside <= MOST_PAIRS else 0]
        self._reward = game.payoffs.attacker_uncovered
        self._drop = self._reward - game.payoffs.attacker_covered

    def prior(self) -> Floats:
        """Coverage, then a row for each target that he can watch. He starts by expecting no one."""
        return np.zeros((1 + len(self._paired), self.game.outside))

    def count(self, days: Array) -> Array:
        covered = self.game.covered(days)
        rows = np.column_stack([np.ones(len(days), bool), covered[:, self._paired]])
        pairs: Bools = rows[:, :, None] & covered[:, None, :]
        return pairs

    def pick(self, free: Bools, step: int) -> Ints:
        if step == 0:
            self._worth = self._worth_of_looks()
        return greatest(self._worth, free, self.rng)

    def _worth_of_looks(self) -> Floats:
        game = self.game
        if not len(self._paired):
            return -game.times[None, game.watchable]
        coverage, together = self.frequencies[:, :1], self.frequencies[:, 1:]
        if_covered = coverage[:, 0, self._paired, None] * self._reward - together * self._drop
        if_not = self._reward - coverage * self._drop - if_covered
        later = game.timing.starts > game.times[self._paired, None]
        worth: Floats = np.sum(
            [side.max(axis=2, where=later, initial=-np.inf) for side in (if_covered, if_not)], axis=0
        )
        return worth

    def aim(self, rows: Ints, watched: Bools, covered: Bools) -> Ints:
        belief = self.frequencies[rows, 0]
        if len(self._paired):
            own = belief[:, self._paired]
            # For one coin, the regression on it is the conditional frequency.
            variance = own * (1 - own)
            pull = np.divide(
                watched * (covered - own), variance, out=np.zeros_like(own), where=variance > 1e-9
            )
            shift = (pull[:, None] @ self.frequencies[rows, 1:])[:, 0]
            belief = np.clip(belief + shift - (pull * own).sum(axis=1)[:, None] * belief, 0, 1)
        later = self.game.timing.starts > self.game.wait(watched)[:, None]
        return greatest(self._reward - self._drop * belief, later, self.rng)
