from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field
from scipy import sparse

from vedette.arrays import Floats, Ints
from vedette.errors import InputError, located, unknown
from vedette.games.channels import heavy_tailed
from vedette.games.checks import Names, chances
from vedette.games.leakage import LeakageSpec
from vedette.games.misinformation import MisinformationGame, check_profiles
from vedette.readers.source import Source
from vedette.readers.table import Table
from vedette.readers.tables import Layout, read_table
from vedette.scenarios.specs import GameSpec
from vedette.scenarios.specs.places import generated
from vedette.schema import Count, Model, Probability, Seed, parse

REACH = Layout(text=["channel", "voter"], numbers=["sway", "shield"])
VOTERS = Layout(text=["name"], numbers=["support"], aliases={"name": ["voter"]})

_Positive = Annotated[Count, Field(ge=1)]


class _RandomReach(Model):
    generate: Literal["heavy-tailed"]
    channels: _Positive
    voters: _Positive
    links: _Positive
    sway: Probability = 0.2
    shield: Probability = 0.2
    skew: float = 0.8
    seed: Seed = 0


class _RandomVoters(Model):
    """Each voter's support is uniform from 0 to 1. With `known`, a coin with that bias then settles it."""

    generate: Literal["known", "stochastic"]
    seed: Seed = 0


class Uncertainty(Model):
    model: Literal["asymmetric", "adversarial", "conversion"]
    profiles: list[list[Probability]] | None = None
    samples: _Positive | None = None
    seed: Seed = 0
    flips: Count | None = None

    def arguments(self, support: Floats) -> dict[str, Any]:
        keys = ("profiles", "samples") if self.model == "asymmetric" else ("flips",)
        given = [key for key in ("profiles", "samples", "flips") if getattr(self, key) is not None]
        if len(given) != 1 or given[0] not in keys:
            raise InputError(f"the {self.model} model takes just the key {' or '.join(map(repr, keys))}")
        if self.model != "asymmetric":
            return {"model": self.model, "flips": self.flips}
        if self.samples is not None:
            check_profiles(self.samples, len(support))
            # A stream of its own, or the same seed would tie these draws to generated support.
            draws = np.random.default_rng([self.seed, 2]).random((self.samples, len(support)))
            return {"model": self.model, "profiles": draws < support}
        if not self.profiles:
            raise InputError("should list at least one profile", "profiles")
        for row, profile in enumerate(self.profiles):
            if len(profile) != len(support):
                raise InputError(f"has {len(profile)} entries for {len(support)} voters", "profiles", row=row)
        return {"model": self.model, "profiles": self.profiles}


class Spec(GameSpec):
    resources: Count
    attacks: Count
    reach: Any
    voters: Any = None
    uncertainty: Uncertainty | None = None
    carry_over: bool = False
    leakage: LeakageSpec | None = None
    iterations: _Positive | None = None
    step_size: float | None = None

    def build(self, source: Source) -> MisinformationGame:
        channels = voters = support = None
        if self.voters is not None and not generated(self.voters):
            voters, support = _read_voters(read_table(source, self.voters, "voters", VOTERS))
        if generated(self.reach):
            with located("reach"):
                made = parse(_RandomReach, self.reach)
                if voters is not None and len(voters) != made.voters:
                    raise InputError(f"is {made.voters}, but the table 'voters' has {len(voters)}", "voters")
                sway, shield = heavy_tailed(**made.model_dump(exclude={"generate"}))
        else:
            channels, voters, sway, shield = _read_reach(
                read_table(source, self.reach, "reach", REACH), voters
            )
        if support is None:
            support = np.ones(sway.shape[1]) if self.voters is None else _draw(self.voters, sway.shape[1])
        with located("uncertainty"):
            uncertainty = {} if self.uncertainty is None else self.uncertainty.arguments(support)
        return MisinformationGame(
            sway,
            shield,
            self.resources,
            self.attacks,
            support=support,
            carry_over=self.carry_over,
            leakage=self.leakage,
            channels=channels,
            voters=voters,
            iterations=self.iterations,
            step_size=self.step_size,
            **uncertainty,
        )


def _draw(value: Any, count: int) -> Floats:
    with located("voters"):
        spec = parse(_RandomVoters, value)
    support, coins = np.random.default_rng([spec.seed, 1]).random((2, count))
    drawn: Floats = support if spec.generate == "stochastic" else (coins < support).astype(float)
    return drawn


def _read_voters(table: Table) -> tuple[Names, Floats]:
    if not len(table):
        raise table.error("there are no voters")
    with table.blame():
        return Names(table.text("name"), "voter"), chances(table.numbers("support"), "support")


def _numbered(names: list[str], known: Names | None = None) -> tuple[list[str], Ints]:
    """The distinct names, those `known` first and the rest as they appear, and each row's index."""
    index = {name: at for at, name in enumerate(known or ())}
    rows = np.array([index.setdefault(name, len(index)) for name in names])
    return list(index), rows


def _read_reach(table: Table, listed: Names | None) -> tuple[Names, Names, Any, Any]:
    if not len(table):
        raise table.error("there are no links")
    channels, rows = _numbered(table.text("channel"))
    voters, columns = _numbered(table.text("voter"), listed)
    if listed is not None and len(voters) > len(listed):
        row = int((columns >= len(listed)).argmax())
        raise table.error(unknown("voter", voters[len(listed)], listed), row, "voter")
    cells = rows * len(voters) + columns
    order = np.argsort(cells, kind="stable")
    repeats = order[1:][np.diff(cells[order]) == 0]
    if len(repeats):
        row = int(repeats.min())
        cause = f"{channels[rows[row]]!r} is linked to {voters[columns[row]]!r} a second time; keep one row"
        raise table.error(cause, row)
    with table.blame():
        sway, shield = (
            sparse.csr_array(
                (chances(table.numbers(key), key), (rows, columns)), (len(channels), len(voters))
            )
            for key in REACH.numbers
        )
    return Names(channels, "channel"), listed or Names(voters, "voter"), sway, shield
