"""One LP for each reply of the attacker (Conitzer and Sandholm, 2006), on one warm model."""

import numpy as np
from scipy import sparse

from vedette.games.mixture import Mixture
from vedette.games.targets import TargetsGame
from vedette.solvers.highs import INFINITY, Program, Result
from vedette.solvers.search import Search
from vedette.solvers.targets.strategy import TargetsStrategy


def multiple_lps(game: TargetsGame, search: Search, margin: float = 0.0) -> None:
    """With `margin`, the reply must beat every other by that much."""
    count, scale = len(game.names), game.payoffs.attacker_scale()
    defender, attacker = game.options(np.zeros(count))
    covered = game.options(np.ones(count))
    gain, drop = covered[0] - defender, (attacker - covered[1]) / scale.unit
    attacker, margin = (attacker - scale.offset) / scale.unit, margin / scale.unit

    program = Program()
    # Staying away is treated as one more target, on which coverage has no effect.
    coverage = program.add_variables(len(defender), upper=1)
    level = program.add_variables(1, -INFINITY)
    if game.deployments is None:
        program.add_row(coverage, upper=game.resources)
    else:
        shares = program.add_variables(len(game.deployments))
        program.add_row(shares, lower=1, upper=1)
        program.add_rows([(sparse.csr_array(game.deployments.T), shares), (-1, coverage[:count])], 0, 0)
    rows = program.add_rows([(drop, coverage), (1, level)], lower=attacker + margin)

    def strategy(result: Result) -> TargetsStrategy:
        if game.deployments is not None:
            return TargetsStrategy(game, Mixture(game.deployments, result.values[shares]))
        found = np.clip(result.values[coverage[:count]], 0, 1)
        return TargetsStrategy(game, found * min(1, game.resources / (found.sum() or 1)))

    # No reply can be covered more than is needed to bring it down to the least level that she can enforce.
    program.set_objective(level, -1)
    lowest = program.solve(search)
    program.set_objective(level, 0)
    if not margin:
        search.offer(strategy(lowest))
    room = attacker + lowest.objective + margin + 1e-9
    ceilings = defender + gain * np.clip(np.divide(room, drop, out=np.ones_like(room), where=drop > 0), 0, 1)
    ceilings[room < 0] = -INFINITY

    best = -INFINITY
    for reply in np.argsort(-ceilings, kind="stable").tolist():
        search.prove(max(best, ceilings[reply]))
        if ceilings[reply] <= best:
            return
        program.set_row_bounds(rows[reply], attacker[reply], attacker[reply])
        program.set_objective(coverage[reply], 1)
        result = program.solve(search)
        if result.status == "optimal":
            best = max(best, defender[reply] + gain[reply] * result.objective)
            search.offer(strategy(result))
        program.set_row_bounds(rows[reply], attacker[reply] + margin, INFINITY)
        program.set_objective(coverage[reply], 0)
    search.prove(best)
