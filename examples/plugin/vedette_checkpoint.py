"""A plug-in with a small game over time, a method, and an attacker."""

import numpy as np

import vedette


class Checkpoint(vedette.Game):
    """On each of `nights` nights, an inspector may check the road and a smuggler may run it, both at once.

    She has `checks` checks in all. His run ends the game: she gets 1 if she checks that night, and -1 if not.
    Action 1 checks or runs, and 0 waits. Both observe the shares of nights and of checks that are left.
    """

    kind = "checkpoint"
    extent = (-1.0, 1.0)

    def __init__(self, *, nights: int = 6, checks: int = 2):
        if not 1 <= checks <= nights <= 100:
            raise vedette.InputError(f"should be from 1 to the nights, at most 100, got {checks}", "checks")
        self.nights, self.checks = nights, checks

    def shape(self, role):
        return vedette.Shape(steps=self.nights, actions=2, features=2)

    def start(self, size, rng):
        return Road(self, size)


class Road(vedette.State):
    def __init__(self, game, size):
        self.game, self.size = game, size
        self.nights, self.checks = np.full(size, game.nights), np.full(size, game.checks)

    def observe(self, seat):
        shares = self.nights / self.game.nights, self.checks / self.game.checks
        return np.column_stack(shares).astype(np.float32)

    def legal(self, seat):
        return np.column_stack([np.ones(self.size, bool), (self.checks > 0) | (seat == "attacker")])

    def step(self, actions):
        checked, ran = actions["defender"], actions["attacker"]
        self.nights, self.checks = np.maximum(self.nights - 1, 0), self.checks - checked
        reward = ran * (2.0 * checked - 1)
        return vedette.Step({"defender": reward, "attacker": -reward}, (ran == 1) | (self.nights == 0))


class Inspector(vedette.Strategy):
    """`chances[n, k]` is how often she checks with n nights and k checks left. A day is her dice."""

    def __init__(self, game, chances):
        self.game, self.chances = game, chances

    def draw(self, size, rng):
        return rng.random((size, self.game.nights + 1))

    def act(self, days, state):
        return days[np.arange(state.size), state.nights] < self.chances[state.nights, state.checks]

    def describe(self):
        return {"chances": self.chances.tolist()}

    def value(self):
        """What she earns against his best reply."""
        worth = np.zeros(self.game.checks + 1)
        for chance in self.chances[1:]:
            worth = np.minimum(2 * chance - 1, chance * np.roll(worth, 1) + (1 - chance) * worth)
        return worth[-1]


def backward_induction(game, search):
    """Each night is a 2 x 2 game, in which she checks just often enough to leave him indifferent."""
    chances, worth = np.zeros((game.nights + 1, game.checks + 1)), np.zeros(game.checks + 1)
    for night in range(1, game.nights + 1):
        chances[night, 1:] = (1 + worth[1:]) / (2 + worth[1:] - worth[:-1])
        worth = 2 * chances[night] - 1
    search.offer(Inspector(game, chances))
    search.prove(worth[-1])


class Patient(vedette.Policy):
    """Runs once she has no checks left, or else on the last night."""

    def __init__(self, game):
        self.last_night = 1.5 / game.nights

    def act(self, observation, mask, step):
        return (observation[:, 1] == 0) | (observation[:, 0] < self.last_night)


vedette.register(
    "checkpoint",
    summary="an inspector with few checks waits for a smuggler",
    game=Checkpoint,
    methods={"backward-induction": backward_induction},
    learners={"patient": Patient},
)
