"""One match between agents that are Python objects, which may be a user's own."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from vedette.evaluation.episodes import interval, play, split
from vedette.evaluation.matches import Pairing
from vedette.games.base import Strategy
from vedette.policies.attacker import Attacker
from vedette.policies.catalogue import policies
from vedette.scenarios.agents import Deployed, attacker_entry, face
from vedette.scenarios.entries import DefenderEntry
from vedette.scenarios.scenario import Scenario
from vedette.solvers.search import Solution
from vedette.solvers.solve import sampled_strategy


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
    name, sampled = type(strategy).__name__, _is_users(strategy)
    label = type(attacker).__name__
    if not isinstance(attacker, Attacker):
        entry = attacker_entry(scenario, attacker)
        informed = entry.kind in policies(strategy.game).attackers
        known = sampled_strategy(strategy.game, strategy.draw) if sampled and informed else strategy
        faced, attacker = face(scenario, Deployed(DefenderEntry(), known), entry)
        strategy, label = strategy.within(faced.game) if sampled else faced, entry.label
        if sampled:
            attacker.exact = None
    episodes = play(strategy, attacker, split(rounds), np.random.SeedSequence(seed))
    return Pairing(name, label, *interval(episodes.defender, episodes.lengths), attacker.exact, episodes)


def _is_users(strategy: Strategy) -> bool:
    """Whether it has only days to draw, and none of the probabilities that our own strategies keep."""
    ours = (base for base in type(strategy).__mro__ if base.__module__.startswith("vedette."))
    return next(ours) is Strategy
