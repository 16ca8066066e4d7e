"""A road network, from an edge list or a GraphML file."""

import unicodedata
from typing import Any

import numpy as np

from vedette.errors import InputError, located
from vedette.games.pursuit.roads import Roads
from vedette.readers.graphml import read_graphml
from vedette.readers.positions import read_positions
from vedette.readers.source import Source
from vedette.readers.table import Table
from vedette.readers.tables import Layout, file_table, read_table

_EDGES = Layout(
    text=["from", "to"],
    numbers=["minutes"],
    aliases={"from": ["source", "a", "u"], "to": ["target", "b", "v"], "minutes": ["travel_minutes", "mins"]},
)


def read_roads(source: Source, edges: Any, nodes: Any, step_minutes: float | None) -> Roads:
    """The roads that a scenario gives under `edges`, at the positions that it may give under `nodes`."""
    if not isinstance(edges, list):
        with located("edges"):
            spec = file_table(edges)
            path = source.path(spec.file)
        if path.suffix.lower() in (".graphml", ".xml"):
            for key in sorted(spec.model_fields_set - {"file"}):
                raise InputError("applies to a table, not to GraphML; remove it", f"edges.{key}")
            if nodes is not None:
                raise InputError("GraphML gives its own positions, as x and y; remove 'nodes'", "nodes")
            return read_graphml(source, path, step_minutes)
    table = read_table(source, edges, "edges", _EDGES)
    if not len(table):
        raise table.error("there are no roads")
    columns: list[Any] = [table.text("from"), table.text("to")]
    names = dict.fromkeys(name for ends in zip(*columns, strict=True) for name in ends)
    if any(title in names and title != ours for ours, title in table.headings.items()):
        raise table.error("its header could be a road between two nodes; head the columns from, to")
    _note_lookalikes(table, list(names))
    if step_minutes is not None or "minutes" in table:
        columns.append(_minutes(table, step_minutes))
    positions = None if nodes is None else read_positions(source, nodes, names)
    with table.blame():
        return Roads.of_rows(zip(*columns, strict=True), step_minutes, positions=positions)


def _minutes(table: Table, step_minutes: float | None) -> list[float]:
    if step_minutes is None:
        raise InputError("the edges have 'minutes', so the key 'step_minutes' must say how long a step is")
    if "minutes" not in table and not table.ignored:
        raise InputError("changes nothing, because no edge has 'minutes'", "step_minutes")
    minutes = table.numbers("minutes")
    for row in np.flatnonzero(minutes < 0)[:1].tolist():
        raise table.error(f"should be at least 0, got {minutes[row]:g}", row, "minutes")
    return list(minutes.tolist())


def _note_lookalikes(table: Table, names: list[str]) -> None:
    """A node spelt in two ways, in either column, would cut a road without a word."""
    spellings: dict[str, str] = {}
    for name in names:
        plain = unicodedata.normalize("NFKC", name).casefold().removesuffix(".0").rstrip(".").lstrip("0")
        first = spellings.setdefault(plain, name)
        if first != name:
            table.note(f"the nodes {first!r} and {name!r} look alike, but count as different nodes")
            return
