"""Sightings as tables with a position for each row, whether they came as rows, tables or GIS files."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from vedette.arrays import Floats
from vedette.errors import InputError, located, unknown
from vedette.readers.grid import fold
from vedette.readers.maps.features import MapFile, map_files
from vedette.readers.maps.projections import to_degrees
from vedette.readers.maps.shapes import POINTS, SUFFIXES, read_parts
from vedette.readers.source import Source
from vedette.readers.table import Table
from vedette.readers.tables import Layout, read_file, read_table

OUTLIERS = ["manually_marked_outlier", "algorithm_marked_outlier", "import_marked_outlier"]
OPTIONAL = {
    "date": ["timestamp", "eventDate", "datetime", "recorded_at", "fixtime", "date", "time"],
    "animal": ["individual-local-identifier", "local_identifier", "individual_id", "animal_id", "animal"],
    "tag": ["tag-local-identifier", "tag_id", "collar_id", "tag"],
    "record": ["event-id", "gbifID", "occurrenceID"],
    "status": ["occurrenceStatus"],
    "count": ["individualCount", "count"],
    "uncertainty": ["coordinateUncertaintyInMeters"],
}
"""The columns that are used if they are there, and their headings, the preferred first."""
_FLAGS = ["visible", "manually_marked_valid", *OUTLIERS]
_POSITIONS = ["longitude", "latitude", "wkt"]
_NAMES = [*_FLAGS, *_POSITIONS, *OPTIONAL, "weight"]
_ALIASES = {
    "longitude": ["location-long", "location-lon", "decimalLongitude", "long", "lon", "lng"],
    "latitude": ["location-lat", "decimalLatitude", "lat"],
    "wkt": ["geometry", "geom", "the_geom", "wkt_geom"],
}
_PROJECTED = {"longitude": ["easting", "utm-easting", "x"], "latitude": ["northing", "utm-northing", "y"]}
_POINT = re.compile(r"(?i)(?:SRID=(\d+);)?\s*POINT\s*(?:Z?M?\s*\(\s*(\S+)\s+([^\s)]+)[^(),]*\)|EMPTY)")


class FeatureTable(Table):
    """The attributes of a GIS file, whose rows are features and not lines."""

    def error(self, cause: str, row: int | None = None, column: str | None = None) -> InputError:
        parts = [None if row is None else f"feature {self.lines[row]}", column and f"column {column!r}"]
        return InputError(cause, ", ".join(filter(None, parts)) or None, self.file)


def read_records(
    source: Source, value: Any, weight: str | None, crs: str | None
) -> Iterator[tuple[Table, Floats]]:
    """Each table of sightings, with the longitude and latitude of its rows."""
    if isinstance(value, list) and not any(
        isinstance(item, str) or (isinstance(item, dict) and "file" in item) for item in value
    ):
        table = read_table(source, value, "sightings", Layout([*_NAMES, *filter(None, [weight])]))
        if not len(table):
            raise table.error("there are no sightings")
        if weight is not None:
            table.columns["weight"] = table.cells(weight)
        yield table, _positions(table, crs)
        return
    with located("sightings"):
        files = map_files(source, value)
    for path, spec in files:
        for section, names in (("columns", spec.columns), ("defaults", spec.defaults)):
            for name in set(names) - set(_NAMES):
                raise InputError(unknown("key", name, _NAMES), f"sightings.{section}")
        if "weight" in spec.columns:
            raise InputError("give the heading under the map's own key 'weight'", "sightings.columns.weight")
        if path.suffix.lower() in SUFFIXES:
            table, positions = _from_shapes(source, path, spec, crs, weight is not None)
        else:
            table = _from_table(source, path, spec, spec.crs or crs)
            positions = _positions(table, spec.crs or crs)
        _claim_columns(table, spec, weight)
        yield table, positions


def _from_table(source: Source, path: Path, spec: MapFile, crs: str | None) -> Table:
    if spec.layer is not None:
        raise InputError("a table has no layers; 'sheet' picks the sheet of a workbook", "layer", path)
    aliases = _ALIASES
    if crs is not None:
        aliases = {name: [*_PROJECTED.get(name, ()), *others] for name, others in _ALIASES.items()}
    layout = Layout([*_FLAGS, *_POSITIONS], aliases=aliases)
    own = spec.model_copy(
        update={
            "columns": {name: title for name, title in spec.columns.items() if name in layout.names},
            "defaults": {name: cell for name, cell in spec.defaults.items() if name in layout.names},
        }
    )
    # Only a reading that drops the other columns looks for misspelt headings and split numbers.
    read_file(source, path, own, "sightings", layout)
    return read_file(source, path, own, "sightings", replace(layout, keep_others=True))


def _from_shapes(
    source: Source, path: Path, spec: MapFile, crs: str | None, weighted: bool
) -> tuple[Table, Floats]:
    import shapely

    features = read_parts(source, path, spec, POINTS, crs)
    for number, _, points in features:
        if weighted and len(points) > 1:
            raise InputError("has one weight for several points", f"feature {number}", path)
    rows = [(number, about, point) for number, about, points in features for point in points]
    table = FeatureTable(
        {}, [row[0] for row in rows], "sightings", path, note=partial(source.note, file=path)
    )
    for title in dict.fromkeys(title for _, about, _ in features for title in about):
        table.others[title] = [about.get(title, "") for _, about, _ in rows]
    return table, shapely.get_coordinates([row[2] for row in rows])


def _claim_columns(table: Table, spec: MapFile, weight: str | None) -> None:
    """Give our names to the optional columns that the file has."""
    titles = {fold(title): title for title in reversed(table.others)}
    named = spec.columns | ({} if weight is None else {"weight": weight})
    for name in [*_FLAGS, *OPTIONAL, "weight"]:
        if name in table:
            continue
        choices = [named[name]] if name in named else OPTIONAL.get(name, [name] if name in _FLAGS else [])
        title = next((titles[fold(choice)] for choice in choices if fold(choice) in titles), None)
        if title is not None:
            table.columns[name], table.headings[name] = table.others[title], title
        elif name in named and name not in spec.defaults:
            raise table.error(f"{name}: {unknown('column', named[name], table.others)}")
        if name in spec.defaults:
            cells = table.columns.get(name, [""] * len(table))
            table.columns[name] = [cell or spec.defaults[name] for cell in cells]


def _positions(table: Table, crs: str | None) -> Floats:
    if "wkt" in table and not ("longitude" in table and "latitude" in table):
        crs = _split_points(table) or crs
    if "longitude" not in table or "latitude" not in table:
        table.ignored = list(table.others)
    columns = [table.cells(name) for name in ("longitude", "latitude")]
    pair = replace(table, columns=dict(zip(("longitude", "latitude"), columns, strict=True)))
    pair.numeric = list(pair.columns)
    if crs is None or crs.upper().endswith("4326"):
        # Degrees never reach a thousand, so a point or a comma in them is always the decimal mark.
        pair.columns = {name: _with_points(cells) for name, cells in pair.columns.items()}
        pair.decimal = "."
    points = np.column_stack([pair.numbers(name, blank=math.nan) for name in pair.columns])
    try:
        return points if crs is None else to_degrees(points, crs)
    except InputError as error:
        raise table.error(error.cause) from None


def _with_points(cells: Sequence[Any]) -> list[Any]:
    return [cell.replace(",", ".") if isinstance(cell, str) else cell for cell in cells]


def _split_points(table: Table) -> str | None:
    """Fill the columns of positions from WKT. Returns the projection that the points state, if any."""
    points: list[tuple[float | str, float | str]] = []
    codes = set()
    for row, cell in enumerate(table.cells("wkt")):
        found = _POINT.fullmatch(str(cell))
        try:
            if not found and str(cell).lower() not in ("", "na", "none", "null"):
                raise ValueError
            points.append((float(found[2]), float(found[3])) if found and found[2] else ("", ""))
        except ValueError:
            cause = f"should be a point such as 'POINT (30.1 -10.2)', got {repr(cell)[:60]}"
            raise table.error(cause, row, table.headings.get("wkt", "wkt")) from None
        if found and found[2]:
            codes.add(found[1])
        if len(codes) > 1:
            raise table.error("is in another projection than the points above it", row)
    table.columns["longitude"], table.columns["latitude"] = zip(*points, strict=True)
    return next((f"EPSG:{code}" for code in codes if code), None)
