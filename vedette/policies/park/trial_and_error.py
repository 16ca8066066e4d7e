"""The poacher who goes by his own payoffs."""

import numpy as np

from vedette.arrays import Array, Bools, Floats, Ints, Observations, Rng
from vedette.games.park import ParkGame
from vedette.games.park.rules import SIGHTS, SPOTTED
from vedette.policies.attacker import Attacker
from vedette.schema import Probability

MOST_CELLS = 2**22
"""The most leaks times targets that he keeps apart. After any other leak he goes by all his trips."""


class Averages:
    """Running means, each of which starts from a guess that counts as one trip."""

    def __init__(self, guesses: Floats) -> None:
        self.means, self._counts = np.array(guesses, float), np.ones(guesses.shape)

    def add(self, at: tuple[Ints | int, ...], rewards: Floats | float, counted: Bools | bool = True) -> None:
        self._counts[at] += counted
        self.means[at] += counted * (rewards - self.means[at]) / self._counts[at]


class TrialAndError(Attacker):
    """Knows what each target would yield unguarded, and nothing of the strategy.

    He averages that hope with his own payoffs, for each target and for a strike after each sight there,
    and takes what looks best. With chance `exploration` he acts at random.

    Under leakage he keeps such averages for each thing that he can learn from it, starting from those of
    all his trips. He watches the targets after which his trips have paid best.
    """

    def __init__(self, game: ParkGame, *, exploration: Probability = 0.05) -> None:
        self._game, self._exploration = game, exploration
        self._hopes = game.theory.payoffs.attacker_uncovered

    def reset(self, size: int, rng: Rng) -> None:
        super().reset(size, rng)
        # The last column is for the trip as a whole.
        guesses = np.tile(self._hopes[:, None], (size, 1, len(SIGHTS) + 1))
        guesses[:, :, SPOTTED] = 0
        self._overall = Averages(guesses)
        self._after_leak: dict[tuple[int, bytes], Averages] = {}
        self._looks = Averages(np.full((size, len(self._game.theory.watchable)), self._hopes.max()))
        self._rows = np.arange(size)

    def act(self, observation: Observations, mask: Bools, step: int) -> Ints:
        count, picks = len(self._hopes), self._game.theory.picks
        explores = self.rng.random(self.size) < self._exploration
        if step < picks:
            if step == 0:
                self._picked = np.zeros(self._looks.means.shape, bool)
            columns = self._best(self._looks.means, mask[:, count + 2 :], explores)
            self._picked[self._rows, columns] = True
            return count + 2 + columns
        if step == picks:
            self._means = self._recall(observation)
            scores = np.where(self._game.shunned(observation), -np.inf, self._means[:, :, -1])
            self._targets = self._best(scores, mask[:, :count], explores)
            return self._targets
        self._sights = observation[:, count : count + len(SIGHTS)].argmax(axis=1)
        pays = self._means[self._rows, self._targets, self._sights] > 0
        self._struck: Bools = np.where(explores, self.rng.random(self.size) < 0.5, pays) | ~mask[:, count + 1]
        actions: Ints = np.where(self._struck, count, count + 1)
        return actions

    def _best(self, scores: Floats, legal: Bools, explores: Bools) -> Ints:
        top = scores.max(axis=1, keepdims=True, where=legal, initial=-np.inf)
        best = legal & (explores[:, None] | (scores == top))
        columns: Ints = (best * self.rng.random(best.shape)).argmax(axis=1)
        return columns

    def _recall(self, observation: Observations) -> Floats:
        """What he expects of each target, after whatever has leaked."""
        self._recalled: list[Averages] = []
        if self._game.theory.leakage is None:
            return self._overall.means
        for row, marks in enumerate(self._game.leaked(observation)):
            key = row, np.packbits(marks).tobytes()
            self._recalled.append(self._after_leak.get(key) or self._first_guess(row, marks))
            if len(self._after_leak) * len(self._hopes) < MOST_CELLS:
                self._after_leak[key] = self._recalled[-1]
        return np.stack([averages.means for averages in self._recalled])

    def _first_guess(self, row: int, marks: Bools) -> Averages:
        """A new leak revives half of his hope, but none where it shows a ranger."""
        theory = self._game.theory
        guesses = self._overall.means[row].copy()
        guesses[:, -1] = (guesses[:, -1] + self._hopes) / 2
        guarded = np.isin(theory.rows, theory.watchable[marks[1]])
        guesses[guarded] = theory.payoffs.attacker_covered[guarded, None]
        return Averages(guesses)

    def learn(self, rewards: Floats, days: Array) -> None:
        self._overall.add((self._rows, self._targets, -1), rewards)
        self._overall.add((self._rows, self._targets, self._sights), rewards, self._struck)
        for row, averages in enumerate(self._recalled):
            averages.add((self._targets[row], -1), rewards[row])
            averages.add((self._targets[row], self._sights[row]), rewards[row], self._struck[row])
        if self._game.theory.picks:
            rows, columns = np.nonzero(self._picked)
            self._looks.add((rows, columns), rewards[rows])
