"""The best routes against a quantal or SUQR poacher, with cover by the day."""

from functools import partial

import numpy as np

from vedette.arrays import Array, Floats
from vedette.errors import InputError
from vedette.games.team_routes import TeamRoutesGame
from vedette.solvers.against.days import Days, Source
from vedette.solvers.against.mixing import best_mix, first_mix
from vedette.solvers.against.ratio import Ratio, expected_utility
from vedette.solvers.columns import Column, Priced
from vedette.solvers.search import Search
from vedette.solvers.team_routes.pricing import Pricer
from vedette.solvers.team_routes.strategy import ListedRoutes

_BEAMS = (2, 12)


def value(strategy: ListedRoutes) -> float:
    game = strategy.game
    assert game.against is not None
    return expected_utility(game.against, game.payoffs, strategy.coverage, game.attackable, False)


def level_search(game: TeamRoutesGame, search: Search) -> None:
    best_mix(*_problem(game, search), search)


def keep_floor(game: TeamRoutesGame, search: Search) -> None:
    first_mix(*_problem(game, search), search)


def _problem(game: TeamRoutesGame, search: Search) -> tuple[Ratio, Days, float | None, float]:
    assert game.against is not None
    if game.leakage is not None:
        raise InputError("cannot be combined with 'leakage'", "against")
    reached, bare = game.attackable & game.within_reach, game.attackable & ~game.within_reach
    ratio = Ratio.of(game.against, game.payoffs, reached, bare, False)
    with search.clock.paused():
        pricer = Pricer(game)

    def by_cell(weights: Floats) -> Floats:
        spread = np.zeros(len(reached))
        spread[reached] = weights[: ratio.targets]
        return spread

    def covered(day: Array) -> Floats:
        return np.append(game.covered(day[None])[0, reached], np.zeros(len(ratio.base) - ratio.targets))

    def column(block: int, route: Array, teams: int) -> Column[Array]:
        return Column(route, teams * covered(route[None]), block=block)

    def good_routes(weights: Floats) -> Priced[Array]:
        gains = by_cell(weights)
        return Priced(
            [
                column(block, pricer.good_route(posts, gains, width), len(teams))
                for block, (posts, teams) in enumerate(pricer.groups.items())
                for width in _BEAMS
            ]
        )

    def best_routes(weights: Floats) -> Priced[Array]:
        columns, ceiling = [], 0.0
        for block, (posts, teams) in enumerate(pricer.groups.items()):
            route, bound = pricer.best_route(posts, by_cell(weights), search)
            columns.append(column(block, route, len(teams)))
            ceiling += len(teams) * bound
        return Priced(columns, ceiling)

    days = Days(
        covered=covered,
        good=lambda weights: pricer.good_days(by_cell(weights)),
        best=lambda weights: pricer.best_day(by_cell(weights), search),
        strategy=partial(ListedRoutes, game),
        apart=Source(good_routes, best_routes, len(pricer.groups), True) if game.patrols > 1 else None,
    )
    return ratio, days, game.against.floor, float(game.payoffs.defender_uncovered[bare].min(initial=np.inf))
