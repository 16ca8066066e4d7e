"""Bounds from coarser games, for races with too many classes to solve outright.

Precincts are ranked by danger and cut into bands. Guarding each band uniformly gives a strategy, which
is scored in the real game. Rounding each band's leads down to its least weakens the attacker and makes
the band a true class, so the exact value of that small game is a bound.
"""

from contextlib import suppress

import numpy as np

from vedette.arrays import Floats, Ints
from vedette.solvers.precincts.guarding import count_ways
from vedette.solvers.precincts.listed import MOST_WAYS, Listed
from vedette.solvers.precincts.menu import Menu, TooManyAttacksError
from vedette.solvers.precincts.strategy import PrecinctsStrategy, class_sizes
from vedette.solvers.precincts.threats import Threats
from vedette.solvers.search import Search

_MOST_LEVELS = 600
_TRIALS = 60
_GAP = 0.001


def cut(heights: Floats, weights: Floats, count: int) -> Ints:
    """The last level of each of at most `count` bands, losing the least when each is rounded down.

    Heights fall. Whatever lies past the last band is rounded down to 0.
    """
    mass, moment = (np.append(0.0, np.cumsum(values)) for values in (weights, weights * heights))
    loss = moment - moment[:, None] - (mass - mass[:, None]) * np.append(0.0, heights)
    loss[np.tril_indices(len(loss), -1)] = np.inf
    best, starts = loss[0], []
    for _ in range(count - 1):
        starts.append((best[:, None] + loss).argmin(axis=0))
        best = (best[:, None] + loss).min(axis=0)
    ends = [1 + int((best - moment)[1:].argmin())]
    for start in reversed(starts):
        ends.append(int(start[ends[-1]]))
    return np.setdiff1d(ends, [0]) - 1


