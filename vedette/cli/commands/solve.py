from pathlib import Path
from typing import Annotated

import typer

from vedette.cli.options import Force, Json, ScenarioName


def command(
    scenario: ScenarioName,
    method: Annotated[str | None, typer.Option(help="The algorithm. `vedette check` lists them.")] = None,
    time_limit: Annotated[float, typer.Option(help="Seconds of solving, then the best so far.")] = 60.0,
    margin: Annotated[float, typer.Option(help="By how much the preferred reply must beat the rest.")] = 0.0,
    out: Annotated[Path | None, typer.Option(help="Save the plan to this JSON file.")] = None,
    force: Force = False,
    json: Json = False,
) -> None:
    """Compute one strategy, with its value and a proven bound."""
    from vedette import files
    from vedette.cli import terminal
    from vedette.errors import located
    from vedette.scenarios.plans import save_plan
    from vedette.solvers.solve import solve

    if out is not None:
        out = out / "plan.json" if out.is_dir() else out
        files.claim(out, force)
    loaded = terminal.open_scenario(scenario)
    with terminal.progress() as task, located(file=loaded.file):
        solution = solve(loaded, method, time_limit=time_limit, margin=margin, progress=task("Solving"))
    terminal.warn(*(f"note: {note}" for note in solution.notes))
    if out is not None:
        save_plan(solution, out, force)
        terminal.warn(f"Saved the plan to {out}")
    if json:
        terminal.emit(solution.describe())
        return
    figures = {"value": solution.value, "bound": solution.bound, **solution.figures}
    terminal.say(f"{solution.status}, by {solution.method} in {solution.seconds:.3g} s")
    terminal.say(*(f"{key.replace('_', ' ')}: {terminal.number(value)}" for key, value in figures.items()))
    terminal.say("", *solution.strategy.explain())
