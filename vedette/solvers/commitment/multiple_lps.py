"""The best mix for each leader type, without signals: an LP for each reply (Conitzer and Sandholm, 2006)."""

import numpy as np
from scipy import sparse

from vedette.errors import InputError
from vedette.games.commitment import CommitmentGame, TargetTables
from vedette.solvers.commitment.moments import utility
from vedette.solvers.commitment.schemes import silent
from vedette.solvers.highs import INFINITY, Program
from vedette.solvers.search import Search


def multiple_lps(game: CommitmentGame, search: Search) -> None:
    if game.signaling != "none" or game.private != "leader":
        raise InputError("multiple-lps is for leader types without signals; use the default method", "method")
    form, count = game.form, len(game.types)
    leader_payoffs, follower_payoffs = (
        sparse.hstack(
            [
                chance * form.coefficients(side, t, scale.offset)
                for t, chance in enumerate(game.probabilities)
            ],
            "csr",
        )
        for side, scale in enumerate([game.scale, game.follower_scales[0]])
    )
    program = Program()
    moments = program.add_variables(leader_payoffs.shape[1], upper=1).reshape(count, -1)
    program.set_bounds(moments[:, -1], 1, 1)
    for shares in moments[:, :-1]:
        least, most = (0, form.resources) if isinstance(form, TargetTables) else (1, 1)
        program.add_row(shares, lower=least, upper=most)
    level = program.add_variables(1, -INFINITY)
    rows = program.add_rows([(follower_payoffs / game.follower_ranges[0], moments), (-1, level)], upper=0)

    ceilings, best = game.probabilities @ form.most[0], -INFINITY
    for reply in np.argsort(-ceilings, kind="stable").tolist():
        search.prove(max(best, ceilings[reply]))
        if ceilings[reply] <= best:
            return
        program.set_row_bounds(rows[reply], 0, 0)
        program.set_objective(moments, leader_payoffs[[reply]].toarray()[0] / game.payoff_range)
        result = program.solve(search)
        if utility(game, result.objective) > best:
            best = utility(game, result.objective)
            search.offer(silent(game, result.values[moments[:, :-1]]))
        program.set_row_bounds(rows[reply], -INFINITY, 0)
    search.prove(best)
