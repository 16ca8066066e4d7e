"""Points, lines and areas in degrees, from a GIS file of any format."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from vedette.errors import InputError, located
from vedette.readers.maps import gdal, markup
from vedette.readers.maps.features import Features, MapFile, map_files
from vedette.readers.maps.geojson import read_geojson
from vedette.readers.maps.projections import look_like_degrees, shapes_to_degrees
from vedette.readers.source import Source
from vedette.readers.tables import kept_rows

SUFFIXES = (".geojson", ".json", ".shp", ".zip", ".gpkg", ".kml", ".kmz", ".gpx")
POINTS, LINES, AREAS = 0, 1, 2
_WORDS = ("point", "line", "polygon")
_OTHER_FORMATS = (".vrt", ".gml", ".gdb", ".tif", ".tiff", ".dxf", ".tab", ".fgb", ".qgz", ".csv", ".xlsx")


def read_shapes(source: Source, value: Any, key: str, dimension: int, crs: str | None) -> Any:
    """The union of the lines or areas in the files under `key`. It is None if the key is not given."""
    import shapely

    if value is None:
        return None
    with located(key):
        files = map_files(source, value)
        for _, spec in files:
            for name in sorted(spec.model_fields_set & {"columns", "defaults"}):
                raise InputError("applies only to sightings", name)
    shapes = []
    for path, spec in files:
        found = [part for _, _, parts in read_parts(source, path, spec, dimension, crs) for part in parts]
        if not look_like_degrees(shapely.get_coordinates(found)):
            raise InputError(
                "is not in degrees of longitude and latitude; name its projection with 'crs', "
                "or export it in WGS 84",
                file=path,
            )
        shapes += found
    return shapely.union_all(shapes) if dimension == AREAS else shapely.MultiLineString(shapes)


def read_parts(
    source: Source, path: Path, spec: MapFile, dimension: int, crs: str | None
) -> list[tuple[int, dict[str, str], list[Any]]]:
    """The number, attributes and simple shapes of each feature that `where` keeps and that is of use."""
    import shapely

    note = partial(source.note, file=path)
    with located(file=path), np.errstate(all="ignore"):
        for name in sorted(spec.model_fields_set & {"encoding", "decimal", "sheet"}):
            raise InputError("applies only to CSV files and workbooks", name)
        features = source.once((path, spec.layer, dimension), lambda: _read(source, path, spec, dimension))
        titles = list(dict.fromkeys(title for row in features.attributes for title in row))
        cells = [[row.get(title, "") for title in titles] for row in features.attributes]
        kept = kept_rows(titles, cells, spec.where, note)
        if len(kept) < len(cells):
            note(f"'where' keeps {len(kept):,} of {len(cells):,} features")
        shapes = [features.shapes[row] for row in kept]
        stated = spec.crs or features.crs
        if stated is None and not look_like_degrees(shapely.get_coordinates(shapes)):
            stated = crs
        elif stated is None and path.suffix.lower() in (".shp", ".zip", ".gpkg"):
            note("states no projection, so it was read as degrees in WGS 84")
        if stated is not None:
            shapes = shapes_to_degrees(shapes, stated)
        parts = [_parts(shape, dimension) for shape in shapes]
        word = _WORDS[dimension]
        if not any(parts):
            kinds = sorted({part.geom_type for part in shapely.get_parts(np.array(shapes, object))})
            raise InputError(f"holds no {word}" + (f", only: {', '.join(kinds)}" if kinds else ""))
        if others := [row + 1 for row, found in zip(kept, parts, strict=True) if not found]:
            note(f"skipped {len(others):,} feature(s) with no {word}, first feature {others[0]}")
    return [(row + 1, features.attributes[row], part) for row, part in zip(kept, parts, strict=True) if part]


def _parts(shape: Any, dimension: int, mended: bool = False) -> list[Any]:
    import shapely

    if shape is None or shape.is_empty:
        return []
    if hasattr(shape, "geoms"):
        return [part for child in shape.geoms for part in _parts(child, dimension, mended)]
    if shapely.get_dimensions(shape) != dimension:
        return []
    return (
        _parts(shapely.make_valid(shape), dimension, True) if dimension == AREAS and not mended else [shape]
    )


def _read(source: Source, path: Path, spec: MapFile, dimension: int) -> Features:
    suffix, note = path.suffix.lower(), partial(source.note, file=path)
    if suffix in gdal.SIDE_FILES:
        raise InputError("is a side file of a shapefile; name the .shp file")
    if suffix in _OTHER_FORMATS:
        raise InputError("is not in a format for shapes; use a shapefile, GeoPackage, KML, GPX or GeoJSON")
    content = source.read(path)
    match suffix:
        case ".gpkg":
            return gdal.read_geopackage(content, spec.layer, note)
        case ".zip":
            return gdal.read_zipped(content, spec.layer, note)
        case ".kml":
            return markup.read_kml(content, spec.layer)
        case ".kmz":
            return markup.read_kmz(content, spec.layer)
        case ".gpx":
            return markup.read_gpx(content, spec.layer, dimension)
    if spec.layer is not None:
        raise InputError("this format has no layers; 'where' picks features", "layer")
    if suffix == ".shp":
        sides = {side.suffix.lower(): source.read(side) for side in source.beside(path, gdal.SIDE_FILES)}
        return gdal.read_shapefile({".shp": content, **sides}, note)
    return read_geojson(content)
