"""The best day for all teams together, as a whole-number flow through their networks."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from vedette.arrays import Array, Floats, Ints
from vedette.games.team_routes import TeamRoutesGame
from vedette.solvers.highs import LEAN, Program
from vedette.solvers.search import Search
from vedette.solvers.team_routes.network import Network


def groups(game: TeamRoutesGame) -> dict[tuple[int | None, ...], list[int]]:
    """The teams that have each choice of posts. None stands for no post."""
    teams: dict[tuple[int | None, ...], list[int]] = {}
    for team, posts in enumerate(game.posts):
        teams.setdefault(posts or (None,), []).append(team)
    return teams


def best_flow(
    game: TeamRoutesGame,
    network_of: Callable[[int | None], Network],
    weights: Floats,
    search: Search,
    seconds: float,
) -> tuple[Array | None, float]:
    """The best day found in the time, and a proven bound on any day's covered weight."""
    program, unit = Program(**LEAN), float(np.abs(weights).max())
    flows: list[list[tuple[Network, Ints]]] = []
    for posts, teams in groups(game).items():
        flows.append([])
        for network in map(network_of, posts):
            arcs = program.add_variables(len(network.tails), upper=len(teams), integer=True)
            balance = _incidence(network.heads, network.sink + 1) - _incidence(
                network.tails, network.sink + 1
            )
            program.add_rows([(balance[1:-1], arcs)], 0, 0)
            flows[-1].append((network, arcs))
        leaving = np.concatenate([arcs[network.tails == 0] for network, arcs in flows[-1]])
        program.add_row(leaving, lower=len(teams), upper=len(teams))
    for sign, most in ((1, 1), (-1, game.patrols * game.steps)):
        # A target that pays needs a visit to count, and one that costs counts after any visit.
        targets = np.flatnonzero(sign * weights > 0)
        if len(targets):
            covered = program.add_variables(len(targets), 0, 1, weights[targets] / unit, integer=True)
            visits = [
                (sign * _incidence(network.prizes, game.outside + 1)[targets], arcs)
                for group in flows
                for network, arcs in group
            ]
            program.add_rows([*visits, (-sign * most, covered)], lower=0)
    result = program.solve(search, seconds)
    if not len(result.values):
        return None, result.bound * unit if result.status == "stopped" else np.inf
    day = np.empty((game.patrols, game.steps), np.int32)
    for teams, group in zip(groups(game).values(), flows, strict=True):
        day[teams] = [route for network, arcs in group for route in _routes(network, result.values[arcs])]
    return day, result.bound * unit


def _incidence(ends: Ints, count: int) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(ends)), (ends, np.arange(len(ends)))), shape=(count, len(ends)))


def _routes(network: Network, flow: Floats) -> list[Array]:
    left, routes = flow.round(), []
    for _ in range(int(left[network.tails == 0].sum())):
        node, path = network.sink, []
        while node:
            path.append(network.starts[node] + left[network.starts[node] : network.starts[node + 1]].argmax())
            node = network.tails[path[-1]]
        left[path] -= 1
        routes.append(network.route(np.array(path)))
    return routes
