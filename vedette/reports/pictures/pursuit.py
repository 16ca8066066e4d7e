"""Where the pursuers go, when the intruder runs straight for an exit."""

from typing import cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from vedette.arrays import Floats, Ints, Rng
from vedette.games.base import Strategy
from vedette.games.pursuit import PursuitState
from vedette.games.pursuit.roads import NO_ROAD
from vedette.games.pursuit.rules import PursuitRules
from vedette.policies.reacting import as_defender
from vedette.policies.rollout import Rollout
from vedette.reports.pictures.roads import PURSUERS, draw_legend, draw_nodes, draw_players, draw_roads

_CHASES = 1000


def draw(strategy: Strategy, figure: Figure) -> str:
    game = cast(PursuitRules, strategy.game)
    axes, points = draw_roads(figure, game)
    for number, tracks in enumerate(_tracks(game, strategy, np.random.default_rng(0))):
        _draw_traffic(axes, points, tracks, PURSUERS[number])
    draw_players(axes, points, game.origin, game.starts)
    draw_legend(figure)
    run = "takes a shortest way to a random exit" if len(game.open_exits) else "stays, with no exit in reach"
    caption = (
        f"Where everyone starts, and where the pursuers go in {_CHASES:,} chases in which the intruder "
        f"{run}. The wider a line, the more often a pursuer takes that road. The larger a pale disc, the "
        "more often she ends there."
    )
    if (game.worth[game.exits] != 1).any():
        caption += " An exit's worth is in brackets."
    if game.watched.all() or not game.watched.any():
        caption += " They see him after every step." if game.watched.all() else " They never see him."
    if game.terrain.positions is None:
        caption += " The nodes have no positions, so this is a diagram and not a map."
    return caption


def _shortest_walks(game: PursuitRules, rng: Rng) -> Ints:
    """His node at each step (rows) of each chase, traced back from an exit that he can reach."""
    walks = np.full((game.steps + 1, _CHASES), game.origin)
    if len(game.open_exits):
        walks[-1] = rng.choice(game.open_exits, _CHASES)
    for step in reversed(range(game.steps)):
        later = walks[step + 1]
        ways = game.moves[later]
        leads = (ways != NO_ROAD) & (game.arrivals[ways] == step) & ~game.is_exit[ways]
        picked = ways[np.arange(_CHASES), (leads * rng.uniform(1, 2, leads.shape)).argmax(axis=1)]
        walks[step] = np.where(game.arrivals[later] > step, picked, later)
    return walks


def _tracks(game: PursuitRules, strategy: Strategy, rng: Rng) -> Ints:
    """Nodes by pursuer, chase and step. After a chase ends, its pursuers stay where they are."""
    rollout = Rollout(game, {"defender": as_defender(strategy)[0]}, played={"attacker": 0})
    rollout.reset(_CHASES, rng)
    rollout.begin()
    state = cast(PursuitState, rollout.state)
    places = [state.pursuers.copy()]
    for nodes in _shortest_walks(game, rng)[1:]:
        rollout.advance({})
        if not rollout.finished:
            rollout.step({"attacker": (game.moves[state.intruder] == nodes[:, None]).argmax(axis=1)})
        places.append(state.pursuers.copy())
    return np.array(places).T


def _draw_traffic(axes: Axes, points: Floats, tracks: Ints, colour: str) -> None:
    """One pursuer's roads, each counted once a chase, and her last nodes."""
    chases, steps = np.nonzero(tracks[:, 1:] != tracks[:, :-1])
    ends = np.sort([tracks[chases, steps], tracks[chases, steps + 1]], axis=0)
    once = np.unique(np.column_stack([chases, *ends]), axis=0)
    roads, counts = np.unique(once[:, 1:], axis=0, return_counts=True)
    widths = 0.6 + 6 * counts / len(tracks)
    lines = LineCollection(
        list(points[roads]), colors=colour, lw=widths, alpha=0.7, capstyle="round", zorder=3
    )
    axes.add_collection(lines, autolim=False)
    nodes, counts = np.unique(tracks[:, -1], return_counts=True)
    draw_nodes(axes, points[nodes], s=900 * counts / len(tracks), color=colour, alpha=0.35, lw=0, zorder=3)