class Ladder:
    def __init__(self, threats: Threats, search: Search) -> None:
        self._threats, self._search = threats, search
        self._rng = np.random.default_rng(0)
        matters = threats.classes >= 0
        values, ranks = np.unique(-threats.danger[matters].clip(max=1), return_inverse=True)
        stride = -(-len(values) // _MOST_LEVELS)
        self._danger = -values[::stride].clip(max=-1e-9)
        self._levels = np.full(len(matters), len(self._danger))
        """Precincts of equal danger share a level. The last level cannot matter."""
        self._levels[matters] = ranks // stride
        self._counts = self._by_level(np.ones(len(matters)))
        self._pressure = self._danger**2 * self._counts
        self._plan: PrecinctsStrategy | None = None

    def _by_level(self, values: Floats) -> Floats:
        return np.bincount(self._levels, values, len(self._danger) + 1)[:-1]

    def _bands(self, cuts: Ints) -> Ints:
        bands = cuts.searchsorted(self._levels)
        return np.where(bands < len(cuts), bands, -1)

    def _scratch(self, bound: float = 0.0) -> Search:
        search = Search(self._threats.game, lambda _: 0.0, self._search.clock)
        search.prove(bound)
        return search

    def _defend(self, count: int) -> None:
        """Bands go where the last strategy's coverage changes fastest."""
        heights, weights = self._danger, self._pressure
        if self._plan is not None:
            coverage = np.maximum.accumulate((self._by_level(self._plan.coverage) / self._counts)[::-1])[::-1]
            steps = np.append(0, np.flatnonzero(np.diff(coverage)) + 1)[::-1]
            heights = np.interp(self._danger, self._danger[steps], coverage[steps])
            heights += 0.3 * (self._danger - 0.9 * self._danger[steps[0]] * (coverage[-1] == 0)).clip(0)
            weights = self._counts
        bands = self._bands(cut(heights, weights, count))
        scratch = self._scratch(self._search.bound)
        rung = Listed(Menu(self._threats, bands, tick=self._search.tick), scratch, self._plan)
        try:
            rung.run(2 * _GAP, prove=False)
        finally:
            if isinstance(scratch.strategy, PrecinctsStrategy):
                self._plan = scratch.strategy
                self._search.offer(scratch.strategy, scratch.value)
        # He attacks the head of a band, and his pressure stands for all of it.
        spread = np.append(np.bincount(bands + 1, rung.pressure)[1:] / class_sizes(bands), 0.0)[bands]
        self._pressure = self._by_level(spread) + 0.02 * spread.max() * self._danger * self._counts + 1e-12

    def _weakened(self, cuts: Ints, like: Search | None, prove: bool = False, beat: float = 0.0) -> Search:
        """Solves the rounded game, or stops once her value there passes `beat`."""
        bands, true = self._bands(cuts), self._threats.game.leads
        leads = true.clip(max=0)
        for band in range(len(cuts)):
            leads[:, bands == band] = true[:, bands == band].min(axis=1, keepdims=True)
        threats, scratch = Threats(self._threats.game, leads), self._scratch(beat)
        if not threats:
            scratch.value = 0.0
            return scratch
        warm = like.strategy if like is not None and isinstance(like.strategy, PrecinctsStrategy) else None
        try:
            Listed(Menu(threats, bands, tick=self._search.tick), scratch, warm).run(
                _GAP / 10 if prove else _GAP, prove
            )
        finally:
            if prove:
                self._search.prove(scratch.bound)
        return scratch

    def _provable(self, cuts: Ints) -> bool:
        sizes = class_sizes(self._bands(cuts))
        return count_ways(sizes, self._threats.game.resources, self._threats.monotone) <= MOST_WAYS

    def _tune(self, cuts: Ints, best: Search) -> tuple[Ints, Search]:
        """Rounding loses least when the bands' leads add up to just the margin, so nudge the cuts."""
        rng = self._rng
        for _ in range(_TRIALS):
            moved = cuts.copy()
            if rng.random() < 0.15:
                moved[rng.integers(len(cuts))] = rng.integers(1.1 * cuts[-1] + 2)
            else:
                np.add.at(moved, rng.integers(len(cuts), size=rng.integers(1, 3)), rng.choice([-2, -1, 1, 2]))
            moved = np.unique(moved.clip(0, len(self._danger) - 1))
            if len(moved) == len(cuts) and (moved != cuts).any() and self._provable(moved):
                tried = self._weakened(moved, best, beat=best.value + _GAP)
                if tried.value < best.value:
                    cuts, best = moved, tried
        return cuts, best

    def _split(self, cuts: Ints) -> Ints:
        """One more cut, where it wins back the most pressure-weighted lead."""
        levels, running = np.arange(cuts[-1] + 1), np.append(0.0, np.cumsum(self._pressure))
        band = cuts.searchsorted(levels)
        above = running[levels + 1] - running[np.append(0, cuts + 1)[band]]
        finer = np.union1d(cuts, [(above * (self._danger[levels] - self._danger[cuts[band]])).argmax()])
        return finer if self._provable(finer) else cuts

    def _first_cuts(self, count: int) -> Ints:
        while not self._provable(cuts := cut(self._danger, self._pressure, count)) and count > 1:
            count -= 1
        return cuts

    def start(self) -> None:
        """A first strategy and bound, in a moment."""
        for count in (3, 8):
            self._defend(count)
            self._weakened(self._first_cuts(count), None, prove=True)

    def climb(self) -> None:
        """Finer bands for each side in turn, until neither gains."""
        for count in (16, 24):
            with suppress(TooManyAttacksError):
                self._defend(count)
        cuts = self._first_cuts(12)
        best, idle, finer = self._weakened(cuts, None), 0, [34]
        while idle < 3 and not self._search.closed:
            before = self._search.bound
            cuts, best = self._tune(cuts, best)
            if best.value < before - _GAP / 2:
                best = self._weakened(cuts, best, prove=True)
            idle = idle + 1 if self._search.bound > before - _GAP / 2 else 0
            cuts = self._split(cuts)
            best = self._weakened(cuts, best)
            if finer and len(self._danger) > finer[-1]:
                with suppress(TooManyAttacksError):
                    self._defend(finer.pop())
