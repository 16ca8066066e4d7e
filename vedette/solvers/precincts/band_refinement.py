"""Bounds from coarser games, for races with too many classes to solve outright.

Precincts are ranked by danger and cut into bands. Guarding each band uniformly gives a strategy, which
is scored in the real game. Rounding each band's leads down to its least weakens the attacker and makes
the band a true class, so the exact value of that small game is a bound. With more bands than can be
solved exactly, a relaxation of that game is one too.
"""

from contextlib import suppress

import numpy as np
from scipy.special import gammaln

from vedette.arrays import Floats, Ints
from vedette.solvers.precincts.attack_table import AttackTable, TooManyAttacksError
from vedette.solvers.precincts.class_double_oracle import MOST_WAYS, ClassDoubleOracle
from vedette.solvers.precincts.guarding import count_ways
from vedette.solvers.precincts.moments import DEGREE, relax
from vedette.solvers.precincts.safety import greedy_guards
from vedette.solvers.precincts.strategy import PrecinctsStrategy, class_sizes
from vedette.solvers.precincts.threats import Threats
from vedette.solvers.search import Offer, Search

_MOST_LEVELS = 600
_FINEST = 34
_TRIALS = 60
_GAP = 0.001
_RELAXED = {1: (32, 1.0), 2: (48, 4.0)}
"""By round: the bands of a relaxation, and the seconds that must be left, since its set-up cannot stop."""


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


