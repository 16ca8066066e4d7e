"""The spaces of PettingZoo's agents, which some libraries need to be equal."""

from collections.abc import Mapping

import numpy as np

from vedette.arrays import Array
from vedette.games.base import Shape


def equalised(shapes: Mapping[str, Shape]) -> dict[str, Shape]:
    """The least shape that holds every agent's, and zeros to pad with."""
    _, actions, features, lows, highs = zip(*shapes.values(), strict=True)
    widest = {
        "actions": max(actions),
        "features": max(features),
        "low": min(0, *lows),
        "high": max(0, *highs),
    }
    return {agent: shape._replace(**widest) for agent, shape in shapes.items()}


def padded(row: Array, length: int) -> Array:
    """The row, and then zeros. An action that pads a mask is never legal."""
    return row if len(row) == length else np.pad(row, (0, length - len(row)))
