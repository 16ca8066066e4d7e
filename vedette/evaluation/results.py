"""results.csv and results.json. Both are made a row at a time, so a long sweep needs no more memory."""

import json
import platform
from collections.abc import Callable, Iterable, Iterator
from importlib.metadata import version
from os import PathLike
from pathlib import Path
from typing import Any

import vedette
from vedette import files
from vedette.errors import InputError, located
from vedette.evaluation.cells import Job
from vedette.evaluation.records import Row, plain, spelled
from vedette.evaluation.summary import Cells, place, points, rows
from vedette.readers.source import read_bytes
from vedette.readers.text import load_json
from vedette.scenarios.scenario import Scenario
from vedette.scenarios.sweep import Sweep
from vedette.schema import Model, check_format, parse

FORMAT = 1
_MOST_BYTES = 4 * 2**30


class SavedResults(Model):
    """What results.json holds. In a sweep, each row also says which cell it is from."""

    format: int
    name: str
    finding: list[str]
    scenario: Row
    """The scenario as it was run, `--rounds` and `--seed` included."""
    files: dict[str, str]
    """The SHA-256 of each data file."""
    versions: dict[str, str]
    notes: list[str]
    results: list[Row]
    """The rows of results.csv: one for each pairing, or with `simulate = false`, for each defender."""
    summary: list[Row]
    """The means of those rows over replications, if there are several."""
    defenders: list[Row]
    curves: list[Row]
    seeds: list[Row]
    failures: list[Row]


def read_results(path: str | PathLike[str]) -> SavedResults:
    """Read the results that `evaluate` or `vedette run` wrote.

    Args:
        path: The path of a results.json, or of the folder that holds one.

    Returns:
        The saved results. Top-level keys that this release does not know are ignored.

    Raises:
        InputError: If the file cannot be read, or does not hold results in a known format.
    """
    file = Path(path, "results.json") if Path(path).is_dir() else Path(path)
    content = read_bytes(file, _MOST_BYTES)
    with located(file=file):
        data = load_json(content)
        if not isinstance(data, dict) or "results" not in data:
            raise InputError("has no 'results'. `vedette run` writes a file that does")
        check_format(data, FORMAT)
        # A later release may add keys without a new format.
        return parse(SavedResults, {key: data[key] for key in SavedResults.model_fields if key in data})


def versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("numpy", "scipy", "highspy", "gymnasium", "networkx")}
    return {"vedette": vedette.__version__, "python": platform.python_version(), **libraries}


def result_rows(sweep: Sweep, cells: Cells) -> Iterator[Row]:
    return rows(sweep, cells, "pairings" if sweep.simulate else "defenders")


def summary_rows(sweep: Sweep, cells: Cells) -> Iterator[Row]:
    for point in points(sweep, cells) if sweep.replications > 1 else ():
        yield from (
            {**point.settings, **row} for row in (point.pairings if sweep.simulate else point.defenders)
        )


def csv_text(source: Callable[[], Iterable[Row]]) -> Iterator[str]:
    """`source` is read twice, since any row may bring a new column."""
    header = list(dict.fromkeys(key for row in source() for key in row)) or ["defender"]
    yield files.as_csv(header, [])
    for row in source():
        yield files.as_csv([_csv_cell(key, row.get(key)) for key in header], [])


def _csv_cell(key: str, value: Any) -> Any:
    if key == "notes" and value is not None:
        return " ".join(value)
    return spelled(value) if isinstance(value, bool | list | dict) else value


def json_text(scenario: Scenario, job: Job, cells: Cells, finding: list[str]) -> Iterator[str]:
    """One JSON object, with each row on a line of its own."""
    sweep = job.shown_sweep
    head = {
        "format": FORMAT,
        "name": scenario.name,
        "finding": finding,
        "scenario": job.public(plain(scenario.document)),
        "files": job.scenario.source.digests(),
        "versions": versions(),
        "notes": job.public(job.notes),
    }
    tables: dict[str, Iterable[Row]] = {
        "results": result_rows(sweep, cells),
        "summary": summary_rows(sweep, cells),
        "defenders": rows(sweep, cells, "defenders"),
        "curves": rows(sweep, cells, "curves"),
        "seeds": _seed_rows(sweep, cells),
        "failures": rows(sweep, cells, "failures"),
    }
    yield "{\n" + ",\n".join(f' "{key}": {json.dumps(value)}' for key, value in head.items())
    for key, table in tables.items():
        yield f',\n "{key}": ['
        for number, row in enumerate(table):
            yield f"{',' if number else ''}\n  {json.dumps(row, allow_nan=False)}"
        yield "\n ]"
    yield "\n}\n"


def _seed_rows(sweep: Sweep, cells: Cells) -> Iterator[Row]:
    for index, cell in cells:
        yield {**place(sweep, index), "seeds": cell["seeds"]}
