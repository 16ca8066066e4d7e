"""The park on the ground: travel times, patrol posts, entry points and quickest ways."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from vedette.arrays import Bools, Floats, Ints
from vedette.errors import InputError
from vedette.games.checks import Names, finite
from vedette.games.terrain import Terrain

if TYPE_CHECKING:
    from scipy.sparse import csr_array

MOST_MINUTES = 14_400
_REMEMBERED_CELLS = 1_000_000


class Ways(NamedTuple):
    """The quickest walk from every cell to one goal."""

    onward: list[int]
    minutes: list[float]
    """Of the first edge."""
    total: Floats
    """The minutes of the whole walk."""
    post: int
    """The post that is nearest to the goal."""
    entry: int
    entry_minutes: float


class Ground:
    """`trails` is a NetworkX graph whose edges have `minutes`, or rows of two cells and their minutes.

    Other edges take the terrain's own minutes, if it has them and is `timed`, or else `travel_minutes`.
    Each connected part of the park needs a post and an entry. A part that is given none gets its most
    central cell as a post, and its border as entries.
    """

    def __init__(
        self,
        names: Names,
        terrain: Terrain,
        travel_minutes: float,
        trails: Any = (),
        posts: Iterable[Any] = (),
        entries: Iterable[Any] = (),
        timed: bool = True,
    ) -> None:
        import networkx as nx

        self.names, self.terrain = names, terrain
        self.graph: nx.Graph = terrain.graph()
        """Over the cells' indices. Each edge has its `minutes` on foot."""
        nx.set_edge_attributes(self.graph, travel_minutes, "minutes")
        if timed and terrain.minutes is not None:
            for ends, minutes in zip(terrain.edges.tolist(), terrain.minutes.tolist(), strict=True):
                self.graph.edges[ends]["minutes"] = minutes or travel_minutes
        self._lay(trails)
        self.neighbours: list[list[int]] = [sorted(self.graph[cell]) for cell in range(terrain.size)]
        self.parts: list[list[int]] = sorted(map(sorted, nx.connected_components(self.graph)), key=len)[::-1]
        self._ways: dict[int, Ways] = {}
        self._hops: dict[int, Ints] = {}
        self.masks: dict[tuple[int, ...], Bools] = {}
        """Rangers' legal moves, by situation."""
        self.posts, self.entries = names.select(posts, "posts"), names.select(entries, "entries")
        self.parts_without = {"posts": 0, "entries": 0}
        posted, entered = set(self.posts), set(self.entries)
        for part in self.parts:
            if posted.isdisjoint(part):
                self.posts.append(self._centre(part))
                self.parts_without["posts"] += 1
            if entered.isdisjoint(part):
                self.entries += self.border(part)
                self.parts_without["entries"] += 1

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_ways": {}, "_hops": {}, "masks": {}}

    def _lay(self, trails: Any) -> None:
        if hasattr(trails, "edges"):
            trails = [edge for edge in trails.edges(data="minutes") if edge[2] is not None]
        laid = set()
        for row, (first, second, given) in enumerate(trails):
            ends = [self._cell(end, row) for end in (first, second)]
            if not self.graph.has_edge(*ends) or frozenset(ends) in laid:
                cause = "is listed twice" if frozenset(ends) in laid else "is not an edge of the park"
                raise InputError(f"the trail from {first!r} to {second!r} {cause}", "trail_minutes", row=row)
            minutes = float(finite(given, "trail_minutes"))
            if not 0 <= minutes <= MOST_MINUTES:
                cause = f"should take from 0 to {MOST_MINUTES:,} minutes, got {minutes:g}"
                raise InputError(cause, "trail_minutes", row=row)
            self.graph.edges[ends]["minutes"] = minutes
            laid.add(frozenset(ends))

    def _cell(self, node: Any, row: int) -> int:
        if isinstance(node, int | np.integer) and str(node) not in self.names and node in self.graph:
            return int(node)
        return self.names.find(node, "trail_minutes", row)

    def _centre(self, part: Sequence[int]) -> int:
        """The cell with the least squared distance to the rest, or in a large part to a sample of it."""
        if len(part) <= 2:
            return part[0]
        sample = part if len(part) <= 200 else np.random.default_rng(0).choice(part, 200).tolist()
        return part[int(np.sum([self.hops(cell)[part] ** 2 for cell in sample], axis=0).argmin())]

    def border(self, part: Sequence[int]) -> list[int]:
        """The cells with fewer neighbours than the best joined one has. In a ring, every cell."""
        most = max(len(self.neighbours[cell]) for cell in part)
        return [cell for cell in part if len(self.neighbours[cell]) < most] or list(part)

    @cached_property
    def _km(self) -> list[list[float]] | None:
        terrain = self.terrain
        if terrain.positions is None or (terrain.coordinates is None and terrain.cell_km is None):
            return None
        places: list[list[float]] = terrain.positions.tolist()
        return places

    @property
    def has_scale(self) -> bool:
        return self._km is not None

    def length(self, first: int, second: int) -> float:
        """Of an edge: the kilometres between the cells' centres, or 1 in a park that has no scale."""
        return 1.0 if self._km is None else math.dist(self._km[first], self._km[second])

    @cached_property
    def instant(self) -> bool:
        return not any(minutes for *_, minutes in self.graph.edges(data="minutes"))

    @cached_property
    def longest_walk_in(self) -> float:
        """The minutes to the cell that is farthest from any entry."""
        import networkx as nx

        walks = nx.multi_source_dijkstra_path_length(self.graph, set(self.entries), weight="minutes")
        return float(max(walks.values()))

    @cached_property
    def _minutes(self) -> "csr_array":
        import networkx as nx

        matrix = nx.to_scipy_sparse_array(self.graph, weight="minutes", dtype=float)
        matrix.data += 1e-9  # Of two walks that are as quick, the one with fewer edges wins.
        return matrix

    def hops(self, cell: int) -> Ints:
        """How many edges away each cell is. Those out of reach get a number above any distance."""
        if cell not in self._hops:
            from scipy.sparse.csgraph import dijkstra

            hops: Floats = dijkstra(self._minutes, indices=cell, unweighted=True)
            self.make_room(self._hops)
            self._hops[cell] = np.minimum(hops, 2**31).astype(np.int64)
        return self._hops[cell]

    def ways(self, goal: int) -> Ways:
        if goal not in self._ways:
            from scipy.sparse.csgraph import dijkstra

            total, onward = dijkstra(self._minutes, indices=goal, return_predecessors=True)
            post, entry = (cells[total[cells].argmin()] for cells in (self.posts, self.entries))
            onward = np.where(onward < 0, goal, onward)
            edges = (total - total[onward]).round(7)
            self.make_room(self._ways)
            self._ways[goal] = Ways(
                onward.tolist(), edges.tolist(), total.round(6), post, entry, round(float(total[entry]), 4)
            )
        return self._ways[goal]

    def make_room(self, cache: dict[Any, Any]) -> None:
        if len(cache) * self.terrain.size > _REMEMBERED_CELLS:
            del cache[next(iter(cache))]
