"""A MILP over every deployment, which also solves general-sum games with leakage."""

import numpy as np

from vedette.games.targets import TargetsGame
from vedette.solvers.leakage.common import MOST_MILP_CELLS, MOST_MILP_DAYS, required_leakage, too_large
from vedette.solvers.leakage.milp import leak_milp
from vedette.solvers.leakage.moments import Moments, size_of
from vedette.solvers.leakage.oracle import subsets
from vedette.solvers.search import Search
from vedette.solvers.targets.leaky.choice import count_days
from vedette.solvers.targets.leaky.max_entropy import offer_max_entropy
from vedette.solvers.targets.strategy import TargetsStrategy


def milp(game: TargetsGame, search: Search) -> None:
    leakage, count = required_leakage(game.leakage, "milp"), len(game.names)
    if count_days(game) > MOST_MILP_DAYS or size_of(leakage, game.resources)[1] * count**2 > MOST_MILP_CELLS:
        raise too_large("milp", f"up to {MOST_MILP_DAYS:,} deployments and a few hundred sights")
    offer_max_entropy(game, search)
    if search.closed:
        return
    days = game.deployments
    if days is None:
        days = np.unpackbits(subsets(count, game.resources), axis=1, count=count).view(bool)
    leak_milp(
        leakage,
        game.payoffs,
        Moments(leakage, game.resources),
        days,
        search,
        lambda mixture: search.offer(TargetsStrategy(game, mixture)),
        game.attacker_may_abstain,
    )
