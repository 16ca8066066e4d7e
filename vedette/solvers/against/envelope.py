"""The relaxation for a mix of days: each term is replaced by its concave envelope on an interval.

A linear program mixes days on one side, and points of each term's curve on the other. It only suggests plans
and prices. Every bound is worked out from those prices by `Ratio.bound_at_prices`.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.optimize import minimize
from scipy.special import logsumexp

from vedette.arrays import Array, Floats, Ints
from vedette.games.mixture import Mixture
from vedette.solvers.against.branching import Relaxed
from vedette.solvers.against.days import Days, Source
from vedette.solvers.against.ratio import Box, Ratio
from vedette.solvers.columns import Column, Master, generate
from vedette.solvers.highs import INFINITY, Program, Result
from vedette.solvers.search import Search

_ROUNDS_OF_DAYS = 12
"""How often days are added before the points and the level are brought up to date."""
_ROUNDS_TO_A_PROOF = 10
"""While quick days still help, a bound is proven only this often."""
_LARGEST_TERM = 1e5
_PENALTY = 1e7
"""The cost of leaving the box, which keeps the program feasible while it lacks days."""


class Envelope:
    """`root` is the coverage that the floor allows, and `best` is that of the best plan so far."""

    def __init__(
        self,
        source: Source,
        start: list[Column[Array]],
        best: Floats,
        root: Box,
        search: Search,
        ratio: Ratio,
    ) -> None:
        self.source, self.root, self.search, self.ratio = source, root, search, ratio
        self.start, self.pool, self.best = start, start, best
        self.options = len(ratio.base)
        # His weights are measured so that they sum to the number of options, and her payoffs by their unit.
        self.unit = search.game.scale.unit

    def __call__(self, box: Box, report: Callable[[float], None], rounds: int = 10_000) -> Relaxed:
        ratio, search = self.ratio, self.search
        self._build(box)
        bound, level, coverage = np.inf, ratio.value(self.best), self.best.clip(*box)
        errors, stalled = np.zeros(self.options), 0
        for number in range(1, rounds + 1):
            shift = float(logsumexp(ratio.scores(coverage)) - np.log(self.options))
            self._aim(level, shift)
            known = len(self.master.columns)
            result, settled = self._add_days()
            columns, shares = self.master.support(result)
            self.pool = self.master.columns[-2 * self.options - 50 :] + columns
            coverage = self._use(columns, shares, box is self.root).clip(*box)
            prices, before = -result.duals[self.master.links] * self.unit, bound
            if settled or number % _ROUNDS_TO_A_PROOF == 0:
                bound = min(bound, self._prove(box, level, shift, prices))
                report(bound)
            weights = self._weights(shift) * result.values[self.variables]
            gained = weights * (ratio.uncovered[self.owners] + ratio.gain[self.owners] * self.points - level)
            errors = np.bincount(self.owners, gained, self.options) - ratio.terms(coverage, level, shift)
            relaxed = level + float(gained.sum() / max(weights.sum(), 1e-200))
            gap = min(bound, search.bound) - search.value
            grew = len(self.master.columns) > known
            stalled = 0 if grew or bound < before - gap / 100 else stalled + 1
            if gap <= search.tolerance or bound - relaxed <= gap / 20 or stalled == 3:
                break
            self._add_points(ratio.best_at_prices(box, level, shift, prices))
            level = max(relaxed, ratio.value(self.best))
        return Relaxed(bound, coverage, errors)

    def _prove(self, box: Box, level: float, shift: float, prices: Floats) -> float:
        prices = prices.clip(min=0) if self.source.overcounts else prices
        priced = self.source.exact(prices / self.unit)
        self.master.add(priced.columns)
        most, step = priced.ceiling * self.unit, self.search.tolerance / 50
        return self.ratio.bound_at_prices(box, level, shift, prices, most, step)

    def _use(self, columns: list[Column[Array]], shares: Floats, polish: bool) -> Floats:
        """The coverage of a solution."""
        coverage: Floats = shares @ np.array([column.entries for column in columns])
        return coverage

    def _build(self, box: Box) -> None:
        self.program = program = Program(presolve="off", simplex_strategy=4)
        least = 0.0 if self.source.overcounts else self.root.low
        short = program.add_variables(self.options, 0, box.low - least, -_PENALTY)
        over = program.add_variables(self.options, 0, INFINITY, 0 if self.source.overcounts else -_PENALTY)
        links = program.add_rows([(1.0, short), (-1.0, over)], 0, 0)
        self.sums = program.add_rows([(0.0, short)], 1, 1)
        self.master: Master[Array] = Master(program, links, self.source.blocks)
        self.master.add([*self.start, *self.pool])
        self.variables: Ints = np.empty(0, np.int64)
        self.owners: Ints = np.empty(0, np.int64)
        self.points: Floats = np.empty(0)
        self._known: set[tuple[int, float]] = set()
        for share in (0, 0.05, 0.12, 0.22, 0.35, 0.5, 0.7):
            self._add_points(box.low + share * (box.high - box.low))
        self._add_points(box.high)
        self._add_points(self.best.clip(*box))

    def _add_points(self, coverage: Floats) -> None:
        keys = [key for key in enumerate(coverage.round(9).tolist()) if key not in self._known]
        if not keys:
            return
        self._known.update(keys)
        owners = np.array([owner for owner, _ in keys])
        rows, columns = np.append(self.master.links[owners], self.sums[owners]), np.arange(len(keys))
        data = np.append(-coverage[owners], np.ones(len(keys)))
        entries = sparse.coo_array((data, (rows, np.tile(columns, 2))))
        self.variables = np.append(self.variables, self.program.add_variables(len(keys), entries=entries))
        self.owners, self.points = np.append(self.owners, owners), np.append(self.points, coverage[owners])

    def _weights(self, shift: float) -> Floats:
        scores = self.ratio.base[self.owners] + self.ratio.slope[self.owners] * self.points
        return np.exp(np.minimum(scores - shift, np.log(_LARGEST_TERM)))

    def _aim(self, level: float, shift: float) -> None:
        utilities = self.ratio.uncovered[self.owners] + self.ratio.gain[self.owners] * self.points
        self.program.set_objective(self.variables, self._weights(shift) * (utilities - level) / self.unit)

    def _add_days(self) -> tuple[Result, bool]:
        """The last solution, and whether the quick oracle has nothing to add to it."""
        results: list[Result] = []

        def observe(result: Result, bound: float) -> bool:
            results.append(result)
            return len(results) >= _ROUNDS_OF_DAYS

        generate(self.master, [self.source.quick], self.search, observe)
        return results[-1], len(results) < _ROUNDS_OF_DAYS


class DayEnvelope(Envelope):
    """Its columns are whole days, so its solutions are plans, which it offers."""

    def __init__(self, days: Days, start: Mixture, root: Box, search: Search, ratio: Ratio) -> None:
        self.days, columns = days, days.columns(start.days)
        best = start.mean(np.array([column.entries for column in columns]))
        super().__init__(Source(days.quick, days.exact), columns, best, root, search, ratio)

    def _use(self, columns: list[Column[Array]], shares: Floats, polish: bool) -> Floats:
        if polish:
            self._polish(columns, shares)
        return self._offer(columns, shares)

    def _offer(self, columns: list[Column[Array]], shares: Floats) -> Floats:
        """Offer a mix if it keeps to the floor and is the best so far. Returns its coverage."""
        coverage: Floats = shares @ np.array([column.entries for column in columns]) / shares.sum()
        better = self.ratio.value(coverage) > self.ratio.value(self.best)
        if better and (coverage >= self.root.low - 1e-8).all():
            self.best = coverage
            self.search.offer(self.days.strategy(Mixture([column.item for column in columns], shares)))
        return coverage

    def _polish(self, columns: list[Column[Array]], shares: Floats) -> None:
        """Climb on the true value among the days in use, since the envelopes overstate it."""
        covers = sparse.csr_array(np.array([column.entries for column in columns]))

        def loss(amounts: Floats) -> tuple[float, Floats]:
            total = max(float(amounts.sum()), 1e-12)
            coverage = amounts @ covers / total
            value, slopes = self.ratio.gradient(coverage)
            return -value / self.unit, (slopes @ coverage - covers @ slopes) / total / self.unit

        limits, options = [(0, None)] * len(shares), {"maxiter": 40, "ftol": 1e-12, "gtol": 1e-9}
        found = minimize(loss, shares, jac=True, method="L-BFGS-B", bounds=limits, options=options).x
        if found.sum() > 0:
            self._offer(columns, found)
