"""The square grid that is laid over a park."""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from vedette.arrays import Bools, Floats, Ints

KM_PER_DEGREE = 111.195
MOST_CELLS = 1_000_000


@dataclass(frozen=True)
class CellGrid:
    """An equirectangular projection about the middle, which is close enough at the size of a park."""

    middle: Floats
    corner: Floats
    """The north-west corner, in kilometres east and south of the middle."""
    cell_km: float

    @classmethod
    def around(cls, points: Floats, cell_km: float) -> Self:
        middle = (points.min(axis=0) + points.max(axis=0)) / 2
        return cls(middle, cls(middle, np.zeros(2), cell_km).kilometres(points).min(axis=0), cell_km)

    @property
    def _scale(self) -> Floats:
        scale: Floats = KM_PER_DEGREE * np.array([math.cos(math.radians(self.middle[1])), -1.0])
        return scale

    def kilometres(self, points: Floats) -> Floats:
        """Kilometres east and south of the middle."""
        offsets = points - self.middle
        offsets[:, 0] -= 360 * np.round(offsets[:, 0] / 360)
        return offsets * self._scale

    def cells(self, points: Floats) -> Ints:
        """The row and column of each point."""
        return ((self.kilometres(points) - self.corner) // self.cell_km).astype(np.int64)[:, ::-1]

    def centres(self, cells: Ints) -> tuple[Floats, Floats]:
        """Each cell's centre in kilometres east and north of the middle, and in degrees."""
        offsets = self.corner + (cells[:, ::-1] + 0.5) * self.cell_km
        degrees = self.middle + offsets / self._scale
        degrees[:, 0] -= 360 * (degrees[:, 0] > 180)
        return offsets * [1, -1], degrees

    def rings(self, area: Any) -> tuple[Floats, ...]:
        """An area's outline for drawing, in kilometres east and north of the middle."""
        if area is None:
            return ()
        import shapely

        plain = shapely.simplify(area, self.cell_km / KM_PER_DEGREE / 20)
        rings = shapely.get_rings(shapely.get_parts(plain))
        return tuple(self.kilometres(shapely.get_coordinates(ring)) * [1, -1] for ring in rings)


def inside(area: Any, points: Floats) -> Bools:
    """Which points lie in the area. With no area, all do."""
    if area is None:
        return np.ones(len(points), bool)
    import shapely

    shapely.prepare(area)
    found: Bools = shapely.intersects_xy(area, points[:, 0], points[:, 1])
    return found


def outline(area: Any) -> Floats:
    """The area's corners, with longitudes past 180 if it lies across that meridian."""
    import shapely

    points: Floats = shapely.get_coordinates(area)
    if np.ptp(points[:, 0] % 360) < np.ptp(points[:, 0]) - 180:
        points[:, 0] %= 360
    return points


def regular_spacing(km: Floats) -> float | None:
    """The distance between neighbours, if the points are evenly spaced as those of a risk grid are."""
    from scipy.spatial import KDTree

    points = np.unique(km, axis=0)
    if len(points) < 3:
        return None
    nearest = KDTree(points).query(points, k=2)[0][:, 1]
    spacing = float(np.median(nearest))
    return spacing if np.mean(np.abs(nearest - spacing) < 0.03 * spacing) >= 0.9 else None
