"""What a finished cell leaves behind: plain data, which can cross a network and be stored as JSON."""

import json
import math
from collections.abc import Mapping
from typing import Any, TypeAlias, TypedDict

import numpy as np

Row: TypeAlias = dict[str, Any]


class Cell(TypedDict):
    """Every row names its `defender`, and its `attacker` if it has one."""

    seeds: dict[str, int]
    scale: float
    """The range of the defender's payoffs."""
    defenders: list[Row]
    pairings: list[Row]
    curves: list[Row]
    pictures: list[Row]
    plans: list[Row]
    failures: list[Row]
    extents: list[Row]
    """What a round of each pairing can pay. Journals of the first release have none."""
    caveats: list[str]
    """Those of its games. Journals of the first release have none."""


def empty_cell() -> Cell:
    return Cell(
        seeds={},
        scale=0.0,
        defenders=[],
        pairings=[],
        curves=[],
        pictures=[],
        plans=[],
        failures=[],
        extents=[],
        caveats=[],
    )


def extents_of(cell: Cell) -> dict[tuple[str, str], tuple[float, float]]:
    """By defender and attacker."""
    return {(row["defender"], row["attacker"]): row["extent"] for row in cell.get("extents", ())}


def plain(value: Any) -> Any:
    """The value in JSON's own types. A number that is not finite becomes null."""
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else str(value)


def is_number(value: Any) -> bool:
    return type(value) in (int, float)


def spelled(value: Any) -> str:
    """A swept value, much as the scenario writes it."""
    return value if isinstance(value, str) else json.dumps(plain(value), ensure_ascii=False)
