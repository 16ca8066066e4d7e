from pathlib import Path
from typing import Annotated

import typer

from vedette.cli.options import Defender, Force, Json, ScenarioName


def command(
    scenario: ScenarioName = "park",
    defender: Defender = None,
    attacker: Annotated[
        str | None, typer.Option(help="An attacker of the scenario, or a kind of one.")
    ] = None,
    days: Annotated[
        int | None, typer.Option(min=1, help="How many days to film: 5 of a park, or 1 election day.")
    ] = None,
    frame_minutes: Annotated[
        int | None, typer.Option(min=1, help="The time between a day's frames; 15 by default.")
    ] = None,
    chases: Annotated[
        int | None, typer.Option(min=1, help="How many chases of a pursuit to film; 5 by default.")
    ] = None,
    seed: Annotated[int | None, typer.Option(min=0, help="The seed of the simulation.")] = None,
    out: Annotated[Path | None, typer.Option(help="The GIF to write.")] = None,
    log: Annotated[Path | None, typer.Option(help="Write the event log to this CSV file.")] = None,
    force: Force = False,
    json: Json = False,
) -> None:
    """Film a park's first days, an election day, or a few chases, as an animated GIF."""
    from vedette import files
    from vedette.cli import terminal
    from vedette.errors import InputError
    from vedette.reports.replay import replay

    out = out / "replay.gif" if out is not None and out.is_dir() else out
    if out is not None and out.suffix.lower() != ".gif":
        raise InputError("should end in .gif, or be a folder that exists", file=out)
    if out is not None and log is not None and out.resolve() == log.resolve():
        raise InputError("cannot be both the GIF and the log", file=out)
    for path in filter(None, (out, log)):
        files.claim(path, force)
    loaded = terminal.open_scenario(scenario)
    seed = loaded.simulation.seed if seed is None else seed
    given = {"days": days, "frame_minutes": frame_minutes, "chases": chases}
    options = {key: value for key, value in given.items() if value is not None}
    with terminal.progress() as task:
        task("Solving and filming")
        film = replay(loaded, defender=defender, attacker=attacker, seed=seed, **options)
    if out is None:
        out = files.new_folder(loaded.name) / "replay.gif"
        log = log or out.with_name("events.csv")
    files.write(out, film.gif, force)
    if log is not None:
        files.write(log, film.log, force)
    if json:
        paths = {"gif": str(out), "log": log and str(log)}
        terminal.emit({**paths, "frames": film.frames, "events": film.events, **film.figures})
    else:
        terminal.say(f"Saved {film.frames} frames to {out}")
        terminal.say(*([] if log is None else [f"Saved {film.events:,} events to {log}"]))
