"""Games in which the attacker may watch as the day goes by, and then strikes one target."""

from abc import abstractmethod
from copy import copy
from functools import cached_property
from typing import Any, Self

import numpy as np

from vedette.arrays import Array, Bools, Floats, Ints, Observations, Rng, repeated
from vedette.games.base import AttackerTurn, Role, RoundGame, Scene, Shape
from vedette.games.checks import Names
from vedette.games.leakage import Leakage, Timing
from vedette.games.payoffs import Payoffs
from vedette.games.scale import Scale


class StakeoutGame(RoundGame):
    """The attacker's turn has a step for each target that he picks to watch, then one for each row of
    `agenda`. With m columns there, action i < m strikes that column's target, m waits, and m + 1 + j
    picks the j-th target that can be watched.
    """

    payoffs: Payoffs
    names: Names
    times: Floats
    attackable: Bools
    agenda: Ints
    """The target that each action strikes at each moment of the attacker's turn, or -1."""
    known_from: Ints
    """The row of `agenda` from which he knows the status of a target that he watches."""
    leakage: Leakage | None

    @property
    def outside(self) -> int:
        return len(self.names)

    @cached_property
    def timing(self) -> Timing:
        return Timing(self.times, np.where(self.attackable, self.times, -np.inf))

    @cached_property
    def watchable(self) -> Ints:
        return np.empty(0, np.int64) if self.leakage is None else self.leakage.watchable

    @cached_property
    def appointments(self) -> Ints:
        """For each target (columns), its row and its column in `agenda`."""
        places, found = np.zeros((2, self.outside), np.int64), np.nonzero(self.agenda >= 0)
        places[:, self.agenda[found]] = found
        return places

    def wait(self, watched: Bools) -> Floats:
        """The time after which he may strike, for rows over the `watchable` targets."""
        last: Floats = np.where(watched, self.times[self.watchable], -np.inf).max(axis=1, initial=-np.inf)
        return last

    @property
    def picks(self) -> int:
        return 0 if self.leakage is None else self.leakage.picks

    @cached_property
    def extent(self) -> tuple[float, float]:
        payoffs, rows = self.payoffs, self.attackable
        return float(payoffs.defender_uncovered[rows].min()), float(payoffs.defender_covered[rows].max())

    @cached_property
    def attacker_extent(self) -> tuple[float, float]:
        payoffs, rows = self.payoffs, self.attackable
        return float(payoffs.attacker_covered[rows].min()), float(payoffs.attacker_uncovered[rows].max())

    @cached_property
    def scale(self) -> Scale:
        return self.payoffs.scale(rows=self.attackable)

    @cached_property
    def badly_scaled(self) -> bool:
        return self.payoffs.badly_scaled()

    @property
    def opposed(self) -> bool:
        """Whether his gain is always her loss."""
        return self.payoffs.constant_sum is not None

    def sealed(self, attackable: Bools) -> Self:
        """The game with no leakage and these targets open to attack, for solvers to work on."""
        game = copy(self)
        for name in ("timing", "watchable", "extent", "attacker_extent", "scale"):
            vars(game).pop(name, None)
        game.leakage, game.attackable = None, attackable
        return game

    @abstractmethod
    def covered(self, days: Array) -> Bools:
        """Whether each target (columns) is covered on each day."""

    @abstractmethod
    def caught(self, days: Array, struck: Ints) -> Bools:
        """Whether each day covers the target that was struck on it."""

    def summary(self) -> dict[str, Any]:
        leak = {} if self.leakage is None else {"leakage": self.leakage.summary()}
        return {"targets": int(self.attackable.sum()), "zero_sum": self.payoffs.zero_sum, **leak}

    def shape(self, role: Role) -> Shape:
        if role == "defender":
            return self.defender_shape()
        moments, width = self.agenda.shape
        steps, watchable = self.picks + moments, len(self.watchable)
        return Shape(steps, width + 1 + watchable * bool(self.picks), 2 * watchable + steps + 1)

    def attack(self, days: Array, rng: Rng, previous: AttackerTurn | None = None) -> AttackerTurn:
        return Stakeout(self, days, rng)

    @abstractmethod
    def defender_shape(self) -> Shape: ...

    @abstractmethod
    def scene(self, day: Array, target: int) -> Scene: ...

    @abstractmethod
    def write_day(self, day: Array) -> dict[str, Any]:
        """A day by name, as a row of `support` has it."""


class Stakeout(AttackerTurn):
    """He observes which targets he is watching, which of them he has seen covered so far, the step
    (one-hot), and whether he has struck.
    """

    def __init__(self, game: StakeoutGame, days: Array, rng: Rng) -> None:
        super().__init__(len(days))
        self._game, self._days = game, days
        self.struck = np.full(self.size, game.outside)
        """The target that he has struck, or `outside` until then."""
        self.watched: Bools = np.zeros((self.size, len(game.watchable)), bool)
        """A column for each of the game's `watchable` targets."""
        self._covered = self.watched
        self._after = np.full(self.size, -np.inf)
        if game.leakage is not None:
            shown, self._granted = game.leakage.draw(self.size, rng)
            self._covered = game.covered(days)[:, game.watchable]
            if not game.picks:
                self._watch(shown[:, game.watchable])

    def _watch(self, watched: Bools) -> None:
        self.watched, self._after = watched, self._game.wait(watched)

    def observe(self) -> Observations:
        game, count = self._game, self.watched.shape[1]
        seen = np.zeros((self.size, game.shape("attacker").features), np.float32)
        if count:
            known = game.known_from[game.watchable] <= self.step - game.picks
            seen[:, :count] = self.watched
            seen[:, count : 2 * count] = self.watched & self._covered & known
        seen[:, 2 * count + self.step] = 1
        seen[:, -1] = self.struck < game.outside
        return seen

    def _legal(self) -> Bools:
        game, moment = self._game, self.step - self._game.picks
        moments, width = game.agenda.shape
        if moment >= 0:
            row = game.agenda[min(moment, moments - 1)]
            starts = np.where(row < 0, -np.inf, game.timing.starts[row])
            if not moment and game.leakage is None:
                return repeated(np.append(starts > -np.inf, moments > 1), self.size)
        legal = np.zeros((self.size, game.shape("attacker").actions), bool)
        if moment < 0:
            legal[:, width + 1 :] = ~self.watched
        else:
            done = self.struck < game.outside
            legal[:, :width] = starts > np.where(done, np.inf, self._after)[:, None]
            legal[:, width] = done | (moment < moments - 1)
        return legal

    def _move(self, actions: Ints) -> None:
        game, moment = self._game, self.step - self._game.picks
        width = game.agenda.shape[1]
        if moment >= 0:
            aimed = game.agenda[moment].take(actions, mode="clip")
            self.struck = np.where(actions < width, aimed, self.struck)
            return
        self.watched[np.arange(self.size), actions - width - 1] = True
        if moment == -1:
            self._watch(self.watched & self._granted[:, None])

    def payoffs(self) -> tuple[Floats, Floats]:
        return self._game.payoffs.realised(self.struck, self._game.caught(self._days, self.struck))

    def scene(self, row: int) -> Scene:
        return self._game.scene(self._days[row], int(self.struck[row]))
