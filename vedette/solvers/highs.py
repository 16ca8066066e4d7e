"""Linear and mixed-integer programs. No other module touches HiGHS.

Tolerances are absolute, so measure payoffs on their `Scale` before they go in.
"""

from collections.abc import Sequence
from typing import Any, TypeAlias

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from vedette.arrays import Floats, Ints
from vedette.solvers.precise import INFEASIBLE, INFINITY, STOPPED, Model, Result, solve_precisely
from vedette.solvers.search import OutOfTimeError, Search, SolverError

__all__ = ["INFINITY", "LEAN", "Program", "Result"]

Term: TypeAlias = tuple[Any, ArrayLike]
"""Coefficients and the variables that they multiply, for a block of rows.

A matrix, dense or sparse, has a row for each new row and a column for each variable. Otherwise the two
are broadcast together, and row `i` gets `coefficients[i] * variables[i]`.
"""

LEAN: dict[str, Any] = {
    "mip_allow_restart": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 0,
}
"""Options for a MILP with few binary variables, where heuristics and strong branching do not pay."""

_MOST_SPREAD = 1e6
"""HiGHS is trusted on a MILP whose coefficients differ in size by no more than this factor."""

_STATUS = highspy.HighsModelStatus
_STOPPED = (_STATUS.kTimeLimit, _STATUS.kInterrupt, _STATUS.kSolutionLimit)
_INFEASIBLE = (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible)
_SETTLED = (_STATUS.kOptimal, *_STOPPED, *_INFEASIBLE)
_RETRIES: tuple[dict[str, Any], ...] = (
    {"presolve": "off"},
    {"presolve": "on", "simplex_strategy": 4},
    {"presolve": "on", "solver": "ipm"},
)
"""A stale basis can stall, and the dual simplex method can fail to certify that an LP is infeasible."""


