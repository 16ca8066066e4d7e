"""Where the nodes of a road network lie, for pictures."""

import math
from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from vedette.arrays import Floats
from vedette.games.checks import Names
from vedette.readers.maps import KM_PER_DEGREE
from vedette.readers.source import Source
from vedette.readers.table import Table, listed
from vedette.readers.tables import Layout, read_table

_NODES = Layout(
    text=["name"],
    numbers=["x", "y", "longitude", "latitude"],
    aliases={"name": ["node", "osmid", "id"], "longitude": ["long", "lon", "lng"], "latitude": ["lat"]},
)


def kilometres(degrees: Floats) -> Floats:
    """From rows of longitude and latitude to kilometres east and north of their middle."""
    offsets = (degrees - degrees[0] + 180) % 360 - 180
    middle = (offsets.min(axis=0) + offsets.max(axis=0)) / 2
    narrowing = math.cos(math.radians(degrees[0, 1] + middle[1]))
    km: Floats = (offsets - middle) * KM_PER_DEGREE * np.array([narrowing, 1])
    return km


def read_positions(source: Source, value: Any, needed: Collection[str]) -> dict[str, Floats]:
    """The position of each `needed` node, from the table under the key `nodes`."""
    table = read_table(source, value, "nodes", _NODES)
    with table.blame():
        names = Names(table.text("name"), "node")
    if missing := [name for name in needed if name not in names]:
        raise table.error(f"gives no position for {len(missing):,} node(s) of the edges: {listed(missing)}")
    if spare := [name for name in names if name not in needed]:
        table.note(f"left out {len(spare):,} node(s) that no edge names: {listed(spare)}")
    table = table.take([names.find(name) for name in needed])
    if "longitude" in table or "latitude" in table:
        if "x" in table or "y" in table:
            table.note("used longitude and latitude, and ignored x and y")
        degrees = [_degrees(table, "longitude", 180), _degrees(table, "latitude", 90)]
        points = kilometres(np.column_stack(degrees))
    else:
        points = np.column_stack([table.numbers("x"), table.numbers("y")])
    return dict(zip(needed, points, strict=True))


def _degrees(table: Table, column: str, most: int) -> Floats:
    # Degrees never reach a thousand, so a point or a comma in them is always the decimal mark.
    cells = [cell.replace(",", ".") if isinstance(cell, str) else cell for cell in table.cells(column)]
    degrees = replace(table, columns={column: cells}, decimal=".").numbers(column)
    for row in np.flatnonzero(np.abs(degrees) > most)[:1].tolist():
        raise table.error(f"should be from -{most} to {most} degrees, got {degrees[row]:g}", row, column)
    return degrees
