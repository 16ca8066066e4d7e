"""The best strategy against leakage in a zero-sum game, by column generation (Xu, 2019, section 8.2.2).

The master is program (8.4) for probabilistic leakage and (8.10) for adversarial, with the same rows for
looks at several targets.
"""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
from scipy import sparse

from vedette.arrays import Bools, Floats
from vedette.games.leakage import Leakage
from vedette.games.mixture import Mixture
from vedette.games.payoffs import Payoffs
from vedette.solvers.columns import Column, Master, Oracle, Priced, generate
from vedette.solvers.highs import INFINITY, Program, Result
from vedette.solvers.leakage.moments import Moments, look_chances
from vedette.solvers.search import Search

DayOracle: TypeAlias = Callable[[Floats, Bools], tuple[Bools, float]]
"""From the moments' weights and the days now in use to good days, and a bound on any day's worth.

A heuristic's bound is infinite.
"""


def open_targets(leakage: Leakage, moments: Moments) -> Bools:
    """Whether he can attack each target (columns) after each sight (rows)."""
    every = np.ones(len(leakage.names), bool)
    masks = [every if mask is None else mask for mask in map(leakage.open_after, moments.looks)]
    return np.array(masks)[moments.owners]


def listed_oracle(moments: Moments, days: Bools, wanted: int = 64) -> DayOracle:
    """The exact oracle over days that can all be listed."""

    def oracle(weights: Floats, used: Bools) -> tuple[Bools, float]:
        table = moments.worth(weights, days)
        worth = (table[:, :-1] * days).sum(axis=1) + table[:, -1]
        return days[np.argsort(-worth, kind="stable")[:wanted]], float(worth.max())

    return oracle


def leak_optimal(
    leakage: Leakage,
    payoffs: Payoffs,
    moments: Moments,
    seeds: Bools,
    oracles: Sequence[DayOracle],
    search: Search,
    offer: Callable[[Mixture], object],
    may_abstain: bool = False,
) -> None:
    """Start from the legal days `seeds`, `offer` each better mixture, and prove the bound in `search`."""
    count, sights = len(payoffs), len(moments.owners)
    low, scale = payoffs.scale(may_abstain).origin, payoffs.scale(may_abstain).unit
    program = Program()
    shares = program.add_variables(len(moments), -INFINITY)
    fixed, chosen, choosing = look_chances(leakage)
    levels = program.add_variables(sights, -INFINITY, INFINITY, fixed[moments.owners])
    # Her payoffs are measured from their origin, so that a large common offset costs no precision.
    sight, target = np.nonzero(open_targets(leakage, moments))
    gain = (payoffs.defender_covered - payoffs.defender_uncovered)[target, None] / scale
    base = (payoffs.defender_uncovered - low)[target, None] / scale
    stakes = moments.covered[sight * count + target].multiply(gain) + moments.chance[sight].multiply(base)
    program.add_rows([(stakes, shares), (-1, levels[sight])], lower=0)
    if may_abstain:
        program.add_rows([(moments.chance * (-low / scale), shares), (-1, levels)], lower=0)
    if len(chosen):
        worst = program.add_variables(1, -INFINITY, objective=choosing)
        belongs = sparse.csr_array((np.ones(sights), (moments.owners, np.arange(sights))))
        program.add_rows([(belongs[chosen], levels), (-1, worst)], lower=0)
    master: Master[Bools] = Master(program, program.add_rows([(-1, shares)], 0, 0))

    def columns(days: Bools) -> list[Column[Bools]]:
        return [Column(day, entries) for day, entries in zip(days, moments.of(days), strict=True)]

    used, offered = seeds, -INFINITY

    def observe(result: Result, bound: float) -> bool:
        nonlocal used, offered
        support, probabilities = master.support(result)
        used = np.array([column.item for column in support])
        if result.objective > offered and low + scale * result.objective > search.value - search.tolerance:
            offered = result.objective
            offer(Mixture(used, probabilities))
        search.prove(low + scale * bound)
        return search.closed

    def priced(oracle: DayOracle) -> Oracle[Bools]:
        def ask(weights: Floats) -> Priced[Bools]:
            days, ceiling = oracle(weights, used)
            return Priced(columns(days), ceiling)

        return ask

    master.add(columns(seeds))
    generate(master, [priced(oracle) for oracle in oracles], search, observe)
