"""All that `vedette run` does: work through a scenario's cells, and write the results and the report."""

import hashlib
import json
import secrets
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

import vedette
from vedette import files
from vedette.errors import InputError
from vedette.evaluation import results, workers
from vedette.evaluation.cells import Job, Tasks, combine, prepare, quiet, work_cell, work_defender
from vedette.evaluation.journal import Journal, open_journal
from vedette.evaluation.matches import with_options
from vedette.evaluation.records import Cell, empty_cell
from vedette.games.base import Game
from vedette.games.checks import whole
from vedette.reports.digest import Digest, digest
from vedette.reports.finding import finding
from vedette.reports.illustration import illustrate
from vedette.scenarios.scenario import Scenario

T = TypeVar("T")

MOST_JOBS = 1024
_FIRST_SETTINGS = {"rounds": 20_000, "episodes": None, "seed": 0}
"""Journals have always hashed these three keys, written or not. Never add to them."""


@dataclass(frozen=True)
class Evaluation:
    """A finished run. Its rows stay on disk: `read_results(evaluation.folder)` loads them."""

    folder: Path
    finding: list[str]
    cells: int
    resumed: int
    """How many cells an earlier run had finished."""
    failed: int
    digest: Digest

    @property
    def report(self) -> Path:
        return self.folder / "report.html"


def evaluate(
    scenario: str | PathLike[str] | Scenario | Game,
    out: str | PathLike[str] | None = None,
    *,
    rounds: int | None = None,
    seed: int | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    force: bool = False,
    progress: Tasks = quiet,
    notify: Callable[[str], None] = quiet,
) -> Evaluation:
    """Run a scenario and its sweep, and write the results and a report to a folder.

    Cells of the sweep that the same run finished in that folder earlier are kept, so a stopped run resumes.

    Args:
        scenario: A scenario, the path of its TOML file, a built-in name, or a game.
        out: The folder to write to. By default a new one is made.
        rounds: The number of rounds to simulate, in place of the scenario's.
        seed: The seed of the simulation, in place of the scenario's.
        jobs: The number of processes that run cells.
        scheduler: The address of a Dask scheduler whose workers run the cells, in place of `jobs`.
        force: Whether to start anew instead of keeping finished cells.
        progress: A function that is called with a description of each task.
        notify: A function that is called with anything the user should know before the run ends.

    Returns:
        The folder, the main finding, and how many cells there were, were resumed and failed.

    Raises:
        InputError: If the scenario or an option is wrong.
    """
    if whole(jobs, "jobs", 1) > MOST_JOBS:
        raise InputError(f"should be at most {MOST_JOBS:,}, got {jobs:,}", "jobs")
    if jobs > 1 and scheduler is not None:
        raise InputError("give --jobs or --scheduler, not both: a cluster has its own workers")
    loaded = with_options(scenario, rounds, seed)
    job = replace(prepare(loaded), illustrate=illustrate)
    for key, value in (("rounds", rounds), ("seed", seed)):
        if value is not None and f"simulation.{key}" in job.sweep.keys:
            raise InputError(f"is swept, so --{key} cannot set it", f"simulation.{key}", loaded.file)
    for note in job.notes:
        notify(f"note: {note}")

    with ExitStack() as stack:
        client = None if scheduler is None else stack.enter_context(workers.connect(scheduler))
        folder = files.new_folder(loaded.name) if out is None else Path(out)
        journal = stack.enter_context(open_journal(folder, _identity(loaded, job), job.sweep.size, force))
        if resumed := journal.count(failed=False):
            notify(
                f"Keeping finished cells in {folder}: {resumed:,} of {job.sweep.size:,}. --force starts anew."
            )
            if journal.version != vedette.__version__:
                notify(f"note: the run was begun with another version of vedette, {journal.version}")
        elif job.sweep.size > 1:
            notify(
                f"Running {job.sweep.size:,} cells. If stopped, the same command with --out {folder} resumes."
            )
        stack.enter_context(_prompt_interrupt())
        _work(job, journal, _WorkerPool(job, jobs, client), progress)

        progress("Writing the report")
        shown = digest(job.shown_sweep, journal)
        found = finding(shown, loaded)
        _write(loaded, job, journal, shown, found)
        return Evaluation(folder, found, job.sweep.size, resumed, journal.count(failed=True), shown)


