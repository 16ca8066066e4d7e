"""A results file as columns of text, and the counts in them."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache
from pathlib import Path

from vedette.errors import InputError, located, unknown
from vedette.scenarios.grid import HEADER_ROWS, fold, read_grid
from vedette.scenarios.numbers import MISSING, read_number
from vedette.scenarios.results import words
from vedette.scenarios.results.keys import ResultsFile
from vedette.scenarios.source import Source
from vedette.scenarios.table import Table
from vedette.scenarios.tables import FileTable, Layout, read_file

_USUAL = frozenset(["precinct", "county", "candidate", "votes", "office", "party", "town", "ward"])


@lru_cache(maxsize=2**16)
def is_number(cell: str) -> bool:
    return read_number(cell, ".") is not None or read_number(cell, ",") is not None


def is_blank(cell: str) -> bool:
    """Nothing, or a mark such as `*` or `X` that stands where a count is withheld or does not apply."""
    return cell.lower() in MISSING or not cell.strip("*xX-.\u2013\u2014")


class Sheet:
    """The rows that `where` keeps, by heading, in the file's order of columns."""

    def __init__(self, source: Source, path: Path, spec: ResultsFile, key: str) -> None:
        self.path, self.spec = path, spec
        self.note: Callable[[str], None] = lambda text: source.note(text, path)
        content = source.read(path)
        with located(file=path):
            header = source.once(
                (path, "header", spec.encoding, spec.sheet),
                lambda: _header(read_grid(content, _USUAL, self.note, spec.encoding, spec.sheet).rows),
            )
        uses = Counter(map(fold, header))
        single = [heading for heading in header if fold(heading) and uses[fold(heading)] == 1]
        plain = FileTable(**spec.model_dump(include={"file", "where", "encoding", "decimal", "sheet"}))
        self._table: Table = read_file(source, path, plain, key, Layout(single, keep_others=True))
        found = {**self._table.columns, **self._table.others}
        self.columns: dict[str, Sequence[str]] = {}
        for number, heading in enumerate(header, 1):
            name = f"{heading} ({number})" if heading in self.columns else heading
            if name in found:
                self.columns[name] = [" ".join(cell.split()) for cell in found[name]]
        self.lines = self._table.lines
        self.unheaded = not header[0]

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
            self._table.key,
            self.path,
            self._table.delimiter,
            self.spec.decimal,
        )
        votes = table.numbers(heading, blank=0, whole=True)
        for row in ((votes < 0) | (votes > 1e12)).nonzero()[0][:1]:
            raise table.error(f"should be a count from 0 to 10^12, got {votes[row]:g}", int(row), heading)
        return [int(count) for count in votes.tolist()]

    def error(self, cause: str) -> InputError:
        return InputError(cause, file=self.path)


def _header(rows: list[list[str]]) -> list[str]:
    """The row with the most telling headings; failing that, the first that is as wide as the table."""
    if not rows:
        raise InputError("is empty")
    meanings = (
        words.names_place,
        words.names_candidate,
        words.names_votes,
        words.names_party,
        words.names_race,
    )
    top = rows[:HEADER_ROWS]
    width = max(sum(map(bool, row)) for row in top)

    def fit(row: list[str]) -> tuple[bool, int]:
        filled = [cell for cell in row if cell]
        plausible = len(filled) > max(1, width / 2) and not any(map(is_number, filled))
        return plausible, sum(any(means(cell) for means in meanings) for cell in set(filled)) * plausible

    best = max(top, key=fit)
    if not fit(best)[0]:
        best = next(row for row in top if sum(map(bool, row)) >= width - 1 and any(row[1:] or row))
        if not any(means(cell) for cell in best for means in meanings):
            raise InputError("has no header row; add one that names the precinct and candidate columns")
    return best
