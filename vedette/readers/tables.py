"""Reading any table: inline rows, a path, or `{ file, columns, where, defaults }`."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from vedette.errors import InputError, located, unknown
from vedette.readers.grid import HEADER_ROWS, Grid, check_cells, fold, read_grid
from vedette.readers.numbers import Mark
from vedette.readers.source import Source
from vedette.readers.table import Table, listed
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
    keep_ignored: bool = False
    """Whether to keep them there only to look at. They are still checked for misspellings and noted."""
    rare: Sequence[str] = ()
    """More columns of text. They come last in an inline row, and no heading counts as a slip for one."""

    @property
    def names(self) -> list[str]:
        return [*self.text, *self.numbers, *self.rare]


def read_table(source: Source, value: Any, key: str, layout: Layout) -> Table:
    """Read the table that a scenario gives under `key`. It has at least one row, unless it is inline."""
    if isinstance(value, list):
        return _inline(source, value, key, layout)
    with located(key):
        spec = file_table(value)
        for section, names in (("columns", spec.columns), ("defaults", spec.defaults)):
            for name in names:
                if name not in layout.names:
                    raise InputError(unknown("key", name, layout.names), section)
        path = source.path(spec.file)
    return read_file(source, path, spec, key, layout)


def file_table(value: Any) -> FileTable:
    if not isinstance(value, str | dict):
        raise InputError("should be a list of rows, the path of a file, or a table with the key 'file'")
    return parse(FileTable, {"file": value} if isinstance(value, str) else value)


def _inline(source: Source, rows: list[Any], key: str, layout: Layout) -> Table:
    table = Table({}, range(1, len(rows) + 1), key, numeric=layout.numbers)
    table.note = lambda text: source.note(f"{key}: {text}")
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
    names = list(dict.fromkeys(name for row in records for name in row)) if records else layout.names
    with located(key):
        check_cells(len(names) * len(records))
    for name in names:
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

    def note(text: str) -> None:
        source.note(text, path)

    with located(file=path):
        grid = source.once(
            (path, headings, spec.encoding, spec.sheet),
            lambda: read_grid(content, headings, note, spec.encoding, spec.sheet),
        )
        header, rows, lines = _body(grid, headings, note, spills=not layout.keep_others)
        at = _match(header, wanted, spec)
        kept = _filter(header, at, rows, spec.where, note)
        if len(kept) < len(rows):
            note(f"'where' keeps {len(kept):,} of {len(rows):,} rows")
            rows, lines = [rows[index] for index in kept], [lines[index] for index in kept]
        table = Table({}, lines, key, path, grid.delimiter, spec.decimal, numeric=layout.numbers, note=note)
        table.columns = {name: [row[index] for row in rows] for name, index in at.items()}
        table.headings = {name: header.titles[index] for name, index in at.items()}
        used = set(at.values())
        spare = {index: title for index, title in enumerate(header.titles) if title and index not in used}
        if layout.keep_others or layout.keep_ignored:
            for index, title in spare.items():
                table.others[f"{title} ({index + 1})" if title in table.others else title] = [
                    row[index] for row in rows
                ]
        if not layout.keep_others:
            table.ignored = [title for title in spare.values() if fold(title) not in map(fold, spec.where)]
            _refuse_misspellings(table.ignored, [name for name in wanted if name not in (*at, *layout.rare)])
            if table.ignored and any(name not in at for name in layout.numbers):
                note(f"ignored the column(s) {listed(table.ignored)}")
    for name, default in spec.defaults.items():
        table.columns[name] = [cell or default for cell in table.columns.get(name, [""] * len(rows))]
    return table


class _Header:
    def __init__(self, titles: list[str]) -> None:
        self.titles = titles
        self._positions: dict[str, list[int]] = {}
        for index, title in enumerate(titles):
            self._positions.setdefault(fold(title), []).append(index)

    def position(self, heading: str) -> int | None:
        found = self._positions.get(heading, [])
        if len(found) > 1:
            raise InputError(
                f"has {len(found)} columns headed {self.titles[found[0]]!r}; rename or remove one"
            )
        return found[0] if found else None

    def missing(self, heading: str, place: str) -> InputError:
        return InputError(unknown("column", heading, filter(None, self.titles)), place)


def _body(
    grid: Grid, headings: frozenset[str], note: Callable[[str], None], spills: bool
) -> tuple[_Header, list[list[str]], list[int]]:
    """The header is the first row with the most known headings. Rows are padded to its width.

    With `spills`, digits just past the last heading are taken for a number that an unquoted comma split.
    """
    if not grid.rows:
        raise InputError("is empty")
    fits = [
        (len(headings.intersection(map(fold, row))), sum(map(bool, row)) > 1)
        for row in grid.rows[:HEADER_ROWS]
    ]
    top = fits.index(max(fits))
    header = grid.rows[top]
    if top:
        note(f"skipped {top} line(s) above the header on line {grid.lines[top]}")
    check_cells(len(header) * (len(grid.rows) - top))
    width = max(index for index, title in enumerate(header, 1) if title)
    spills = spills and grid.delimiter == "," and width < len(header)
    rows, lines, repeats = [], [], []
    for row, line in zip(grid.rows[top + 1 :], grid.lines[top + 1 :], strict=True):
        if len(row) != len(header) or spills:
            # A sheet has no delimiter to go wrong, so cells beside its table are only remarks.
            beyond = grid.delimiter and any(row[len(header) :])
            if beyond or (spills and len(row) > width and row[width].isdigit()):
                count = max(index for index, cell in enumerate(row, 1) if cell)
                cause = f"has {count} cells under a header of {width}; does a cell need quotes?"
                raise InputError(cause, f"line {line}")
            row = (row + [""] * len(header))[: len(header)]
            if not any(row):
                continue
        if row == header:
            repeats.append(line)
        else:
            rows.append(row)
            lines.append(line)
    if repeats:
        note(f"skipped {len(repeats)} repeat(s) of the header, first on line {repeats[0]}")
    if not rows:
        raise InputError("has a header but no rows")
    return _Header(header), rows, lines


def _match(header: _Header, wanted: Mapping[str, list[str]], spec: FileTable) -> dict[str, int]:
    at = {}
    claimed = set(map(fold, spec.columns.values()))
    for name, choices in wanted.items():
        positions = (
            header.position(heading) for heading in choices if name in spec.columns or heading not in claimed
        )
        if (position := next((found for found in positions if found is not None), None)) is not None:
            at[name] = position
        elif name in spec.columns:
            raise header.missing(spec.columns[name], f"columns.{name}")
    if not at:
        raise InputError(
            f"has none of the columns {', '.join(wanted)}; its first row holds {listed(header.titles)}. "
            "Add a header, or name the columns under the key 'columns'"
        )
    return at


def _refuse_misspellings(spare: list[str], absent: list[str]) -> None:
    """An optional column with a slip in its heading would otherwise be dropped without a word."""
    for title in spare:
        for near in get_close_matches(fold(title[:200]), map(fold, absent), n=1, cutoff=0.88):
            name = next(name for name in absent if fold(name) == near)
            raise InputError(
                f"the heading {title!r} looks like {name!r}; correct it, or map it under 'columns'"
            )


def _plain(value: str) -> str:
    """A value without the differences that files show within one column: `06` and `6.0`, `U.S.` and `US`."""
    if whole := re.fullmatch(r"0*([0-9]+?)(?:\.0+)?", value[:100]):
        return whole[1] + value[100:]
    text = unicodedata.normalize("NFKC", value).casefold()
    return " ".join(re.sub(r"(?<!\d)[.,'\u2019](?!\d)", "", text).split()) or value


def kept_rows(
    titles: list[str], rows: list[list[str]], where: Mapping[str, Any], note: Callable[[str], None]
) -> Sequence[int]:
    """The indices of the rows that `where` keeps, for a reader that finds its own header."""
    return _filter(_Header(titles), {}, rows, where, note)


def _filter(
    header: _Header,
    at: Mapping[str, int],
    rows: list[list[str]],
    where: Mapping[str, Any],
    note: Callable[[str], None],
) -> Sequence[int]:
    kept: Sequence[int] = range(len(rows))
    for heading, values in where.items():
        position = at[heading] if heading in at else header.position(fold(heading))
        if position is None:
            raise header.missing(heading, "where")
        present = {cell: _plain(cell) for cell in dict.fromkeys(rows[index][position] for index in kept)}
        allowed = {_plain(value): value for value in ([values] if isinstance(values, str) else values)}
        for plain, value in allowed.items():
            spellings = [cell for cell in present if present[cell] == plain]
            if not spellings:
                raise InputError(unknown("value", value, filter(None, present)), f"where.{heading}")
            if len(spellings) > 1:
                note(f"'where' takes {listed(spellings)} for the same {heading}")
        kept = [index for index in kept if present[rows[index][position]] in allowed]
        if not kept:
            raise InputError("keeps no rows", f"where.{heading}")
    return kept
