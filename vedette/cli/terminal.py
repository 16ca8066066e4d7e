"""Printing. Results go to standard output and all else to standard error. No text is read as markup."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from vedette.files import as_json, printable
from vedette.scenarios.scenario import Scenario, load
from vedette.solvers.search import Progress

if TYPE_CHECKING:
    from vedette.reports import tables

_QUIET_SECONDS = 2.0
_MOST_ROWS = 100


def say(*lines: str) -> None:
    for line in lines:
        print(printable(line))


def warn(*lines: str) -> None:
    for line in lines:
        print(printable(line), file=sys.stderr, flush=True)


def emit(data: dict[str, Any]) -> None:
    sys.stdout.write(as_json(data))


def number(value: Any) -> str:
    if isinstance(value, float):
        return f"{value + 0.0:.6g}"
    return "-" if value is None else f"{value:,}" if type(value) is int else str(value)


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Numbers are aligned right. Nothing is cut off: a narrow terminal folds it, and a pipe gets it whole."""
    cells = list(rows)
    grid = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for at, title in enumerate(header):
        words = any(isinstance(row[at], str) for row in cells)
        grid.add_column(Text(printable(title)), justify="left" if words else "right", overflow="fold")
    for row in cells:
        grid.add_row(*(Text(printable(number(cell))) for cell in row))
    Console(width=None if sys.stdout.isatty() else 10_000).print(grid)


def titled_table(title: str, content: "tables.Table") -> None:
    """One of a report's tables. Nothing is printed if it is empty."""
    from vedette.reports.tables import Span, written

    if content.rows:
        say("", title)
        rows = content.rows[:_MOST_ROWS]
        table(content.header, ([written(e) if isinstance(e, Span) else e for e in row] for row in rows))
    if len(content.rows) > _MOST_ROWS:
        say("... and more, in the files beside the report")


def open_scenario(name: str) -> Scenario:
    """Load a scenario, and say what was skipped or assumed in reading it."""
    scenario = load(name)
    warn(*(f"note: {note}" for note in scenario.notes))
    return scenario


@contextmanager
def progress() -> Iterator[Callable[[str], Progress]]:
    """Yields a function that announces a task and returns a solver's callback for it.

    A terminal gets one live line. A log gets a line every few seconds, and none for a quick job.
    """
    console = Console(stderr=True)
    status = console.status("")
    shown = time.monotonic()

    def show(line: str) -> None:
        nonlocal shown
        if console.is_terminal:
            status.update(Text(printable(line)))
        elif time.monotonic() > shown + _QUIET_SECONDS:
            shown = time.monotonic()
            warn(line)

    def task(name: str) -> Progress:
        show(name)
        return lambda seconds, value, bound: show(
            f"{name}: {seconds:.0f} s, value {value:.6g}, bound {bound:.6g}"
        )

    if console.is_terminal:
        status.start()
    try:
        yield task
    finally:
        status.stop()
