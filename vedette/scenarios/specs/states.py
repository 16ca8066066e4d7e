"""What the `states` of `persuasion` and `audience` share."""

from collections.abc import Sequence
from typing import Annotated, Any, TypeVar

from pydantic import Field

from vedette.errors import InputError, located
from vedette.games.persuasion import SAMPLES
from vedette.readers.table import Table
from vedette.scenarios.specs import GameSpec
from vedette.schema import Model, Name, Number, Probability, parse


class StateRow(Model):
    name: Name | None = None
    probability: Probability | None = None


R = TypeVar("R", bound=StateRow)


class SenderSpec(GameSpec):
    epsilon: Annotated[Number, Field(ge=0)] = 0.0
    samples: Annotated[int, Field(ge=1, le=10**6)] = SAMPLES


def inline_states(row: type[R], given: Sequence[Any], lists: Sequence[str]) -> list[R]:
    """The rows, checked. Each key in `lists` holds a list, and all those lists are of one length."""
    if not given:
        raise InputError("should list at least one state", "states")
    rows: list[R] = []
    for number, data in enumerate(given, 1):
        with located(f"states[{number}]"):
            rows.append(parse(row, data))
            width = len(getattr(rows[0], lists[0]))
            for key in lists:
                if (length := len(getattr(rows[-1], key))) != width or not width:
                    raise InputError(f"has {length} numbers, and should have {width or 'some'}", key)
            for key in ("name", "probability"):
                if (getattr(rows[-1], key) is None) != (getattr(rows[0], key) is None):
                    raise InputError(f"give {key!r} for every state or for none")
    return rows


def row_names(table: Table) -> list[str] | None:
    """The column `name`, if there is one. A row of totals would otherwise pass for one more sample."""
    if "name" not in table:
        return None
    names = table.text("name")
    if len(names) > 1 and names[-1].casefold().rstrip(":") in ("total", "totals", "sum", "grand total"):
        raise table.error("is a total of the other rows; remove it", len(names) - 1)
    return names


def optional(rows: Sequence[StateRow], key: str) -> list[Any] | None:
    """A key of every state, or None if it is left out."""
    return None if getattr(rows[0], key) is None else [getattr(row, key) for row in rows]
