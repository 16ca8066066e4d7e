"""Optimal private signals by column generation: Xu (2019), program (5.7) and Theorem 5.3.3.

A column is a state with the set told to act in it. A row for each receiver keeps him willing to obey.
"""

from functools import partial

import numpy as np

from vedette.arrays import Bools, Floats, Ints
from vedette.solvers.audience import pricing
from vedette.solvers.audience.problem import Problem, Report, need_channel
from vedette.solvers.audience.scheme import Table
from vedette.solvers.columns import Column, Master, Priced, generate
from vedette.solvers.highs import INFINITY, Program, Result
from vedette.solvers.search import Search

SMOOTHING = 0.8


class Signals:
    """The LP over the signals found so far. It starts from telling each receiver the truth."""

    def __init__(self, problem: Problem) -> None:
        self.problem, program = problem, Program(presolve="off", simplex_strategy=4)
        count, receivers = problem.gains.shape
        links = np.array([program.add_row([], lower=0) for _ in range(receivers)])
        self.master: Master[Bools] = Master(program, links, blocks=count)
        self.master.add(self.columns(np.arange(count), problem.willing))

    def columns(self, rows: Ints, told: Bools) -> list[Column[Bools]]:
        told = told | self.problem.willing[rows]
        parts = told, self.problem.stakes[rows] * told, self.problem.worth(rows, told).tolist(), rows.tolist()
        return [Column(*column) for column in zip(*parts, strict=True)]

    def table(self, result: Result) -> Table:
        used, shares = self.master.support(result)
        return Table(np.array([each.block for each in used]), np.array([each.item for each in used]), shares)


def column_generation(problem: Problem, search: Search, report: Report) -> None:
    game, rows = problem.game, np.arange(len(problem.states))
    need_channel(game, "private", "explicit")
    for objective in set(problem.objectives):
        pricing.check(objective)
    signals, reached = Signals(problem), -INFINITY

    def price(exact: bool, weights: Floats) -> Priced[Bools]:
        sets, ceilings = zip(
            *(
                pricing.best_set(objective, game.payoff_range, weights * gains, search, exact)
                for objective, gains in zip(problem.objectives, problem.gains, strict=True)
            ),
            strict=True,
        )
        proven = np.isfinite(ceilings).all()
        ceiling = problem.chances @ ceilings - game.extent[0] / game.payoff_range if proven else INFINITY
        return Priced(signals.columns(rows, np.array(sets)), float(ceiling))

    def observe(result: Result, bound: float) -> None:
        nonlocal reached
        report(signals.table(result) if result.objective > reached else None, bound)
        reached = max(reached, result.objective)

    generate(
        signals.master, [partial(price, False), partial(price, True)], search, observe, smoothing=SMOOTHING
    )
