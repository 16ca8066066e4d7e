"""Shares of days at each place, on a map or as bars."""

from collections.abc import Mapping, Sequence
from functools import lru_cache, partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import PowerNorm
from matplotlib.ticker import FuncFormatter, MaxNLocator

from vedette.arrays import Floats
from vedette.envs.rendering import PALETTE
from vedette.games.terrain import Terrain
from vedette.readers.maps import KM_PER_DEGREE
from vedette.reports.pictures import short

MOST_BARS = 30
_MOST_NAMED = 30
_MOST_LAID_OUT = 150
_MOST_DRAWN = 100_000
_MOST_VECTORS = 500
_BARS = [PALETTE[at] for at in (0, 4, 1, 5, 2, 3)]
_TICKS = np.array([0, 0.05, 0.2, 0.5, 1])
CORNERS = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) / 2


def drawable(terrain: Terrain | None) -> bool:
    """Whether it has positions, or is a graph small enough to lay out."""
    if terrain is None or terrain.size > _MOST_DRAWN:
        return False
    return terrain.positions is not None or (len(terrain.edges) > 0 and terrain.size <= _MOST_LAID_OUT)


@lru_cache(maxsize=1)
def layout(terrain: Terrain) -> Floats:
    """Where to draw each place."""
    if terrain.positions is not None:
        return terrain.positions
    import networkx as nx

    graph = terrain.graph()
    placed = nx.spring_layout(graph, pos=nx.circular_layout(graph), iterations=150, seed=0)
    points = np.array([placed[node] for node in range(terrain.size)])
    if terrain.size < 2:
        return points
    # Turned so that its longest extent runs across the page.
    turned: Floats = points @ np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[2].T
    return turned


def draw_map(
    axes: Axes, terrain: Terrain, names: Sequence[str], shares: Floats, label: str, most: float | None = None
) -> Floats:
    """Colour each place by its share, and return the positions. NaN is left grey.

    With `most`, the scale is linear from 0 to it.
    A map's cells are squares, and other places are discs joined by their edges.
    """
    points = layout(terrain)
    # A square-root scale to 100% shows small shares, and lets one map be compared with the next.
    top = most or (1.0 if _ceiling(shares) == 0.1 else _ceiling(shares))
    scale = ScalarMappable(PowerNorm(1 if most else 0.5, 0, top), "viridis")
    colours = np.where(np.isnan(shares)[:, None], (0.9, 0.9, 0.9, 1), scale.to_rgba(np.nan_to_num(shares)))
    dense: dict[str, Any] = {"rasterized": terrain.size > _MOST_VECTORS}
    if terrain.cell_km is not None:
        squares = list(points[:, None] + terrain.cell_km * CORNERS)
        line = 0.5 * (terrain.size <= _MOST_VECTORS)
        axes.add_collection(PolyCollection(squares, facecolors=colours, edgecolors="white", lw=line, **dense))
        axes.add_collection(
            LineCollection(terrain.boundary, colors="black", lw=0.9), autolim=boundary_fits(terrain)
        )
        _label_degrees(axes, terrain)
        axes.margins(0.02)
    else:
        axes.add_collection(LineCollection(list(points[terrain.edges]), colors="#bbbbbb", lw=1, **dense))
        size = float(np.clip(2500 / terrain.size, 2, 170))
        axes.scatter(
            points[:, 0], points[:, 1], size, colours, edgecolors="#555555", lw=0.4, zorder=2, **dense
        )
        for name, point in zip(names, points, strict=True) if terrain.size <= _MOST_NAMED else ():
            below = 0, -2 - size**0.5 / 2
            text = axes.annotate(short(name, 14), tuple(point), below, textcoords="offset points")
            text.set(fontsize=8, ha="center", va="top", in_layout=False)
        axes.margins(0.13)
        axes.set_axis_off()
    axes.autoscale_view()
    axes.set_aspect("equal", "box" if terrain.cell_km is not None else "datalim")
    percent = FuncFormatter(_percent)
    axes.figure.colorbar(
        scale,
        ax=axes,
        location="bottom",
        shrink=0.7,
        aspect=25,
        label=label,
        format=percent,
        ticks=None if most else top * _TICKS,
    )
    return points


def boundary_fits(terrain: Terrain) -> bool:
    """Whether the whole boundary can be shown without making the cells too small."""
    if not terrain.boundary:
        return False
    return bool(
        np.ptp(np.vstack(terrain.boundary), axis=0).max() < 1.6 * np.ptp(layout(terrain), axis=0).max()
    )


