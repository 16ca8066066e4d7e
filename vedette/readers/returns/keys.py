"""The keys of a `tallies` table that names a file, and what a file's rows are reduced to."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from vedette.readers.numbers import Mark
from vedette.schema import Model, Name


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


@dataclass(slots=True)
class Record:
    """One count in a file."""

    place: tuple[str, ...]
    """The cells that name its unit, the widest area first."""
    candidate: str
    part: tuple[str, ...]
    """The party line, way of voting and district, which may split a candidate's count in a unit."""
    votes: int
    line: int
    file: Path | None
    copy: int = 0
    """How often the same unit, candidate and part came before."""


def title(place: Iterable[str]) -> str:
    return " / ".join(filter(None, place)) or "(blank)"


def listed(names: Iterable[str], most: int = 400) -> str:
    distinct = list(dict.fromkeys(names))
    more = f" and {len(distinct) - most:,} more" if len(distinct) > most else ""
    return ", ".join(repr(name[:80]) for name in distinct[:most]) + more
