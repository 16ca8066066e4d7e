"""What parks do without a solver: a fixed route, a random walk, a sweep of the border.

Rangers move at most one edge a step, and return to the post where the routes' rules have one. UAVs hover
over the most valuable cells that have no camera, and no sensor signals.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from vedette.arrays import Array, Floats, Ints, Rng
from vedette.errors import InputError
from vedette.games.base import Strategy
from vedette.games.mixture import Mixture
from vedette.games.park import ParkGame, ParkStrategy
from vedette.games.park.theories import Routes, Stations
from vedette.schema import Name, Seed
from vedette.solvers.family import family
from vedette.solvers.sensors.strategy import SensorsStrategy

_MOST_DAYS = 1_000
_MOST_ENTRIES = 10_000_000


def _snapshots(theory: Stations, routes: Ints, stations: Ints) -> tuple[Strategy, Array]:
    """To a poacher who comes at a random hour, each step of each day is one placement."""
    placed = np.zeros((2, len(routes), theory.steps, len(theory.names)), bool)
    np.put_along_axis(placed[0], routes.swapaxes(1, 2), True, axis=2)
    placed[1, :, :, stations] = True
    days = theory.game.place(*placed.reshape(2, -1, len(theory.names)))
    return SensorsStrategy(theory.game, Mixture(days)), days[:: theory.steps]


def _tours(theory: Routes, routes: Ints, stations: Ints) -> tuple[Strategy, Array]:
    game, from_days = theory.game, family(theory.game).from_days
    assert from_days is not None
    days = game.target_at[np.arange(game.steps), routes].astype(np.int32)
    return from_days(game, Mixture(days)), days


_IN_THEORY: dict[type, Callable[..., tuple[Strategy, Array]]] = {Stations: _snapshots, Routes: _tours}


class Patrols(ParkStrategy):
    """Equally likely days, given as each ranger's cell at each step."""

    def __init__(self, game: ParkGame, days: Sequence[Sequence[Sequence[int]]]) -> None:
        self._routes = np.array(days, np.int64).reshape(len(days), game.rangers, game.steps)
        ranked = np.argsort(-_values(game), kind="stable")
        self._stations = ranked[~np.isin(ranked, game.theory.cameras)][: game.theory.uavs]
        plan, self._days = _IN_THEORY[type(game.theory)](game.theory, self._routes, self._stations)
        super().__init__(game, plan)
        quiet = np.zeros(game.theory.uavs + len(game.theory.cameras), np.int64)
        uavs = np.tile(np.append(self._stations, quiet), (len(days), 1))
        self._orders = np.hstack([self._routes.reshape(len(days), -1), uavs]).astype(np.int32)

    def deal(self, size: int, rng: Rng) -> tuple[Array, Array]:
        picks = rng.integers(len(self._orders), size=size)
        return self._orders[picks], self._days[picks]

    def describe(self) -> dict[str, Any]:
        names = self.game.names
        return {
            "days": [[[names[cell] for cell in route] for route in day] for day in self._routes.tolist()],
            "uavs": [names[cell] for cell in self._stations],
        }

    def explain(self) -> list[str]:
        routes = self.describe()["days"][0]
        title = "Every day" if len(self._routes) == 1 else f"One of {len(self._routes):,} equally likely days"
        return [f"{title}:", *(f"ranger {n}: {', '.join(route)}" for n, route in enumerate(routes[:12], 1))]


def _values(game: ParkGame) -> Floats:
    values = np.full(len(game.names), -np.inf)
    np.maximum.at(values, game.theory.cells, -game.theory.payoffs.defender_uncovered)
    return values


