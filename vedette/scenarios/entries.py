"""The schema of a scenario file, but for what is inside `[game]`."""

import os
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import ConfigDict, Field

from vedette.policies.adapters import Given
from vedette.schema import Model, Name, Seed

FORMAT = 1
_IMPLIED = ("trained", "learned", "policy", "mix")


def entry_keys(agent: Any) -> dict[str, Any]:
    """An agent from Python as the keys of an entry: from a kind's name, those keys, or an object."""
    if isinstance(agent, str):
        return {"kind": agent}
    keys = dict(agent) if isinstance(agent, Mapping) else {"policy": agent}
    if "policy" in keys and not isinstance(keys["policy"], Given):
        keys["policy"] = Given(keys["policy"])
    if isinstance(keys.get("mix"), list):
        keys["mix"] = list(map(entry_keys, keys["mix"]))
    return {key: os.fspath(value) if isinstance(value, os.PathLike) else value for key, value in keys.items()}


class Entry(Model):
    """Keys beyond the fields are the settings of the entry's `kind`, and are checked against it."""

    model_config = ConfigDict(extra="allow")

    name: Name | None = None
    kind: str

    @property
    def label(self) -> str:
        return self.name or str(self.settings.get("policy", self.kind))

    @property
    def settings(self) -> dict[str, Any]:
        return dict(self.model_extra or {})


class DefenderEntry(Entry):
    kind: str = ""
    """`equilibrium`, a baseline, or one of the kinds that follow from a key of the same name."""
    sampler: str | None = None
    game: dict[str, Any] = {}
    """Keys of `[game]` that differ for this defender. She plans for that game, and plays in it."""

    def model_post_init(self, context: Any) -> None:
        implied = next(
            (key for key in ("support", *_IMPLIED, "plan", "strategy") if key in self.settings), "equilibrium"
        )
        object.__setattr__(self, "kind", self.kind or implied)


class AttackerEntry(Entry):
    kind: str = ""
    leakage: dict[str, Any] | None = None
    """What he sees, in place of the game's own `leakage`. The defender does not plan for it."""

    def model_post_init(self, context: Any) -> None:
        implied = next((key for key in (*_IMPLIED, "reply") if key in self.settings), "best-response")
        object.__setattr__(self, "kind", self.kind or implied)


class Simulation(Model):
    rounds: Annotated[int, Field(ge=2, le=10**10)] = 20_000
    """The total for each pairing."""
    episodes: Annotated[int, Field(ge=2, le=10**7)] | None = None
    seed: Seed = 0


class Document(Model):
    format: int
    name: Name | None = None
    description: str = ""
    game: dict[str, Any]
    defenders: list[DefenderEntry] = []
    attackers: list[AttackerEntry] = []
    simulation: Simulation = Simulation()
    sweep: dict[str, Any] = {}
