"""A quick bound and a good start, from the game in which teams that overlap each add to the coverage."""

from collections.abc import Callable
from functools import partial
from itertools import count

import numpy as np

from vedette.arrays import Array, Floats, Rng
from vedette.games.team_routes import TeamRoutesGame
from vedette.solvers.columns import Column, Master, Oracle, Priced, generate
from vedette.solvers.highs import Program, Result
from vedette.solvers.search import Search
from vedette.solvers.team_routes.pricing import Pricer
from vedette.solvers.tours.replies import Replies

_SHARE_OF_TIME = 0.4
_DAYS = 200
_MOST_SEEDS = 60
_BOUND_EVERY = 10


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
    end = search.clock.seconds + _SHARE_OF_TIME * search.clock.remaining
    results: list[Result] = []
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

    # A target that no column covers draws all the weight to itself, so start with columns that cover all.
    bare = np.ones(len(targets))
    for _ in range(_MOST_SEEDS):
        search.tick()
        seeds = price(False, bare).columns
        master.add(seeds)
        bare[np.any([column.entries for column in seeds], axis=0)] = 0
        if not bare.any() or search.clock.seconds > end:
            break
    calls = count()
    oracles: list[Oracle[Array]] = [
        lambda duals: price(next(calls) % _BOUND_EVERY == 0, duals),
        partial(price, True),
    ]
    bound = generate(master, oracles, search, observe, smoothing=0.5)
    return bound, _days(pricer, *master.support(results[0]), rng)


def _days(pricer: Pricer, columns: list[Column[Array]], shares: Floats, rng: Rng) -> Array:
    """Days that use every route at least once, and otherwise about as often as its share says."""
    size = max(_DAYS, len(columns))
    days = np.empty((size, pricer.game.patrols, pricer.game.steps), np.int32)
    for block, teams in enumerate(pricer.groups.values()):
        own = np.flatnonzero([column.block == block for column in columns])
        more = rng.choice(own, size * len(teams) - len(own), p=shares[own] / shares[own].sum())
        routes = [columns[at].item for at in rng.permutation(np.append(own, more))]
        days[:, teams] = np.reshape(routes, (size, len(teams), -1))
    return days
