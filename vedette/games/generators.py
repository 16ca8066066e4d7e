"""Seeded made-up payoffs and graphs."""

import numpy as np

from vedette.errors import InputError
from vedette.games.checks import whole
from vedette.games.payoffs import Payoffs
from vedette.games.terrain import Terrain


def covariant_payoffs(count: int, correlation: float = -0.6, seed: int = 0) -> Payoffs:
    """Draw payoffs from the covariant model, as used by Xu, Wang, Vayanos and Tambe (2018).

    Args:
        count: The number of targets.
        correlation: How opposed the two sides' payoffs are, from -1 (zero-sum) to 0 (independent).
        seed: The seed of the random draw.

    Returns:
        Both sides' payoffs at each target, covered and uncovered.

    Raises:
        InputError: If `count` is not a positive whole number, or `correlation` is out of range.
    """
    if not -1 <= correlation <= 0:
        raise InputError(f"should be from -1 to 0, got {correlation}", "correlation")
    covered, loss, fine, gain = np.random.default_rng(seed).uniform(0, 10, (4, whole(count, "count", 1)))
    own = 1 + correlation
    return Payoffs(covered, -loss, correlation * covered - own * fine, own * gain - correlation * loss)


def ring(count: int) -> Terrain:
    """Join each target to the next, and the last to the first.

    Args:
        count: The number of targets.

    Returns:
        The graph, with its targets placed on a circle.
    """
    nodes = np.arange(count)
    angles = 2 * np.pi * nodes / count
    return Terrain(
        count, np.column_stack([nodes, np.roll(nodes, -1)]), np.column_stack([np.sin(angles), np.cos(angles)])
    )


def grid(count: int, width: int | None = None) -> Terrain:
    """Lay targets out in rows, and join each to those beside, above and below it.

    Args:
        count: The number of targets.
        width: The number of targets in a row. By default the grid is nearly square.

    Returns:
        The graph, with each target's position. The last row may be short.
    """
    width = int(np.ceil(np.sqrt(count))) if width is None else whole(width, "width", 1)
    nodes = np.arange(count)
    across = nodes[(nodes % width < width - 1) & (nodes + 1 < count)]
    down = nodes[nodes + width < count]
    edges = np.concatenate([np.column_stack([across, across + 1]), np.column_stack([down, down + width])])
    return Terrain(count, edges, np.column_stack([nodes % width, -(nodes // width)]).astype(float))


def random_graph(count: int, mean_degree: float = 4.0, seed: int = 0) -> Terrain:
    """Draw an Erdős-Rényi graph, in which each pair of targets is joined independently.

    Args:
        count: The number of targets.
        mean_degree: The expected number of neighbours of a target.
        seed: The seed of the random draw.

    Returns:
        The graph, which need not be connected.
    """
    import networkx as nx

    graph = nx.fast_gnp_random_graph(count, min(1.0, mean_degree / max(1, count - 1)), seed=seed)
    return Terrain(count, np.array(graph.edges, np.int64))
