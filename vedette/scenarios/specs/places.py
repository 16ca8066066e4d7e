"""The keys that many kinds share: `targets`, `edges` and `[game.map]`."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from vedette.errors import InputError, located
from vedette.games import generators
from vedette.games.checks import Names
from vedette.games.payoffs import COLUMNS, Payoffs
from vedette.games.terrain import Terrain
from vedette.readers.maps import MapSpec
from vedette.readers.source import Source
from vedette.readers.table import Table, listed
from vedette.readers.tables import Layout, read_table
from vedette.scenarios.specs import GameSpec
from vedette.schema import Model, Seed, parse

MOST_GENERATED = 10_000_000

TARGETS = Layout(text=["name"], numbers=[*COLUMNS, "value"], aliases={"name": ["target"]})
EDGES = Layout(text=["from", "to"], aliases={"from": ["source", "a", "u"], "to": ["target", "b", "v"]})
_TIMED_EDGES = Layout(text=EDGES.text, numbers=["minutes"], aliases=EDGES.aliases)

_TOTALS = {"total", "totals", "sum", "grand total", "totale", "totaal", "summe", "gesamt", "suma", "somme"}


class _RandomPayoffs(Model):
    generate: Literal["covariant"]
    count: Annotated[int, Field(ge=1, le=MOST_GENERATED)]
    correlation: Annotated[float, Field(ge=-1, le=0)] = -0.6
    seed: Seed = 0


class _Graph(Model):
    generate: Literal["ring", "grid", "random"]


class _Grid(_Graph):
    width: Annotated[int, Field(ge=1, le=MOST_GENERATED)] | None = None


class _RandomGraph(_Graph):
    mean_degree: Annotated[float, Field(ge=0)] = 4.0
    seed: Seed = 0


def generated(value: Any) -> bool:
    return isinstance(value, dict) and "generate" in value


def payoffs_of(table: Table, names: Names | None = None) -> Payoffs:
    """The payoffs in a table that has the columns of `TARGETS`, and perhaps more."""
    if not len(table):
        raise table.error("there are no targets")
    given = [column for column in COLUMNS if column in table]
    if "value" in table and given:
        raise table.error(f"has both 'value' and {given[0]!r}; give 'value' alone, or the payoff columns")
    if "value" not in table and not given:
        spare = f" (unused: {listed(table.ignored)})" if table.ignored else ""
        raise table.error(f"needs the column 'value', or the columns {', '.join(COLUMNS)}{spare}")
    if "value" in table:
        value = table.numbers("value")
        for row in np.flatnonzero(value < 0)[:1].tolist():
            raise table.error(f"should be at least 0, got {value[row]:g}", row, "value")
        columns = [np.zeros(len(table)), 0 - value]
    else:
        columns = [
            table.numbers(column) for column in (COLUMNS if set(given) - set(COLUMNS[:2]) else COLUMNS[:2])
        ]
    labels = table.text("name") if names is None else names
    for row in np.flatnonzero(np.isclose(2 * columns[1], columns[1].sum(), 1e-3, 0)).tolist():
        if labels[row].casefold().rstrip(":") in _TOTALS and len(table) > 1:
            raise table.error("is a total of the other rows, not a target; remove it", row)
    with table.blame():
        return Payoffs(*columns, names=labels)  # type: ignore[misc]


def read_payoffs(source: Source, value: Any, key: str = "targets") -> Payoffs:
    if not generated(value):
        return payoffs_of(read_table(source, value, key, TARGETS))
    with located(key):
        spec = parse(_RandomPayoffs, value)
    return generators.covariant_payoffs(spec.count, spec.correlation, spec.seed)


def read_edges(source: Source, value: Any, names: Names, timed: bool = False) -> Terrain:
    """If `timed`, the table may have a column `minutes`. An edge that leaves it blank takes no time."""
    if not generated(value):
        table = read_table(source, value, "edges", _TIMED_EDGES if timed else EDGES)
        if table.file and all(title in names and title != ours for ours, title in table.headings.items()):
            raise table.error("its header could be an edge between two targets; head the columns from, to")
        ends = list(zip(table.text("from"), table.text("to"), strict=True))
        with table.blame():
            terrain = Terrain.of(ends, names)
        if "minutes" not in table:
            return terrain
        minutes = table.numbers("minutes", blank=0.0)
        for row in np.flatnonzero(minutes < 0)[:1].tolist():
            raise table.error(f"should be at least 0, got {minutes[row]:g}", row, "minutes")
        pairs = np.array([[names.find(end) for end in pair] for pair in ends], np.int64)
        return Terrain(len(names), pairs, minutes=minutes)
    with located("edges"):
        if value["generate"] == "grid":
            return generators.grid(len(names), parse(_Grid, value).width)
        if value["generate"] == "random":
            spec = parse(_RandomGraph, value)
            if min(spec.mean_degree, len(names)) * len(names) > 2 * MOST_GENERATED:
                raise InputError(f"would have more than {MOST_GENERATED:,} edges, which is the limit")
            return generators.random_graph(len(names), spec.mean_degree, spec.seed)
        parse(_Graph, value)
        return generators.ring(len(names))


class PlacesSpec(GameSpec):
    """A game whose targets come from a table, a generator or a map."""

    targets: Any = None
    map: MapSpec | None = None

    def places(self, source: Source) -> tuple[Payoffs, Terrain | None]:
        if (self.targets is None) == (self.map is None):
            raise InputError("give either 'targets' or a [game.map] table")
        if self.map is None:
            return read_payoffs(source, self.targets), None
        with located("map"):
            return self.map.build(source)


class GraphSpec(PlacesSpec):
    """A game whose targets are also the nodes of a graph."""

    edges: Any = None

    def places(self, source: Source) -> tuple[Payoffs, Terrain]:
        payoffs, terrain = super().places(source)
        if terrain is not None and self.edges is not None:
            raise InputError("a map joins its own cells; remove 'edges'", "edges")
        if terrain is None and self.edges is None:
            raise InputError("the key 'edges' is missing; write edges = [] if there are none")
        return payoffs, terrain or self.read_edges(source, payoffs.names)

    def read_edges(self, source: Source, names: Names) -> Terrain:
        return read_edges(source, self.edges, names)
