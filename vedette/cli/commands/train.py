import os
import tomllib
from pathlib import Path
from typing import Annotated, Any

import typer

from vedette.cli.options import Defender, Json, ScenarioName
from vedette.errors import InputError

_MOST_USUAL_JOBS = 8
_INTERRUPTED = 130


def command(
    scenario: ScenarioName,
    algo: Annotated[
        str | None,
        typer.Option(help="ppo, maskable-ppo, dqn or cma. By default, one that suits the game."),
    ] = None,
    role: Annotated[str, typer.Option(help="Which side learns: attacker or defender.")] = "attacker",
    defender: Defender = None,
    attacker: Annotated[str | None, typer.Option(help="The opponent of a defender who learns.")] = None,
    steps: Annotated[
        int | None, typer.Option(min=1, help="How many decisions the learner makes in all.")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="The seed of training and of scoring.")] = 0,
    out: Annotated[
        Path | None, typer.Option(help="The folder for agents, checkpoints and the report.")
    ] = None,
    resume: Annotated[bool, typer.Option("--resume", help="Go on from the checkpoint in --out.")] = False,
    history: Annotated[int, typer.Option(min=0, help="How many past rounds the agent observes.")] = 0,
    json: Json = False,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="A hyperparameter. It may be repeated."),
    ] = None,
    seeds: Annotated[int, typer.Option(min=1, help="How many agents to train, from --seed upward.")] = 1,
    population: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="Train both sides against each other, for N rounds."),
    ] = None,
    from_scratch: Annotated[
        bool, typer.Option("--from-scratch", help="Start a population from random play alone.")
    ] = False,
    exact_replies: Annotated[
        bool, typer.Option("--exact-replies", help="Give a population his exact reply, where there is one.")
    ] = False,
    jobs: Annotated[
        int | None,
        typer.Option(min=1, help="How many processes to use. By default, one for each core, up to 8."),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster at this address.")
    ] = None,
) -> None:
    """Train an attacker, a defender or a population of both, and write a report."""
    from vedette.cli import terminal
    from vedette.reports import training
    from vedette.training.population import train_population
    from vedette.training.train import train

    alone = {"role": role != "attacker", "defender": defender, "attacker": attacker, "history": history}
    if population is None:
        _refuse({"from-scratch": from_scratch, "exact-replies": exact_replies}, "needs --population")
    else:
        _refuse({**alone, "seeds": seeds > 1}, "is for one agent, and --population trains both sides")
    if scheduler is not None:
        _refuse({"jobs": jobs}, "cannot go with --scheduler: a cluster has its own workers")
    common: dict[str, Any] = {"algo": algo, "steps": steps, "seed": seed, "out": out, "resume": resume}
    common |= {"settings": _parsed(settings or []), "scheduler": scheduler}
    common["jobs"] = jobs or min(os.cpu_count() or 1, _MOST_USUAL_JOBS)
    loaded = terminal.open_scenario(scenario)
    terminal.warn(*(f"note: {caveat}" for caveat in loaded.game.caveats()))
    try:
        with terminal.progress() as task:
            if population is None:
                common |= {"role": role, "defender": defender, "attacker": attacker}
                agent = train(loaded, history=history, seeds=seeds, progress=task, **common)
                figures, folder = agent.figures, agent.path.parents[seeds > 1]
                account = training.of_agent(figures)
                saved = [f"Saved the {role} to {run['saved']}" for run in figures.get("seeds", [figures])]
            else:
                common |= {"from_scratch": from_scratch, "exact_replies": exact_replies}
                mixes = train_population(loaded, population, progress=task, **common)
                figures, folder = mixes.figures, mixes.defender.parent
                account = training.of_population(figures)
                saved = [f"Saved the two mixes to {mixes.defender} and {mixes.attacker}"]
    except KeyboardInterrupt:
        terminal.warn("Stopped. The same command goes on from there, with --resume and its folder as --out.")
        raise typer.Exit(_INTERRUPTED) from None
    report = training.write_report(figures, folder)
    if json:
        terminal.emit({**figures, "report": str(report)})
    else:
        terminal.say(*account.finding)
        for title, table in account.tables.items():
            terminal.titled_table(f"{title}:", table)
    terminal.warn(*saved, f"Open the report: {report}")


def _refuse(given: dict[str, Any], cause: str) -> None:
    for option, value in given.items():
        if value:
            raise InputError(cause, f"--{option}")


def _parsed(pairs: list[str]) -> dict[str, Any]:
    """Values are written as in a scenario file."""
    settings: dict[str, Any] = {}
    for pair in pairs:
        try:
            ((key, value),) = tomllib.loads(pair).items()
        except ValueError:
            raise InputError(f"should be like learning_rate=0.001, got {pair!r}", "--set") from None
        if key in settings:
            raise InputError(f"gives {key!r} twice", "--set")
        settings[key] = value
    return settings
