"""The attacker's options after each leak, as rows that are linear in the chances of placements."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from vedette.arrays import Array, Floats, Ints
from vedette.games.leakage import Look
from vedette.games.sensors import SensorsGame
from vedette.solvers.leakage.sightings import PLACEMENTS
from vedette.solvers.sensors.strategy import SensorsStrategy


def patterns(game: SensorsGame, width: int) -> Array:
    """Every row of statuses that so many targets might show."""
    rows = np.array(list(product(range(2 if game.covert else 3), repeat=width)), np.int8)
    sensors = game.sensors + game.cameras.sum()
    possible: Array = rows[
        ((rows == 1).sum(axis=1) <= game.patrollers) & ((rows == 2).sum(axis=1) <= sensors)
    ]
    return possible


class LeakTable:
    """A *leak* is a look and the statuses that it shows. An *option* is a target and a rule for fleeing.

    The signals are those of `scheme`. `attacker` and `defender` hold each side's utility, in its own unit,
    for each rule (first axis) at each target in each placement (last axis).
    """

    def __init__(self, scheme: SensorsStrategy, looks: Sequence[Look]) -> None:
        self.game = game = scheme.game
        self.looks, count = list(looks), len(game.names)
        placed = np.broadcast_to(np.eye(PLACEMENTS)[:, None], (PLACEMENTS, count, PLACEMENTS))
        _, defender, attacker = game.stakes(scheme.with_signals(placed))
        rules = np.array([stays for stays in product((1, 0), repeat=3) if (stays | game.may_flee).all()])
        if not (scheme.alerts.any() or scheme.unprompted.any()):
            # Without signals there is nothing to tell apart, and a covert sensor is never seen.
            rules = rules[(rules[:, 1] == rules[:, 2]) & (rules.all(axis=1) | (not game.covert))]
        self.attacker: Floats = (attacker @ rules.T).T / game.attacker_scale.unit
        self.defender: Floats = (defender @ rules.T).T / game.payoff_range
        self._numbers: list[Ints] = []
        owners: list[int] = []
        for number, look in enumerate(self.looks):
            shown = patterns(game, len(look))
            numbers = np.full(3 ** len(look), -1)
            numbers[shown @ 3 ** np.arange(len(look))] = len(owners) + np.arange(len(shown))
            self._numbers.append(numbers)
            owners += [number] * len(shown)
        self.owners: Ints = np.array(owners)
        """The look that each leak belongs to."""
        self.shape = (len(owners), len(rules), count)
        """Of the rows: one for each leak, rule and target."""

    def leaks(self, statuses: Array) -> Ints:
        """The leak that each look (columns) gives, for each row of all targets' statuses."""
        pairs = zip(self.looks, self._numbers, strict=True)
        return np.column_stack(
            [numbers[statuses[:, list(at)] @ 3 ** np.arange(len(at))] for at, numbers in pairs]
        )

    def entries(self, day: Array, utilities: Floats) -> Floats:
        """One placement's part in one side's utility for each row."""
        entries = np.zeros(self.shape)
        entries[self.leaks(self.game.status(day[None]))[0]] = utilities[:, np.arange(len(day)), day]
        return entries

    def worths(self, weights: Floats, utilities: Floats) -> Floats:
        """What each placement (last axis) of each target is worth with each leak, given the rows' weights."""
        worths: Floats = np.einsum("lrt,rtp->ltp", weights.reshape(self.shape), utilities)
        return worths

    def totals(self, worths: Floats, days: Array) -> Floats:
        """What each whole placement is worth."""
        cells, totals = days + PLACEMENTS * np.arange(days.shape[1]), np.zeros(len(days))
        for leaks in self.leaks(self.game.status(days)).T:
            totals += worths.take(cells + worths[0].size * leaks[:, None]).sum(axis=1)
        return totals
