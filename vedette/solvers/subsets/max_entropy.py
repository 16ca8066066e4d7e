"""Max-entropy sampling of at most k targets (Xu, 2019, section 9.2.1 and Algorithm 7).

Of all distributions with a given coverage, the one of greatest entropy gives each set a chance in
proportion to the product of its targets' weights. That is a coin for each target, conditioned on the total.
"""

from collections.abc import Callable
from itertools import product

import numpy as np

from vedette.arrays import Bools, Floats, Rng
from vedette.errors import InputError
from vedette.games.leakage import Look
from vedette.games.mixture import Mixture
from vedette.solvers.leakage.joint import Joint, Joints, blind, single
from vedette.solvers.subsets.counting import Counting
from vedette.solvers.subsets.sampler import Sampler, filled, from_codes, split

MOST_TARGETS = 100_000
MOST_GUARDS = 20_000
MOST_ENUMERATED = 16
_MOST_WORK = 20_000_000
"""Of conditioning on every sight of looks at several targets: a few seconds."""


def within_reach(wanted: Floats, resources: int) -> bool:
    sure, free = split(wanted)
    return len(free) <= MOST_TARGETS and min(resources - int(sure.sum()), len(free)) <= MOST_GUARDS


class MaxEntropy(Sampler):
    name = "max-entropy"

    def __init__(self, wanted: Floats, resources: int, tick: Callable[[], None] = lambda: None) -> None:
        super().__init__(wanted, resources)
        if not within_reach(wanted, resources):
            raise InputError(
                f"max-entropy takes up to {MOST_TARGETS:,} targets in doubt and {MOST_GUARDS:,} guards among "
                "them; use shuffled-comb (card is slower still for subsets)",
                "sampler",
            )
        self._sure, self._free = split(wanted)
        most = min(resources - int(self._sure.sum()), len(self._free))
        self._coins, self._counting, self._factors, reached = _fit(wanted[self._free], most, tick)
        self._coverage = self._sure.astype(float)
        self._coverage[self._free] = reached

    @property
    def coverage(self) -> Floats:
        return self._coverage

    def draw(self, size: int, rng: Rng) -> Bools:
        return filled(self._sure, self._free, self._counting.draw(self._factors, size, rng))

    def entropy(self) -> float:
        reached, sizes = self._coverage[self._free], self._counting.totals * self._factors
        coins = reached @ np.log(self._coins) + (1 - reached) @ np.log1p(-self._coins)
        return max(0.0, float(-coins - sizes[sizes > 0] @ np.log(self._factors[sizes > 0])))

    def _enumerate(self) -> Mixture | None:
        if len(self._free) > MOST_ENUMERATED:
            return None
        chances, sizes = np.ones(1), np.zeros(1, np.int64)
        for coin in self._coins:
            chances, sizes = np.append(chances * (1 - coin), chances * coin), np.append(sizes, sizes + 1)
        factors = np.append(self._factors, np.zeros(len(self._free)))
        return from_codes(self._sure, self._free, chances * factors[sizes])

    def _affordable(self, widest: int, looks: int) -> bool:
        return widest <= 1 or looks * 2**widest * (len(self.wanted) + 300) <= _MOST_WORK

    def joints(self, widest: int, looks: int = 1, tick: Callable[[], None] = lambda: None) -> Joints:
        if not self._affordable(widest, looks):
            return super().joints(widest)
        coins = self._sure.astype(float)
        coins[self._free] = self._coins
        return _Joints(coins, self._factors, tick)

    def closed(self, widest: int, looks: int = 1) -> bool:
        return self._affordable(widest, looks) or super().closed(widest)


def _fit(wanted: Floats, most: int, tick: Callable[[], None]) -> tuple[Floats, Counting, Floats, Floats]:
    """The coins, their table, the factor of each total, and the coverage reached."""
    goal = odds = _log_odds(wanted)
    last, idle = np.inf, most - wanted.sum()
    for _ in range(200):
        tick()
        coins = 1 / (1 + np.exp(-odds.clip(-34, 34)))
        counting = Counting(coins, most)
        factors = _factors(counting.totals, idle)
        reached = np.clip(counting.marginals(factors), 0, 1)
        error = np.abs(reached - wanted).max(initial=0)
        # Coverage that overshoots the budget by a rounding error can only be approached.
        if error < 1e-13 + max(0, -idle) or 0.95 * last < error < 1e-11:
            break
        # A step moves the coverage's odds by once to twice its own size, and 2/3 suits both ends.
        odds, last = odds + 2 / 3 * np.clip(goal - _log_odds(reached), -3, 3), error
    return coins, counting, factors, reached


