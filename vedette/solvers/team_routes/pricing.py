"""The day that covers the most weight: quick guesses, and proven bounds."""

from functools import cache, partial

import numpy as np

from vedette.arrays import Array, Floats, Ints
from vedette.games.team_routes import TeamRoutesGame
from vedette.solvers.search import Search
from vedette.solvers.team_routes.day_milp import best_flow, groups
from vedette.solvers.team_routes.network import Network

_QUICK, _THOROUGH = 3, 48
_PROVING = (_THOROUGH, 512, 4096)
"""The widths of the beam: how many partial routes it keeps at each cell and step."""
_MOST_LABELS = 8_000_000
_MOST_ARCS = 300_000
_SMALL_ARCS = 3_000
_MILP_SECONDS = 3.0
_CLOSE = 1e-10


class Pricer:
    """Weights are over the game's targets, and may have any sign. A day's worth is the weight it covers."""

    def __init__(self, game: TeamRoutesGame) -> None:
        from vedette.solvers.team_routes.kernels import best_path

        self.game, self.groups, self._best_path = game, groups(game), best_path
        self._network = cache(partial(Network, game))
        self._rng = np.random.default_rng(0)
        self._codes = self._rng.integers(2**63, size=game.outside + 1)
        whole = np.zeros(1, np.int64)
        # This compiles the kernel, so that a caller can keep that off its clock.
        best_path(np.array([0, 0, 1]), whole, whole, np.zeros(1), whole, True, 1, -np.inf)

    def worth(self, day: Array, weights: Floats) -> float:
        return float(weights @ self.game.covered(day[None])[0])

    def good_days(self, weights: Floats) -> list[Array]:
        """A few good days, the best first. Some also favour targets with no weight, where that is free."""
        spare = 1e-4 * np.abs(weights).max() * (weights == 0) * self.game.attackable
        fills = (0.0, self._rng.random(len(weights)), self._rng.random(len(weights)))
        days = [self._day(weights + spare * fill, _QUICK) for fill in fills]
        return sorted(days, key=lambda day: -self.worth(day, weights))

    def bounded_day(self, weights: Floats, search: Search) -> tuple[Array, float]:
        """A better day, and the proven bound that comes from adding up each team's best route."""
        day = self._day(weights, _THOROUGH, search)
        # What one team pays for a target, the others do not pay again.
        gains = weights if self.game.patrols == 1 else weights.clip(min=0)
        routes = [(teams, *self.best_route(posts, gains, search)) for posts, teams in self.groups.items()]
        if self.game.patrols == 1:
            day = routes[0][1][None]
        apart = sum(len(teams) * bound for teams, _, bound in routes)
        return day, float(min(apart, weights.clip(min=0) @ self.game.within_reach))

    def best_day(self, weights: Floats, search: Search) -> tuple[Array, float]:
        """The best day found, and a proven upper bound on any day's worth. They meet on small games."""
        day, bound = self.bounded_day(weights, search)
        arcs = sum(len(self._network(post).tails) for posts in self.groups for post in posts)
        if bound - self.worth(day, weights) > _CLOSE * np.abs(weights).max() and arcs <= _MOST_ARCS:
            seconds = np.inf if arcs <= _SMALL_ARCS else _MILP_SECONDS
            found, proven = best_flow(self.game, self._network, weights, search, seconds)
            if found is not None and self.worth(found, weights) > self.worth(day, weights):
                day = found
            bound = min(bound, proven)
        return day, max(bound, self.worth(day, weights))

    def good_route(self, posts: tuple[int | None, ...], weights: Floats, width: int = _QUICK) -> Array:
        """A good route for a team with this choice of posts."""
        route = self._beam(posts, weights, width, -np.inf)[0]
        assert route is not None
        return route

    def best_route(
        self, posts: tuple[int | None, ...], weights: Floats, search: Search
    ) -> tuple[Array, float]:
        """The best route found for one team, and a proven bound on the worth of any."""
        route, worth, bound = self._beam(posts, weights, _QUICK, -np.inf)
        assert route is not None
        for width in _PROVING:
            if bound <= worth:
                break
            search.tick()
            better, more, proven = self._beam(posts, weights, width, worth)
            bound = min(bound, proven)
            if better is not None:
                route, worth = better, more
        return route, bound

    def _beam(
        self, posts: tuple[int | None, ...], weights: Floats, width: int, floor: float
    ) -> tuple[Array | None, float, float]:
        """The best route found that beats `floor`, its worth, and a bound on every route's worth."""
        route, bound, padded, by_day = None, floor, np.append(weights, 0.0), self.game.covers == "day"
        for network in map(self._network, posts):
            kept = max(1, min(width, _MOST_LABELS // network.sink)) if by_day else 1
            arcs, worth, proven = self._best_path(
                network.starts, network.tails, network.prizes, padded, self._codes, by_day, kept, floor
            )
            if len(arcs):
                route, floor = network.route(arcs), worth
            bound = max(bound, proven if by_day else floor)
        return route, floor, bound

    def _day(self, weights: Floats, width: int, search: Search | None = None) -> Array:
        """The teams choose in a random order. Then all but the last choose again, knowing the others'."""
        game = self.game
        day, visits = np.empty((game.patrols, game.steps), np.int32), np.zeros(game.outside + 1, np.int64)
        order = self._rng.permutation(game.patrols).tolist()
        covers: dict[int, Ints] = {}
        for team in order + order[:-1]:
            if search is not None:
                search.tick()
            if team in covers:
                visits[covers[team]] -= 1
            left = np.append(weights, 0.0) * (visits == 0)
            route = self.good_route(game.posts[team] or (None,), left[:-1], width)
            targets = np.unique(game.targets_on(route))
            if team not in covers or left[targets].sum() > left[covers[team]].sum():
                day[team], covers[team] = route, targets
            visits[covers[team]] += 1
        return day
