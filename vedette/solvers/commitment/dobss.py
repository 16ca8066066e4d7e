"""The best mix against follower types, without signals: DOBSS (Paruchuri and others, 2008).

Binary variables choose each type's reply. For matrices, the paper's big-M rows give way to those of the
LP for signals, which are tighter and need no constant. For targets, the program is over coverage.
"""

import numpy as np
from scipy import sparse

from vedette.arrays import Ints
from vedette.errors import InputError
from vedette.games.commitment import CommitmentGame, TargetTables
from vedette.solvers.commitment.moments import Moments, check_size, utility
from vedette.solvers.commitment.schemes import silent, uniform
from vedette.solvers.highs import INFINITY, LEAN, Program
from vedette.solvers.search import Search

MOST_REPLIES = 5000
"""The most pairs of a type and an action that might tempt it."""
MOST_COEFFICIENTS = 2_000_000


def dobss(game: CommitmentGame, search: Search) -> None:
    if game.signaling != "none" or game.private != "follower":
        raise InputError("dobss is for follower types without signals; use the default method", "method")
    if (replies := int(game.tempting.sum())) > MOST_REPLIES:
        cause = f"the types have {replies:,} replies between them, and the limit is {MOST_REPLIES:,}"
        raise InputError(f"{cause}; without signals the problem is NP-hard", "method")
    if isinstance(game.form, TargetTables):
        program, parts = _over_coverage(game, game.form)
    else:
        check_size(game, "dobss", MOST_COEFFICIENTS, ", since without signals the problem is NP-hard")
        moments = Moments(game)
        program, policy = moments.program(integer=True)
        parts = policy[moments.blocks[0], :-1]
    search.offer(uniform(game))
    result = program.solve(search)
    search.prove(utility(game, result.bound))
    if len(result.values):
        search.offer(silent(game, result.values[parts].sum(axis=0)))
    search.tick()


def _over_coverage(game: CommitmentGame, form: TargetTables) -> tuple[Program, Ints]:
    types, targets = np.nonzero(game.tempting)
    scales = np.array([game.payoff_range / np.ones(len(types)), game.follower_ranges[types]])
    offsets = np.array([[game.scale.offset, scale.offset] for scale in game.follower_scales])[types].T
    base = (form.uncovered[:, types, targets] - offsets) / scales
    slope = (form.covered - form.uncovered)[:, types, targets] / scales
    program, weights = Program(**LEAN), game.probabilities[types]
    # One more coverage stands for staying away, on which it has no effect.
    coverage = program.add_variables(len(form.moves) + 1, upper=1)
    program.add_row(coverage[:-1], upper=form.resources)
    attacks = program.add_variables(len(types), upper=1, objective=weights * base[0], integer=True)
    caught = program.add_variables(len(types), upper=1, objective=weights * slope[0])
    program.add_rows([(1, caught), (-1, attacks)], upper=0)
    program.add_rows([(1, caught), (-1, coverage[targets])], upper=0)
    program.add_rows([(1, caught), (-1, attacks), (-1, coverage[targets])], lower=-1)
    owns = sparse.csr_array((np.ones(len(types)), (types, np.arange(len(types)))))
    program.add_rows([(owns, attacks)], 1, 1)
    levels = program.add_variables(len(game.types), -INFINITY)
    program.add_rows([(owns * base[1], attacks), (owns * slope[1], caught), (-1, levels)], 0, 0)
    program.add_rows([(1, levels[types]), (-slope[1], coverage[targets])], lower=base[1])
    return program, coverage[None, :-1]
