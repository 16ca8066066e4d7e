"""Checking a floating-point solver's answer, and solving in 80 digits when that answer does not hold up.

HiGHS works to absolute tolerances of 1e-9. Beside a payoff of 1e9 that is a whole unit of utility, so on such
models it can call a wrong answer optimal. The dual simplex method here is far slower, but has no such limit.
"""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal, localcontext
from typing import Any, Literal

import numpy as np

from vedette.arrays import Array, Bools, Floats

INFINITY = float("inf")
MOST_CELLS = 1_000_000
"""The most rows times variables that are solved in 80 digits."""

_DIGITS = 80
_ZERO = Decimal("1e-50")
_NUDGE = Decimal("1e-30")
"""Costs are nudged by about this much, so that ties cannot make the method cycle."""
_FAR = Decimal("1e20")
"""Where a variable with no bound starts."""
_WHOLE = Decimal("1e-20")
_DATA_ERROR = 1e-15
"""The relative error in the coefficients themselves, which were computed in floating point."""


@dataclass(frozen=True)
class Result:
    """The answer to a linear or mixed-integer program."""

    status: Literal["optimal", "infeasible", "stopped"]
    objective: float
    """Minus infinity when there is no solution, and then `values` is empty."""
    bound: float
    """A proven upper bound on the optimum: for a MILP, the dual bound."""
    values: Floats
    duals: Floats
    """For an LP, the gain in the objective per unit by which each row's limit rises."""


INFEASIBLE = Result("infeasible", -INFINITY, -INFINITY, np.empty(0), np.empty(0))
STOPPED = Result("stopped", -INFINITY, INFINITY, np.empty(0), np.empty(0))


@dataclass(frozen=True)
class Model:
    """Maximise `costs @ x`. `lower` and `upper` limit the variables, and then the rows of `matrix @ x`."""

    costs: Floats
    matrix: Any
    lower: Floats
    upper: Floats
    integer: Bools

    @property
    def small(self) -> bool:
        return bool(np.prod(self.matrix.shape) <= MOST_CELLS)

    def violation(self, values: Floats) -> float:
        """How far a point is from obeying the rows, as a share of the size of each row's terms."""
        count = len(values)
        point = values.clip(self.lower[:count], self.upper[:count])
        rows, sizes = self.matrix @ point, abs(self.matrix) @ np.abs(point)
        excess = np.maximum(self.lower[count:] - rows, rows - self.upper[count:])
        return float((excess / (sizes + 1e-3)).max(initial=0))

    def shortfall(self, values: Floats, duals: Floats) -> float:
        """How much more than this point the duals leave room to earn, as a share of its objective."""
        count = len(values)
        point = values.clip(self.lower[:count], self.upper[:count])
        here = np.append(point, self.matrix @ point)
        slopes = np.append(self.costs - duals @ self.matrix, duals)
        room = np.where(slopes > 0, self.upper - here, here - self.lower)
        # The variables of these programs are chances and utilities, so none is really without a bound.
        room = np.where(np.isfinite(room), np.abs(room), 1 + np.abs(here))
        return float(np.abs(slopes) @ room / max(1.0, abs(self.costs @ point)))

    def refuted_by(self, ray: Floats) -> bool:
        """Whether these weights on the rows show that nothing is feasible (Farkas's lemma)."""
        slopes = np.append(-(ray @ self.matrix), ray)
        slopes[np.abs(slopes) <= 1e-14 * np.append(np.abs(ray) @ abs(self.matrix), 0 * ray)] = 0
        used = slopes != 0
        for sign in (1, -1):
            terms = sign * slopes[used] * np.where(sign * slopes > 0, self.upper, self.lower)[used]
            if np.isfinite(terms).all() and terms.sum() < -1e-12 * np.abs(terms).sum():
                return True
        return False


def solve_precisely(model: Model, stop: Callable[[], bool]) -> Result:
    """Solve by the dual simplex method, with depth-first branching on any integer variables.

    `stop` is asked at every pivot. Once it says yes, the best solution and bound so far are returned.
    """
    with localcontext(prec=_DIGITS):
        tableau, best = _Tableau(model), INFEASIBLE
        whole = np.flatnonzero(model.integer)
        waiting = [(INFINITY, tableau.lower[whole], tableau.upper[whole])]
        while waiting:
            bound, lower, upper = waiting.pop()
            if not _beats(bound, best.objective):
                continue
            tableau.lower[whole], tableau.upper[whole] = lower, upper
            result = tableau.solve(stop, best.objective)
            if result.status == "stopped":
                bound = max(bound, best.objective, *(node[0] for node in waiting))
                return Result("stopped", best.objective, bound, best.values, best.duals)
            if not _beats(result.objective, best.objective):
                continue
            point = np.minimum(np.maximum(tableau.point[whole], lower), upper)
            fractions = [abs(value - round(value)) for value in point]
            if max(fractions, default=0) <= _WHOLE:
                best = result
                continue
            torn = int(np.argmax(fractions))
            below, above = upper.copy(), lower.copy()
            below[torn] = point[torn].to_integral_value("ROUND_FLOOR")
            above[torn] = below[torn] + 1
            waiting += [(result.objective, lower, below), (result.objective, above, upper)]
        return best


