"""One match between agents that are Python objects, which may be a user's own."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from vedette.evaluation.episodes import interval, play, split
from vedette.evaluation.matches import Pairing, match
from vedette.games.base import Strategy
from vedette.policies.attacker import Attacker
from vedette.scenarios.agents import Deployed, attacker_entry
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
    name = type(strategy).__name__
    if not isinstance(attacker, Attacker):
        return match(
            scenario, Deployed(DefenderEntry(name=name), strategy), attacker_entry(scenario, attacker)
        )
    episodes = play(strategy, attacker, split(rounds), np.random.SeedSequence(seed))
    figures = interval(episodes.defender, episodes.lengths)
    return Pairing(name, type(attacker).__name__, *figures, attacker.exact, episodes)
