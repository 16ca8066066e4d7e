"""Column generation: the one loop that every LP over exponentially many deployments uses."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeAlias, TypeVar

import numpy as np
from scipy import sparse

from vedette.arrays import Floats, Ints
from vedette.solvers.highs import INFINITY, Program, Result
from vedette.solvers.search import Search, SolverError

T = TypeVar("T")

GAP = 1e-8
"""The gap at which generation stops, for a master whose payoffs are divided by their range."""


@dataclass(frozen=True)
class Column(Generic[T]):
    item: T
    """The deployment, or whatever else the column stands for."""
    entries: Floats
    """Its coefficient in each linking row."""
    objective: float = 0.0
    block: int = 0


@dataclass(frozen=True)
class Priced(Generic[T]):
    """An oracle's answer. A column's worth is its objective plus `weights @ entries`."""

    columns: Sequence[Column[T]]
    ceiling: float = INFINITY
    """A proven upper bound on the best worth, summed over blocks. A heuristic leaves it infinite."""


Oracle: TypeAlias = Callable[[Floats], Priced[T]]


class Master(Generic[T]):
    """A program's variables for its columns, whose probabilities sum to 1 within each block.

    Build every other variable and the linking rows first, then seed it with columns that make it feasible.
    """

    def __init__(self, program: Program, links: Ints, blocks: int = 1) -> None:
        self.program, self.links = program, links
        self.sums = np.array([program.add_row([], lower=1, upper=1) for _ in range(blocks)])
        self.columns: list[Column[T]] = []
        self._variables: list[int] = []
        self._known: set[tuple[int, float, bytes]] = set()

    def add(self, columns: Iterable[Column[T]]) -> int:
        """Add the columns that are new, and count them."""
        new = []
        for column in columns:
            if (key := _key(column)) not in self._known:
                self._known.add(key)
                new.append(column)
        if new:
            used = [np.flatnonzero(column.entries) for column in new]
            rows = [np.append(self.links[at], self.sums[c.block]) for c, at in zip(new, used, strict=True)]
            data = [np.append(c.entries[at], 1.0) for c, at in zip(new, used, strict=True)]
            starts = np.cumsum([0, *map(len, rows)])
            entries = sparse.csc_array((np.concatenate(data), np.concatenate(rows), starts))
            objective = [column.objective for column in new]
            self._variables += self.program.add_variables(
                len(new), objective=objective, entries=entries
            ).tolist()
            self.columns += new
        return len(new)

    def support(self, result: Result) -> tuple[list[Column[T]], Floats]:
        """The columns that a solution uses, and their probabilities."""
        shares = result.values[[variable for variable in self._variables if variable < len(result.values)]]
        used = np.flatnonzero(shares > 0)
        return [self.columns[index] for index in used], shares[used]


def _key(column: Column[T]) -> tuple[int, float, bytes]:
    used = np.flatnonzero(column.entries)
    return column.block, column.objective, used.tobytes() + column.entries[used].tobytes()


def generate(
    master: Master[T],
    oracles: Sequence[Oracle[T]],
    search: Search,
    observe: Callable[[Result, float], bool | None],
    *,
    bound: float = INFINITY,
    smoothing: float = 0.0,
) -> float:
    """Add columns until none helps, and return a proven upper bound on the full LP.

    Oracles are tried in order, cheapest first, until one gives an improving column. `observe` is called
    with the master's solution and the bound whenever either may have changed; it offers the strategy,
    and returns True to stop early. `bound` is one already known. With `smoothing`, the first oracle is
    first asked at a running average of the duals (Wentges), which damps their swings.
    """
    centre: tuple[Floats, float] | None = None
    while True:
        result = master.program.solve(search)
        if result.status != "optimal":
            raise SolverError("HiGHS called one of its linear programs infeasible, though it is not")
        if observe(result, bound) or bound - result.objective <= GAP:
            return bound
        weights, hurdles = -result.duals[master.links], result.duals[master.sums]
        # By duality, the full LP is worth at most `rest` plus the best worth in each block.
        rest = result.objective - float(hurdles.sum())
        queries = [(oracle, weights, rest) for oracle in oracles]
        if smoothing and centre is not None:
            centre = (
                smoothing * centre[0] + (1 - smoothing) * weights,
                smoothing * centre[1] + (1 - smoothing) * rest,
            )
            queries.insert(0, (oracles[0], *centre))
        else:
            centre = weights, rest
        for oracle, asked, offset in queries:
            search.tick()
            priced = oracle(asked)
            if offset + priced.ceiling < bound:
                bound = offset + priced.ceiling
                if observe(result, bound) or bound - result.objective <= GAP:
                    return bound
            gains = (c.objective + weights @ c.entries - hurdles[c.block] for c in priced.columns)
            if master.add(
                c for c, gain in zip(priced.columns, gains, strict=True) if gain > GAP / 4 / len(hurdles)
            ):
                break
        else:
            search.tick()
            return bound
