"""What parks do without a solver: a fixed route, a random walk, a sweep of the border.

Rangers move at most one edge a step, and return to their posts where the routes' rules have them. Slow
edges take their steps, and with cover by the day rangers stay long enough to search a cell. UAVs hover
over the most valuable cells that have no camera, and no sensor signals.
"""

from collections.abc import Callable, Sequence
from itertools import groupby, pairwise
from typing import Any, Literal

import numpy as np

from vedette.arrays import Array, Floats, Ints, Rng
from vedette.errors import InputError, located
from vedette.games.base import Strategy
from vedette.games.mixture import Mixture
from vedette.games.park import ParkGame, ParkStrategy
from vedette.games.park.theories import OFF, Routes, Stations
from vedette.games.team_routes import TeamRoutesGame
from vedette.games.walks import FAR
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
    days = theory.days(routes.reshape(len(routes), -1), 0).astype(np.int32)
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
        names = [*self.game.names, None]
        return {
            "days": [[[names[cell] for cell in route] for route in day] for day in self._routes.tolist()],
            "uavs": [names[cell] for cell in self._stations],
        }

    def explain(self) -> list[str]:
        routes = [[cell or "on the way" for cell in route] for route in self.describe()["days"][0]]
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
    largest = set(game.ground.parts[0])
    homes = game.theory.homes[ranger] if game.rangers else ()
    posts = homes or [post for post in game.ground.posts if post in largest]
    return posts[ranger % len(posts)]


def _steps_from(game: ParkGame, cell: int) -> Ints:
    return game.ground.hops(cell) if game.theory.step_minutes is None else game.theory.walks.distances(cell)


def _homeward(game: ParkGame, route: list[int]) -> Ints:
    """The steps from each cell to where the route must end."""
    return game.theory.walks.distances(route[0] if game.theory.homes[0] else None)


def _moves(game: ParkGame, route: list[int]) -> dict[int, int]:
    """Where a route may go next, and the steps that each move takes. Staying comes first."""
    walks, home = game.theory.walks, _homeward(game, route)
    own = slice(walks.starts[route[-1]], walks.starts[route[-1] + 1])
    stay, *edges = zip(walks.heads[own].tolist(), walks.lengths[own].tolist(), strict=True)
    left = game.steps - len(route)
    return {cell: length for cell, length in (stay, *sorted(edges)) if length + home[cell] <= left}


def _go(route: list[int], cell: int, length: int) -> None:
    route += [OFF] * (length - 1) + [cell]


def _wait(game: ParkGame, route: list[int]) -> None:
    """Stay for a step or, if time is too short for that, move toward the post."""
    _go(route, *next(iter(_moves(game, route).items())))


def _search(game: ParkGame, route: list[int]) -> None:
    """Having come to a cell, stay for as long as covering it takes, if there is time."""
    more = game.theory.dwell_steps - 1
    if more and len(route) + more + _homeward(game, route)[route[-1]] <= game.steps:
        route += [route[-1]] * more


def _head_for(game: ParkGame, route: list[int], goal: int) -> None:
    """Extend the route to the goal and search it or, if time is too short for that, to its end."""
    while route[-1] != goal and len(route) < game.steps:
        moves, steps, hops = _moves(game, route), _steps_from(game, goal), game.ground.hops(goal)
        ranks = {cell: (min(length + steps[cell], FAR), hops[cell]) for cell, length in moves.items()}
        best = min(ranks, key=ranks.__getitem__)
        _go(route, best, moves[best])
    _search(game, route)


def fixed_route(game: ParkGame, *, routes: list[list[Name | Literal[False]]] | None = None) -> Strategy:
    """The same routes every day: those given, or ones that go on to the most value for the fewest steps."""
    if routes is not None:
        return Patrols(game, [_checked(game, routes)])
    values, day, more = _values(game), [], game.theory.dwell_steps - 1
    values = np.where(values > -np.inf, values - min(0, values[values > -np.inf].min()), -1)
    for ranger in range(game.rangers):
        route = [_start(game, ranger)]
        while len(route) < game.steps:
            values[_covered(route, more)] = -1
            out = _steps_from(game, route[-1]) + more
            in_time = out + _homeward(game, route) <= game.steps - len(route)
            scores = np.where(in_time, values / np.maximum(out, 1), -1)
            if scores.max() >= 0:
                _head_for(game, route, int(scores.argmax()))
            else:
                _wait(game, route)
        values[_covered(route, more)] = -1
        day.append(route)
    return Patrols(game, [day])


def _covered(route: list[int], more: int) -> list[int]:
    """The cells in which a route stays for `more` steps after it has come."""
    return [cell for cell, stay in groupby(route) if cell != OFF and len(list(stay)) > more]


def _checked(game: ParkGame, routes: list[list[Name | Literal[False]]]) -> list[list[int]]:
    """`false` stands for a step on a slow edge."""
    if isinstance(game.theory.game, TeamRoutesGame):
        with located("routes"):
            read = game.theory.game.read_day([[name or None for name in route] for route in routes])
        return [list(route) for route in read.tolist()]
    if len(routes) != game.rangers:
        raise InputError(
            f"should hold a route for each of {game.rangers} rangers, got {len(routes)}", "routes"
        )
    day = [[game.names.find(name, "routes", row) for name in route] for row, route in enumerate(routes)]
    for row, route in enumerate(day):
        if len(route) != game.steps:
            raise InputError(f"should have a cell for each of {game.steps} steps", "routes", row=row)
        if game.theory.homes[row] and {route[0], route[-1]} != set(game.theory.homes[row]):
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
            if len(route) < game.steps:
                moves = list(_moves(game, route).items())
                _go(route, *moves[int(share * len(moves))])
                _search(game, route)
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

    def sweep(ranger: int, first: int) -> list[int]:
        route = [_start(game, ranger) if game.theory.homes[ranger] else tour[first % len(tour)]]
        for offset in range(game.steps):
            _head_for(game, route, tour[(first + offset) % len(tour)])
        while len(route) < game.steps:
            _wait(game, route)
        return route

    firsts = range(0, len(tour), -(-len(tour) // _day_count(game)))
    gaps = [ranger * len(tour) // game.rangers for ranger in range(game.rangers)]
    return Patrols(
        game, [[sweep(ranger, first + gap) for ranger, gap in enumerate(gaps)] for first in firsts]
    )
