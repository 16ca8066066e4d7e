"""Replays for the report's player. Each kind's module has `record(rollout) -> Reel`."""

import zlib

import numpy as np

from vedette import kinds
from vedette.evaluation.records import Row
from vedette.policies.reacting import as_defender
from vedette.policies.rollout import Rollout
from vedette.scenarios.agents import Deployed, face
from vedette.scenarios.scenario import Scenario


def reel_of(scenario: Scenario, deployed: Deployed, attacker: str) -> Row | None:
    """Some play, as plain data. None if the kind has no replay."""
    record = kinds.of(deployed.strategy.game).part("reel")
    if record is None:
        return None
    strategy, opponent = face(scenario, deployed, scenario.attackers[attacker])
    defender, advice = as_defender(strategy)
    rollout = Rollout(strategy.game, {"defender": defender, "attacker": opponent}, advice=advice, log=True)
    # A stream of its own, so that these are not the days that `vedette sample` draws from the same seed.
    rollout.reset(1, np.random.default_rng([scenario.simulation.seed, zlib.crc32(b"replay")]))
    return {"defender": deployed.entry.label, "attacker": attacker, **record(rollout).described()}
