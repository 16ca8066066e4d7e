"""Optimal private signals by column generation: Xu (2019), program (5.7) and Theorem 5.3.3.

A column is a state with the set told to act in it. A row for each receiver keeps him willing to obey, and
its dual is the price of his trust. Started cold, those prices swing for thousands of rounds, so on a large
audience subgradient steps find them roughly first, and the sets met on the way seed the LP.
"""

from collections import deque

import numpy as np

from vedette.arrays import Bools, Floats, Ints
from vedette.games.objectives import MOST_LISTED, SetFunction
from vedette.solvers.audience import pricing
from vedette.solvers.audience.problem import Problem, Report, need_channel
from vedette.solvers.audience.scheme import Table
from vedette.solvers.columns import GAP, Column, Master, Priced, generate
from vedette.solvers.highs import INFINITY, Program, Result
from vedette.solvers.search import Search

_SEEDING_STEPS = 150
_PULLS = (0.01, 0.1, 0.4, 1.0)
"""Each round asks at these shares of the way from the best prices so far to the LP's own."""


class Signals:
    """The LP over the signals found so far. It starts from telling each receiver the truth.

    Entries count from a `usual` set for each state, which keeps the columns near it sparse.
    """

    def __init__(self, problem: Problem, usual: Bools) -> None:
        self.problem, self._usual = problem, usual * 1.0
        credits = (problem.stakes * usual).sum(axis=0)
        # New columns leave the basis feasible, which suits the primal simplex.
        program = Program(presolve="off", simplex_strategy=4)
        links = np.array([program.add_row([], lower=-credit) for credit in credits])
        self.master: Master[Bools] = Master(program, links, blocks=len(usual))
        self.master.add(self.columns(np.arange(len(usual)), problem.willing))

    def columns(self, rows: Ints, told: Bools) -> list[Column[Bools]]:
        entries = self.problem.stakes[rows] * (told - self._usual[rows])
        parts = told, entries, self.problem.worth(rows, told).tolist(), rows.tolist()
        return [Column(*column) for column in zip(*parts, strict=True)]

    def table(self, result: Result) -> Table:
        used, shares = self.master.support(result)
        return Table(np.array([each.block for each in used]), np.array([each.item for each in used]), shares)


class _PricingOracle:
    """The best set for each state at given prices, with the best prices and bound so far."""

    def __init__(self, problem: Problem, search: Search) -> None:
        self._problem, self._search = problem, search
        self._groups = problem.game.by_objective(problem.states)
        self._near, self._least = problem.willing, INFINITY
        self.prices, self.bound = np.zeros(problem.gains.shape[1]), INFINITY

    def ask(self, prices: Floats, exact: bool = False) -> Bools:
        self._search.tick()
        problem, game = self._problem, self._problem.game
        prices, sets, ceilings = prices.clip(0), problem.willing.copy(), np.empty(len(problem.states))
        for objective, rows in self._groups:
            found, ceilings[rows] = pricing.best_sets(
                objective,
                game.payoff_range,
                prices * problem.gains[rows],
                self._search,
                None if exact else self._near[rows],
            )
            sets[rows] |= found
        if np.isfinite(ceilings).all():
            # By duality, no persuasive scheme earns more than the best sets do at any prices.
            worth = float(problem.chances @ ceilings) - game.scale.origin / game.scale.unit
            self.bound = min(self.bound, worth)
        else:
            worth = float(
                problem.worth(np.arange(len(sets)), sets).sum() + (problem.stakes * sets).sum(0) @ prices
            )
        if worth < self._least:
            self.prices, self._least = prices, worth
        self._near = sets
        return sets

    def settle(self, steps: int) -> list[Bools]:
        """Raise the price of each receiver who would disobey and lower the rest. Return the last sets met."""
        stakes, met = self._problem.stakes, deque[Bools](maxlen=_SEEDING_STEPS)
        prices, sizes = np.full(len(self.prices), 2 / len(self.prices)), np.abs(stakes).sum(axis=0) + 1e-300
        swing = np.full(len(prices), 0.01)
        # The more receivers, the closer together their prices lie, and the finer the last steps must be.
        for step in np.geomspace(0.5, min(0.003, 0.6 / len(prices)), steps):
            met.append(self.ask(prices))
            slack = (stakes * met[-1]).sum(axis=0) / sizes
            swing = 0.95 * swing + 0.05 * slack**2
            prices = np.minimum(prices * np.exp(-step * slack / np.sqrt(swing + 1e-12)), 1e6)
        return list(met)


def column_generation(problem: Problem, search: Search, report: Report) -> None:
    need_channel(problem.game, "private", "explicit")
    for objective in set(problem.objectives):
        pricing.check(objective)
    rows, count = np.arange(len(problem.states)), problem.gains.shape[1]
    pricing_oracle, reached = _PricingOracle(problem, search), -INFINITY
    quick = count > MOST_LISTED and not any(isinstance(each, SetFunction) for each in problem.objectives)
    met = pricing_oracle.settle(min(5 * count, 800 + count) * quick)
    report(None, pricing_oracle.bound)
    signals = Signals(problem, np.mean(met, axis=0) > 0.5 if met else problem.willing)
    for sets in met:
        search.tick()
        signals.master.add(signals.columns(rows, sets))

    def steadied(weights: Floats) -> Priced[Bools]:
        centre = pricing_oracle.prices
        asked = [centre + pull * (weights - centre) for pull in (_PULLS if quick else _PULLS[-1:])]
        return Priced(
            [column for prices in asked for column in signals.columns(rows, pricing_oracle.ask(prices))]
        )

    def exact(weights: Floats) -> Priced[Bools]:
        if pricing_oracle.bound - reached <= GAP:
            return Priced([])
        columns = signals.columns(rows, pricing_oracle.ask(weights, exact=True))
        report(None, pricing_oracle.bound)
        return Priced(columns)

    def observe(result: Result, bound: float) -> bool:
        nonlocal reached
        report(signals.table(result) if result.objective > reached else None, pricing_oracle.bound)
        reached = max(reached, result.objective)
        return pricing_oracle.bound - reached <= GAP

    generate(signals.master, [steadied, exact], search, observe)
    report(None, pricing_oracle.bound)