def one_band(threats: Threats) -> float:
    """A bound for any number of attacks: he draws them from the largest leads, each counted as the least."""
    game, bound = threats.game, 0.0
    for threat in threats:
        risks = [0.0]
        for leads, margin in zip(threat.leads.T, threat.margins, strict=True):
            leads = -np.sort(-leads[leads > 0])
            sizes = np.arange(game.resources + 1, len(leads) + 1)
            sizes = sizes[:: 1 + len(sizes) * game.attacks // 10**6, None]
            drawn, open_ = np.minimum(sizes, game.attacks), np.arange(game.attacks + 1)
            logs = _log_ways(sizes - game.resources, open_) + _log_ways(game.resources, drawn - open_)
            chances = np.exp(logs - _log_ways(sizes, drawn)) * (open_ * leads[sizes - 1] >= margin)
            risks.append(chances.sum(axis=1).max(initial=0) - 1e-9)
        bound -= threat.chance * max(risks)
    return bound


def _log_ways(things: Ints | int, chosen: Ints) -> Floats:
    possible = (chosen >= 0) & (chosen <= things)
    logs = gammaln(things + 1) - gammaln(chosen * possible + 1) - gammaln((things - chosen) * possible + 1)
    return np.where(possible, logs, -np.inf)


class BandRefinement:
    """Bands are given by their *cuts*: the last level of danger in each."""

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
        self._safe = int(self._levels[greedy_guards(threats) & matters].max(initial=0))
        """Bands must reach this level, or he wins outside them."""
        self._pressure = self._danger.clip(max=self._danger[self._safe]) ** 2 * self._counts
        self._plan: Search | None = None
        self._plan_cuts = np.array([self._safe])
        self._most = _FINEST
        """The most bands at which his attacks can still be listed."""

    def _by_level(self, values: Floats) -> Floats:
        return np.bincount(self._levels, values, len(self._danger) + 1)[:-1].astype(float)

    def _bands(self, cuts: Ints) -> Ints:
        bands = cuts.searchsorted(self._levels)
        return np.where(bands < len(cuts), bands, -1)

    def _cut(self, heights: Floats, weights: Floats, count: int) -> Ints:
        cuts = cut(heights, weights, count)
        cuts[-1] = max(cuts[-1], self._safe)
        return cuts

    def _coarse_game(
        self, threats: Threats, cuts: Ints, like: Search | None, bound: float
    ) -> tuple[ClassDoubleOracle, Search]:
        """A coarse game with a search of its own, since only one of its two figures holds in the real one."""
        scratch = Search(threats.game, lambda _: 0.0, self._search.clock)
        scratch.prove(bound)
        warm = like.strategy if like is not None and isinstance(like.strategy, PrecinctsStrategy) else None
        return ClassDoubleOracle(
            AttackTable(threats, self._bands(cuts), tick=self._search.tick), scratch, warm
        ), scratch

    def _defend(self, cuts: Ints) -> None:
        coarse, scratch = self._coarse_game(self._threats, cuts, self._plan, self._search.bound)
        try:
            coarse.run(2 * _GAP, prove=False)
        finally:
            if scratch.strategy is not None:
                self._search.offer(scratch.strategy, scratch.value)
        if self._plan is None or scratch.value >= self._plan.value:
            self._plan, self._plan_cuts = scratch, cuts
        if scratch is self._plan and -1 + _GAP < scratch.value < -_GAP:
            self._pressure = self._spread(coarse.pressure, self._bands(cuts))

    def _spread(self, pressure: Floats, bands: Ints) -> Floats:
        """His pressure by level. He attacks the head of a band, which stands for all of it."""
        totals = np.bincount(bands + 1, pressure)
        rates = totals[1:] / class_sizes(bands)
        # Past the last band it reaches as far as it would at the rate of the busiest one.
        outside = np.flatnonzero(bands < 0)
        nearest = outside[np.argsort(self._levels[outside], kind="stable")][
            : int(totals[0] / max(rates.max(), 1e-3))
        ]
        spread = np.append(rates, 0.0)[bands]
        spread[nearest] = rates.max()
        floor: Floats = (0.002 * rates.max() * self._danger + 1e-12) * self._counts
        return self._by_level(spread) + floor

    def _refine(self, count: int) -> None:
        """A strategy on `count` bands, which go where the last one's coverage changes fastest."""
        heights, weights = self._danger, self._pressure
        if self._plan is not None and isinstance(self._plan.strategy, PrecinctsStrategy) and count > 8:
            coverage = self._by_level(self._plan.strategy.coverage) / self._counts
            coverage = np.maximum.accumulate(coverage[::-1])[::-1]
            steps = np.append(0, np.flatnonzero(np.diff(coverage)) + 1)[::-1]
            heights = np.interp(self._danger, self._danger[steps], coverage[steps])
            heights += 0.3 * (self._danger - 0.9 * self._danger[steps[0]] * (coverage[-1] == 0)).clip(0)
            weights = self._counts
        if count <= self._most:
            try:
                self._defend(self._cut(heights, weights, count))
            except TooManyAttacksError:
                self._most = count - 1

    def _rounded(self, cuts: Ints) -> Threats:
        bands, true = self._bands(cuts), self._threats.game.leads
        leads = true.clip(max=0)
        for band in range(len(cuts)):
            leads[:, bands == band] = true[:, bands == band].min(axis=1, keepdims=True)
        return Threats(self._threats.game, leads)

    def _relax(self, solved: int, count: int, seconds: float) -> None:
        """A bound from `count` bands, if the gap is wide and that is finer than the `solved` bands."""
        search, game = self._search, self._threats.game
        if (
            game.attacks > DEGREE
            or search.bound - search.value < 5 * _GAP
            or search.clock.remaining < seconds
        ):
            return
        cuts = self._cut(self._danger, self._pressure, count)
        if game.resources and len(cuts) > solved and (threats := self._rounded(cuts)):
            with suppress(TooManyAttacksError):
                relax(AttackTable(threats, self._bands(cuts), tick=search.tick), search, _GAP)

    def _weakened(self, cuts: Ints, like: Search | None, prove: bool = False, beat: float = 0.0) -> Search:
        """Solves the rounded game, or stops once her value there passes `beat`."""
        with suppress(TooManyAttacksError):
            if threats := self._rounded(cuts):
                coarse, scratch = self._coarse_game(threats, cuts, like, beat)
                try:
                    coarse.run(_GAP / 10 if prove else _GAP, prove)
                finally:
                    if prove:
                        self._search.prove(scratch.bound)
                return scratch
        harmless = Search(self._threats.game, lambda _: 0.0)
        harmless.best = Offer(None, 0.0, scored=True)
        return harmless

    def _provable(self, cuts: Ints) -> bool:
        sizes = class_sizes(self._bands(cuts))
        return (
            len(cuts) <= self._most
            and count_ways(sizes, self._threats.game.resources, self._threats.monotone) <= MOST_WAYS
        )

    def _nudged(self, cuts: Ints) -> Ints | None:
        rng, moved = self._rng, cuts.copy()
        self._search.tick()
        if rng.random() < 0.15:
            moved[rng.integers(len(cuts))] = rng.integers(int(1.1 * cuts[-1]) + 2)
        else:
            step = rng.choice([-2, -1, 1, 2]) * rng.integers(1, 2 + cuts[-1] // len(cuts) // 8)
            np.add.at(moved, rng.integers(len(cuts), size=rng.integers(1, 3)), step)
        moved = np.unique(moved.clip(0, len(self._danger) - 1))
        return moved if len(moved) == len(cuts) and (moved != cuts).any() else None

    def _tune(self, cuts: Ints, best: Search) -> tuple[Ints, Search]:
        """Rounding loses least when the bands' leads add up to just the margin, so nudge the cuts."""
        for _ in range(_TRIALS):
            if (moved := self._nudged(cuts)) is not None and self._provable(moved):
                tried = self._weakened(moved, best, beat=best.value + _GAP)
                if tried.value < best.value:
                    cuts, best = moved, tried
            # Where she cannot have more bands, she needs the best few.
            if self._most < 16 and (moved := self._nudged(self._plan_cuts)) is not None:
                with suppress(TooManyAttacksError):
                    self._defend(moved)
        return cuts, best

    def _split(self, cuts: Ints) -> Ints:
        """One more cut, where it wins back the most pressure-weighted lead."""
        levels, running = np.arange(cuts[-1] + 1), np.append(0.0, np.cumsum(self._pressure))
        band = cuts.searchsorted(levels)
        above = running[levels + 1] - running[np.append(0, cuts + 1)[band]]
        finer = np.union1d(cuts, [(above * (self._danger[levels] - self._danger[cuts[band]])).argmax()])
        return finer if self._provable(finer) else cuts

    def _first_cuts(self, count: int) -> Ints:
        while not self._provable(cuts := self._cut(self._danger, self._pressure, count)) and count > 1:
            count -= 1
        return cuts

    def start(self) -> None:
        """A first strategy and bound, in a moment."""
        self._search.prove(one_band(self._threats))
        for count in (1, 3, 5, 8):
            self._refine(count)
            if count <= self._most:
                self._weakened(self._first_cuts(count), None, prove=True)

    def climb(self) -> None:
        """Finer bands for each side in turn, until neither gains."""
        for count in (16, 24):
            self._refine(count)
        if self._plan is None:
            return
        self._most = _FINEST if self._most == _FINEST else len(self._plan_cuts)
        cuts, search = self._first_cuts(12), self._search
        best, idle, rounds = self._weakened(cuts, None), 0, 0
        while idle < 3 and not search.closed:
            gap, rounds = search.bound - search.value, rounds + 1
            cuts, best = self._tune(cuts, best)
            if best.value < search.bound - _GAP / 2:
                self._weakened(cuts, best, prove=True)
            if rounds == 2:
                self._refine(_FINEST)
            if rounds in _RELAXED:
                self._relax(len(cuts), *_RELAXED[rounds])
            idle = idle + 1 if search.bound - search.value > gap - _GAP / 2 else 0
            cuts = self._split(cuts)
            best = self._weakened(cuts, best)
