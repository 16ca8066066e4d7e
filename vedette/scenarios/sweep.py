"""`[sweep]`: the cells that a scenario stands for."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from vedette.errors import InputError, choose, located, unknown
from vedette.scenarios.scenario import Scenario
from vedette.schema import Model, parse

MOST_CELLS = 1_000_000
_TABLES = ("game", "defenders", "attackers", "simulation")


class _Options(Model):
    zip: bool | list[str] = False
    replications: Annotated[int, Field(ge=1, le=MOST_CELLS)] = 1
    reseed: bool = True
    simulate: bool = True


@dataclass(frozen=True)
class Sweep:
    """A point gives each key a value, and a cell is one replication of a point. Both count from 0."""

    axes: tuple[dict[str, list[Any]], ...] = ()
    """The keys of one axis move together. The last axis moves fastest."""
    replications: int = 1
    reseed: bool = True
    """Whether a replication redraws the game's seeds as well as the simulation's."""
    simulate: bool = True

    @property
    def keys(self) -> list[str]:
        return [key for axis in self.axes for key in axis]

    @property
    def shape(self) -> list[int]:
        return [len(next(iter(axis.values()))) for axis in self.axes]

    @property
    def points(self) -> int:
        return math.prod(self.shape)

    @property
    def size(self) -> int:
        return self.points * self.replications

    def steps(self, point: int) -> list[int]:
        """How far along each axis a point lies."""
        steps = []
        for length in reversed(self.shape):
            point, step = divmod(point, length)
            steps.append(step)
        return steps[::-1]

    def settings(self, point: int) -> dict[str, Any]:
        along = zip(self.axes, self.steps(point), strict=True)
        return {key: values[step] for axis, step in along for key, values in axis.items()}

    def variant(self, scenario: Scenario, cell: int) -> tuple[Scenario, dict[str, int]]:
        """A cell's scenario, and the seeds in it by key."""
        point, replication = divmod(cell, self.replications)
        changes: dict[str, Any] = {"simulation.seed": scenario.simulation.seed}
        if self.reseed and self.replications > 1:
            changes |= {table: scenario.document.get(table, []) for table in ("game", "defenders")}
            changes = {key: value for key, value in changes.items() if any(_seeds(key, value))}
        # A key may point into the default line-up, which the file does not spell out.
        for table, entries in (("defenders", scenario.defenders), ("attackers", scenario.attackers)):
            if not scenario.document.get(table) and any(key.startswith(f"{table}.") for key in self.keys):
                changes[table] = [entry.model_dump(exclude_unset=True) for entry in entries.values()]
        changes |= self.settings(point)
        # A table is set before the keys inside it.
        changes = {
            key: _redrawn(key, changes[key], replication * (self.reseed or key == "simulation.seed"))
            for key in sorted(changes, key=lambda key: key.count("."))
        }
        variant = scenario.rewritten(changes)
        return variant, dict(seed for table in _TABLES for seed in _seeds(table, variant.document.get(table)))


def read_sweep(scenario: Scenario) -> Sweep:
    """The scenario's sweep. Without one, that is a single cell."""
    with located("sweep", scenario.file):
        options = parse(_Options, {k: v for k, v in scenario.sweep.items() if k in _Options.model_fields})
        lists: dict[str, list[Any]] = {}
        for key, values in _flat({k: v for k, v in scenario.sweep.items() if k not in _Options.model_fields}):
            _check(key, values, options)
            if lists.setdefault(key, values) is not values:
                raise InputError("is given twice", key)
        zipped = list(lists) if options.zip is True else options.zip or []
        if len({len(choose("key", key, lists, "zip")) for key in zipped}) > 1:
            lengths = ", ".join(f"{key} has {len(lists[key])}" for key in zipped)
            raise InputError(f"zipped keys need as many values each, but {lengths}", "zip")
        axes: dict[str, dict[str, list[Any]]] = {}
        for key, values in lists.items():
            axes.setdefault("zip" if key in zipped else key, {})[key] = values
        sweep = Sweep(tuple(axes.values()), options.replications, options.reseed, options.simulate)
        if sweep.size > MOST_CELLS:
            raise InputError(f"has {sweep.size:,} cells; the limit is {MOST_CELLS:,}")
    return sweep


def _check(key: str, values: Any, options: _Options) -> None:
    table, _, inside = key.partition(".")
    if table not in _TABLES:
        cause = unknown("key", table, [*_TABLES, *_Options.model_fields])
        raise InputError(f'{cause} (a swept key is written in full, as "game.resources")')
    if not inside:
        raise InputError(f"should name a key inside {table!r}", key)
    if not isinstance(values, list) or not values:
        raise InputError(f"should be a list of one or more values, got {repr(values)[:60]}", key)
    if not options.simulate and table in ("attackers", "simulation"):
        raise InputError("changes nothing when simulate = false", key)


def _flat(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML reads a dotted key without quotes as nested tables."""
    for key, value in table.items():
        if isinstance(value, dict) and value:
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _is_seed(key: str, value: Any) -> bool:
    return key.rpartition(".")[2] == "seed" and type(value) is int and value >= 0


def _seeds(key: str, value: Any) -> Iterator[tuple[str, int]]:
    if _is_seed(key, value):
        yield key, value
    elif isinstance(value, dict) or key == "defenders":
        for inner, item in value.items() if isinstance(value, dict) else enumerate(value or [], 1):
            yield from _seeds(f"{key}.{inner}", item)


def _redrawn(key: str, value: Any, replication: int) -> Any:
    """A copy with a replication's seeds. They are hashed, so that neighbouring seeds share no replication."""
    if _is_seed(key, value) and replication:
        return int(np.random.SeedSequence([value, replication]).generate_state(1)[0])
    if isinstance(value, dict):
        return {inner: _redrawn(f"{key}.{inner}", item, replication) for inner, item in value.items()}
    if isinstance(value, list):
        return [_redrawn("", item, replication * (key == "defenders")) for item in value]
    return value
