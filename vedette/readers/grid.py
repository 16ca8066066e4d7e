"""From a CSV or .xlsx file to rows of text, before anything is known of their meaning."""

import csv
import datetime
import io
import re
import unicodedata
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from itertools import islice, zip_longest
from typing import Any, NamedTuple

from vedette.errors import InputError, choose
from vedette.readers.source import MOST_BYTES
from vedette.readers.text import decode

MOST_CELLS = 50_000_000
MOST_LINES = 3_000_000
MOST_TEXTS = 10_000_000
"""Cells that repeat no recent one. These and the lines take most of the memory."""
MOST_COLUMNS = 20_000
MOST_SHEET_ROWS = 2**20
HEADER_ROWS = 30
"""How far down a file its header may be."""

_UNCALCULATED = re.compile(rb'(?<! t="str")><f[ >][^<]*+</f>(?:<v ?/>|<v></v>)?</c>')


class Grid(NamedTuple):
    """The rows that are not blank, with their cells trimmed."""

    rows: list[list[str]]
    lines: list[int]
    delimiter: str
    """Empty for a workbook."""


def fold(heading: str) -> str:
    """A heading without its case, spaces and punctuation, for matching."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", heading).casefold())


def read_grid(
    content: bytes,
    headings: Collection[str],
    note: Callable[[str], None],
    encoding: str | None = None,
    sheet: str | None = None,
) -> Grid:
    """`headings` are folded names that the header is likely to hold. They settle the delimiter and sheet."""
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("is an old .xls workbook, or has a password; save it as .xlsx or CSV")
    if content.startswith(b"PK\x03\x04"):
        return _workbook(content, headings, sheet)
    if content.startswith((b"\x1f\x8b", b"\xfd7zXZ", b"7z\xbc\xaf")):
        raise InputError("is compressed; unpack it first")
    # Joining files leaves byte-order marks in the middle, and web pages leave spaces of no width.
    text = decode(content, encoding, note).rstrip("\x1a").replace("\ufeff", "").replace("\u200b", "")
    declared = re.match(r'"?sep=([^"\r\n])"?[ \t,;]*(?=[\r\n])', text, re.IGNORECASE)
    if declared:
        text = text[declared.end() :]
    delimiter = declared[1] if declared else max(",;\t|", key=lambda mark: _fit(text, mark, headings))
    lines = text.count("\n") or text.count("\r")
    check_cells(text.count(delimiter) + lines)
    if lines > MOST_LINES:
        raise InputError(f"has {lines:,} lines; the limit is {MOST_LINES:,}")
    return _collect(_records(text, delimiter), delimiter)


def check_cells(count: int) -> None:
    if count > MOST_CELLS:
        raise InputError(f"has more than {MOST_CELLS:,} cells, which is the limit")


def _records(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    # Spaces after a closing quote are harmless, but the reader that finds unclosed quotes refuses them.
    if delimiter != " " and re.search(f'" ++(?![^{re.escape(delimiter)}\r\n])', text):
        text = re.sub(f'(?<![^{re.escape(delimiter)}\r\n])( *+"(?:[^"]++|"")*+") *+', r"\1", text)
    # StringIO would take four bytes a character.
    stream = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), "utf-8", newline="")
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=delimiter != " ", strict=True)
    line = 1
    try:
        for row in reader:
            yield line, row
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"is not valid CSV ({error}); is a quote left open?", f"line {line}") from None


def _collect(records: Iterator[tuple[int, list[str]]], delimiter: str) -> Grid:
    grid, cells, forgotten = Grid([], [], delimiter), 0, 0
    seen: dict[str, str] = {}
    for line, row in records:
        check_cells(cells := cells + len(row))
        if len(row) > MOST_COLUMNS:
            raise InputError(f"has {len(row):,} columns; the limit is {MOST_COLUMNS:,}", f"line {line}")
        # Most cells repeat a recent one, and sharing its text saves most of the memory.
        if len(seen) > 200_000:
            forgotten += len(seen)
            seen.clear()
        row = list(map(str.strip, row))
        # A slice has no spare room, where a list that grew has up to twice its size.
        row = list(map(seen.setdefault, row, row))[:]
        if forgotten + len(seen) > MOST_TEXTS:
            raise InputError(f"has more than {MOST_TEXTS:,} different cells, which is the limit")
        if any(row):
            grid.rows.append(row)
            grid.lines.append(line)
    return grid


def _known(rows: list[list[str]], headings: Collection[str]) -> int:
    return max((sum(fold(cell) in headings for cell in row) for row in rows[:HEADER_ROWS]), default=0)


def _fit(text: str, delimiter: str, headings: Collection[str]) -> tuple[int, int, int]:
    """How well a delimiter reads the top of a file: by known headings, then by rows of one width."""
    lines = [line for line in text[:200_000].splitlines() if line.strip()][:100]
    try:
        rows = list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return 0, 0, 0
    widths = Counter(len(row) for row in rows if len(row) > 1).most_common(1) or [(1, 0)]
    return _known(rows, headings), widths[0][1], widths[0][0]


def _workbook(content: bytes, headings: Collection[str], sheet: str | None) -> Grid:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
                raise InputError(f"unpacks to more than {MOST_BYTES // 2**20} MB, which is the limit")
            if "[Content_Types].xml" not in archive.namelist():
                raise InputError(
                    "is an archive but not an .xlsx workbook; unpack it, or save it as .xlsx or CSV"
                )
            pages = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
            uncalculated = any(map(_UNCALCULATED.search, pages))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets = {page.title: page for page in book.worksheets}
            title = _likeliest(sheets, headings) if sheet is None else sheet
            rows = _cells(choose("sheet", title, sheets))
            if uncalculated:
                # A program wrote formulas with no results. They must not pass for blanks.
                formulas = _cells(openpyxl.load_workbook(io.BytesIO(content), read_only=True)[title])
                rows = (
                    (line, [value or formula for value, formula in zip_longest(row, raw, fillvalue="")])
                    for (line, row), (_, raw) in zip(rows, formulas, strict=True)
                )
            return _collect(rows, "")
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise.
        raise InputError(f"is not a readable .xlsx workbook ({type(error).__name__}: {error})") from None


def _likeliest(sheets: dict[str, Any], headings: Collection[str]) -> str:
    tops = {title: [row for _, row in islice(_cells(page), HEADER_ROWS)] for title, page in sheets.items()}
    fits = {
        title: (_known(top, headings), sheets[title].sheet_state == "visible")
        for title, top in tops.items()
        if any(map(any, top))
    }
    best = [title for title, fit in fits.items() if fit == max(fits.values())] or list(sheets)[:1]
    if len(best) > 1:
        raise InputError(f"several sheets could hold the table ({', '.join(best)}); set the key 'sheet'")
    return best[0]


def _cells(page: Any) -> Iterator[tuple[int, list[str]]]:
    page.reset_dimensions()
    for line, row in enumerate(page.iter_rows(), 1):
        if line > MOST_SHEET_ROWS:
            raise InputError(f"has more than {MOST_SHEET_ROWS:,} rows, which no spreadsheet holds")
        yield line, [_shown(cell.value, cell.number_format or "") for cell in row]


def _shown(value: Any, number_format: str) -> str:
    """A cell as text. A number such as 1.125 gets a fourth decimal, so its point cannot mean thousands."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if type(value) is int and re.fullmatch("0+", number_format):
        return str(value).zfill(len(number_format))
    if isinstance(value, float) and re.fullmatch(r"-?\d{1,3}\.\d{3}", repr(value)):
        return f"{value}0"
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    return "" if value is None else str(value)
