"""A quick bound and a good start, from the game in which teams that overlap each add to the coverage."""

from collections.abc import Callable
from functools import partial

import numpy as np

from vedette.arrays import Array, Floats
from vedette.games.team_routes import TeamRoutesGame
from vedette.solvers.columns import Column, Master, Priced, generate
from vedette.solvers.highs import Program, Result
from vedette.solvers.search import Search
from vedette.solvers.team_routes.pricing import Pricer
from vedette.solvers.tours.replies import Replies

_SHARE_OF_TIME = 0.3
_DAYS = 200


def relax(
    game: TeamRoutesGame, pricer: Pricer, search: Search, proven: Callable[[float], object]
) -> tuple[float, Array]:
    """A bound on the objective of `Replies`, which `proven` sees as it falls, and days to start from.

    Each group of like teams mixes single routes, so this program needs far fewer columns than one of days.
    """
    program, targets = Program(simplex_strategy=4), np.flatnonzero(game.attackable)
    coverage = program.add_variables(game.outside, upper=1)
    Replies(program, game, [coverage])
    links = program.add_rows([(-1, coverage[targets])], lower=0)
    master: Master[Array] = Master(program, links, len(pricer.groups))
    end, results = search.clock.seconds + _SHARE_OF_TIME * search.clock.remaining, []
    rng = np.random.default_rng(0)

    def price(exact: bool, duals: Floats) -> Priced[Array]:
        weights, columns, ceiling = np.zeros(game.outside), [], 0.0
        weights[targets] = duals.clip(min=0)
        for block, (posts, teams) in enumerate(pricer.groups.items()):
            route, bound = pricer.best_route(posts, weights, search) if exact else (None, np.inf)
            ceiling, left = ceiling + len(teams) * bound, weights.copy()
            for _ in range(3):
                if route is None:
                    route = pricer.good_route(posts, left + 1e-6 * weights.max() * rng.random(len(left)))
                covered = game.covered(route[None, None])[0]
                columns.append(Column(route, len(teams) * covered[targets].astype(float), block=block))
                left[covered], route = left[covered] / 2, None
        return Priced(columns, ceiling)

    def observe(result: Result, bound: float) -> bool:
        results[:] = [result]
        proven(bound)
        return search.clock.seconds > end

    master.add(price(False, np.ones(len(targets))).columns)
    bound = generate(master, [partial(price, False), partial(price, True)], search, observe)
    columns, shares = master.support(results[0])
    days = np.empty((_DAYS, game.patrols, game.steps), np.int32)
    for block, teams in enumerate(pricer.groups.values()):
        own = np.array([column.block == block for column in columns])
        routes = np.array([column.item for column in columns])[own]
        days[:, teams] = routes[
            rng.choice(len(routes), (_DAYS, len(teams)), p=shares[own] / shares[own].sum())
        ]
    return bound, days
