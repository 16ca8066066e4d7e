"""A results file as columns of text, and the counts in them."""

import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

from vedette.errors import InputError, located, unknown
from vedette.readers.grid import HEADER_ROWS, Grid, check_cells, fold, read_grid
from vedette.readers.numbers import MISSING, read_number
from vedette.readers.returns import words
from vedette.readers.returns.keys import Note, ResultsFile
from vedette.readers.source import Source
from vedette.readers.table import Table
from vedette.readers.tables import kept_rows

_USUAL = frozenset(["precinct", "county", "candidate", "votes", "office", "party", "town", "ward"])


@lru_cache(maxsize=2**16)
def is_number(cell: str) -> bool:
    return read_number(cell, ".") is not None or read_number(cell, ",") is not None


def is_blank(cell: str) -> bool:
    """Nothing, or a mark such as `*` or `X` that stands where a count is withheld or does not apply."""
    return cell.lower() in MISSING or not cell.strip("*xX-.\u2013\u2014")


class Sheet:
    """The rows that `where` keeps, by heading, in the file's order of columns."""

    def __init__(self, source: Source, path: Path, spec: ResultsFile, key: str, note: Note) -> None:
        self.path, self.spec, self.note = path, spec, note
        self.read_as: dict[str, list[str]] = {}
        """The keys under `columns` that say how it was read."""
        content = source.read(path)
        with located(file=path):
            grid = source.once(
                (path, _USUAL, spec.encoding, spec.sheet),
                lambda: read_grid(content, _USUAL, self.note, spec.encoding, spec.sheet),
            )
            header, rows, self.lines = _body(grid, self.note)
            kept = kept_rows(header, rows, spec.where, self.note)
        if len(kept) < len(rows):
            self.note(f"'where' keeps {len(kept):,} of {len(rows):,} rows")
            rows, self.lines = [rows[index] for index in kept], [self.lines[index] for index in kept]
        self._key, self._delimiter = key, grid.delimiter
        self.columns: dict[str, Sequence[str]] = {}
        for number, (heading, cells) in enumerate(zip(header, zip(*rows, strict=True), strict=True), 1):
            tidy = {cell: " ".join(unicodedata.normalize("NFC", cell).split()) for cell in set(cells)}
            name = " ".join(unicodedata.normalize("NFC", heading).split())
            name = f"{name or 'unnamed'} ({number})" if name in self.columns or not name else name
            if heading or any(cells):
                self.columns[name] = [tidy[cell] for cell in cells]

    def find(self, headings: str | Sequence[str] | None, key: str) -> list[str]:
        """The columns that a key under `columns` names."""
        known = {fold(heading): heading for heading in self.columns}
        wanted = [headings] if isinstance(headings, str) else headings or []
        for heading in wanted:
            if heading not in self.columns and fold(heading) not in known:
                raise InputError(unknown("column", heading, self.columns), f"columns.{key}", self.path)
        return [heading if heading in self.columns else known[fold(heading)] for heading in wanted]

    def numeric(self, heading: str) -> bool:
        """Whether most of a column's cells that are not blank are numbers."""
        cells = Counter(self.columns[heading])
        numbers = sum(times for cell, times in cells.items() if is_number(cell))
        return numbers > 0 and 2 * numbers >= sum(
            times for cell, times in cells.items() if not is_blank(cell)
        )

    def counts(self, heading: str, rows: Sequence[int]) -> list[int]:
        """The votes in some rows of a column. A blank is 0."""
        cells = self.columns[heading]
        table = Table(
            {heading: ["" if is_blank(cells[row]) else cells[row] for row in rows]},
            [self.lines[row] for row in rows],
            self._key,
            self.path,
            self._delimiter,
            self.spec.decimal,
        )
        votes = table.numbers(heading, blank=0, whole=True)
        for row in ((votes < 0) | (votes > 1e12)).nonzero()[0][:1]:
            raise table.error(f"should be a count from 0 to 10^12, got {votes[row]:g}", int(row), heading)
        return [int(count) for count in votes.tolist()]

    @property
    def seats(self) -> int | None:
        """How many candidates each voter may choose, if a column says."""
        found = {
            cell for h in self.columns if fold(h) in ("votefor", "magnitude") for cell in self.columns[h]
        }
        return max(
            (int(cell) for cell in found if cell.isascii() and cell.isdigit() and len(cell) < 4), default=None
        )

    def error(self, cause: str) -> InputError:
        return InputError(cause, file=self.path)


