"""Reading any table: inline rows, a path, or `{ file, columns, where, defaults }`."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from vedette.errors import InputError, located, unknown
from vedette.scenarios.grid import HEADER_ROWS, Grid, fold, read_grid
from vedette.scenarios.numbers import Mark, read_number
from vedette.scenarios.source import Source
from vedette.scenarios.table import Table
from vedette.schema import Model, Name, parse


class FileTable(Model):
    file: Name
    columns: dict[str, Name] = {}
    """Our name for a column, and the file's heading for it."""
    where: dict[str, Name | list[Name]] = {}
    """Keep only the rows with this value, or one of these, under this heading."""
    defaults: dict[str, str | int | float] = {}
    """Values for a column that is absent, and for its blank cells."""
    encoding: str | None = None
    decimal: Mark | None = None
    sheet: Name | None = None


@dataclass(frozen=True)
class Layout:
    """The columns that a reader understands."""

    text: Sequence[str] = ()
    numbers: Sequence[str] = ()
    aliases: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Other headings for a column, the preferred first. Case, spaces and punctuation never matter."""
    keep_others: bool = False
    """Whether to keep unknown columns in `Table.others`, as for a file with a column for each candidate."""

    @property
    def names(self) -> list[str]:
        return [*self.text, *self.numbers]


def read_table(source: Source, value: Any, key: str, layout: Layout) -> Table:
    """Read the table that a scenario gives under `key`. It has at least one row, unless it is inline."""
    if isinstance(value, list):
        return _inline(value, key, layout)
    with located(key):
        spec = file_table(value)
        for section, names in (("columns", spec.columns), ("defaults", spec.defaults)):
            for name in names:
                if name not in layout.names:
                    raise InputError(unknown("key", name, layout.names), section)
    return read_file(source, source.path(spec.file), spec, key, layout)


def file_table(value: Any) -> FileTable:
    if not isinstance(value, str | dict):
        raise InputError("should be a list of rows, the path of a file, or a table with the key 'file'")
    return parse(FileTable, {"file": value} if isinstance(value, str) else value)


def _inline(rows: list[Any], key: str, layout: Layout) -> Table:
    table = Table({}, range(1, len(rows) + 1), key, numeric=layout.numbers)
    records = []
    for index, row in enumerate(rows):
        if isinstance(row, list) and len(row) <= len(layout.names):
            row = dict(zip(layout.names, row, strict=False))
        if not isinstance(row, dict):
            raise table.error(f"should be a row with the keys {', '.join(layout.names)}", index)
        for name in row:
            if name not in layout.names and not layout.keep_others:
                raise table.error(unknown("key", name, layout.names), index)
        records.append(row)
    for name in dict.fromkeys(name for row in records for name in row) if records else layout.names:
        (table.columns if name in layout.names else table.others)[name] = [
            row.get(name, "") for row in records
        ]
    return table


def read_file(source: Source, path: Path, spec: FileTable, key: str, layout: Layout) -> Table:
    """Read one file of a table."""
    wanted = {
        name: [
            fold(h)
            for h in ([spec.columns[name]] if name in spec.columns else [name, *layout.aliases.get(name, ())])
        ]
        for name in layout.names
    }
    headings = frozenset(
        [*(heading for choices in wanted.values() for heading in choices), *map(fold, spec.where)]
    )
    content = source.read(path)
    with located(file=path):
        grid = source.once(
            (path, headings, spec.encoding, spec.sheet),
            lambda: read_grid(
                content, headings, lambda text: source.note(text, path), spec.encoding, spec.sheet
            ),
        )
        header, rows, lines = _body(grid, headings, source, path)
        at = _match(header, wanted, spec)
        kept = _filter(header, at, rows, spec.where)
        if len(kept) < len(rows):
            source.note(f"'where' keeps {len(kept):,} of {len(rows):,} rows", path)
            rows, lines = [rows[index] for index in kept], [lines[index] for index in kept]
        spare = {index: title for index, title in enumerate(header) if title and index not in at.values()}
        table = Table({}, lines, key, path, grid.delimiter, spec.decimal, numeric=layout.numbers)
        table.columns = {name: [row[index] for row in rows] for name, index in at.items()}
        if layout.keep_others:
            for index, title in spare.items():
                table.others[f"{title} ({index + 1})" if title in table.others else title] = [
                    row[index] for row in rows
                ]
        else:
            _refuse_misspellings(
                list(spare.values()),
                [name for name in wanted if name not in at and name not in spec.defaults],
            )
    for name, default in spec.defaults.items():
        table.columns[name] = [cell or default for cell in table.columns.get(name, [""] * len(rows))]
    return table


def _body(
    grid: Grid, headings: frozenset[str], source: Source, path: Path
) -> tuple[list[str], list[list[str]], list[int]]:
    """The header is the first row with the most known headings. Rows are padded to its width."""
    if not grid.rows:
        raise InputError("is empty")
    fits = [
        (len(headings.intersection(map(fold, row))), sum(map(bool, row)) > 1)
        for row in grid.rows[:HEADER_ROWS]
    ]
    top = fits.index(max(fits))
    header = grid.rows[top]
    if top:
        source.note(f"skipped {top} line(s) above the header on line {grid.lines[top]}", path)
    rows, lines, repeats = [], [], []
    for row, line in zip(grid.rows[top + 1 :], grid.lines[top + 1 :], strict=True):
        if len(row) != len(header):
            if any(row[len(header) :]):
                cause = f"has {len(row)} cells under a header of {len(header)}; does a cell need quotes?"
                raise InputError(cause, f"line {line}")
            row = (row + [""] * len(header))[: len(header)]
        if row == header:
            repeats.append(line)
        else:
            rows.append(row)
            lines.append(line)
    if repeats:
        source.note(f"skipped {len(repeats)} repeat(s) of the header, first on line {repeats[0]}", path)
    if not rows:
        raise InputError("has a header but no rows")
    return header, rows, lines


def _position(header: list[str], heading: str) -> int | None:
    found = [index for index, title in enumerate(header) if fold(title) == heading]
    if len(found) > 1:
        raise InputError(f"has {len(found)} columns headed {header[found[0]]!r}; rename or remove one")
    return found[0] if found else None


def _match(header: list[str], wanted: Mapping[str, list[str]], spec: FileTable) -> dict[str, int]:
    at = {}
    claimed = set(map(fold, spec.columns.values()))
    for name, choices in wanted.items():
        positions = (
            _position(header, heading)
            for heading in choices
            if name in spec.columns or heading not in claimed
        )
        if (position := next((found for found in positions if found is not None), None)) is not None:
            at[name] = position
        elif name in spec.columns:
            raise InputError(unknown("column", spec.columns[name], filter(None, header)), f"columns.{name}")
    if not at:
        raise InputError(
            f"has none of the columns {', '.join(wanted)}; its first row holds {', '.join(header)[:200]!r}. "
            "Add a header, or name the columns under the key 'columns'"
        )
    return at


def _refuse_misspellings(spare: list[str], absent: list[str]) -> None:
    """An optional column with a slip in its heading would otherwise be dropped without a word."""
    for title in spare:
        for near in get_close_matches(fold(title), map(fold, absent), n=1, cutoff=0.88):
            name = next(name for name in absent if fold(name) == near)
            raise InputError(
                f"the heading {title!r} looks like {name!r}; correct it, or map it under 'columns'"
            )


def _plain(value: str) -> str:
    number = read_number(value, ".") if "." in value else None
    text = str(int(number)) if number is not None and number.is_integer() else value
    return " ".join(unicodedata.normalize("NFC", text).casefold().split())


def _filter(
    header: list[str], at: Mapping[str, int], rows: list[list[str]], where: Mapping[str, Any]
) -> Sequence[int]:
    kept: Sequence[int] = range(len(rows))
    for heading, values in where.items():
        position = at[heading] if heading in at else _position(header, fold(heading))
        if position is None:
            raise InputError(unknown("column", heading, filter(None, header)), "where")
        present = {cell: _plain(cell) for cell in dict.fromkeys(rows[index][position] for index in kept)}
        allowed = {_plain(value): value for value in ([values] if isinstance(values, str) else values)}
        for plain, value in allowed.items():
            if plain not in present.values():
                raise InputError(unknown("value", value, filter(None, present)), f"where.{heading}")
        kept = [index for index in kept if present[rows[index][position]] in allowed]
        if not kept:
            raise InputError("keeps no rows", f"where.{heading}")
    return kept
