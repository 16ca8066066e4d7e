from typing import Annotated, Any

import numpy as np
from pydantic import Field

from vedette.errors import InputError, located
from vedette.games.checks import Names
from vedette.games.persuasion import PersuasionGame
from vedette.games.priors import MOST_ACTIONS, States, Types
from vedette.readers.source import Source
from vedette.readers.tables import Layout, read_table
from vedette.scenarios.specs.states import SenderSpec, StateRow, inline_states, optional, row_names
from vedette.schema import Name, Number

_NUMBERS = ["probability", "sender", "receiver"]
_TYPES = Layout(text=["name"], numbers=_NUMBERS, aliases={"name": ["type"], "probability": ["prob", "prior"]})
_STATES = Layout(text=["state", "action"], numbers=_NUMBERS, aliases={"probability": ["prob", "prior"]})


class _State(StateRow):
    sender: list[Number]
    receiver: list[Number]


class Spec(SenderSpec):
    states: Any = None
    types: Any = None
    actions: Annotated[int, Field(ge=1, le=MOST_ACTIONS)] | list[Name] | None = None

    def build(self, source: Source) -> PersuasionGame:
        if (self.states is None) == (self.types is None):
            raise InputError("give either 'states', or 'actions' and 'types'")
        if isinstance(self.actions, list):
            with located("actions"):
                Names(self.actions, "action")
        read = (
            self._types if self.states is None else self._inline if type(self.states) is list else self._file
        )
        return PersuasionGame(read(source), epsilon=self.epsilon, samples=self.samples)

    def _types(self, source: Source) -> States | Types:
        if not self.actions:
            raise InputError("'types' needs the key 'actions': how many there are, or their names")
        table = read_table(source, self.types, "types", _TYPES)
        sender, receiver = table.numbers("sender"), table.numbers("receiver")
        chances = table.numbers("probability") if "probability" in table else None
        if chances is None:
            source.note("there is no 'probability', so the types are equally likely", table.file)
        names = row_names(table)
        with table.blame():
            return Types(self.actions, sender, receiver, chances, names=names)

    def _inline(self, source: Source) -> States | Types:
        rows = inline_states(_State, self.states, ["sender", "receiver"])
        if self.actions is not None:
            count = self.actions if isinstance(self.actions, int) else len(self.actions)
            if count != len(rows[0].sender):
                raise InputError(f"has {count}, but the states pay for {len(rows[0].sender)}", "actions")
        with located("states"):
            return States(
                [row.sender for row in rows],
                [row.receiver for row in rows],
                optional(rows, "probability"),
                actions=self.actions,
                names=optional(rows, "name"),
            )

    def _file(self, source: Source) -> States | Types:
        """A row for each state and action."""
        if self.actions is not None:
            raise InputError("the file of states names the actions; remove this key", "actions")
        table = read_table(source, self.states, "states", _STATES)
        pairs = list(zip(table.text("state"), table.text("action"), strict=True))
        states, actions = (list(dict.fromkeys(names)) for names in zip(*pairs, strict=True))
        rows: dict[tuple[str, str], int] = {}
        for row, pair in enumerate(pairs):
            if rows.setdefault(pair, row) != row:
                raise table.error("repeats the state {!r} with the action {!r}".format(*pair), row)
        if len(rows) < len(states) * len(actions):
            absent = next(
                (state, action) for state in states for action in actions if (state, action) not in rows
            )
            raise table.error("has no row for the state {!r} with the action {!r}".format(*absent))
        at = np.array([[rows[state, action] for action in actions] for state in states])
        sender, receiver, chances = table.numbers("sender")[at], table.numbers("receiver")[at], None
        if "probability" in table:
            given = table.numbers("probability")
            for row in np.flatnonzero((given < 0) | (given > 1))[:1].tolist():
                raise table.error(f"should be from 0 to 1, got {given[row]:g}", row, "probability")
            for row in at[given[at] != given[at[:, :1]]][:1].tolist():
                raise table.error("differs from another row of the same state", row, "probability")
            chances = given[at[:, 0]]
        else:
            source.note("there is no 'probability', so the states are equally likely", table.file)
        with table.blame():
            return States(sender, receiver, chances, actions=actions, names=states)
