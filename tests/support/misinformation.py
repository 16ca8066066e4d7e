"""Small `misinformation` games, written out in full from the rules. It shares no code with the solvers."""

from dataclasses import dataclass, replace

import numpy as np
from hypothesis import strategies as st
from scipy.optimize import linprog

from tests.support.small import subsets
from vedette.games.misinformation import MisinformationGame

MODELS = ("known", "stochastic", "asymmetric", "adversarial", "conversion")


@dataclass(frozen=True)
class Small:
    sway: np.ndarray
    shield: np.ndarray
    resources: int
    attacks: int
    profiles: np.ndarray
    model: str = "known"
    flips: int = 0

    def game(self, **more):
        keys = {"support": self.profiles[0]}
        if self.model == "asymmetric":
            keys = {"model": self.model, "profiles": self.profiles}
        elif self.model in ("adversarial", "conversion"):
            keys |= {"model": self.model, "flips": self.flips}
        return MisinformationGame(self.sway, self.shield, self.resources, self.attacks, **keys, **more)

    def losses(self, defences, profile):
        """Expected switches, by defence and then by attack."""
        unshielded = np.array([np.prod(1 - self.shield[list(defence)], axis=0) for defence in defences])
        columns = []
        for attack in subsets(range(len(self.sway)), self.attacks):
            switch = unshielded * (1 - np.prod(1 - self.sway[list(attack)], axis=0))
            for flipped in subsets(range(len(profile)), self.flips):
                support, chance = np.array(profile, float), switch.copy()
                if self.model == "conversion":
                    chance[:, list(flipped)] = 1
                else:
                    support[list(flipped)] = 1
                columns.append(chance @ support)
        return np.array(columns).T

    def earns(self, strategy):
        if strategy.support is None:
            defences = [d for d in subsets(range(len(self.sway)), self.resources) if len(d) == self.full]
            probabilities = np.full(len(defences), 1 / len(defences))
        else:
            defences = [np.flatnonzero(day) for day in strategy.support.days]
            probabilities = strategy.support.probabilities
        assert max(map(len, defences)) <= self.resources
        return -np.mean([(probabilities @ self.losses(defences, profile)).max() for profile in self.profiles])

    @property
    def full(self):
        return min(self.resources, len(self.sway))

    def value(self):
        defences, count = subsets(range(len(self.sway)), self.resources), len(self.profiles)
        tables = [self.losses(defences, profile).T for profile in self.profiles]
        rows = np.vstack([np.hstack([t, -np.eye(count)[[at] * len(t)]]) for at, t in enumerate(tables)])
        costs = [0] * len(defences) + [1 / count] * count
        result = linprog(costs, rows, np.zeros(len(rows)), [[1] * len(defences) + [0] * count], [1])
        assert result.status == 0
        return -result.fun


def draw_small(seed, model, channels=5, voters=6, budget=2, disjoint=False):
    """Half of the games take their chances from a few round numbers, so that ties, 0 and 1 are common."""
    rng = np.random.default_rng(seed)
    linked = rng.random((channels, voters)) < rng.choice([0.25, 0.5, 0.9])
    if disjoint:
        linked = np.arange(channels)[:, None] == rng.integers(channels, size=voters)
    shape = (2, channels, voters)
    sway, shield = linked * (rng.choice([0, 0.2, 0.5, 1], shape) if seed % 2 else rng.random(shape))
    profiles = rng.choice([0, 1] if model == "known" else [0, 0, 0.3, 1, 1], (3, voters))
    flips = min(2, 12 // voters) * (model in ("adversarial", "conversion"))
    return Small(sway, shield, budget, budget, profiles[: 3 if model == "asymmetric" else 1], model, flips)


@st.composite
def small_games(draw, disjoint=False, models=MODELS):
    seed, model = draw(st.integers(0, 10**6)), draw(st.sampled_from(models))
    small = draw_small(seed, model, draw(st.integers(1, 5)), draw(st.integers(1, 6)), disjoint=disjoint)
    budgets = st.sampled_from([1, 2, 2, 3, 0, 7])
    return replace(small, resources=draw(budgets), attacks=draw(budgets))
