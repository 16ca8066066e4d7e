"""One match between agents that are Python objects, which may be a user's own."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from vedette.evaluation.episodes import play, split
from vedette.evaluation.matches import Pairing, paired
from vedette.games.base import Strategy
from vedette.policies.attacker import Attacker
from vedette.scenarios.agents import Deployed, attacker_entry, face
from vedette.scenarios.entries import DefenderEntry
from vedette.scenarios.scenario import Scenario
from vedette.solvers.search import Solution


def simulate(
    defender: Strategy | Solution,
    attacker: Attacker | str | Mapping[str, Any] = "best-response",
    *,
    rounds: int = 20_000,
    seed: int = 0,
) -> Pairing:
    """Play an attacker against a strategy. He is an object, a kind, or an `[[attackers]]` entry."""
    strategy = (defender.strategy if isinstance(defender, Solution) else defender).deployed()
    scenario = Scenario(strategy.game, simulation={"rounds": rounds, "seed": seed})
    name, label = type(strategy).__name__, type(attacker).__name__
    if not isinstance(attacker, Attacker):
        entry = attacker_entry(scenario, attacker)
        (strategy, attacker), label = face(scenario, Deployed(DefenderEntry(), strategy), entry), entry.label
    episodes = play(strategy, attacker, split(rounds), np.random.SeedSequence(seed))
    return paired(name, label, strategy.game, label, attacker.exact, episodes)
