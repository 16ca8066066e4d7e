"""Where to draw the nodes of a graph that has no positions."""

from functools import lru_cache

import numpy as np

from vedette.arrays import Floats, Ints, frozen
from vedette.games.terrain import Terrain

_PIVOTS = 50
_MOST_REFINED = 400


def laid_out(size: int, edges: Ints) -> Floats:
    """Positions whose distances follow those along the edges. The same graph always gets the same ones."""
    return _laid_out(size, np.asarray(edges, np.int64).tobytes())


@lru_cache(maxsize=8)
def _laid_out(size: int, edges: bytes) -> Floats:
    """Pivot MDS (Brandes and Pich, 2006), which Kamada and Kawai's springs refine in a small graph."""
    from scipy.sparse.csgraph import dijkstra

    if size < 3:
        return frozen(np.column_stack([np.arange(size), np.zeros(size)]))
    rng, small = np.random.default_rng(0), size <= _MOST_REFINED
    steps = Terrain(size, np.frombuffer(edges, np.int64)).within(1)
    pivots = np.arange(size) if small else rng.choice(size, _PIVOTS, replace=False)
    apart = dijkstra(steps, indices=pivots, unweighted=True).T
    # Parts with no edge between them lie a little further apart than any others.
    apart[np.isinf(apart)] = apart[np.isfinite(apart)].max() + 1
    squares = apart**2 - (apart**2).mean(axis=0)
    directions, lengths, _ = np.linalg.svd(squares - squares.mean(axis=1, keepdims=True), full_matrices=False)
    points = directions[:, :2] * np.sqrt(lengths[:2])
    # The noise parts nodes that have the same neighbours.
    points = points * apart.max() / np.ptp(points) + rng.normal(0, 0.05, points.shape)
    return frozen(_upright(_refined(points, apart) if small else points))


def _upright(points: Floats) -> Floats:
    """Turned to be as flat as it can be, which fits a page and sets a grid square."""
    angles = np.radians(np.arange(180))
    angle = min(angles, key=lambda angle: np.ptp(points @ [np.sin(angle), np.cos(angle)]))
    turned: Floats = points @ np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    return turned


def _refined(points: Floats, apart: Floats) -> Floats:
    import networkx as nx

    distances = {node: dict(enumerate(row)) for node, row in enumerate(apart.tolist())}
    placed = nx.kamada_kawai_layout(nx.empty_graph(len(points)), distances, dict(enumerate(points)))
    return np.array([placed[node] for node in range(len(points))])
