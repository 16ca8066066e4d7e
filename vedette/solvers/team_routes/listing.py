"""Listing every day of a small game."""

from itertools import product

import numpy as np

from vedette.arrays import Array
from vedette.games.patrols import ON_THE_WAY
from vedette.games.team_routes import TeamRoutesGame

_Route = tuple[int, ...]


def every_day(game: TeamRoutesGame, most: int) -> Array | None:
    """One day for each set of targets that can be covered, or None if there are more than about `most`."""
    days: dict[frozenset[int], tuple[_Route, ...]] = {frozenset(): ()}
    for posts in game.posts:
        own: dict[frozenset[int], _Route] = {}
        for post in posts or (None,):
            if (routes := _every_route(game, post, 5 * most)) is None:
                return None
            covers = game.targets_on(np.array(routes)).tolist()
            own |= {frozenset(cover) - {game.outside}: r for cover, r in zip(covers, routes, strict=True)}
        if len(days) * len(own) > 20 * most:
            return None
        days = {old | new: (*days[old], own[new]) for old, new in product(days, own)}
        if len(days) > most:
            return None
    return np.array(list(days.values()), np.int32).reshape(len(days), game.patrols, game.steps)


def _every_route(game: TeamRoutesGame, post: int | None, most: int) -> list[_Route] | None:
    walks, homeward = game.walks, game.walks.distances(post).tolist()
    routes: list[_Route] = []
    growing: list[_Route] = [(cell,) for cell in (range(len(game.cells)) if post is None else [post])]
    while growing:
        route = growing.pop()
        if len(route) == game.steps:
            routes.append(route)
            if len(routes) > most:
                return None
            continue
        moves = slice(walks.starts[route[-1]], walks.starts[route[-1] + 1])
        for head, length in zip(walks.heads[moves].tolist(), walks.lengths[moves].tolist(), strict=True):
            if len(route) + length + homeward[head] <= game.steps:
                growing.append((*route, *[ON_THE_WAY] * (length - 1), head))
    return routes