def _label_degrees(axes: Axes, terrain: Terrain) -> None:
    """The map is drawn in kilometres, so that cells are square, and its edges are marked in degrees."""
    if terrain.coordinates is None:
        axes.set(xlabel="km east", ylabel="km north")
        return
    points, degrees = layout(terrain), terrain.coordinates
    middle = degrees[0, 1] - points[0, 1] / KM_PER_DEGREE
    scales = KM_PER_DEGREE * np.cos(np.radians(middle)), KM_PER_DEGREE
    axes.set(xticks=[], yticks=[])
    for at, (add, side, ends) in enumerate(
        ((axes.secondary_xaxis, "bottom", "EW"), (axes.secondary_yaxis, "left", "NS"))
    ):
        zero, scale = degrees[0, at] - points[0, at] / scales[at], scales[at]
        there, back = partial(np.polyval, [1 / scale, zero]), partial(np.polyval, [scale, -scale * zero])
        edge = add(side, functions=(there, back))  # type: ignore[arg-type]
        axis = edge.yaxis if at else edge.xaxis
        axis.set_major_locator(MaxNLocator(3))
        axis.set_major_formatter(partial(_degrees, ends))
        edge.tick_params(labelsize=8)


def _degrees(ends: str, value: float, _: object) -> str:
    value = (value + 180) % 360 - 180
    return f"{round(abs(value), 6):g}°{ends[int(value < 0)]}"


def draw_stakes(axes: Axes, terrain: Terrain, names: Sequence[str], losses: Floats) -> Floats:
    """`draw_map` of what an attack costs her. On a map of sightings, that is where the animals are."""
    what = "animals" if terrain.cell_km is not None else "loss from an attack"
    losses = np.maximum(losses, 0)
    return draw_map(
        axes, terrain, names, used(losses / (losses.max() or 1)), f"{what}, as a share of the most", 1.0
    )


def map_note(terrain: Terrain) -> str:
    if terrain.cell_km is None:
        return ""
    note = f" A cell is {terrain.cell_km:g} km across."
    if boundary_fits(terrain):
        return f"{note} The black line is the boundary."
    return (
        f"{note} The boundary, in black, is mostly or wholly out of the picture."
        if terrain.boundary
        else note
    )


def _ceiling(shares: Floats) -> float:
    """A round top for a scale, which like strategies will share."""
    largest = float(np.nanmax(shares, initial=0))
    return next((top for top in (0.001, 0.01, 0.1) if 0 < largest <= top), max(1.0, largest))


def _percent(share: float, _: object) -> str:
    return f"{100 * share:.3g}%"


def used(shares: Floats) -> Floats:
    """The shares with NaN for none, which a map leaves grey."""
    return np.where(shares > 1e-9, shares, np.nan)


def map_height(terrain: Terrain, inches: float) -> float:
    """The height that a map of this width needs, with its axes and colour bar."""
    wide, tall = np.ptp(layout(terrain), axis=0) + (terrain.cell_km or 1e-9)
    return 1.3 + float(np.clip((inches - 0.7) * tall / wide, 0.6, 4))


def busiest(shares: Floats, most: int = MOST_BARS) -> list[int]:
    """Every place in order if they all fit, or else those with the largest shares."""
    if len(shares) <= most:
        return list(range(len(shares)))
    count = np.clip((shares > 1e-9).sum(), 1, most)
    return [int(at) for at in np.argsort(-shares, kind="stable")[:count]]


def bars_height(count: int) -> float:
    return 1.1 + 0.21 * min(count, MOST_BARS)


def draw_bars(
    axes: Axes, names: Sequence[str], shares: Mapping[str, Floats], shown: Sequence[int] | None = None
) -> str:
    """A stacked bar for each place `shown`, by default the busiest. Returns a sentence on any left out."""
    total = np.sum(list(shares.values()), axis=0)
    rows = list(busiest(total) if shown is None else shown)
    left = np.zeros(len(rows))
    for number, (label, share) in enumerate(shares.items()):
        axes.barh(range(len(rows)), share[rows], 0.72, left, color=_BARS[number % len(_BARS)], label=label)
        left = left + share[rows]
    axes.set_yticks(range(len(rows)), [short(names[at]) for at in rows])
    axes.set(ylim=(len(rows) - 0.4, -0.6), xlim=(0, _ceiling(left)))
    axes.xaxis.set_major_formatter(_percent)
    axes.set_xlabel("share of days")
    axes.grid(axis="x")
    if len(shares) > 1:
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, fontsize="small", borderaxespad=0.1)
    if len(rows) == len(names):
        return ""
    rest = np.delete(total, rows).max()
    return f" The {len(names) - len(rows):,} left out have " + (
        f"at most {rest:.1%} each." if rest > 1e-9 else "none."
    )
