"""The graph on which patrols move, and where it lies on the ground."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from vedette.arrays import Floats, Ints, frozen
from vedette.errors import InputError
from vedette.games.checks import Names

if TYPE_CHECKING:
    import networkx as nx
    from scipy.sparse import csr_array


@dataclass(frozen=True, eq=False)
class Terrain:
    """An undirected graph over the targets, by index."""

    size: int
    edges: Ints
    positions: Floats | None = None
    """Where to draw each target. On a map: kilometres east and north of its middle."""
    coordinates: Floats | None = None
    """On a map, the longitude and latitude of each cell's centre."""
    cell_km: float | None = None
    minutes: Floats | None = None
    """How long each edge takes, where that is known. Of several between two targets, the quickest counts."""
    boundary: tuple[Floats, ...] = ()
    """On a map, the rings of the park's outline, in the kilometres of `positions`."""

    def __post_init__(self) -> None:
        edges = np.sort(np.asarray(self.edges, np.int64).reshape(-1, 2), axis=1)
        if edges.size and not 0 <= edges.min() <= edges.max() < self.size:
            raise InputError(f"should join targets numbered from 0 to {self.size - 1}", "edges")
        apart = edges[:, 0] != edges[:, 1]
        edges, which = np.unique(edges[apart], axis=0, return_inverse=True)
        if self.minutes is not None:
            quickest = np.full(len(edges), np.inf)
            np.minimum.at(quickest, which.ravel(), np.asarray(self.minutes, float)[apart])
            object.__setattr__(self, "minutes", frozen(quickest))
        object.__setattr__(self, "edges", frozen(edges, np.int64))

    @classmethod
    def of(cls, graph: Any, names: Names) -> "Terrain":
        """From a terrain, a NetworkX graph, or pairs. Nodes are names, or else indices."""
        if isinstance(graph, Terrain):
            if graph.size != len(names):
                raise InputError(f"the graph has {graph.size} nodes for {len(names)} targets", "edges")
            return graph
        if hasattr(graph, "is_directed") and graph.is_directed():
            raise InputError("the graph must be undirected", "edges")
        pairs = [tuple(pair) for pair in (graph.edges() if hasattr(graph, "edges") else graph)]
        for row, pair in enumerate(pairs):
            if len(pair) != 2:
                raise InputError(f"an edge joins two targets, not {len(pair)}", "edges", row=row)
        nodes = {node for pair in pairs for node in pair}
        if all(isinstance(node, int | np.integer) for node in nodes) and any(
            str(n) not in names for n in nodes
        ):
            return cls(len(names), np.array(pairs, np.int64))
        edges = [[names.find(node, "edges", row) for node in pair] for row, pair in enumerate(pairs)]
        return cls(len(names), np.array(edges, np.int64))

    def within(self, distance: int) -> "csr_array":
        """A boolean matrix: which targets are at most `distance` edges apart. Its diagonal is true."""
        from scipy import sparse

        reach = sparse.eye_array(self.size, dtype=bool, format="csr")
        one_way = sparse.coo_array((np.ones(len(self.edges), bool), tuple(self.edges.T)), shape=reach.shape)
        step = sparse.csr_array(one_way + one_way.T + reach)
        return _spread(reach, step, distance)

    def pairs_within(self, distance: int) -> float:
        """About how many entries `within` would have, judged from a few targets."""
        step = self.within(1)
        some = step[np.unique(np.linspace(0, self.size - 1, 50).astype(np.int64))]
        return float(_spread(some, step, distance - 1).nnz * self.size / some.shape[0])

    def graph(self) -> "nx.Graph":
        import networkx as nx

        graph = nx.empty_graph(self.size)
        graph.add_edges_from(self.edges.tolist())
        return graph


def _spread(reach: "csr_array", step: "csr_array", times: int) -> "csr_array":
    """Extend each row by some steps. Only the places that were last reached can lead anywhere new."""
    newest = reach
    for _ in range(times):
        newest = (newest @ step) > reach
        if not newest.nnz:
            break
        reach = reach + newest
    reach.sort_indices()
    return reach
