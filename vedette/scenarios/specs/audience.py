from difflib import get_close_matches
from typing import Any

import numpy as np

from vedette.errors import InputError, located
from vedette.games.audience import AudienceGame, Channel
from vedette.games.checks import Names
from vedette.games.objectives import Additive, ByCount, Coverage, Objective
from vedette.games.priors import named, weights
from vedette.readers.source import Source
from vedette.readers.tables import Layout, read_table
from vedette.scenarios.specs.states import SenderSpec, StateRow, inline_states, optional, row_names
from vedette.schema import Model, Name, Number

_STATES = Layout(
    text=["name"],
    numbers=["probability"],
    aliases={"name": ["state", "sample", "id"], "probability": ["prob", "prior"]},
    keep_others=True,
)


class _Group(Model):
    receivers: list[Name]
    weight: Number = 1.0


class _Objective(Model):
    by_count: list[Number] | None = None
    weights: list[Number] | None = None
    coverage: list[_Group] | None = None

    def build(self, receivers: Names) -> Objective:
        if sum(part is not None for _, part in self) != 1:
            raise InputError("give exactly one of 'by_count', 'weights' and 'coverage'")
        if self.coverage is not None:
            groups = [
                receivers.select(each.receivers, "coverage", row) for row, each in enumerate(self.coverage)
            ]
            return Coverage(len(receivers), groups, [group.weight for group in self.coverage])
        key, given = ("weights", self.weights) if self.by_count is None else ("by_count", self.by_count)
        assert given is not None
        if len(given) != (needed := len(receivers) + (key == "by_count")):
            raise InputError(f"has {len(given)} numbers, but {len(receivers)} receivers need {needed}", key)
        return ByCount(given) if key == "by_count" else Additive(given)


class _State(StateRow):
    receivers: list[Number]
    objective: _Objective | None = None


class Spec(SenderSpec):
    states: Any
    channel: Channel = "private"
    receivers: list[Name] | None = None
    objective: _Objective | None = None

    def build(self, source: Source) -> AudienceGame:
        own: list[_Objective | None]
        if isinstance(self.states, list):
            rows = inline_states(_State, self.states, ["receivers"])
            gains, own = np.array([row.receivers for row in rows]), [row.objective for row in rows]
            with located("states"):
                chances = weights(optional(rows, "probability"), len(rows))
                states = named(optional(rows, "name"), len(rows), "state")
            receivers = named(self.receivers, gains.shape[1], "receiver")
        else:
            gains, chances, states, receivers = self._file(source)
            own = [None] * len(gains)
        with located("objective"):
            usual = None if self.objective is None else self.objective.build(receivers)
        objectives = []
        for number, spec in enumerate(own, 1):
            with located(f"states[{number}].objective"):
                objective = usual if spec is None else spec.build(receivers)
            if objective is None:
                raise InputError("the key 'objective' is missing; give it here, or in every state")
            objectives.append(objective)
        return AudienceGame(
            gains,
            objectives,
            chances,
            channel=self.channel,
            receivers=receivers,
            states=states,
            epsilon=self.epsilon,
            samples=self.samples,
        )

    def _file(self, source: Source) -> tuple[Any, Any, Names, Names]:
        """A row for each state or sample, and a column for each receiver."""
        table = read_table(source, self.states, "states", _STATES)
        if "probability" not in table:
            for heading in table.others:
                if get_close_matches(heading.casefold(), ["probability"], cutoff=0.8):
                    raise table.error(f"the heading {heading!r} looks like 'probability'; correct it")
            source.note("there is no 'probability', so the states are equally likely", table.file)
        receivers = Names(table.others if self.receivers is None else self.receivers, "receiver")
        if not receivers:
            raise table.error("has no column of gains; give each receiver one")
        gains = np.column_stack([table.numbers(name) for name in receivers])
        given = table.numbers("probability") if "probability" in table else None
        names = row_names(table)
        with table.blame():
            return gains, weights(given, len(table)), named(names, len(table), "state"), receivers
