from pathlib import Path
from typing import Annotated

import typer

from vedette.cli.options import Defender, Json, ScenarioName

_SHOWN = ("learned", "ci_low", "ci_high", "random", "best_response", "score", "equilibrium", "exploitability")


def command(
    scenario: ScenarioName,
    algo: Annotated[str, typer.Option(help="ppo, maskable-ppo or dqn.")] = "ppo",
    role: Annotated[str, typer.Option(help="Which side learns: attacker or defender.")] = "attacker",
    defender: Defender = None,
    attacker: Annotated[str | None, typer.Option(help="The opponent of a defender who learns.")] = None,
    steps: Annotated[
        int | None, typer.Option(min=1, help="Steps in all: 600,000, or 60,000 in the park.")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="The seed of training and of scoring.")] = 0,
    out: Annotated[Path | None, typer.Option(help="The folder for the agent and its checkpoint.")] = None,
    resume: Annotated[bool, typer.Option("--resume", help="Go on from the checkpoint in --out.")] = False,
    history: Annotated[int, typer.Option(min=0, help="How many past rounds the agent observes.")] = 0,
    json: Json = False,
) -> None:
    """Train an attacker by deep RL, and score him against the best response."""
    from vedette.cli import terminal
    from vedette.training.train import train

    loaded = terminal.open_scenario(scenario)
    terminal.warn(*(f"note: {caveat}" for caveat in loaded.game.caveats()))
    with terminal.progress() as task:
        figures = train(
            loaded,
            algo,
            role=role,
            defender=defender,
            attacker=attacker,
            steps=steps,
            seed=seed,
            out=out,
            resume=resume,
            history=history,
            progress=task,
        ).figures
    role = figures["role"]
    if json:
        terminal.emit(dict(figures))
    else:
        shown = [key for key in _SHOWN if figures.get(key) is not None]
        if role == "defender" and "best_response" in shown:
            shown.remove("best_response")
        terminal.say(f"The {role}'s utility after {figures['steps']:,} steps of {algo}:")
        terminal.table([key.replace("_", " ") for key in shown], [[figures[key] for key in shown]])
        if figures.get("exploitability") is not None and not figures.get("exploitability_is_exact"):
            terminal.say(
                "The exploitability is an estimate: it comes from a sample, or the best reply found."
            )
        if figures.get("score") is not None and figures.get("best_response_is_exact") is False:
            terminal.say("The best response is the best reply found, and is not proven to be the best.")
    terminal.warn(f"Saved the {role} to {figures['saved']}")
