"""The part of a run that is shown. Its size is bounded, however long the sweep."""

import re
from dataclasses import dataclass, field

import numpy as np

from vedette.evaluation.records import Row, plain
from vedette.evaluation.summary import Cells, Point, points, rows
from vedette.scenarios.sweep import Sweep

MOST_PANELS = 12
_MOST_ROWS = 600
_MOST_STEPS = 60
_MOST_FAILURES = 50
_SPECK = 1e-9
_UTILITY = re.compile(r"(.*_)?(value|bound|exact|mean)|ci_.*|.*difference.*")


@dataclass
class Digest:
    sweep: Sweep
    points: list[Point] = field(default_factory=list)
    """The first points, for the tables."""
    unlisted: int = 0
    """How many more points have results."""
    lines: list[list[Point]] = field(default_factory=list)
    """Each runs along the first axis, with the other axes held still."""
    pictures: list[tuple[Row, list[Row]]] = field(default_factory=list)
    """The settings of each illustrated cell, and its pictures."""
    curves: list[tuple[Row, list[Row]]] = field(default_factory=list)
    failures: list[Row] = field(default_factory=list)
    failed: int = 0
    """Cells in which something failed."""
    solves: int = 0
    stopped: int = 0
    """Solves that reached their time limit."""
    caveats: list[tuple[Row, list[str]]] = field(default_factory=list)
    """Those of the first and the last cell to have any, with their settings."""


def digest(sweep: Sweep, cells: Cells) -> Digest:
    shown = Digest(sweep)
    for index, cell in cells:
        if cell["pictures"]:
            settings = plain(sweep.settings(index // sweep.replications))
            shown.pictures.append((settings, cell["pictures"]))
            if cell["curves"]:
                shown.curves.append((settings, cell["curves"]))
        if caveats := cell.get("caveats"):
            shown.caveats[1:] = [(plain(sweep.settings(index // sweep.replications)), caveats)]
        shown.failed += bool(cell["failures"])
        shown.solves += sum(row["status"] is not None for row in cell["defenders"])
        shown.stopped += sum(row["status"] == "time-limit" for row in cell["defenders"])
        if len(shown.failures) < _MOST_FAILURES:
            shown.failures += rows(sweep, [(index, cell)], "failures")

    length = sweep.shape[0] if sweep.axes else 1
    plotted = set(np.linspace(0, length - 1, _MOST_STEPS).round().astype(int).tolist())
    lines: dict[int, list[Point]] = {}
    room = _MOST_ROWS
    for point in (point for point in points(sweep, cells) if point.defenders):
        _clear_specks(point)
        if room > 0:
            shown.points.append(point)
            room -= max(len(point.defenders), len(point.pairings))
        else:
            shown.unlisted += 1
        step, line = divmod(point.number, sweep.points // length)
        if step in plotted and (line in lines or len(lines) < MOST_PANELS):
            lines.setdefault(line, []).append(point)
    shown.lines = [lines[line] for line in sorted(lines)]
    return shown


def _clear_specks(point: Point) -> None:
    """Show as 0 what only a solver's rounding keeps from it."""
    for row in (*point.defenders, *point.pairings):
        for key, value in row.items():
            if _UTILITY.fullmatch(key) and type(value) is float and abs(value) < _SPECK * point.scale:
                row[key] = 0.0
