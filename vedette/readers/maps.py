"""A park of square cells, from animal sightings and a boundary."""

import math
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from vedette.arrays import Bools, Floats
from vedette.errors import InputError, located
from vedette.games.payoffs import Payoffs
from vedette.games.terrain import Terrain
from vedette.readers.source import Source
from vedette.readers.table import Table
from vedette.readers.tables import Layout, read_table
from vedette.readers.text import load_json
from vedette.schema import Model, Name, Number

KM_PER_DEGREE = 111.195
MOST_CELLS = 1_000_000

_OUTLIERS = ["manually_marked_outlier", "algorithm_marked_outlier", "import_marked_outlier"]
_YES = {"true", "t", "1", "1.0", "yes", "y", "wahr", "vrai", "verdadero", "vero", "waar", "verdadeiro"}
_NO = {"false", "f", "0", "0.0", "no", "n", "falsch", "faux", "falso", "onwaar"}
"""Spreadsheets translate true and false when they save a file again."""
_SIGHTINGS = Layout(
    text=["visible", "manually_marked_valid", *_OUTLIERS],
    numbers=["longitude", "latitude"],
    aliases={
        "longitude": ["location-long", "location-lon", "decimalLongitude", "long", "lon", "lng"],
        "latitude": ["location-lat", "decimalLatitude", "lat"],
    },
)


class PayoffPair(Model):
    defender: Number
    attacker: Number | None = None


