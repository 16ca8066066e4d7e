"""Which moves between neighbouring cells follow a road, and which cross a river."""

from typing import Any

import numpy as np

from vedette.arrays import Bools, Floats, Ints
from vedette.readers.maps.cells import CellGrid


def roads_and_crossings(
    grid: CellGrid, centres: Floats, edges: Ints, roads: Any, rivers: Any
) -> tuple[Bools, Bools]:
    """For each edge, whether it follows a road, and whether it crosses a river with no bridge.

    It follows a road that passes through the side that its two cells share. It crosses a river that lies
    between their centres. A move by road has a bridge if a road meets a river in either cell.
    """
    import shapely

    def lines(shape: Any) -> Any:
        flat = shapely.transform(shape, lambda points: grid.kilometres(points) * [1, -1])
        return shapely.get_parts(np.array([flat], object))

    def touched(shapes: Any, others: Any) -> Bools:
        found = np.zeros(len(shapes), bool)
        found[shapely.STRtree(shapes).query(others, predicate="intersects")[1]] = True
        return found

    if not len(edges):
        return np.zeros(0, bool), np.zeros(0, bool)
    roads, rivers = lines(roads), lines(rivers)
    ends = centres[edges]
    middles, across = ends.mean(axis=1), (ends[:, 1] - ends[:, 0])[:, ::-1] / 2
    by_road = touched(shapely.linestrings(np.stack([middles - across, middles + across], axis=1)), roads)
    road, river = shapely.STRtree(rivers).query(roads, predicate="intersects")
    half = grid.cell_km / 2
    cells = shapely.box(*(centres - half).T, *(centres + half).T)
    bridged = touched(cells, shapely.intersection(roads[road], rivers[river]))[edges].any(axis=1)
    return by_road, touched(shapely.linestrings(ends), rivers) & ~(by_road & bridged)
