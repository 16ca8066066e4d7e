"""The keys of `[game.map]`, and the park that they describe."""

from dataclasses import replace
from datetime import date
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field

from vedette.arrays import Floats, Ints
from vedette.errors import InputError
from vedette.games.payoffs import Payoffs
from vedette.games.terrain import Terrain
from vedette.readers.maps.cells import MOST_CELLS, CellGrid, inside, outline, regular_spacing
from vedette.readers.maps.records import read_records
from vedette.readers.maps.shapes import AREAS, LINES, read_shapes
from vedette.readers.maps.sightings import Selection, Sightings
from vedette.readers.maps.travel import roads_and_crossings
from vedette.readers.source import Source
from vedette.schema import Model, Name, Number


def _as_date(value: Any) -> Any:
    try:
        return date.fromisoformat(value) if isinstance(value, str) else value
    except ValueError:
        raise ValueError('should be a date such as "2024-02-07"') from None


Day = Annotated[date, BeforeValidator(_as_date)]
Speed = Annotated[float, Field(ge=0.01, le=1000)]

_NEEDS = {
    "whole_boundary": ["boundary"],
    "roads": ["road_kmh", "off_road_kmh"],
    "rivers": ["river_minutes", "off_road_kmh"],
    "road_kmh": ["roads"],
    "river_minutes": ["rivers"],
}


class PayoffPair(Model):
    defender: Number
    attacker: Number | None = None


