from typing import Annotated

import typer

from vedette.cli.options import Json, ScenarioName


def command(
    scenario: ScenarioName,
    rounds: Annotated[int | None, typer.Option(min=2, help="The total for each pairing.")] = None,
    seed: Annotated[int | None, typer.Option(min=0, help="The seed of the simulation.")] = None,
    json: Json = False,
) -> None:
    """Solve, deploy, simulate and report."""
    from vedette.cli import terminal
    from vedette.evaluation.matches import run

    loaded = terminal.open_scenario(scenario)
    with terminal.progress() as task:
        results = run(loaded, rounds=rounds, seed=seed, progress=task)
    rows = [pairing.describe() for pairing in results.pairings]
    if json:
        terminal.emit({"results": rows})
    else:
        keys = ["defender", "attacker", "mean", "ci_low", "ci_high", "exact"]
        terminal.table(keys, ([row[key] for key in keys] for row in rows))
