"""A table that has been read: columns by name, and errors that point at a row."""

import math
import re
import unicodedata
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from vedette.arrays import Floats
from vedette.errors import InputError
from vedette.games.checks import spaced
from vedette.readers.numbers import MISSING, Mark, marks_shown, read_number
from vedette.schema import LARGEST

_PLAIN = re.compile(r"[0-9.eE+\n-]*")


@dataclass
class Table:
    """Cells are text if they came from a file, and TOML values if they were inline. A blank is ""."""

    columns: dict[str, Sequence[Any]]
    lines: Sequence[int]
    """Each row's line in its file, or its number among the inline rows."""
    key: str
    file: Path | None = None
    delimiter: str = ","
    decimal: Mark | None = None
    others: dict[str, Sequence[Any]] = field(default_factory=dict)
    """The columns that nobody asked for, by their headings, if the reader was told to keep them."""
    numeric: Collection[str] = ()
    """The columns that hold numbers, and so can show which decimal mark the file uses."""
    headings: dict[str, str] = field(default_factory=dict)
    """The file's own heading for each of `columns`."""
    ignored: Sequence[str] = ()
    note: Callable[[str], None] = lambda text: None

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, column: str) -> bool:
        return column in self.columns

    def take(self, rows: Sequence[int]) -> "Table":
        def cut(columns: dict[str, Sequence[Any]]) -> dict[str, Sequence[Any]]:
            return {name: [cells[row] for row in rows] for name, cells in columns.items()}

        lines = [self.lines[row] for row in rows]
        return replace(self, columns=cut(self.columns), others=cut(self.others), lines=lines)

    def error(self, cause: str, row: int | None = None, column: str | None = None) -> InputError:
        where = None if row is None else f"{'line' if self.file else 'row'} {self.lines[row]}"
        parts = [None if self.file else self.key, where, column and f"column {column!r}"]
        return InputError(cause, ", ".join(part for part in parts if part) or None, self.file)

    @contextmanager
    def blame(self) -> Iterator[None]:
        """Point errors about arrays made from this table at the table, and at their row."""
        try:
            yield
        except InputError as error:
            if error.file is not None or (error.row is None and (error.place or "").startswith(self.key)):
                raise
            raise self.error(
                error.cause, error.row, error.place if error.place in self.columns else None
            ) from None

    def cells(self, column: str) -> Sequence[Any]:
        if column not in self.columns and column not in self.others:
            spare = f" (unused: {listed(self.ignored)})" if self.ignored else ""
            advice = f"; add it, or give its heading under the key 'columns'{spare}" if self.file else ""
            raise self.error(f"there is no column {column!r}{advice}")
        return self.columns[column] if column in self.columns else self.others[column]

    def text(self, column: str, blank: str | None = None) -> list[str]:
        """A column of names. A blank cell is an error, unless `blank` stands in for it."""
        names = []
        for row, cell in enumerate(self.cells(column)):
            if type(cell) not in (str, int):
                raise self.error(f"should be text, got {repr(cell)[:60]}", row, column)
            if cell == "" and blank is None:
                raise self.error("is blank", row, column)
            names.append(spaced(unicodedata.normalize("NFC", str(cell))) or blank or "")
        self._note_lookalikes(column, names)
        return names

    def _note_lookalikes(self, column: str, names: list[str]) -> None:
        """In a column whose names repeat, a slip of the keyboard would make two things of one."""
        distinct = dict.fromkeys(names)
        spellings: dict[str, str] = {}
        for name in distinct if len(distinct) < len(names) else ():
            first = spellings.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip("."), name)
            if first != name:
                self.note(f"{first!r} and {name!r} under {column!r} look alike, but count as different names")
                return

    @cached_property
    def _marks(self) -> set[Mark]:
        cells = (cell for name in self.numeric for cell in self.columns.get(name, ()) if type(cell) is str)
        return marks_shown(cells)

    def numbers(self, column: str, blank: float | None = None, whole: bool = False) -> Floats:
        """A column of finite numbers.

        `blank` stands in for a missing cell or column, and may be NaN; without it, either is an error.
        With `whole`, they are counts: `1,234` and `1.234` then both mean 1234.
        """
        if blank is not None and column not in self.columns and column not in self.others:
            return np.full(len(self), blank)
        cells = self.cells(column)
        texts = [cell for cell in cells if type(cell) is str]
        own = marks_shown(texts) if self.decimal is None else {self.decimal}
        marks = own or (set() if whole else self._marks)
        if len(texts) == len(cells) and (plain := _plain_numbers(texts, marks, whole)) is not None:
            return plain
        seen: dict[str, float] = {}
        values = []
        for row, cell in enumerate(cells):
            if type(cell) is not str or cell not in seen:
                try:
                    value = self._number(cell, marks, blank, whole)
                except InputError as error:
                    raise self.error(error.cause, row, column) from None
                if type(cell) is str:
                    seen[cell] = value
            else:
                value = seen[cell]
            values.append(value)
        return np.array(values, float)

    def _number(self, cell: Any, marks: set[Mark], blank: float | None, whole: bool) -> float:
        word = cell.lower() if type(cell) is str else None
        # NaN is more often a failed calculation than a gap, so no default may hide it.
        if blank is not None and word in MISSING and (word != "nan" or math.isnan(blank)):
            return blank
        if cell == "":
            raise InputError("is blank, and needs a number")
        value: Any = self._spelled(cell, marks, whole) if type(cell) is str else cell
        if type(value) not in (int, float) or not abs(value) <= LARGEST:
            raise InputError(f"should be a finite number, got {repr(cell)[:60]}{_why(cell, value)}")
        if whole and value != math.floor(value):
            raise InputError(f"should be a whole number, got {cell!r}")
        return float(value)

    def _spelled(self, cell: str, marks: set[Mark], whole: bool) -> float | None:
        if len(marks) == 1:
            return read_number(cell, next(iter(marks)))
        point, comma = read_number(cell, "."), read_number(cell, ",")
        if point is None or comma is None or point == comma:
            return comma if point is None else point
        if whole and not (re.fullmatch(r"\d+\.000", cell) and self.delimiter == "," and self._marks == {"."}):
            return max(point, comma, key=abs)
        if "." in cell and not marks and self.delimiter != ";":
            if self.delimiter in ("\t", "|"):
                self.note('points were read as decimal marks; if they mark thousands, set decimal = ","')
            return point
        raise InputError(f'{cell!r} could be {point:g} or {comma:g}; set the key decimal = "." or ","')


def listed(names: Sequence[str], most: int = 8) -> str:
    return ", ".join(repr(name[:40]) for name in names[:most]) + (", ..." if len(names) > most else "")


def _plain_numbers(cells: list[str], marks: set[Mark], whole: bool) -> Floats | None:
    """The quick way through a column of sound numbers, spelled as Python spells them."""
    joined = "\n".join(cells)
    if not _PLAIN.fullmatch(joined) or ("." in joined and marks != {"."}):
        return None
    try:
        values = np.fromiter(map(float, cells), float, len(cells))
    except ValueError:
        return None
    return values if (np.abs(values) <= LARGEST).all() and not (whole and (values % 1).any()) else None


def _why(cell: Any, value: Any) -> str:
    if type(value) in (int, float) and LARGEST < abs(value) < math.inf:
        return f"; the limit is {LARGEST:g}"
    if type(cell) is not str or value is not None:
        return ""
    if cell.startswith("="):
        return "; open the file in a spreadsheet and save it, so that its formulas have results"
    if read_number(cell, ".") is not None or read_number(cell, ",") is not None:
        return "; its decimal mark is not the table's, which the key 'decimal' sets"
    return ""