def _log_odds(chances: Floats) -> Floats:
    chances = chances.clip(1e-15, 1 - 1e-15)
    odds: Floats = np.log(chances) - np.log1p(-chances)
    return odds


def _factors(totals: Floats, idle: float) -> Floats:
    """Factors that change geometrically with the total, and leave `idle` guards unused on average.

    They stand for a common scale of all weights. Found apart, it cannot slow the fit when few are idle.
    """
    possible = np.flatnonzero(totals)
    logs, unused = np.log(totals[possible]), len(totals) - 1 - possible
    low, high = -60.0, 60.0
    for _ in range(60):
        tilt = (low + high) / 2
        scores = logs - tilt * unused
        sizes = np.exp(scores - scores.max())
        low, high = (tilt, high) if sizes @ unused > idle * sizes.sum() else (low, tilt)
    factors = np.zeros(len(totals))
    factors[possible] = sizes / sizes.sum() / totals[possible]
    return factors


class _Given:
    """The distribution given a sight. Coins of 0 and 1 are targets that are settled."""

    def __init__(self, coins: Floats, free: Bools, factors: Floats) -> None:
        self._coins, self._free, self._factors = coins, free, factors
        counting = Counting(coins[free], len(factors) - 1)
        self.mass = float(counting.totals @ factors)
        self.coverage = coins.copy()
        if self.mass > 0:
            self.coverage[free] = np.clip(counting.marginals(factors / self.mass), 0, 1)
        self._twins: dict[float, tuple[int, Floats]] = {}

    def settle(self, target: int, covered: bool) -> "_Given":
        coins = self._coins.copy()
        coins[target] = covered
        return _Given(coins, self._free, self._factors)

    def together(self, target: int) -> Floats:
        """The chance that `target` is covered together with each other."""
        coins, coverage = self._coins, self.coverage
        coin = float(coins[target])
        if coin in (0, 1):
            return coin * coverage
        # Swapping two targets changes a set's chance by the ratio of their odds, which fixes the pair's.
        only_target, only_other = coin * (1 - coins), coins * (1 - coin)
        close = np.abs(only_target - only_other) < 1e-6 * (only_target + only_other)
        if close.sum() == 1:
            together: Floats = (only_target * coverage - only_other * coverage[target]) / np.where(
                close, 1, only_target - only_other
            )
            together[target] = coverage[target]
            return together
        if coin not in self._twins:
            self._twins[coin] = target, coverage[target] * self.settle(target, True).coverage
        twin, together = self._twins[coin]
        together = together.copy()
        together[[target, twin]] = together[[twin, target]]
        return together


class _Joints:
    """Conditions on all of a look but its last target, and keeps that for the next look."""

    def __init__(self, coins: Floats, factors: Floats, tick: Callable[[], None]) -> None:
        self._coins, self._tick = coins, tick
        self._whole = _Given(coins, (coins > 0) & (coins < 1), factors)
        self._factors = factors
        self._start: Look = ()
        self._cases: list[tuple[tuple[bool, ...], float, _Given]] = [((), 1.0, self._whole)]

    def _condition(self, start: Look) -> None:
        self._start, self._cases = start, []
        own = self._coins[list(start)]
        for sight in product((False, True), repeat=len(start)):
            self._tick()
            if prior := float(np.where(sight, own, 1 - own).prod()):
                coins = self._coins.copy()
                coins[list(start)] = sight
                given = _Given(coins, (self._coins > 0) & (self._coins < 1), self._factors)
                self._cases.append((sight, prior * given.mass, given))

    def __call__(self, look: Look) -> Joint:
        if not look:
            return blind(self._whole.coverage)
        if look[:-1] != self._start:
            self._condition(look[:-1])
        sights, chances, covered = [], [], []
        for sight, chance, given in self._cases:
            self._tick()
            last = single(given.coverage, look[-1], given.together(look[-1]))
            sights += [(*sight, False), (*sight, True)]
            chances.append(chance * last.chance)
            covered.append(chance * last.covered)
        return Joint(np.array(sights), np.concatenate(chances), np.vstack(covered))
