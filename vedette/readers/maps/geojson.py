"""GeoJSON: a geometry, a feature or a collection, perhaps with the `crs` member of its first edition."""

from typing import Any

import numpy as np

from vedette.errors import InputError
from vedette.readers.maps.features import Features
from vedette.readers.text import load_json


def read_geojson(content: bytes) -> Features:
    import shapely

    features = Features([], [])

    def add(node: Any) -> None:
        if node["type"] == "FeatureCollection":
            for child in filter(None, node["features"]):
                add(child)
            return
        geometry = node.get("geometry") if node["type"] == "Feature" else node
        shape = shapely.geometry.shape(geometry) if geometry else None
        if not np.isfinite(shapely.get_coordinates(shape)).all():
            raise ValueError("a coordinate is not a finite number")
        about = node.get("properties") or {}
        features.shapes.append(shape)
        features.attributes.append({k: "" if v is None else str(v).strip() for k, v in about.items()})

    document = load_json(content, strict=False)
    try:
        with np.errstate(all="ignore"):
            add(document)
        if crs := document.get("crs"):
            named = crs if isinstance(crs, str) else crs["properties"].get("name")
            features.crs = str(named or f"EPSG:{crs['properties']['code']}")
    except (
        AttributeError,
        LookupError,
        TypeError,
        ValueError,
        OverflowError,
        shapely.errors.ShapelyError,
    ) as error:
        raise InputError(f"is not valid GeoJSON ({type(error).__name__}: {error})") from None
    return features