class MapSpec(Model):
    sightings: Any
    boundary: Name | None = None
    cell_km: Annotated[float, Field(ge=0.001, le=10_000)]
    covered: PayoffPair = PayoffPair(defender=0)
    """The payoffs of a foiled attack, the same in every cell."""
    uncovered: PayoffPair = PayoffPair(defender=-1)
    """The payoffs of a successful attack in the busiest cell. Other cells pay in proportion."""
    empty_cells: bool = False
    """Whether cells with no sighting, within the box around those that have one, are targets too."""

    def build(self, source: Source) -> tuple[Payoffs, Terrain]:
        boundary = None if self.boundary is None else _read_boundary(source, source.path(self.boundary))
        fixes = _read_fixes(source, self.sightings, boundary)
        # An equirectangular projection about the middle, which is close enough at the size of a park.
        middle = (fixes.min(axis=0) + fixes.max(axis=0)) / 2
        scale = KM_PER_DEGREE * np.array([math.cos(math.radians(middle[1])), -1.0])
        km = (fixes - middle) * scale
        corner = km.min(axis=0)
        rows_and_columns = ((km - corner) // self.cell_km).astype(np.int64)[:, ::-1]
        cells, counts = np.unique(rows_and_columns, axis=0, return_counts=True)

        def centres(cells: Any) -> tuple[Floats, Floats]:
            offsets = corner + (cells[:, ::-1] + 0.5) * self.cell_km
            degrees = middle + offsets / scale
            degrees[:, 0] -= 360 * (degrees[:, 0] > 180)
            return offsets * [1, -1], degrees

        if self.empty_cells:
            shape = cells.max(axis=0) + 1
            if shape.prod() > MOST_CELLS:
                raise InputError(f"gives {shape.prod():,} cells; the limit is {MOST_CELLS:,}", "cell_km")
            seen = np.zeros(shape, np.int64)
            seen[tuple(cells.T)] = counts
            cells, counts = np.argwhere(seen >= 0), seen.ravel()
            kept = (counts > 0) | _inside(boundary, centres(cells)[1])
            cells, counts = cells[kept], counts[kept]

        index = {(row, column): at for at, (row, column) in enumerate(cells.tolist())}
        edges = [
            (at, index[neighbour])
            for (row, column), at in index.items()
            for neighbour in ((row, column + 1), (row + 1, column))
            if neighbour in index
        ]
        terrain = Terrain(len(cells), np.array(edges, np.int64), *centres(cells), self.cell_km)
        source.note(f"the map has {len(cells):,} cells of {self.cell_km:g} km, from {len(fixes):,} fixes")
        if (parts := _parts(terrain)) > 1:
            source.note(f"the map falls into {parts} unconnected parts; empty_cells = true may join them")
        return self._payoffs(counts / counts.max(), [f"r{row}c{column}" for row, column in index]), terrain

    def _payoffs(self, density: Floats, names: list[str]) -> Payoffs:
        covered, uncovered = self.covered, self.uncovered
        if (covered.attacker is None) != (uncovered.attacker is None):
            raise InputError("give 'attacker' in both 'covered' and 'uncovered', or in neither for zero-sum")
        reward = None if uncovered.attacker is None else uncovered.attacker * density
        try:
            return Payoffs(covered.defender, uncovered.defender * density, covered.attacker, reward, names)
        except InputError as error:
            raise InputError(error.cause) from None


def _parts(terrain: Terrain) -> int:
    from scipy.sparse.csgraph import connected_components

    return int(connected_components(terrain.within(1), directed=False)[0])


def _read_fixes(source: Source, value: Any, boundary: Any) -> Floats:
    """The longitude and latitude of each usable fix. The rest are reported, by reason."""
    table = read_table(source, value, "sightings", _SIGHTINGS)
    fixes = np.column_stack([_degrees(table, "longitude"), _degrees(table, "latitude")])
    if not len(fixes):
        raise table.error("there are no sightings")
    table.note(f"read {len(fixes):,} fixes")
    kept = np.ones(len(fixes), bool)

    def drop(bad: Any, reason: str, doubtful: bool = True) -> None:
        rows = np.flatnonzero(bad & kept)
        if len(rows) == kept.sum():
            advice = "; are longitude and latitude swapped, or not in degrees?" * doubtful
            raise table.error(f"has no usable fix: the last {len(rows):,} are {reason}{advice}")
        if len(rows):
            first = f"{'line' if table.file else 'row'} {table.lines[rows[0]]}"
            table.note(f"skipped {len(rows):,} fix(es) {reason}, first on {first}")
        kept[rows] = False

    drop(np.isnan(fixes).any(axis=1), "without a position", False)
    drop((np.abs(fixes) > [180, 90]).any(axis=1) | (fixes == 0).all(axis=1), "at an impossible position")
    drop(_marked(table), "marked as outliers", False)
    drop(~_inside(boundary, fixes), "outside the boundary")
    east = fixes[:, 0] % 360
    if np.ptp(east[kept]) < np.ptp(fixes[kept, 0]) - 180:
        fixes[:, 0] = east  # The park lies across the 180th meridian.
    if boundary is None:
        middle = np.median(fixes[kept], axis=0)
        km = np.hypot(*((fixes - middle) * [math.cos(math.radians(middle[1])), 1]).T) * KM_PER_DEGREE
        limit = max(50.0, 10 * float(np.quantile(km[kept], 0.9, method="lower")))
        drop(km > limit, f"over {limit:.0f} km from the middle of the rest (a boundary would keep them)")
    usable: Floats = fixes[kept]
    return usable


def _marked(table: Table) -> Bools:
    """Movebank's `visible` sums up its flags. Without it, `manually-marked-valid` overrules the others."""

    def says(column: str, words: set[str]) -> Bools:
        cells = table.columns.get(column, [""] * len(table))
        return np.array([str(cell).lower() in words for cell in cells])

    flagged = np.any([says(column, _YES) for column in _OUTLIERS], axis=0) & ~says(
        "manually_marked_valid", _YES
    )
    marked: Bools = says("visible", _NO) | (flagged & ~says("visible", _YES))
    return marked


def _degrees(table: Table, column: str) -> Floats:
    # Degrees never reach a thousand, so a point or a comma in them is always the decimal mark.
    table.columns[column] = [c.replace(",", ".") if isinstance(c, str) else c for c in table.cells(column)]
    table.decimal = "."
    return table.numbers(column, blank=math.nan)


def _inside(boundary: Any, points: Floats) -> Bools:
    if boundary is None:
        return np.ones(len(points), bool)
    import shapely

    inside: Bools = shapely.intersects_xy(boundary, points[:, 0], points[:, 1])
    return inside


def _read_boundary(source: Source, path: Path) -> Any:
    """The union of the polygons in a GeoJSON geometry, feature or collection."""
    import shapely

    def polygons(node: Any) -> list[Any]:
        if node["type"] in ("Polygon", "MultiPolygon"):
            shape = shapely.geometry.shape(node)
            if not np.isfinite(shapely.get_coordinates(shape)).all():
                raise ValueError("a coordinate is not a finite number")
            return [shapely.make_valid(shape)]
        inside = node.get("features") or node.get("geometries") or [node.get("geometry")]
        return [polygon for child in inside if child for polygon in polygons(child)]

    content = source.read(path)
    with located(file=path):
        document = load_json(content, strict=False)
        try:
            with np.errstate(all="ignore"):
                area = shapely.union_all(polygons(document))
        except (
            AttributeError,
            LookupError,
            TypeError,
            ValueError,
            OverflowError,
            shapely.errors.ShapelyError,
        ) as error:
            raise InputError(f"is not valid GeoJSON ({type(error).__name__}: {error})") from None
        if area.is_empty or area.geom_type.endswith(("Point", "LineString")):
            raise InputError("holds no polygon; a boundary is a GeoJSON Polygon or MultiPolygon")
        if (np.abs(area.bounds) > [180, 90, 180, 90]).any():
            raise InputError("is not in degrees of longitude and latitude; export it in WGS 84")
    return area
