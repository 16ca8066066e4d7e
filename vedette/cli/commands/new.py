import sys
from pathlib import Path
from typing import Annotated

import typer

from vedette import files, kinds
from vedette.cli.options import Force, Json


def command(
    kind: Annotated[str, typer.Argument(metavar="KIND", help=f"One of {', '.join(kinds.every())}.")],
    out: Annotated[Path | None, typer.Option(help="Write it to this file instead.")] = None,
    force: Force = False,
    json: Json = False,
) -> None:
    """Print a commented starter scenario."""
    from vedette.scenarios.builtin import starter

    text = starter(kind).read_text(encoding="utf-8")
    if out is not None:
        files.write(out, text, force)
    if json or out is None:
        sys.stdout.write(files.as_json({"kind": kind, "scenario": text}) if json else text)