def _beats(bound: float, best: float) -> bool:
    return bound > best and (best == -INFINITY or bound - best > 1e-15 * abs(best))


def _decimals(values: Any) -> Array:
    converted: Array = np.frompyfunc(Decimal, 1, 1)(np.asarray(values, float))
    return converted


class _Tableau:
    """The basic variables as sums of the others. A row's total is a variable too, numbered after the rest."""

    def __init__(self, model: Model) -> None:
        height, width = model.matrix.shape
        self.model = model
        self.lower, self.upper = _decimals(model.lower), _decimals(model.upper)
        self.basic, self.free = np.arange(width, width + height), np.arange(width)
        entries = model.matrix.tocoo()
        self.table = np.full((height, width), Decimal(0), object)
        self.table[entries.row, entries.col] = _decimals(entries.data)
        self.filled = self.table != 0
        has_lower, has_upper = np.isfinite(model.lower[:width]), np.isfinite(model.upper[:width])
        nudges = np.random.default_rng(0).uniform(1, 2, width) * np.where(has_lower, -1, has_upper)
        self.gains = _decimals(model.costs) + _NUDGE * _decimals(nudges)
        """What a rise in each free variable adds to the objective."""
        self.point = np.full(width + height, Decimal(0), object)

    def solve(self, stop: Callable[[], bool], cutoff: float) -> Result:
        """The optimum within the present bounds. One that cannot beat `cutoff` may be called infeasible."""
        for column, variable in enumerate(self.free):
            if gain := self.gains[column]:
                end = min(self.upper[variable], _FAR) if gain > 0 else max(self.lower[variable], -_FAR)
                self._move(column, end - self.point[variable])
        while not stop():
            values = self.point[self.basic]
            short, over = self.lower[self.basic] - values, values - self.upper[self.basic]
            excess = np.maximum(short, over).astype(float)
            rows = np.flatnonzero(excess > 1e-25)
            order = rows[np.argsort(-excess[rows], kind="stable")]
            row = next((row for row in order if excess[row] > self._excusable(row)), None)
            if row is None:
                return self._result()
            if not self._pivot(row, short[row] if short[row] > 0 else -over[row]):
                return INFEASIBLE
            if cutoff > -INFINITY and self._objective() < cutoff:
                return INFEASIBLE
        return STOPPED

    def _excusable(self, row: int) -> float:
        """The violation that rounding in the data could explain. Without it, an exact tie might be lost."""
        width = len(self.free)
        sizes = np.append(np.zeros(width), abs(self.model.matrix) @ np.abs(self.point[:width].astype(float)))
        columns = np.flatnonzero(self.filled[row])
        inherited = np.abs(self.table[row, columns].astype(float)) @ sizes[self.free[columns]]
        return float(min(_DATA_ERROR * sizes[self.basic[row]], 1e-4) + min(_DATA_ERROR * inherited, 1e-10))

    def _move(self, column: int, amount: Decimal) -> None:
        if amount:
            rows = np.flatnonzero(self.filled[:, column])
            self.point[self.free[column]] += amount
            self.point[self.basic[rows]] += self.table[rows, column] * amount

    def _pivot(self, row: int, change: Decimal) -> bool:
        """Bring a basic variable to its bound at the least cost. False if nothing can move it that way."""
        columns = np.flatnonzero(self.filled[row])
        entries, variables = self.table[row, columns], self.free[columns]
        room = np.where(
            (entries > 0) == (change > 0),
            self.upper[variables] - self.point[variables],
            self.point[variables] - self.lower[variables],
        )
        able = np.flatnonzero(room > _ZERO)
        if not len(able):
            return False
        at = able[np.argmin(np.abs(self.gains[columns[able]] / entries[able]))]
        column, pivot = columns[at], entries[at]
        self._move(column, change / pivot)

        solved = -entries / pivot
        solved[at] = 1 / pivot
        rows = np.flatnonzero(self.filled[:, column])
        factors, gain = self.table[rows, column], self.gains[column]
        self.table[rows, column] = self.gains[column] = Decimal(0)
        block = np.ix_(rows, columns)
        updated = self.table[block] + np.outer(factors, solved)
        self.filled[block] = filled = np.abs(updated) > _ZERO
        updated[~filled] = Decimal(0)
        self.table[block] = updated
        self.table[row, columns], self.filled[row, columns] = solved, True
        gains = self.gains[columns] + gain * solved
        gains[np.abs(gains) <= _ZERO] = Decimal(0)
        self.gains[columns] = gains
        self.basic[row], self.free[column] = self.free[column], self.basic[row]
        return True

    def _objective(self) -> float:
        used = np.flatnonzero(self.model.costs)
        return float(_decimals(self.model.costs[used]) @ self.point[used])

    def _result(self) -> Result:
        width, model = len(self.free), self.model
        duals = np.zeros(len(self.point))
        duals[self.free] = self.gains.astype(float)
        values = self.point[:width].astype(float).clip(model.lower[:width], model.upper[:width])
        values[np.abs(values) < 1e-25] = 0
        objective = self._objective()
        return Result("optimal", objective, objective, values, duals[width:])
