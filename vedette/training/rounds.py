"""A population's progress, stored after each round so that a run can resume."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from vedette import files
from vedette.arrays import Floats
from vedette.errors import InputError, located
from vedette.games.base import Role
from vedette.games.checks import distribution
from vedette.readers.source import read_bytes
from vedette.readers.text import load_json
from vedette.schema import Model, Probability, check_format, parse
from vedette.training.identity import Identity
from vedette.training.members import Member

FORMAT = 1
NAME = "population.json"


class _Member(Model):
    name: str
    keys: dict[str, Any]


class _Match(Model):
    defender: str
    attacker: str
    hers: float
    his: float
    error: float


class _Round(Model):
    round: int
    mix: list[Probability]
    value: float
    exploitability: float | None
    exploitability_is_exact: bool
    exploitability_ci_low: float | None = None
    exploitability_ci_high: float | None = None


class _Stored(Model):
    format: int
    identity: dict[str, Any]
    defenders: list[_Member]
    attackers: list[_Member]
    matches: list[_Match]
    rounds: list[_Round]


@dataclass
class Rounds:
    members: dict[Role, list[Member]]
    matches: dict[tuple[str, str], tuple[float, float, float]] = field(default_factory=dict)
    """By the two names: her mean payoff, his, and the standard error of his."""
    finished: list[dict[str, Any]] = field(default_factory=list)
    """The figures of the mix with which each finished round began."""

    def tables(self) -> Floats:
        """The three figures of `matches`, each by defender (rows) and attacker."""
        hers, his = self.members["defender"], self.members["attacker"]
        return np.array([[self.matches[her.name, him.name] for him in his] for her in hers]).transpose(
            2, 0, 1
        )

    def save(self, path: Path, identity: Identity) -> None:
        members = {f"{role}s": [each._asdict() for each in side] for role, side in self.members.items()}
        matches = [
            dict(zip(_Match.model_fields, key + row, strict=True)) for key, row in self.matches.items()
        ]
        stored = {"identity": identity.record(), **members, "matches": matches, "rounds": self.finished}
        text = json.dumps({"format": FORMAT, **stored}, allow_nan=False, default=lambda value: value.tolist())
        files.write(path, text, overwrite=True)

    @classmethod
    def load(cls, path: Path, identity: Identity) -> "Rounds":
        with located(file=path):
            data = load_json(read_bytes(path))
            if not isinstance(data, dict):
                raise InputError("is not a population of `vedette train`")
            check_format(data, FORMAT)
            stored = parse(_Stored, data)
            identity.check({**stored.identity, "format": None})
            hers, his = (
                [Member(m.name, m.keys) for m in side] for side in (stored.defenders, stored.attackers)
            )
            for place, side in (("defenders", hers), ("attackers", his)):
                if not side or len({member.name for member in side}) < len(side):
                    raise InputError("should list at least one member, and no name twice", place)
            for number, each in enumerate(stored.rounds, 1):
                with located(f"rounds[{number}]"):
                    distribution(each.mix + [0] * (len(hers) - len(each.mix)), "mix", len(hers))
        matches = {(m.defender, m.attacker): (m.hers, m.his, m.error) for m in stored.matches}
        return cls(
            {"defender": hers, "attacker": his},
            matches,
            [each.model_dump(exclude_unset=True) for each in stored.rounds],
        )
