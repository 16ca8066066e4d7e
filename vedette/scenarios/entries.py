"""The schema of a scenario file, but for what is inside `[game]`."""

from typing import Annotated, Any

from pydantic import ConfigDict, Field

from vedette.schema import Model, Name, Seed

FORMAT = 1


class Entry(Model):
    """Keys beyond the fields are the settings of the entry's `kind`, and are checked against it."""

    model_config = ConfigDict(extra="allow")

    name: Name | None = None
    kind: str

    @property
    def label(self) -> str:
        return self.name or self.kind

    @property
    def settings(self) -> dict[str, Any]:
        return dict(self.model_extra or {})


class DefenderEntry(Entry):
    kind: str = ""
    """`equilibrium`, a baseline, `support`, `plan` or `trained`. The last three follow from their keys."""
    sampler: str | None = None
    game: dict[str, Any] = {}
    """Keys of `[game]` that differ for this defender. She plans for that game, and plays in it."""

    def model_post_init(self, context: Any) -> None:
        implied = next((key for key in ("support", "plan", "trained") if key in self.settings), "equilibrium")
        object.__setattr__(self, "kind", self.kind or implied)


class AttackerEntry(Entry):
    kind: str = ""
    leakage: dict[str, Any] | None = None
    """What he sees, in place of the game's own `leakage`. The defender does not plan for it."""

    def model_post_init(self, context: Any) -> None:
        implied = "trained" if "trained" in self.settings else "best-response"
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
