import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from vedette.cli.options import Defender, Force, Json, ScenarioName

_NO_OFFSET = (
    "GPX times must be in UTC, so the local times are only in the points' descriptions. "
    "Add a UTC offset to --start, such as +02:00, to give the points their times."
)


def command(
    scenario: ScenarioName,
    days: Annotated[int, typer.Option(min=1, help="How many days to draw.", show_default=False)],
    sampler: Annotated[str | None, typer.Option(help="How to draw days from the coverage.")] = None,
    seed: Annotated[
        int | None, typer.Option(min=0, help="For tests only: a seed gives away the roster.")
    ] = None,
    defender: Defender = None,
    out: Annotated[
        list[Path] | None,
        typer.Option(help="Write the roster to this file. Repeat it for the same days in several formats."),
    ] = None,
    format: Annotated[
        str | None, typer.Option(help="csv; or on a map, geojson or gpx. By default, the ending of --out.")
    ] = None,
    start: Annotated[
        str | None, typer.Option(help="The first day, such as 2027-06-01 or 2027-06-01T06:30+02:00.")
    ] = None,
    grid: Annotated[
        Path | None, typer.Option(help="Write the map's cells and their coverage to this GeoJSON file.")
    ] = None,
    force: Force = False,
    json: Json = False,
) -> None:
    """Draw the roster to hand out, as CSV, GeoJSON or GPX."""
    from vedette.cli import terminal
    from vedette.errors import InputError
    from vedette.reports.orders.places import planned_game, require_map
    from vedette.reports.rosters import check_grid_name, fielded_game, format_of, sample

    paths = out or []
    formats = [format_of(path, format) for path in paths] or [format_of(None, format)]
    if format is not None and len(paths) > 1:
        raise InputError("applies to one file; with several --out, their endings set the formats", "format")
    if json and not paths and formats != ["csv"]:
        cause = f"--json takes the place of {formats[0]} on the screen; add --out to get both"
        raise InputError(cause, "format")
    if grid is not None:
        check_grid_name(grid)
    _claim(paths if grid is None else [*paths, grid], force)
    loaded = terminal.open_scenario(scenario)
    if grid is not None or set(formats) != {"csv"}:
        require_map(fielded_game(loaded, defender), "format" if grid is None else "grid")
    with terminal.progress() as task:
        roster = sample(
            loaded, days, defender=defender, sampler=sampler, seed=seed, start=start, progress=task("Solving")
        )

    notes = [*roster.caveats, *roster.notes]
    clock = roster.clock
    if "gpx" in formats and clock is not None and clock.timed and clock.start.utcoffset() is None:
        notes.append(_NO_OFFSET)
    terminal.warn(*(f"note: {note}" for note in notes))
    report, distinct = roster.strategy.sampling(), roster.distinct_days
    if report is not None:
        terminal.warn(report.explain())
    terminal.warn(f"Distinct days: {distinct:,} of {days:,}")
    for path, chosen in zip(paths, formats, strict=False):
        roster.save(path, chosen, force)
        terminal.warn(f"Saved the roster to {path}")
    if grid is not None:
        roster.save_grid(grid, force)
        terminal.warn(f"Saved the grid to {grid}")
    if json:
        terminal.emit(
            {
                "roster": roster.rows(),
                "sampler": None if report is None else report.describe(),
                "distinct_days": distinct,
                "notes": notes,
                **planned_game(roster.strategy.game).caveat_figures(),
            }
        )
    elif not paths:
        sys.stdout.writelines(roster.text(formats[0]))


def _claim(paths: list[Path], force: bool) -> None:
    """Refuse any path that cannot be written, before one of them is."""
    from vedette import files
    from vedette.errors import InputError

    places = [Path(os.path.realpath(path)) for path in paths]
    for path, place in zip(paths, places, strict=True):
        files.claim(path, force)
        if places.count(place) > 1:
            raise InputError("is named twice; give each output its own file", file=path)
        if any(place in other.parents for other in places):
            raise InputError("cannot be both a file and the folder of another output", file=path)
