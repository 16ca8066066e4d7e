"""Thompson sampling for bounded payoffs (Agrawal and Goyal, 2012)."""

from vedette.arrays import Bools, Floats, Ints
from vedette.policies.learners.tabular import Decision, Tabular, greatest


class Thompson(Tabular):
    """A Beta posterior for each action in each situation. A scaled payoff is the chance of a success."""

    tables = 2

    def choose(self, memory: Floats, mask: Bools) -> Ints:
        successes, failures = memory
        guesses = 0 * successes
        guesses[mask] = self.rng.beta(1 + successes[mask], 1 + failures[mask])
        return greatest(guesses, mask, self.rng)

    def update(self, decisions: list[Decision], rewards: Floats) -> None:
        failed = (self.rng.random(self.size) >= rewards).astype(int)
        for rows, _, actions in decisions:
            self.memory[failed, rows, actions] += 1
