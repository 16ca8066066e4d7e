"""Attackers of tours: each watches what he may, settles on a target, and waits for its moment."""

from abc import abstractmethod
from math import comb

import numpy as np

from vedette.arrays import Bools, Floats, Ints, Lottery, Observations, draw_rows
from vedette.games.base import Utilities
from vedette.games.stakeout import StakeoutGame
from vedette.policies.attacker import Attacker
from vedette.policies.spies import Spy
from vedette.solvers.tours.strategy import StakeoutStrategy


class Striker(Attacker):
    """Arrays of what he watches have a column for each of the game's `watchable` targets."""

    game: StakeoutGame

    @abstractmethod
    def aim(self, rows: Ints, watched: Bools, covered: Bools) -> Ints:
        """A target for each of these episodes, in which he has seen all that he will."""

    def pick(self, free: Bools, step: int) -> Ints:
        """The next target to watch, by its column."""
        return draw_rows(free, self.rng)

    def act(self, observation: Observations, mask: Bools, step: int) -> Ints:
        game, width, count = self.game, self.game.agenda.shape[1], len(self.game.watchable)
        moment = step - game.picks
        if moment < 0:
            picks: Ints = width + 1 + self.pick(mask[:, width + 1 :], step)
            return picks
        if moment == 0:
            self._watched = observation[:, :count] > 0
            self._ready = (self._watched * game.known_from[game.watchable]).max(axis=1, initial=0)
            self._when, self._action = np.full(len(mask), -1), np.zeros(len(mask), np.int64)
        if len(rows := np.flatnonzero(self._ready == moment)):
            targets = self.aim(rows, self._watched[rows], observation[rows, count : 2 * count] > 0)
            self._when[rows], self._action[rows] = game.appointments[:, targets]
        return np.where(self._when == moment, self._action, width)


class Blind(Striker):
    """Strikes each target with a fixed chance, in a game without leakage."""

    def __init__(self, strategy: StakeoutStrategy, chances: Floats) -> None:
        self.game, self._lottery = strategy.game, Lottery(chances)
        self.exact = _expected(strategy, chances)

    def aim(self, rows: Ints, watched: Bools, covered: Bools) -> Ints:
        return self._lottery.draw(len(rows), self.rng)


class Informed(Striker):
    """Plays a spy's response."""

    def __init__(self, game: StakeoutGame, spy: Spy) -> None:
        self.game, self._spy, self.exact = game, spy, spy.exact

    def pick(self, free: Bools, step: int) -> Ints:
        return np.full(len(free), self.game.watchable.searchsorted(self._spy.choice[step]))

    def aim(self, rows: Ints, watched: Bools, covered: Bools) -> Ints:
        seen = np.zeros((2, len(rows), self.game.outside), bool)
        seen[:, :, self.game.watchable] = watched, covered
        self._spy.reset(len(rows), self.rng)
        return self._spy.strike(seen[0], seen[1])


class Aimless(Striker):
    """Watches at random, then strikes every target that is left to him equally often."""

    def __init__(self, strategy: StakeoutStrategy) -> None:
        self.game = game = strategy.game
        self._order = np.argsort(game.timing.starts, kind="stable")
        self._starts = game.timing.starts[self._order]
        chances, waits = np.array(_waits(game)).T
        first = self._starts.searchsorted(waits, "right")
        shares = np.bincount(first, chances / (game.outside - first), game.outside).cumsum()
        self.exact = _expected(strategy, shares[np.argsort(self._order)].astype(float))

    def aim(self, rows: Ints, watched: Bools, covered: Bools) -> Ints:
        first = self._starts.searchsorted(self.game.wait(watched), "right")
        targets: Ints = self._order[self.rng.integers(first, self.game.outside)]
        return targets


def _waits(game: StakeoutGame) -> list[tuple[float, float]]:
    """The chance of each time until which he must wait, if he picks what to watch at random."""
    if game.leakage is None:
        return [(1.0, -np.inf)]
    waits = []
    for chance, look in game.leakage.cases:
        if look is not None:
            waits.append((chance, game.times[list(look)].max(initial=-np.inf)))
            continue
        looks = game.leakage.choices
        for earlier, time in enumerate(np.sort(game.times[game.watchable])):
            waits.append((chance * (comb(earlier, game.picks - 1) / looks), time))
    return waits


def _expected(strategy: StakeoutStrategy, chances: Floats) -> Utilities:
    return Utilities(*(float(chances @ side) for side in strategy.game.payoffs.expected(strategy.coverage)))