class Program:
    """A maximisation that stays warm between solves. Its objective must be bounded."""

    def __init__(self, **options: Any) -> None:
        """`options` go to HiGHS."""
        self._highs = highspy.Highs()
        self._integer = False
        # More than one thread makes a forked child hang.
        self.configure(output_flag=False, threads=1, mip_rel_gap=0.0, mip_abs_gap=1e-9)
        self.configure(primal_feasibility_tolerance=1e-9, dual_feasibility_tolerance=1e-9)
        self.configure(mip_feasibility_tolerance=1e-9, small_matrix_value=1e-12)
        self.configure(large_matrix_value=INFINITY, infinite_cost=INFINITY, infinite_bound=INFINITY)
        self.configure(**options)
        self._highs.changeObjectiveSense(highspy.ObjSense.kMaximize)

    def configure(self, **options: Any) -> None:
        for name, value in options.items():
            _check(self._highs.setOptionValue(name, value))

    def add_variables(
        self,
        count: int,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = INFINITY,
        objective: ArrayLike = 0.0,
        *,
        integer: bool = False,
        entries: Any = None,
    ) -> Ints:
        """Add variables and return their indices. `entries` is a matrix: existing rows by new variables."""
        first = self._highs.getNumCol()
        matrix = sparse.csc_array((0, count) if entries is None else entries, dtype=float)
        limits = (_spread(values, count) for values in (objective, lower, upper))
        _check(self._highs.addCols(count, *limits, matrix.nnz, *_parts(matrix)))
        variables = np.arange(first, first + count)
        if integer and count:
            self._integer = True
            _check(self._highs.changeColsIntegrality(count, _indices(variables), np.ones(count, np.uint8)))
        return variables

    def add_rows(
        self, terms: Sequence[Term], lower: ArrayLike = -INFINITY, upper: ArrayLike = INFINITY
    ) -> Ints:
        """Add the rows `lower <= sum of terms <= upper`, and return their indices."""
        matrices = [term for term in terms if np.ndim(term[0]) == 2]
        vectors = [term for term in terms if np.ndim(term[0]) < 2]
        heights = [(np.shape(matrix)[0],) for matrix, _ in matrices]
        (count,) = np.broadcast_shapes((1,), *heights, *(np.shape(part) for term in vectors for part in term))
        blocks = [(np.arange(count), _spread(v, count, np.int64), _spread(c, count)) for c, v in vectors]
        for coefficients, variables in matrices:
            block = sparse.coo_array(coefficients, dtype=float)
            blocks.append((block.row, np.ravel(variables)[block.col], block.data))
        rows, columns, data = map(np.concatenate, zip(*blocks, strict=True))
        matrix = sparse.csr_array((data, (rows, columns)), shape=(count, self._highs.getNumCol()))
        matrix.eliminate_zeros()
        first = self._highs.getNumRow()
        limits = _spread(lower, count), _spread(upper, count)
        _check(self._highs.addRows(count, *limits, matrix.nnz, *_parts(matrix)))
        return np.arange(first, first + count)

    def add_row(
        self,
        variables: ArrayLike,
        coefficients: ArrayLike = 1.0,
        lower: float = -INFINITY,
        upper: float = INFINITY,
    ) -> int:
        """Add one row over distinct variables."""
        indices = _indices(variables)
        _check(self._highs.addRow(lower, upper, len(indices), indices, _spread(coefficients, len(indices))))
        return int(self._highs.getNumRow()) - 1

    def set_objective(self, variables: ArrayLike, coefficients: ArrayLike) -> None:
        indices = _indices(variables)
        _check(self._highs.changeColsCost(len(indices), indices, _spread(coefficients, len(indices))))

    def set_bounds(self, variables: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        indices = _indices(variables)
        count = len(indices)
        _check(self._highs.changeColsBounds(count, indices, _spread(lower, count), _spread(upper, count)))

    def set_row_bounds(self, rows: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        for row, low, high in np.broadcast(np.atleast_1d(rows), lower, upper):
            _check(self._highs.changeRowBounds(row, low, high))

    def set_coefficient(self, row: int, variable: int, value: float) -> None:
        _check(self._highs.changeCoeff(row, variable, value))

    def remove_variables(self, variables: ArrayLike) -> None:
        """Delete variables, given in rising order. Later ones move down to fill the gaps."""
        indices = _indices(variables)
        _check(self._highs.deleteCols(len(indices), indices))

    def remove_rows(self, rows: ArrayLike) -> None:
        """Delete rows, given in rising order. Later ones move down to fill the gaps."""
        indices = _indices(rows)
        _check(self._highs.deleteRows(len(indices), indices))

    def solve(self, search: Search, seconds: float = INFINITY, start: Floats | None = None) -> Result:
        """Solve within the search's time, and within `seconds`.

        An LP that the search's clock stops raises `OutOfTimeError`. A MILP returns "stopped" with what it
        has, which is often worth using before the next `tick`. `start` is a feasible point for a MILP.
        """
        search.tick()
        end = search.clock.seconds + seconds
        if search.checked:
            result = self._checked(search, end, start)
        elif (answer := self._ask_highs(search, seconds, start)) is None:
            result = self._precisely(self._model(), search, end)
        else:
            result = answer
        if result.status == "stopped" and not self._integer and seconds == INFINITY:
            raise OutOfTimeError
        return result

    def _checked(self, search: Search, end: float, start: Floats | None) -> Result:
        """HiGHS's answer if it holds up, and otherwise a precise one. Failing both, it proves nothing."""
        model = self._model()
        sizes = np.abs(model.matrix.data)
        tame = sizes.max(initial=1) <= _MOST_SPREAD * sizes.min(initial=1)
        if self._integer and model.small and not (tame and np.abs(model.costs).max() <= _MOST_SPREAD):
            return self._precisely(model, search, end)
        result = self._ask_highs(search, max(0.0, end - search.clock.seconds), start)
        if result is None:
            return self._precisely(model, search, end)
        if self._integer:
            sound = exact = tame
        elif result.status == "infeasible":
            _, found, ray = self._highs.getDualRay()
            sound = exact = found and model.refuted_by(np.array(ray))
        elif result.status == "optimal":
            shortfall = model.shortfall(result.values, result.duals)
            sound, exact = shortfall <= 1e-9, max(shortfall, model.violation(result.values)) <= 1e-14
        else:
            return result
        if not exact and model.small:
            return self._precisely(model, search, end)
        if not sound:
            search.distrust()
        return result

    def _model(self) -> Model:
        self._highs.ensureColwise()
        lp = self._highs.getLp()
        entries = (
            np.array(lp.a_matrix_.value_, float),
            np.array(lp.a_matrix_.index_, int),
            lp.a_matrix_.start_,
        )
        return Model(
            np.array(lp.col_cost_),
            sparse.csc_array(entries, shape=(lp.num_row_, lp.num_col_)),
            np.append(lp.col_lower_, lp.row_lower_),
            np.append(lp.col_upper_, lp.row_upper_),
            np.array([kind == highspy.HighsVarType.kInteger for kind in lp.integrality_], bool),
        )

    def _precisely(self, model: Model, search: Search, end: float) -> Result:
        if not model.small:
            raise SolverError("HiGHS could not solve one of its linear programs")
        return solve_precisely(model, lambda: search.clock.remaining <= 0 or search.clock.seconds >= end)

    def _ask_highs(self, search: Search, seconds: float, start: Floats | None) -> Result | None:
        """None if HiGHS gives no usable answer, even from a cold start."""
        highs = self._highs
        if start is not None:
            highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), np.asarray(start, float))
        status = self._run(search, seconds)
        if self._integer and status in _INFEASIBLE:
            # Presolve has called feasible big-M models infeasible.
            status = self._afresh(search, seconds, {"presolve": "off"})
        for options in _RETRIES:
            if status not in _SETTLED:
                status = self._afresh(search, seconds, options)
        nothing = np.empty(0)
        if status in _INFEASIBLE:
            return INFEASIBLE
        if status not in _SETTLED:
            return None
        if not self._integer:
            if status in _STOPPED:
                return STOPPED
            solution, objective = highs.getSolution(), highs.getObjectiveValue()
            return Result(
                "optimal", objective, objective, np.array(solution.col_value), np.array(solution.row_dual)
            )
        info = highs.getInfo()
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        objective = info.objective_function_value if found else -INFINITY
        proven = np.isfinite(info.mip_dual_bound) and (status == _STATUS.kOptimal or info.mip_node_count >= 0)
        return Result(
            "optimal" if status == _STATUS.kOptimal else "stopped",
            objective,
            max(objective, info.mip_dual_bound) if proven else INFINITY,
            np.array(highs.getSolution().col_value) if found else nothing,
            nothing,
        )

    def _afresh(self, search: Search, seconds: float, options: dict[str, Any]) -> Any:
        usual = {name: self._highs.getOptionValue(name)[1] for name in options}
        self._highs.clearSolver()
        self.configure(**options)
        status = self._run(search, seconds)
        self.configure(**usual)
        return status

    def _run(self, search: Search, seconds: float) -> Any:
        """A long run gets a callback, so that it ends soon after Ctrl-C."""
        highs = self._highs

        def watch(event: Any) -> None:
            search.report()
            event.interrupt(search.clock.interrupted or search.clock.abandoned)

        # HiGHS times an LP against all its runs so far, and a MILP against this run alone.
        spent = 0.0 if self._integer else highs.getRunTime()
        self.configure(time_limit=spent + min(seconds, search.clock.remaining))
        long = self._integer or highs.getNumNz() > 200_000
        hooks = [highs.cbMipInterrupt] if self._integer else [highs.cbSimplexInterrupt, highs.cbIpmInterrupt]
        for hook in hooks * long:
            hook.subscribe(watch)
        # HiGHS keeps one pool of threads for all its models, and refuses a model that asks for another size.
        highspy.Highs.resetGlobalScheduler(True)
        try:
            highs.run()
        finally:
            highspy.Highs.resetGlobalScheduler(True)
            for hook in hooks * long:
                hook.unsubscribe(watch)
        return highs.getModelStatus()


def _check(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the numbers in one of its linear programs")


def _spread(values: Any, count: int, dtype: Any = float) -> Any:
    spread = np.empty(count, dtype)
    spread[:] = values
    return spread


def _indices(variables: ArrayLike) -> Any:
    return np.ravel(variables).astype(np.int32)


def _parts(matrix: Any) -> tuple[Any, Any, Any]:
    return matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32), matrix.data
