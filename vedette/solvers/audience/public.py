"""Optimal public signals, by an LP with a signal for every set of receivers (Xu, 2019, section 5.3.5)."""

import numpy as np
from scipy import sparse

from vedette.arrays import Bools, Floats, Ints
from vedette.errors import InputError
from vedette.games.objectives import every_set
from vedette.games.scale import TOLERANCE
from vedette.solvers.audience.problem import Problem, Report, need_channel
from vedette.solvers.audience.scheme import Table
from vedette.solvers.highs import Program
from vedette.solvers.search import Search

MOST_BLOCS = 12
MOST_VARIABLES = 2**16
"""The most states times signals."""


def blocs(gains: Floats) -> tuple[Floats, Ints, Bools]:
    """The gains of each bloc of receivers who always act together, each one's bloc, and who is undecided.

    The rest would act in every state, or in none.
    """
    undecided = (gains.max(axis=0) >= 0) & (gains.min(axis=0) < 0)
    mantissas, exponents = np.frexp(gains[:, undecided] / np.abs(gains[:, undecided]).max(axis=0))
    patterns = np.ldexp(mantissas.round(12), exponents)
    _, first, bloc = np.unique(patterns, axis=1, return_index=True, return_inverse=True)
    return gains[:, undecided][:, first], bloc.ravel(), undecided


def fits(states: int, count: int) -> bool:
    return count <= MOST_BLOCS and states << count <= MOST_VARIABLES


def check_size(states: int, count: int) -> None:
    if not fits(states, count):
        raise InputError(
            "optimal public signals are NP-hard, and need a signal for every set of receivers. This game "
            f"has {count:,} undecided receivers who differ, and {states:,} states; the limits are "
            f"{MOST_BLOCS} such receivers, and {MOST_VARIABLES:,} for states times 2^receivers. "
            'Try channel = "private"'
        )


def explicit(problem: Problem, search: Search, report: Report) -> None:
    need_channel(problem.game, "public", "column-generation")
    gains, bloc, undecided = blocs(problem.gains)
    count = len(gains)
    check_size(count, gains.shape[1])
    sets = every_set(gains.shape[1])
    told = np.tile(problem.willing[0], (len(sets), 1))
    told[:, undecided] = sets[:, bloc]
    worth = np.column_stack([problem.worth(np.full(len(sets), row), told) for row in range(count)])

    # The LP is so degenerate that the simplex method takes many times longer.
    program = Program(solver="ipm")
    table = program.add_variables(worth.size, objective=count * worth.ravel()).reshape(worth.shape)
    program.add_rows([(sparse.hstack([sparse.eye_array(count)] * len(sets)), table)], 1, 1)
    signal, member = np.nonzero(sets)
    if len(signal):
        stakes = (count * problem.chances * gains.T)[member].ravel()
        rows = stakes, table[signal].ravel(), np.arange(0, stakes.size + 1, count)
        program.add_rows([(sparse.csr_array(rows, shape=(len(signal), table.size)), table)], lower=0)
    result = program.solve(search)

    shares = result.values.reshape(worth.shape).clip(0)
    used = np.flatnonzero(shares.sum(axis=1) > 1e-12)
    # The LP may leave out a receiver who would act anyway. Naming him makes the signal say what happens.
    told, shares = told[used], shares[used]
    told |= shares @ problem.stakes > TOLERANCE / 100 * (shares @ problem.chances)[:, None]
    told, same = np.unique(told, axis=0, return_inverse=True)
    shares = np.eye(len(told))[same.ravel()].T @ shares
    signal, state = np.nonzero(shares)
    report(Table(state, told[signal], shares[signal, state]), result.objective / count)
