from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from vedette.errors import InputError, located
from vedette.games.design import MOST_TARGETS, DesignGame, Norm, integer_targets
from vedette.games.payoffs import Payoffs
from vedette.games.terrain import Terrain
from vedette.readers.source import Source
from vedette.readers.table import Table
from vedette.readers.tables import read_table
from vedette.scenarios.specs.places import TARGETS, PlacesSpec, generated, payoffs_of
from vedette.schema import Count, Model, Number, Seed, parse

_COLUMNS = {"l1": ("reward_cost", "penalty_cost"), "linf": ("reward_range", "penalty_range"), "l0": ()}
_EXTRAS = [column for columns in _COLUMNS.values() for column in columns]
_LAYOUT = replace(TARGETS, numbers=[*TARGETS.numbers, *_EXTRAS])


class _Integers(Model):
    generate: Literal["integers"]
    count: Annotated[int, Field(ge=1, le=max(MOST_TARGETS.values()))]
    costs: bool = False
    seed: Seed = 0


class Spec(PlacesSpec):
    resources: Count
    norm: Norm
    budget: Number | None = None
    step: Number | None = None
    tolerance: Number = 0.01
    fine: Number | None = None

    def build(self, source: Source) -> DesignGame:
        if generated(self.targets) and self.targets["generate"] == "integers" and self.map is None:
            with located("targets"):
                spec = parse(_Integers, self.targets)
            payoffs, costs = integer_targets(spec.count, spec.seed)
            return self._game(
                payoffs, None, dict(zip(_COLUMNS["l1"], costs, strict=True)) if spec.costs else {}
            )
        if self.targets is None or self.map is not None or generated(self.targets):
            return self._game(*self.places(source), {})
        table = read_table(source, self.targets, "targets", _LAYOUT)
        payoffs, columns = payoffs_of(table), self._columns(table, source)
        try:
            return self._game(payoffs, None, columns)
        except InputError as error:
            if error.row is None:
                raise
            raise table.error(error.cause, error.row, error.place) from None

    def _columns(self, table: Table, source: Source) -> dict[str, Any]:
        columns = {}
        for column in filter(table.__contains__, _EXTRAS):
            if column in _COLUMNS[self.norm]:
                values = table.numbers(column, np.nan)
                usual = 1.0 if self.norm == "l1" else self.budget
                for row in np.flatnonzero(np.isnan(values) & (usual is None))[:1].tolist():
                    raise table.error("is blank, and there is no 'budget' to stand in for it", row, column)
                columns[column] = np.where(np.isnan(values), usual or 0.0, values)
            else:
                source.note(f"the norm {self.norm!r} does not use the column {column!r}", table.file)
        return columns

    def _game(self, payoffs: Payoffs, terrain: Terrain | None, columns: dict[str, Any]) -> DesignGame:
        keys: dict[str, Any] = {"step": self.step, "tolerance": self.tolerance, "fine": self.fine, **columns}
        return DesignGame(payoffs, self.resources, self.norm, self.budget, terrain=terrain, **keys)
