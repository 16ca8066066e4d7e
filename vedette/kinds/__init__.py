"""The registry of kinds of game: each module in this folder registers one, as `KIND`.

A kind's code is found by name, one module in each layer, and is imported only when it is needed.
"""

import pkgutil
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import Any


@dataclass(frozen=True)
class Kind:
    name: str
    summary: str
    env: str | None = None
    """The environment's name, such as "Sensors". None if strategies deploy in another kind's."""
    example: str | None = None
    """The built-in scenario that the environment plays when given none. Its starter file by default."""
    rounds: bool = True
    """Whether play is in rounds. If not, there is no native vector environment."""

    @property
    def env_id(self) -> str | None:
        return None if self.env is None else f"vedette/{self.env}-v0"


@cache
def every() -> dict[str, Kind]:
    modules = (import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__))
    return {module.KIND.name: module.KIND for module in modules}


def part(package: str, kind: str, name: str) -> Any:
    """The object `name` in the module `<package>.<kind>`. A layer asks only for its own package."""
    return getattr(import_module(f"{package}.{kind}"), name)
