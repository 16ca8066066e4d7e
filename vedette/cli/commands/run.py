import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from vedette.cli.options import Json, ScenarioName

if TYPE_CHECKING:
    from vedette.reports.evaluate import Evaluation

_INTERRUPTED = 130


def command(
    scenario: ScenarioName,
    rounds: Annotated[int | None, typer.Option(min=2, help="The total for each pairing.")] = None,
    seed: Annotated[int | None, typer.Option(min=0, help="The seed of the simulation.")] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The folder for results. A stopped sweep there resumes."),
    ] = None,
    jobs: Annotated[int, typer.Option(min=1, help="How many processes to use.")] = 1,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster at this address.")
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Discard the results in --out, and start anew.")
    ] = False,
    json: Json = False,
) -> None:
    """Solve, deploy, simulate and report. Exits with 1 if a cell of a sweep failed."""
    from vedette.cli import terminal
    from vedette.reports.evaluate import evaluate

    try:
        with terminal.progress() as task:
            done = evaluate(
                scenario,
                out,
                rounds=rounds,
                seed=seed,
                jobs=jobs,
                scheduler=scheduler,
                force=force,
                progress=task,
                notify=terminal.warn,
            )
    except KeyboardInterrupt:
        terminal.warn("Stopped. Any finished cells are kept.")
        raise typer.Exit(_INTERRUPTED) from None
    _warn_of_failures(done)
    if json:
        _emit(done)
        terminal.warn(f"Open the report: {done.report}")
    else:
        _show(done)
    if done.failed:
        raise typer.Exit(1)


def _emit(done: "Evaluation") -> None:
    """results.json with the report's path added. It is copied rather than parsed, since it may be huge."""
    import json
    import shutil

    with (done.folder / "results.json").open(encoding="utf-8") as saved:
        sys.stdout.write(f'{saved.read(1)}\n "report": {json.dumps(str(done.report))},')
        shutil.copyfileobj(saved, sys.stdout)


def _warn_of_failures(done: "Evaluation") -> None:
    from vedette.cli import terminal
    from vedette.evaluation.cells import describe

    for row in done.digest.failures[:10]:
        where = (
            describe({key: row[key] for key in done.digest.sweep.keys}) or f"replication {row['replication']}"
        )
        terminal.warn(f"failed: cell {row['cell']} ({where}): {row['error']}")
    if len(done.digest.failures) > 10:
        terminal.warn("failed: more, which results.json lists")


def _show(done: "Evaluation") -> None:
    from vedette.cli import terminal
    from vedette.reports import tables

    shown = done.digest
    terminal.say(*done.finding)
    if shown.sweep.simulate:
        terminal.titled_table("The defender's payoff:", tables.pairings(shown, brief=True))
        terminal.titled_table("What else was counted:", tables.extras(shown))
        terminal.titled_table(
            "The learners' payoff a round, early and late in an episode:", tables.learners(shown)
        )
    else:
        terminal.titled_table(
            f"Each defender against {tables.opponent(shown)}:", tables.defenders(shown, brief=True)
        )
    terminal.warn(*(f"note: {note}" for note in tables.notes(shown)))
    terminal.say("", f"Open the report: {done.report}")
