"""Streets from a GraphML file, such as OSMnx saves."""

import io
import math
import re
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any
from xml.parsers import expat

import numpy as np

from vedette.arrays import Floats
from vedette.errors import InputError, located
from vedette.games.pursuit.roads import MOST_NODES, Roads
from vedette.readers.positions import kilometres
from vedette.readers.source import Source
from vedette.schema import LARGEST

_IN_DEGREES = re.compile(r"\b4326\b|longlat|latlong|crs:?84", re.IGNORECASE)
_UNITS_A_MINUTE = {"minutes": 1, "travel_time": 60}

Note = Callable[[str], None]


def read_graphml(source: Source, path: Path, step_minutes: float | None) -> Roads:
    """Every street runs both ways. It takes one step, unless `step_minutes` is given."""

    def note(text: str) -> None:
        source.note(text, path)

    content = source.read(path)
    with located(file=path):
        graph = source.once((path, "graphml"), lambda: _parse(content))
        edges = [(u, v, graph.graph.get("edge_default", {}) | data) for u, v, data in graph.edges(data=True)]
        if step_minutes is None:
            timed = any(key in data for *_, data in edges for key in _UNITS_A_MINUTE)
            advice = "; set step_minutes to use the file's travel times" if timed else ""
            note(f"every street takes one step, whatever its length{advice}")
            rows: list[Any] = [edge[:2] for edge in edges]
        else:
            rows = _timed(edges, note)
        _note_directions(graph, note)
        return Roads.of_rows(rows, step_minutes, nodes=graph.nodes, positions=_positions(graph, note))


def _parse(content: bytes) -> Any:
    import networkx as nx

    _check_structure(content)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return nx.read_graphml(io.BytesIO(content), force_multigraph=True)
    except (nx.NetworkXError, SyntaxError, ValueError, LookupError, TypeError, AttributeError) as error:
        cause = f"unknown word {error}" if isinstance(error, KeyError) else str(error)
        raise InputError(f"is not valid GraphML: {cause[:200]}") from None


def _check_structure(content: bytes) -> None:
    """Refuse, with its line, what NetworkX would expand, merge, invent or skip without a word."""
    parser = expat.ParserCreate(namespace_separator=" ")
    nodes, tags, ends = set[str](), set[str](), dict[str, int]()

    def refusal(cause: str) -> InputError:
        return InputError(cause, f"line {parser.CurrentLineNumber}")

    def doctype(*_: Any) -> None:
        raise refusal("has a DOCTYPE, which GraphML does not need and which can define entities; remove it")

    def element(name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(" ")[2]
        if not tags and tag != "graphml":
            raise refusal(f"is not GraphML: it starts with <{tag[:40]}>, not <graphml>")
        if tag == "graph" and tag in tags:
            raise refusal("has a second graph; keep only one, with no graphs inside its nodes")
        tags.add(tag)
        for key in {"node": ["id"], "edge": ["source", "target"]}.get(tag, ()):
            if not (node := attributes.get(key)):
                raise refusal(f"the {tag} has no {key!r}")
            if tag == "edge":
                ends.setdefault(node, parser.CurrentLineNumber)
            elif node in nodes:
                raise refusal(f"the node {node[:60]!r} is declared twice")
            else:
                nodes.add(node)
        if len(nodes) > MOST_NODES:
            raise refusal(f"has over {MOST_NODES:,} nodes, which is the limit")

    parser.StartDoctypeDeclHandler, parser.StartElementHandler = doctype, element
    try:
        parser.Parse(content, True)
    except expat.ExpatError as error:
        cause = f"is not valid XML ({expat.ErrorString(error.code)}); is it damaged or cut short?"
        raise InputError(cause if content.strip() else "is empty", f"line {error.lineno}") from None
    except InputError:
        raise
    except (LookupError, ValueError) as error:
        raise refusal(f"its encoding cannot be read ({error}); save it as UTF-8") from None
    for node, line in ends.items():
        if node not in nodes:
            raise InputError(f"the edge ends at {node[:60]!r}, which is not among the nodes", f"line {line}")
    if not ends:
        raise InputError("has no edges")


def _number(value: Any) -> float:
    """OSMnx saves every number as text. Anything that is not a sound number becomes NaN."""
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan
    return number if abs(number) <= LARGEST and not isinstance(value, bool) else math.nan


def _timed(edges: list[tuple[str, str, dict[str, Any]]], note: Note) -> list[tuple[str, str, float]]:
    key = next((key for key in _UNITS_A_MINUTE if any(key in data for *_, data in edges)), None)
    if key is None:
        raise InputError(
            "step_minutes is set, but no edge has 'minutes' or 'travel_time'; remove step_minutes to take a "
            "step for each street, or save the graph after OSMnx's add_edge_speeds and add_edge_travel_times"
        )
    rows = []
    for first, second, data in edges:
        if not (time := _number(data.get(key))) >= 0:
            cause = f"its {key!r} should be a number of at least 0, got {repr(data.get(key))[:60]}"
            place = f"the edge from {first!r} to {second!r}"
            raise InputError(cause if key in data else f"has no {key!r}, though other edges do", place)
        rows.append((first, second, time / _UNITS_A_MINUTE[key]))
    if key == "travel_time":
        note("read 'travel_time' as seconds, as OSMnx writes it")
    return rows


def _note_directions(graph: Any, note: Note) -> None:
    pairs = {(first, second) for first, second in graph.edges() if first != second}
    if graph.is_directed() and (one_way := sum(pair[::-1] not in pairs for pair in pairs)):
        note(f"{one_way:,} one-way street(s) are taken to run both ways")
    if parallel := len({frozenset(pair) for pair in pairs if graph.number_of_edges(*pair) > 1}):
        note(f"{parallel:,} pair(s) of nodes are joined by several streets, of which the quickest counts")


def _positions(graph: Any, note: Note) -> dict[str, Floats] | None:
    """The graph's `crs` says whether `x` and `y` are degrees."""
    nodes = {name: graph.graph.get("node_default", {}) | data for name, data in graph.nodes(data=True)}
    lacking = [name for name, data in nodes.items() if "x" not in data or "y" not in data]
    if lacking:
        if len(lacking) < len(nodes):
            note(f"pictures are not maps, since {len(lacking):,} node(s) lack x or y, such as {lacking[0]!r}")
        return None
    points = np.array([[_number(data["x"]), _number(data["y"])] for data in nodes.values()])
    degrees = _IN_DEGREES.search(str(graph.graph.get("crs", "")))
    for row, column in np.argwhere(~(np.abs(points) <= ([180, 90] if degrees else LARGEST)))[:1]:
        name, key = list(nodes)[row], "xy"[column]
        wanted = ("a longitude", "a latitude")[column] if degrees else "a number"
        cause = f"its {key!r} should be {wanted}, got {repr(nodes[name][key])[:60]}"
        raise InputError(cause, f"the node {name!r}")
    return dict(zip(nodes, kilometres(points) if degrees else points, strict=True))