@dataclass(frozen=True)
class _WorkerPool:
    job: Job
    processes: int
    client: Any

    def map(
        self, work: Callable[..., Cell], items: Iterable[T], tasks: Tasks
    ) -> Iterator[tuple[T, Cell | workers.Lost]]:
        if self.client is not None:
            return workers.on_cluster(work, self.job, items, self.client, tasks)
        if self.processes > 1:
            return workers.on_processes(work, self.job, items, self.processes)
        return ((item, work(self.job, item, tasks)) for item in items)


def _work(job: Job, journal: Journal, pool: _WorkerPool, progress: Tasks) -> None:
    size, done = job.sweep.size, journal.count(failed=False)
    if done == size:
        return
    if size == 1:
        # With a single cell, the defenders are what can be shared out.
        scenario, seeds = job.sweep.variant(job.scenario, 0)
        parts = {}
        for name, part in pool.map(work_defender, scenario.defenders, progress):
            if isinstance(part, workers.Lost):
                raise InputError(part.cause, f"defenders[{name!r}]", scenario.file)
            parts[name] = part
        journal.add(0, combine([parts[name] for name in scenario.defenders], seeds))
        return

    def counted(task: str) -> Any:
        return progress(f"{done:,} of {size:,} cells. {task}".strip())

    for index, cell in pool.map(work_cell, journal.pending(), counted):
        if isinstance(cell, workers.Lost):
            failure = {"defender": None, "attacker": None, "error": cell.cause}
            cell = empty_cell()
            cell["failures"].append(failure)
        journal.add(index, cell)
        done += 1
        counted("")


def _write(scenario: Scenario, job: Job, journal: Journal, shown: Digest, found: list[str]) -> None:
    from vedette.reports.page import page

    sweep = job.shown_sweep
    outputs: dict[str, Callable[[], Iterable[str]]] = {
        "results.csv": lambda: results.csv_text(partial(results.result_rows, sweep, journal)),
        "results.json": lambda: results.json_text(scenario, job, journal, found),
        "report.html": lambda: page(scenario, job, shown, found),
    }
    if sweep.replications > 1:
        outputs["summary.csv"] = lambda: results.csv_text(partial(results.summary_rows, sweep, journal))
    for name, text in outputs.items():
        if not (journal.written and (journal.folder / name).exists()):
            files.write(journal.folder / name, text(), overwrite=True)
    journal.mark_written()


def _identity(scenario: Scenario, job: Job) -> dict[str, Any]:
    """What the user wrote, and the data that it names. No default enters, so a new key changes nothing."""

    def hashed(value: Any) -> str:
        return hashlib.sha256(json.dumps(value, sort_keys=True, default=repr).encode()).hexdigest()

    document = scenario.document
    return {
        # Nothing can tell whether two games made in Python are the same, so none is taken to be.
        "[game]": hashed(document["game"]) if document["game"] else secrets.token_hex(),
        **{f"[[{table}]]": hashed(document.get(table)) for table in ("defenders", "attackers")},
        "the simulation's settings": hashed(_FIRST_SETTINGS | document.get("simulation", {})),
        "[sweep]": hashed([scenario.sweep, job.sweep.keys]),
        "the scenario's name or description": hashed([scenario.name, scenario.description]),
        **{f"the file {name}": sha for name, sha in job.scenario.source.digests().items()},
    }


@contextmanager
def _prompt_interrupt() -> Iterator[None]:
    """Ctrl-C stops the run. Otherwise a solver would return early, and that would be kept as finished."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return

    def interrupt(*_: object) -> None:
        raise KeyboardInterrupt

    earlier = signal.getsignal(signal.SIGINT)
    if earlier is signal.default_int_handler:
        signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        if earlier is signal.default_int_handler:
            signal.signal(signal.SIGINT, earlier)
