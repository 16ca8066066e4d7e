import sys
from pathlib import Path
from typing import Annotated

import typer

from vedette.cli.options import Defender, Force, Json, ScenarioName


def command(
    scenario: ScenarioName,
    days: Annotated[int, typer.Option(min=1, help="How many days to draw.", show_default=False)],
    sampler: Annotated[str | None, typer.Option(help="How to draw days from the coverage.")] = None,
    seed: Annotated[
        int | None, typer.Option(min=0, help="For tests only: a seed gives away the roster.")
    ] = None,
    defender: Defender = None,
    out: Annotated[Path | None, typer.Option(help="Write the roster to this file.")] = None,
    format: Annotated[
        str | None, typer.Option(help="csv; or for routes, geojson or gpx. By default, the ending of --out.")
    ] = None,
    force: Force = False,
    json: Json = False,
) -> None:
    """Draw the roster to hand out, as CSV, GeoJSON or GPX."""
    from vedette import files
    from vedette.cli import terminal
    from vedette.errors import InputError
    from vedette.reports.rosters import format_of, sample

    chosen = format_of(out, format)
    if json and out is None and chosen != "csv":
        raise InputError(f"--json takes the place of {chosen} on the screen; add --out to get both", "format")
    if out is not None:
        files.claim(out, force)
    loaded = terminal.open_scenario(scenario)
    with terminal.progress() as task:
        roster = sample(loaded, days, defender=defender, sampler=sampler, seed=seed, progress=task("Solving"))
    terminal.warn(*(f"note: {note}" for note in roster.notes))
    report = roster.strategy.sampling()
    if report is not None:
        terminal.warn(report.explain())
    if out is not None:
        roster.save(out, chosen, force)
        terminal.warn(f"Saved the roster to {out}")
    if json:
        terminal.emit({"roster": roster.rows(), "sampler": None if report is None else report.describe()})
    elif out is None:
        sys.stdout.writelines(roster.text(chosen))
