"""From a stated projection to degrees of longitude and latitude in WGS 84."""

import re
from typing import Any

import numpy as np

from vedette.arrays import Floats
from vedette.errors import InputError
from vedette.readers.maps.features import needs_extra

_DEGREES = re.compile(r"(?i)(.*CRS:?84|WGS ?84|(.*EPSG.*[:/])?(4326|4979|4269|4258|4283|4674|4148))")
"""WGS 84, and the continental datums that lie within about two metres of it."""


def look_like_degrees(points: Floats) -> bool:
    return not (np.abs(points) > [180, 90]).any()


def to_degrees(points: Floats, crs: str) -> Floats:
    """Rows of easting and northing as longitude and latitude. Impossible ones come out infinite."""
    if _DEGREES.fullmatch(crs):
        return points
    name = repr(crs) if len(crs) < 50 else repr(crs[:47] + "...")
    try:
        import pyproj
    except ImportError:
        raise needs_extra(f"the projection {name}") from None
    try:
        system = pyproj.CRS(crs)
        if not (system.is_projected or system.is_geographic):
            raise InputError(f"the projection {name} does not say where on Earth a position is")
        transformer = pyproj.Transformer.from_crs(system, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(f'the projection {name} is unknown; give a code, as in crs = "EPSG:32736"') from None
    if system.is_projected and np.isfinite(points).any() and look_like_degrees(points):
        raise InputError(
            f"the positions look like degrees, but the projection is {system.name}; "
            'give this file as { file = "...", crs = "EPSG:4326" }'
        )
    degrees = np.column_stack(transformer.transform(points[:, 0].tolist(), points[:, 1].tolist()))
    degrees[(points == 0).all(axis=1)] = np.inf  # A receiver with no fix writes zeros.
    degrees[np.isnan(points).any(axis=1)] = np.nan
    return degrees


def shapes_to_degrees(shapes: list[Any], crs: str) -> list[Any]:
    import shapely

    if _DEGREES.fullmatch(crs):
        return shapes
    moved = shapely.transform(np.array(shapes, object), lambda points: to_degrees(points, crs))
    if not np.isfinite(shapely.get_coordinates(moved[shapely.get_dimensions(moved) > 0])).all():
        raise InputError("has positions that are impossible in its projection; is 'crs' right?")
    return [_cut_at_180(shape) for shape in moved]


def _cut_at_180(shape: Any) -> Any:
    """A shape across the 180th meridian would otherwise go the long way round the Earth."""
    import shapely

    if shapely.get_dimensions(shape) < 1 or not shape.bounds[2] - shape.bounds[0] > 180:
        return shape
    whole = shapely.make_valid(
        shapely.transform(shape, lambda points: np.column_stack([points[:, 0] % 360, points[:, 1]]))
    )
    west, east = (whole & shapely.box(start, -90, start + 180, 90) for start in (0, 180))
    return west | shapely.transform(east, lambda points: points - [360, 0])
