"""Column generation for zero-sum games with leakage (Xu, 2019, chapters 8 and 9)."""

import numpy as np

from vedette.arrays import Bools, Floats
from vedette.errors import InputError
from vedette.games.targets import TargetsGame
from vedette.solvers.highs import INFINITY
from vedette.solvers.leakage.common import MOST_ENTRIES, required_leakage, starting_columns, too_large
from vedette.solvers.leakage.moments import Moments, size_of
from vedette.solvers.leakage.optimal import DayOracle, leak_optimal, listed_oracle
from vedette.solvers.leakage.oracle import MOST_STATES, SubsetOracle
from vedette.solvers.search import Search
from vedette.solvers.targets.leaky.max_entropy import offer_max_entropy
from vedette.solvers.targets.strategy import TargetsStrategy


def column_generation(game: TargetsGame, search: Search) -> None:
    leakage, count = required_leakage(game.leakage, "column-generation"), len(game.names)
    if not game.opposed:
        raise InputError("column-generation needs a zero-sum game; use milp or max-entropy", "method")
    if size_of(leakage, game.resources)[1] * count > MOST_ENTRIES:
        raise too_large("column-generation", f"a master of up to {MOST_ENTRIES:,} entries")
    start = offer_max_entropy(game, search)
    if search.closed:
        return
    moments = Moments(leakage, game.resources)
    oracles: list[DayOracle]
    if game.deployments is not None:
        oracles = [listed_oracle(moments, game.deployments)]
    else:
        oracle = SubsetOracle(moments, count, game.resources, search.tick)

        def climb(weights: Floats, used: Bools) -> tuple[Bools, float]:
            return oracle.climb(weights, used), INFINITY

        oracles = [climb] if oracle.states > 4_000 else []
        if oracle.states <= MOST_STATES:
            oracles.append(lambda weights, used: oracle.exact(weights))
        else:
            search.notes.append("Too many targets can leak for the exact oracle, so the bound is not tight.")
    seeds = start.draw(starting_columns(moments), np.random.default_rng(0))
    leak_optimal(
        leakage,
        game.payoffs,
        moments,
        seeds,
        oracles,
        search,
        lambda mixture: search.offer(TargetsStrategy(game, mixture)),
        game.attacker_may_abstain,
    )
