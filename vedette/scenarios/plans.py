"""Saved plans: a solution as versioned JSON."""

from os import PathLike
from pathlib import Path

import vedette
from vedette import files
from vedette.errors import InputError, located
from vedette.games.base import Game, Strategy
from vedette.readers.source import read_bytes
from vedette.readers.text import load_json
from vedette.schema import check_format
from vedette.solvers.family import family
from vedette.solvers.search import Solution

FORMAT = 1


def as_plan(solution: Solution) -> str:
    return files.as_json({"format": FORMAT, "vedette": vedette.__version__, **solution.describe()})


def save_plan(solution: Solution, path: str | PathLike[str], overwrite: bool = False) -> None:
    """Write a solution to a JSON file that `load_plan` can read.

    Args:
        solution: The result of `solve`.
        path: The file to write.
        overwrite: Whether to replace the file if it exists.

    Raises:
        InputError: If the file exists and `overwrite` is false.
    """
    files.write(Path(path), as_plan(solution), overwrite)


def load_plan(path: str | PathLike[str], game: Game, content: bytes | None = None) -> Strategy:
    """Read a saved plan and deploy it in a game.

    Args:
        path: The file that `save_plan` or `vedette solve --out` wrote.
        game: The game to deploy it in. Its payoffs may differ from those that the plan was made for, but
            the plan must be legal in it.
        content: The file's bytes, if they are already read. Then `path` only names the file in errors.

    Returns:
        The saved strategy, as a strategy of `game`.

    Raises:
        InputError: If the file is not a plan, or if the plan does not fit the game.
    """
    content = read_bytes(Path(path)) if content is None else content
    with located(file=path):
        plan = load_json(content)
        if not isinstance(plan, dict) or not isinstance(plan.get("strategy"), dict):
            raise InputError("is not a plan: it has no 'strategy'. `vedette solve --out` writes one")
        check_format(plan, FORMAT)
        if plan.get("kind") not in game.plan_kinds:
            raise InputError(f"the plan is for {plan.get('kind')!r}, but the game is {game.kind!r}", "kind")
        with located("strategy"):
            strategy: Strategy = family(game).read(game, plan["strategy"])
    return strategy