class MapSpec(Model):
    sightings: Any
    boundary: Any = None
    no_go: Any = None
    """Areas whose cells are removed."""
    crs: Name | None = None
    """The projection of tables, and of GIS files that state none."""
    cell_km: Annotated[float, Field(ge=0.001, le=10_000)]
    weight: Name | None = None
    """The heading of the column that says how much each sighting counts."""
    since: Day | None = None
    until: Day | None = None
    date_format: Name | None = None
    covered: PayoffPair = PayoffPair(defender=0)
    """The payoffs of a foiled attack, the same in every cell."""
    uncovered: PayoffPair = PayoffPair(defender=-1)
    """The payoffs of a successful attack in the busiest cell. Other cells pay in proportion."""
    empty_cells: bool = False
    """Whether cells with no sighting, within the box around those that have one, are targets too."""
    whole_boundary: bool = False
    """Whether every cell inside the boundary is a target."""
    roads: Any = None
    rivers: Any = None
    off_road_kmh: Speed | None = None
    road_kmh: Speed | None = None
    river_minutes: Annotated[float, Field(ge=0, le=10**6)] | None = None
    """What crossing a river adds to a move, where there is no bridge."""

    def build(self, source: Source) -> tuple[Payoffs, Terrain]:
        self._check_keys()
        boundary = read_shapes(source, self.boundary, "boundary", AREAS, self.crs)
        sightings = Sightings(list(read_records(source, self.sightings, self.weight, self.crs)))
        selection = Selection(boundary, self.cell_km, self.since, self.until, self.date_format)
        fixes, weights = sightings.select(selection)
        extent = outline(boundary) if self.whole_boundary else fixes
        grid = self._grid(source, extent, fixes)
        cells, which = np.unique(np.maximum(grid.cells(fixes), 0), axis=0, return_inverse=True)
        totals = np.bincount(which.ravel(), weights).astype(float)
        if self.empty_cells or self.whole_boundary:
            shape = np.maximum(grid.cells(extent).max(axis=0), cells.max(axis=0)) + 1
            cells, totals = _with_empty_cells(grid, shape, cells, totals, boundary)
        if self.no_go is not None:
            cells, totals = self._without_no_go(source, grid, cells, totals)

        index = {(row, column): at for at, (row, column) in enumerate(cells.tolist())}
        pairs = [
            (at, index[neighbour])
            for (row, column), at in index.items()
            for neighbour in ((row, column + 1), (row + 1, column))
            if neighbour in index
        ]
        edges = np.array(pairs, np.int64).reshape(-1, 2)
        positions, coordinates = grid.centres(cells)
        minutes = self._minutes(source, grid, positions, edges)
        terrain = Terrain(
            len(cells), edges, positions, coordinates, self.cell_km, minutes, grid.rings(boundary)
        )
        source.note(f"the map has {len(cells):,} cells of {self.cell_km:g} km, from {len(fixes):,} fixes")
        if (parts := _parts(terrain)) > 1:
            advice = "" if self.empty_cells or self.whole_boundary else "; empty_cells = true may join them"
            source.note(f"the map falls into {parts} unconnected parts{advice}")
        return self._payoffs(totals / totals.max(), [f"r{row}c{column}" for row, column in index]), terrain

    def _check_keys(self) -> None:
        for key, others in _NEEDS.items():
            given = getattr(self, key) is not None and getattr(self, key) is not False
            if given and (missing := [repr(other) for other in others if getattr(self, other) is None]):
                raise InputError(f"needs {' and '.join(missing)} too", key)
        if self.since and self.until and self.since > self.until:
            raise InputError(f"{self.until} is before 'since', which is {self.since}", "until")

    def _grid(self, source: Source, extent: Floats, fixes: Floats) -> CellGrid:
        """The points of a risk grid are centres. On the sides of cells they would fall either way."""
        grid = CellGrid.around(extent, self.cell_km)
        km = grid.kilometres(fixes)
        if self.weight is None or (spacing := regular_spacing(km)) is None:
            return grid
        corner = km.min(axis=0) - min(spacing, self.cell_km) / 2
        corner -= self.cell_km * np.maximum(0, np.ceil((corner - grid.corner) / self.cell_km))
        grid = replace(grid, corner=corner)
        shares = np.unique(grid.cells(np.unique(fixes, axis=0)), axis=0, return_counts=True)[1]
        if shares.max() > 1 or spacing > 1.05 * self.cell_km:
            source.note(
                f"the sightings form a grid with points {spacing:.3g} km apart, and a cell of "
                f"{self.cell_km:g} km adds up the weights of those in it, which are at most {shares.max()}"
            )
        return grid

    def _without_no_go(
        self, source: Source, grid: CellGrid, cells: Ints, totals: Floats
    ) -> tuple[Ints, Floats]:
        closed = inside(read_shapes(source, self.no_go, "no_go", AREAS, self.crs), grid.centres(cells)[1])
        if not totals[~closed].any():
            raise InputError("covers every cell that has a sighting", "no_go")
        source.note(
            f"'no_go' covers the centres of {closed.sum():,} cell(s), which were removed with "
            f"{totals[closed].sum() / totals.sum():.1%} of the map's value"
        )
        return cells[~closed], totals[~closed]

    def _minutes(self, source: Source, grid: CellGrid, centres: Floats, edges: Ints) -> Floats | None:
        if self.off_road_kmh is None:
            return None
        roads = read_shapes(source, self.roads, "roads", LINES, self.crs)
        rivers = read_shapes(source, self.rivers, "rivers", LINES, self.crs)
        by_road, wading = roads_and_crossings(grid, centres, edges, roads, rivers)
        moves = f"of the {len(edges):,} moves between cells"
        if roads is not None:
            source.note(f"{by_road.sum():,} {moves} follow a road")
        if rivers is not None:
            source.note(f"{wading.sum():,} {moves} cross a river with no bridge")
        speeds = np.where(by_road, self.road_kmh or self.off_road_kmh, self.off_road_kmh)
        minutes: Floats = 60 * self.cell_km / speeds + wading * (self.river_minutes or 0.0)
        return minutes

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


def _with_empty_cells(
    grid: CellGrid, shape: Ints, cells: Ints, totals: Floats, boundary: Any
) -> tuple[Ints, Floats]:
    if (count := int(shape[0]) * int(shape[1])) > MOST_CELLS:
        raise InputError(f"gives {count:,} cells; the limit is {MOST_CELLS:,}", "cell_km")
    seen = np.full(shape, np.nan)
    seen[tuple(cells.T)] = totals
    cells, totals = np.argwhere(np.ones(shape, bool)), seen.ravel()
    kept = ~np.isnan(totals) | inside(boundary, grid.centres(cells)[1])
    return cells[kept], np.nan_to_num(totals[kept])
