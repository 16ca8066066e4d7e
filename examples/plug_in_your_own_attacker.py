"""An attacker who returns to a target for as long as it pays, against a guard's equilibrium."""

import numpy as np

import vedette


class WinStayLoseShift(vedette.Policy):
    """Plays many episodes at once: each array has a row for each."""

    def reset(self, size, rng):
        super().reset(size, rng)
        self.targets = np.zeros(size, int)
        self.won = np.zeros(size, bool)

    def act(self, observation, mask, step):
        others = self.rng.integers(mask.shape[1], size=self.size)
        self.targets = np.where(self.won, self.targets, others)
        return self.targets

    def learn(self, rewards, days):
        self.won = rewards > 0


solution = vedette.solve(vedette.load("starters/targets"))
pairing = vedette.simulate(solution, WinStayLoseShift())
print(f"Against a best response the defender gets {solution.value:.3f} a round.")
print(f"Against this attacker she gets {pairing.mean:.3f} ({pairing.ci_low:.3f} to {pairing.ci_high:.3f}).")
