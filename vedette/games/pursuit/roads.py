"""A road network on which every edge takes one step."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vedette.arrays import Floats, Ints, frozen
from vedette.errors import InputError
from vedette.games.checks import Names, finite
from vedette.games.terrain import Terrain

MOST_NODES = 200_000
"""Those along slow roads count too."""
MOST_ROADS_AT_A_NODE = 100
NO_ROAD = -1


@dataclass(frozen=True, eq=False)
class Roads:
    """The first `junctions` nodes are the user's own. The rest lie along roads that take several steps."""

    names: Names
    terrain: Terrain
    junctions: int

    @classmethod
    def of(cls, graph: Any, step_minutes: float | None = None) -> "Roads":
        """From a NetworkX graph, or from rows of two nodes and perhaps the minutes between them.

        Every road runs both ways, and the quickest counts where several join two nodes. A graph's edges may
        have `minutes`, and its nodes may have `pos`, or `x` and `y`.
        """
        if isinstance(graph, Roads):
            if step_minutes is not None:
                raise InputError("cannot be set for roads that are already cut into steps", "step_minutes")
            return graph
        if not hasattr(graph, "edges"):
            return cls.of_rows(graph, step_minutes)
        places = [data.get("pos", (data.get("x"), data.get("y"))) for _, data in graph.nodes(data=True)]
        known = all(part is not None for place in places for part in place)
        positions = dict(zip(graph.nodes, places, strict=True)) if known else None
        return cls.of_rows(graph.edges(data="minutes"), step_minutes, nodes=graph.nodes, positions=positions)

    @classmethod
    def of_terrain(cls, terrain: Terrain, names: Iterable[str]) -> "Roads":
        """From a map, whose cells are the nodes."""
        if terrain.size > MOST_NODES:
            raise InputError(f"has {terrain.size:,} cells; the limit is {MOST_NODES:,}", "map")
        return cls(Names(names, "node"), terrain, terrain.size)

    @classmethod
    def of_rows(
        cls,
        rows: Iterable[Any],
        step_minutes: float | None = None,
        *,
        nodes: Iterable[Any] = (),
        positions: Mapping[Any, ArrayLike] | None = None,
    ) -> "Roads":
        """Nodes are numbered in the order of `nodes`, and then as they first appear in the rows."""
        numbers = {name: number for number, name in enumerate(Names(nodes, "node"))}
        if step_minutes is not None and not float(finite(step_minutes, "step_minutes")) > 0:
            raise InputError(f"should be above 0, got {step_minutes:g}", "step_minutes")
        lengths: dict[tuple[int, int], int] = {}
        timed = False
        for row, edge in enumerate(map(tuple, rows)):
            if len(edge) not in (2, 3):
                raise InputError(
                    "should be two nodes, and perhaps the minutes between them", "edges", row=row
                )
            first, second = sorted(numbers.setdefault(str(end), len(numbers)) for end in edge[:2])
            minutes = edge[2] if len(edge) == 3 else None
            steps, timed = _steps(minutes, step_minutes, row), timed or minutes is not None
            if first != second:
                lengths[first, second] = min(steps, lengths.get((first, second), steps))
        if step_minutes is not None and not timed:
            raise InputError("changes nothing, because no edge has 'minutes'", "step_minutes")
        if len(numbers) + sum(lengths.values()) - len(lengths) > MOST_NODES:
            advice = "; make step_minutes longer" if timed else ""
            raise InputError(f"would make over {MOST_NODES:,} nodes, which is the limit{advice}", "edges")
        points = None
        if positions is not None:
            by_name = {str(node): place for node, place in positions.items()}
            points = finite([by_name.get(name, (math.nan,) * 2) for name in numbers], "positions")
        return cls._cut(list(numbers), lengths, points)

    @classmethod
    def _cut(cls, names: list[str], lengths: Mapping[tuple[int, int], int], points: Floats | None) -> "Roads":
        junctions, edges = len(names), list[tuple[int, int]]()
        between = [] if points is None else [points]
        for (first, second), steps in lengths.items():
            way = [first, *range(len(names), len(names) + steps - 1), second]
            edges += pairwise(way)
            names += [f"{names[first]} to {names[second]}, {done} of {steps}" for done in range(1, steps)]
            if points is not None and steps > 1:
                between.append(np.linspace(points[first], points[second], steps + 1)[1:-1])
        positions = None if points is None else np.vstack(between)
        return cls(Names(names, "node"), Terrain(len(names), np.array(edges, np.int64), positions), junctions)

    @cached_property
    def moves(self) -> Ints:
        """Where each action (columns) leads from each node. Action 0 stays, and `NO_ROAD` pads a row."""
        count, edges = len(self.names), self.terrain.edges
        both = np.unique(np.vstack([edges, edges[:, ::-1]]), axis=0)
        degrees = np.bincount(both[:, 0], minlength=count)
        if degrees.max(initial=0) > MOST_ROADS_AT_A_NODE:
            cause = f"{degrees.max():,} roads meet at {self.names[int(degrees.argmax())]!r}"
            raise InputError(f"{cause}; the limit is {MOST_ROADS_AT_A_NODE}", "edges")
        moves = np.full((count, 1 + degrees.max(initial=0)), NO_ROAD)
        moves[:, 0] = np.arange(count)
        moves[both[:, 0], 1 + np.arange(len(both)) - (np.cumsum(degrees) - degrees)[both[:, 0]]] = both[:, 1]
        return frozen(moves, np.int64)

    def distances(self, nodes: ArrayLike) -> Floats:
        """The steps from each node to the nearest of some nodes, or infinity."""
        from scipy.sparse.csgraph import dijkstra

        found: Floats = dijkstra(self._steps, indices=np.atleast_1d(nodes), unweighted=True, min_only=True)
        return found

    @cached_property
    def _steps(self) -> Any:
        return self.terrain.within(1)


def _steps(minutes: Any, step_minutes: float | None, row: int) -> int:
    if minutes is None:
        return 1
    if step_minutes is None:
        raise InputError("the edges have 'minutes', so the key 'step_minutes' must say how long a step is")
    if isinstance(minutes, str | bool) or not 0 <= minutes < math.inf:
        raise InputError(f"its minutes should be a number of at least 0, got {minutes!r}", "edges", row=row)
    # Rounding must not make three times 0.1 minutes take a fourth step.
    return max(1, math.ceil(min(minutes / step_minutes, 2 * MOST_NODES) * (1 - 1e-12)))