def _day_count(game: ParkGame) -> int:
    size = game.steps * max(len(game.names), 50 * game.rangers)
    return int(np.clip(_MOST_ENTRIES // size, 1, _MOST_DAYS))


def _start(game: ParkGame, ranger: int) -> int:
    """Rangers share the posts of the largest part of the park, unless the routes have their own."""
    if game.theory.post is not None:
        return game.theory.post
    largest = set(game.ground.parts[0])
    posts = [post for post in game.ground.posts if post in largest]
    return posts[ranger % len(posts)]


def _moves(game: ParkGame, route: list[int]) -> list[int]:
    """Where a route may go next."""
    cells = [route[-1], *game.ground.neighbours[route[-1]]]
    if game.theory.post is None:
        return cells
    home = game.ground.hops(game.theory.post)
    return [cell for cell in cells if home[cell] < game.steps - len(route)]


def _head_for(game: ParkGame, route: list[int], goal: int) -> None:
    """Extend the route to the goal or, if time is too short for that, to its end."""
    while route[-1] != goal and len(route) < game.steps:
        moves = _moves(game, route)
        route.append(goal if goal in moves else min(moves, key=game.ground.hops(goal).__getitem__))


def fixed_route(game: ParkGame, *, routes: list[list[Name]] | None = None) -> Strategy:
    """The same routes every day: those given, or ones that go on to the most value for the fewest steps."""
    if routes is not None:
        return Patrols(game, [_checked(game, routes)])
    values, day = _values(game), []
    values = np.where(values > -np.inf, values - min(0, values[values > -np.inf].min()), -1)
    for ranger in range(game.rangers):
        route = [_start(game, ranger)]
        while len(route) < game.steps:
            values[route] = -1
            out = game.ground.hops(route[-1])
            back = 0 if game.theory.post is None else game.ground.hops(game.theory.post)
            scores = np.where(out + back <= game.steps - len(route), values / np.maximum(out, 1), -1)
            if scores.max() >= 0:
                _head_for(game, route, int(scores.argmax()))
            else:
                route.append(_moves(game, route)[0])
        values[route] = -1
        day.append(route)
    return Patrols(game, [day])


def _checked(game: ParkGame, routes: list[list[str]]) -> list[list[int]]:
    if len(routes) != game.rangers:
        raise InputError(
            f"should hold a route for each of {game.rangers} rangers, got {len(routes)}", "routes"
        )
    day = [[game.names.find(name, "routes", row) for name in route] for row, route in enumerate(routes)]
    for row, route in enumerate(day):
        if len(route) != game.steps:
            raise InputError(f"should have a cell for each of {game.steps} steps", "routes", row=row)
        if game.theory.post is not None and {route[0], route[-1]} != {game.theory.post}:
            raise InputError("should start and end at the post", "routes", row=row)
        for here, there in pairwise(route):
            if there != here and there not in game.ground.neighbours[here]:
                cause = f"no edge joins {game.names[here]!r} and {game.names[there]!r}"
                raise InputError(cause, "routes", row=row)
    return day


def random_walk(game: ParkGame, *, seed: Seed = 0) -> Strategy:
    """Each step goes to a random neighbour or stays. The days are drawn once, so the theory is exact."""

    def walk(ranger: int) -> list[int]:
        route = [_start(game, ranger)]
        for share in rng.random(game.steps - 1).tolist():
            moves = _moves(game, route)
            route.append(moves[int(share * len(moves))])
        return route

    rng = np.random.default_rng(seed)
    return Patrols(game, [[walk(ranger) for ranger in range(game.rangers)] for _ in range(_day_count(game))])


def border_sweep(game: ParkGame) -> Strategy:
    """Rangers go round the border, evenly spaced, from a different point each day."""
    ground, start = game.ground, _start(game, 0)
    left = set(ground.border(next(part for part in ground.parts if start in part)))
    tour = [start]
    while left:
        near = [cell for cell in (tour[-1], *ground.neighbours[tour[-1]]) if cell in left]
        tour.append(near[0] if near else min(left, key=ground.hops(tour[-1]).__getitem__))
        left.remove(tour[-1])
    del tour[0]

    def sweep(first: int) -> list[int]:
        route = [tour[first % len(tour)] if game.theory.post is None else start]
        for offset in range(game.steps):
            _head_for(game, route, tour[(first + offset) % len(tour)])
        while len(route) < game.steps:
            route.append(_moves(game, route)[0])
        return route

    firsts = range(0, len(tour), -(-len(tour) // _day_count(game)))
    gaps = [ranger * len(tour) // game.rangers for ranger in range(game.rangers)]
    return Patrols(game, [[sweep(first + gap) for gap in gaps] for first in firsts])