def _is_heading(cell: str) -> bool:
    meanings = (
        words.names_place,
        words.names_candidate,
        words.names_votes,
        words.names_party,
        words.names_race,
    )
    return any(means(cell) for means in meanings)


def _top(rows: list[list[str]]) -> int:
    """The header's index. It is the last full row above the counts, unless another has better headings."""
    if not rows:
        raise InputError("is empty")
    top = rows[:HEADER_ROWS]
    width = sorted(sum(map(bool, row)) for row in top)[len(top) // 2]

    def fit(index: int) -> tuple[bool, int, int]:
        filled = [cell for cell in top[index] if cell]
        known = sum(map(_is_heading, set(filled)))
        plausible = len(filled) > 1 and known > 1 if 2 * len(filled) <= width else len(filled) > 1
        return plausible and (known > 0 or not any(map(is_number, filled))), known, len(filled)

    counted = next(
        (
            at
            for at, row in enumerate(top)
            if at and sum(map(bool, row)) >= width and any(map(is_number, row))
        ),
        len(top),
    )
    best = max(range(counted), key=fit)
    if not fit(best)[0]:
        raise InputError("has no header row; add one that names the precinct and candidate columns")
    return best


def _body(grid: Grid, note: Note) -> tuple[list[str], list[list[str]], list[int]]:
    """The headings, and the rows below them at their width, with their lines."""
    top = _top(grid.rows)
    header = grid.rows[top]
    below = [
        (row, line)
        for row, line in zip(grid.rows[top + 1 :], grid.lines[top + 1 :], strict=True)
        if row != header
    ]
    if not below:
        raise InputError("has a header but no rows")
    if top:
        note(f"skipped {top} line(s) above the header on line {grid.lines[top]}")
    if repeats := len(grid.rows) - top - 1 - len(below):
        note(f"skipped {repeats:,} repeat(s) of the header")
    header = _continued(_stacked(grid.rows[top - 1], header) if top else header, [row for row, _ in below])
    width = len(header)
    check_cells(width * len(below))
    for row, line in below if grid.delimiter else ():
        if any(row[width:]):
            raise InputError(
                f"has {len(row)} cells under a header of {width}; does a cell need quotes?", f"line {line}"
            )
    rows = [row if len(row) == width else (row + [""] * width)[:width] for row, _ in below]
    return header, rows, [line for _, line in below]


def _stacked(above: list[str], header: list[str]) -> list[str]:
    """Candidates' names may stand a row up, each over his own columns such as `Absentee` and `Total`."""
    if (above[0] and header[0]) or sum(map(bool, above)) < 2:
        return header
    joined, name = [], ""
    for over, heading in zip(above + [""] * len(header), header, strict=False):
        name = over or name
        own = words.is_mode(heading) or words.names_votes(heading) or words.is_share(heading)
        own = own or (bool(name) and header.count(heading) > 1)
        # A last `Total` with no name over it is the row's own.
        under_name = words.is_mode(heading) or header.count(heading) > 1
        if own and under_name and f"{name} - {heading}" not in joined:
            over = name
        joined.append(over if not heading else f"{over} - {heading}" if over and own else heading)
    return joined


def _continued(header: list[str], rows: list[list[str]]) -> list[str]:
    """Some ministries head only the first candidate's columns, and leave the others' to be understood."""
    start = next((at for at, heading in enumerate(header) if words.names_candidate(heading)), None)
    extra = {len(row) - len(header) for row in rows if any(row[len(header) :])}
    if start is None or not extra or 2 * sum(len(row) > len(header) for row in rows) < len(rows):
        return header
    for period in range(len(header) - start, len(header)):
        group = header[-period:]
        names = (row[start + period] for row in rows if len(row) > start + period)
        if (
            all(count % period == 0 for count in extra)
            and any(map(words.names_votes, group))
            and not any(map(is_number, names))
        ):
            return header + group * (max(extra) // period)
    return header
