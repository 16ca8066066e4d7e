"""The arguments that several commands take."""

from typing import Annotated

import typer

ScenarioName = Annotated[
    str,
    typer.Argument(
        metavar="SCENARIO", help="A TOML file, or a name from `vedette list`.", show_default=False
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Force = Annotated[bool, typer.Option("--force", help="Replace what --out names, if it exists.")]
Defender = Annotated[
    str | None, typer.Option(help="A defender of the scenario, a baseline, or the path of a saved plan.")
]
