"""The keys of a `tallies` table that names a file, and what a file's rows are reduced to."""

import json
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, NamedTuple, TypeAlias

import numpy as np
from pydantic import Field

from vedette.arrays import Bools, Ints
from vedette.errors import InputError
from vedette.games.precincts import check_size
from vedette.readers.numbers import Mark
from vedette.schema import Model, Name

Note: TypeAlias = Callable[[str], None]
Place: TypeAlias = tuple[str, ...]
"""The cells that name a unit, the widest area first."""


class Columns(Model):
    precinct: Name | list[Name] | None = None
    candidate: Name | list[Name] | None = None
    """In a long file. Several columns are parts of one name."""
    votes: Name | list[Name] | None = None
    """In a long file. Several columns add up."""
    candidates: list[Name] | None = None
    """In a wide file."""


class Defaults(Model):
    precinct: Name = ""
    candidate: Name = ""


class ResultsFile(Model):
    file: Name
    columns: Columns = Columns()
    where: dict[str, Name | list[Name]] = {}
    defaults: Defaults = Defaults()
    encoding: str | None = None
    decimal: Mark | None = None
    sheet: Name | None = None
    skip: list[Name] = []
    """Precincts and candidates to leave out."""
    keep: list[Name] = []
    """Precincts and candidates that are real, whatever they look like."""
    rename: dict[str, Name] = {}
    """A candidate's name as the file spells it, and the name to count it under."""
    totals: dict[str, Annotated[int, Field(ge=0, le=10**14)]] = {}
    """Candidates' official totals."""
    seats: Annotated[int, Field(ge=1, le=1000)] | None = None
    accept_difference: bool = False

    def block(self, key: str, **guessed: Any) -> list[str]:
        """These keys as lines of TOML, with what was guessed filled in."""
        keys = self.model_dump(exclude_defaults=True) | {name: v for name, v in guessed.items() if v}
        return [f"[game.{key.split('[')[0]}{'.tallies' * ('[' in key)}]", *map(_assignment, keys.items())]


def _assignment(pair: tuple[str, Any]) -> str:
    name, value = pair
    name = name if name.isascii() and name.isidentifier() else json.dumps(name, ensure_ascii=False)
    if isinstance(value, dict):
        return f"{name} = {{ {', '.join(map(_assignment, value.items()))} }}"
    return f"{name} = {json.dumps(value, ensure_ascii=False)}"


@dataclass(slots=True)
class Record:
    """One count in a file."""

    place: Place
    candidate: str
    part: tuple[str, ...]
    """The party line, way of voting and district, which may split a candidate's count in a unit."""
    votes: int
    line: int
    file: Path | None
    copy: int = 0
    """How often the same unit, candidate and part came before."""


class Counts(NamedTuple):
    """Records added up, with a row for each unit and a column for each candidate."""

    places: list[Place]
    names: list[str]
    votes: Ints
    listed: Bools
    """Whether the file has a count, even one of 0."""

    @classmethod
    def of(cls, records: Sequence[Record]) -> "Counts":
        units, names = dict[tuple[Place, int], int](), dict[str, int]()
        rows = [units.setdefault((record.place, record.copy), len(units)) for record in records]
        columns = [names.setdefault(record.candidate, len(names)) for record in records]
        if not rows:
            raise InputError("no votes are left once totals and other figures are skipped")
        check_size(1, len(units), len(names))
        votes, listed = (np.zeros((len(units), len(names)), kind) for kind in (np.int64, bool))
        np.add.at(votes, (rows, columns), [record.votes for record in records])
        listed[rows, columns] = True
        return cls([place for place, _ in units], list(names), votes, listed)

    def _records(self, rows: Iterable[int]) -> list[Record]:
        cells = ((row, column) for row in rows for column in np.flatnonzero(self.listed[row]).tolist())
        return [Record(self.places[r], self.names[c], (), int(self.votes[r, c]), 0, None) for r, c in cells]

    def only(self, rows: list[int], note: Note) -> "Counts":
        """Those with the same name are added up, and candidates who are in none of them go."""
        times = Counter(self.places[row] for row in rows)
        if twice := [title(place) for place, count in times.items() if count > 1]:
            note(f"added up the repeated rows of {listed(twice)}")
        return Counts.of(self._records(rows))

    def renamed(self, names: Mapping[str, str]) -> "Counts":
        kept = [name for name in self.names if name not in names]
        into = np.array([names.get(name, name) for name in self.names])[:, None] == kept
        return Counts(self.places, kept, self.votes @ into, self.listed @ into)


def title(place: Iterable[str]) -> str:
    return " / ".join(filter(None, place)) or "(blank)"


def listed(names: Iterable[str], most: int = 400) -> str:
    distinct = list(dict.fromkeys(names))
    more = f" and {len(distinct) - most:,} more" if len(distinct) > most else ""
    return ", ".join(repr(name[:80]) for name in distinct[:most]) + more
