"""The map of a chase: its roads, exits and cameras. Reports and replays draw the players on it."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from vedette.arrays import Floats, Ints
from vedette.envs.layout import laid_out
from vedette.envs.rendering import PALETTE
from vedette.games.pursuit.rules import PursuitRules
from vedette.reports.pictures import short

INTRUDER = PALETTE[3]
PURSUERS = (*(PALETTE[at] for at in (0, 1, 5, 2)), "#332288", "#999933", "#882255", PALETTE[4])
_MOST_NAMED = 50
_MOST_LABELLED_EXITS = 30
_MOST_VECTORS = 2000


def draw_roads(figure: Figure, game: PursuitRules) -> tuple[Axes, Floats]:
    """Show the part of the roads that anyone can reach in time. Returns the axes and every node's point."""
    terrain = game.terrain
    points = laid_out(terrain.size, terrain.edges) if terrain.positions is None else terrain.positions
    near = game.roads.distances([game.origin, *game.starts]) <= game.steps
    low, high = points[near | game.is_exit].min(axis=0), points[near | game.is_exit].max(axis=0)
    margin = 0.08 * (float((high - low).max()) or 1)
    low, high = low - margin, high + margin
    shown = ((low <= points) & (points <= high)).all(axis=1)
    junctions = shown & (np.arange(terrain.size) < game.roads.junctions)
    wide, tall = high - low
    figure.set_figheight(0.8 + float(np.clip(6.8 * tall / wide, 1.5, 6)))
    axes = figure.subplots()
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    axes.set_axis_off()

    dense: dict[str, Any] = {"rasterized": bool(shown.sum() > _MOST_VECTORS)}
    roads = list(points[terrain.edges[shown[terrain.edges].any(axis=1)]])
    axes.add_collection(LineCollection(roads, colors="#c4c4c4", lw=1, zorder=1, **dense), autolim=False)
    dot = float(np.clip(1000 / junctions.sum(), 0.5, 14))
    draw_nodes(axes, points[junctions], s=dot, color="#999999", lw=0, zorder=2, **dense)
    hollow: dict[str, Any] = {"facecolors": "none", "edgecolors": "black", "zorder": 4}
    draw_nodes(axes, points[game.exits], s=190, marker="s", lw=1.4, label="exit", **hollow)
    if game.watched.any() and not game.watched.all():
        size = float(np.clip(3000 / game.watched.sum(), 10, 110))
        draw_nodes(axes, points[game.watched], s=size, marker="D", lw=0.8, label="camera", **hollow, **dense)
    named = game.exits[np.argsort(-game.worth[game.exits], kind="stable")[:_MOST_LABELLED_EXITS]].tolist()
    if junctions.sum() <= _MOST_NAMED:
        named += np.flatnonzero(junctions & ~game.is_exit).tolist()
    _draw_names(axes, game, named, points, letter=0.07 * max(wide / 6.8, tall / 6))
    return axes, points


def _draw_names(axes: Axes, game: PursuitRules, nodes: list[int], points: Floats, letter: float) -> None:
    """A name that would run into an earlier one is left out. `letter` is a letter's width on the map."""
    placed: list[tuple[Floats, int]] = []
    for node in nodes:
        text, style = short(game.names[node], 14), dict[str, Any](fontsize=7, color="#555555")
        if game.is_exit[node]:
            text += f" ({game.worth[node]:g})" if (game.worth[game.exits] != 1).any() else ""
            style = {"fontsize": 8, "weight": "bold"}
        gaps = [(np.abs(points[node] - other) / letter, (len(text) + length) / 2) for other, length in placed]
        if all(across > needed or down > 1.6 for (across, down), needed in gaps):
            placed.append((points[node], len(text)))
            _label(axes, points[node], text, **style)


def draw_nodes(axes: Axes, points: Floats, **style: Any) -> None:
    axes.scatter(points[:, 0], points[:, 1], **style)


def _label(axes: Axes, point: Floats, text: str, **style: Any) -> None:
    label = axes.annotate(text, (point[0], point[1]), (0, -9), textcoords="offset points", zorder=5, **style)
    label.set(ha="center", va="top", in_layout=False, bbox={"fc": "white", "lw": 0, "alpha": 0.7, "pad": 0.3})


def draw_players(axes: Axes, points: Floats, intruder: int, pursuers: Ints) -> list[Any]:
    """Pursuers who share a node are discs within one another, and his star shows on top of them."""
    marks = []
    for number, node in enumerate(pursuers):
        size = 11 + 4 * int((pursuers[number + 1 :] == node).sum()) + 9 * int(node == intruder)
        label = f"pursuer {number + 1}"
        marks += axes.plot(
            *points[node], "o", color=PURSUERS[number], ms=size, mec="w", label=label, zorder=6
        )
    return marks + axes.plot(
        *points[intruder], "*", color=INTRUDER, ms=16, mec="w", label="intruder", zorder=7
    )


def draw_legend(figure: Figure) -> None:
    figure.legend(loc="outside lower center", ncols=6, fontsize="small", markerscale=0.7, columnspacing=1)
