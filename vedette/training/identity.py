"""Telling whether a checkpoint comes from the same training."""

import hashlib
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from vedette.errors import InputError
from vedette.scenarios.entries import DefenderEntry
from vedette.scenarios.scenario import Scenario

_FORMAT_1_SUMMARIES = {
    "audience": ("receivers states channel epsilon"),
    "commitment": ("types moves actions private signaling"),
    "design": ("targets resources norm budget step tolerance fine"),
    "flights": ("flights flights_left_out city_pairs round_trips marshals targets zero_sum leakage"),
    "misinformation": (
        "channels voters links expected_supporters resources attacks disjoint preferences carry_over flips "
        "profiles"
    ),
    "park": (
        "theory targets edges patrollers sensors response_distance signaling zero_sum steps poachers "
        "season_days day_hours posts entries frictions cells cells_reached patrols post targets_left_out "
        "leakage"
    ),
    "persuasion": ("actions states epsilon types"),
    "precincts": ("precincts totals winner margin resources attacks outcomes leakage"),
    "routes": ("cells cells_reached steps patrols post targets_left_out targets zero_sum leakage"),
    "sensors": ("targets edges patrollers sensors response_distance signaling zero_sum"),
    "targets": ("targets resources zero_sum attacker_may_abstain leakage deployments"),
    "warnings": ("targets resources zero_sum signaling deployments"),
}
"""Format 1 hashed each game's summary, which then had these keys."""


@dataclass(frozen=True)
class Identity:
    """The options of a training, what its user wrote, and the data that it names."""

    options: Mapping[str, Any]
    scenario: Scenario
    defender: DefenderEntry

    def record(self) -> dict[str, Any]:
        """What a checkpoint stores. No default enters, so a new key changes nothing."""
        scenario = self.scenario
        data = sorted((Path(name).name, sha) for name, sha in scenario.source.digests().items())
        written = self.defender.model_dump(exclude_defaults=True)
        # A game made in Python has no text, so its summary stands in for it.
        summary = {} if scenario.document["game"] else scenario.game.summary()
        return {
            **self.options,
            "scenario": _hashed([scenario.document["game"], data, written]),
            "summary": {key: _hashed(value) for key, value in summary.items()},
        }

    def check(self, stored: Mapping[str, Any]) -> None:
        """Refuse a checkpoint of other work."""
        record = self.record()
        summary = record.pop("summary")
        if stored["format"] == 1:
            record["scenario"] = self._format_1_hash()
        changed = [key for key, value in record.items() if stored.get(key) != value]
        if any(summary.get(key, value) != value for key, value in stored.get("summary", {}).items()):
            changed.append("scenario")
        if changed:
            raise InputError(
                f"comes from training with another {changed[0]}; repeat that, or train in a new folder"
            )

    def _format_1_hash(self) -> str:
        game, source = self.scenario.game, self.scenario.source
        keys = _FORMAT_1_SUMMARIES.get(game.kind, "").split()
        summary = {key: value for key, value in game.summary().items() if key in keys}
        data = {
            Path(os.path.relpath(path, source.folder)).as_posix(): hashlib.sha256(content).hexdigest()
            for path, content in source.files.items()
        }
        entry = self.defender
        fields = {"name": entry.name, "kind": entry.kind, "sampler": entry.sampler, "game": entry.game}
        return _hashed([self.scenario.document["game"], summary, data, fields | entry.settings])


def _hashed(facts: Any) -> str:
    return hashlib.sha256(json.dumps(facts, sort_keys=True, default=str).encode()).hexdigest()
