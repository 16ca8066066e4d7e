"""EXP3 (Auer, Cesa-Bianchi, Freund and Schapire, 2002), on losses and with a falling rate."""

import numpy as np

from vedette.arrays import Bools, Floats, Ints, draw_rows
from vedette.policies.attacker import logit
from vedette.policies.learners.tabular import Decision, Tabular


class Exp3(Tabular):
    """A bandit for each situation. It assumes nothing of the defender, and so learns slowly."""

    tables = 2

    def _chances(self, memory: Floats, mask: Bools) -> Floats:
        losses, visits = memory
        options = mask.sum(axis=1, keepdims=True)
        rate = np.sqrt(np.log(options) / (options * (1 + visits.sum(axis=1, keepdims=True))))
        return logit(np.where(mask, -rate * losses, -np.inf))

    def choose(self, memory: Floats, mask: Bools) -> Ints:
        return draw_rows(self._chances(memory, mask), self.rng)

    def update(self, decisions: list[Decision], rewards: Floats) -> None:
        losses, visits = self.memory
        for rows, mask, actions in decisions:
            chances = self._chances(self.memory[:, rows], mask)[np.arange(self.size), actions]
            losses[rows, actions] += (1 - rewards) / chances
            visits[rows, actions] += 1
