"""GeoJSON as RFC 7946 asks: rings run anticlockwise, and nothing crosses the 180th meridian."""

import json
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from math import copysign
from typing import Any, TypeAlias

import numpy as np

from vedette.arrays import Floats

FORMAT = 1

Geometry: TypeAlias = dict[str, Any]


def collection(features: Iterable[tuple[dict[str, Any], Geometry]]) -> Iterator[str]:
    """A feature collection in pieces, from each feature's properties and geometry."""
    yield f'{{"type": "FeatureCollection", "format": {FORMAT}, "features": ['
    for number, (properties, geometry) in enumerate(features):
        feature = {"type": "Feature", "properties": properties, "geometry": geometry}
        yield f"{',' * bool(number)}\n{json.dumps(feature, allow_nan=False)}"
    yield "\n]}\n"


def line(points: Sequence[list[float]]) -> Geometry:
    """A line through some positions, cut where it crosses the 180th meridian. One position is a point."""
    if len(points) == 1:
        return {"type": "Point", "coordinates": points[0]}
    parts = [[points[0]]]
    for before, after in pairwise(points):
        if abs(after[0] - before[0]) > 180:
            edge = copysign(180, before[0])
            span = after[0] + 2 * edge - before[0]
            share = (edge - before[0]) / span if span else 0.0
            latitude = round(before[1] + share * (after[1] - before[1]), 6)
            parts[-1].append([edge, latitude])
            parts.append([[-edge, latitude]])
        parts[-1].append(after)
    if len(parts) == 1:
        return {"type": "LineString", "coordinates": parts[0]}
    return {"type": "MultiLineString", "coordinates": parts}


def polygon(corners: Floats) -> Geometry:
    """A convex polygon from its corners, anticlockwise. Their longitudes may run a little past 180."""
    if abs(corners[:, 0]).max() <= 180:
        ring = corners.round(6).tolist()
        return {"type": "Polygon", "coordinates": [[*ring, ring[0]]]}
    import shapely
    from shapely.geometry.polygon import orient

    world = shapely.box(-180, -90, 180, 90)
    shifted = [shapely.Polygon(corners + np.array([turn, 0])) & world for turn in (-360, 0, 360)]
    rings = [shapely.get_coordinates(orient(part)).round(6).tolist() for part in shifted if part.area > 0]
    return {"type": "MultiPolygon", "coordinates": [[ring] for ring in rings]}
