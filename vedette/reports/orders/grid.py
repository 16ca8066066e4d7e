"""The map's cells and their coverage, as GeoJSON."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from vedette.arrays import Floats
from vedette.games.base import Strategy
from vedette.games.patrols import PatrolGame
from vedette.games.terrain import Terrain
from vedette.readers.maps import KM_PER_DEGREE
from vedette.reports.orders.geometry import collection, line, polygon
from vedette.reports.orders.places import place_names, planned_strategy, require_map

_CORNERS = np.array([[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]])


def as_grid(strategy: Strategy) -> Iterator[str]:
    """A polygon for each cell of a map. Places that come from a table have no outline, and are points."""
    plan = planned_strategy(strategy)
    game: Any = plan.game
    centres, names = require_map(game, "grid"), place_names(game)
    patrolled = isinstance(game, PatrolGame)
    values = 0.0 - (game.cell_payoffs if patrolled else game.payoffs).defender_uncovered
    beyond = game.cells_out_of_reach if patrolled else np.zeros(len(names), bool)
    coverage, outline = _coverage(plan), _outline(game.terrain, centres)
    return collection(
        (
            {
                "name": name,
                "value": float(values[at]),
                "coverage": None if coverage is None else round(float(coverage[at]), 6),
                "out_of_reach": bool(beyond[at]),
            },
            line([centres[at].round(6).tolist()]) if outline is None else polygon(centres[at] + outline),
        )
        for at, name in enumerate(names)
    )


def _coverage(plan: Strategy) -> Floats | None:
    """With cover by the step, a cell's coverage is its mean over the steps at which he may strike."""
    game, coverage = plan.game, getattr(plan, "coverage", None)
    if coverage is None or not isinstance(game, PatrolGame) or game.covers == "day":
        return coverage
    total = np.bincount(game.cell_of[game.attackable], coverage[game.attackable], len(game.cells))
    return np.asarray(total / len(game.attack_steps), float)


def _outline(terrain: Terrain, centres: Floats) -> Floats | None:
    """The degrees from a cell's centre to its corners, at the scale that makes neighbours meet."""
    if terrain.cell_km is None or terrain.positions is None:
        return None
    degrees, km = (centres - centres[0] + 180) % 360 - 180, terrain.positions - terrain.positions[0]
    scale = np.diag([1 / np.cos(np.radians(centres[:, 1].mean())), 1]) / KM_PER_DEGREE
    scale += np.linalg.lstsq(km, degrees - km @ scale, rcond=1e-9)[0]
    outline: Floats = terrain.cell_km * _CORNERS @ scale
    return outline
