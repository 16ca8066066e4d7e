"""One match between agents that are Python objects, which may be a user's own."""

from typing import Any

import numpy as np

from vedette.errors import InputError
from vedette.evaluation.episodes import play, split
from vedette.evaluation.matches import Pairing, paired
from vedette.games.base import Strategy
from vedette.scenarios.agents import attacker_entry, deploy, face
from vedette.scenarios.scenario import load
from vedette.solvers.search import Solution


def simulate(
    defender: Any,
    attacker: Any = "best-response",
    *,
    rounds: int = 20_000,
    seed: int = 0,
    scenario: Any = None,
) -> Pairing:
    """Play one attacker against one defender.

    Args:
        defender: A `Strategy` or a `Solution`. With `scenario`, also whatever `attacker` may be.
        attacker: A kind, the keys of an entry, a saved file, a `Policy`, a Stable-Baselines3 model, or a
            function `f(observation, mask)` that returns an action.
        rounds: The total over all episodes.
        seed: The seed of all chance.
        scenario: Whatever `load` takes. By default it is the game of the defender's strategy.

    Returns:
        The defender's `mean` utility a round, with `ci_low` and `ci_high`, and the `exact` one if known.
    """
    if isinstance(defender, Solution | Strategy):
        defender = (defender.strategy if isinstance(defender, Solution) else defender).deployed()
        scenario = defender.game if scenario is None else scenario
    elif scenario is None:
        raise InputError(
            "is needed to say which game this defender plays, since she is no strategy", "scenario"
        )
    loaded = (
        load(scenario).variant({"simulation": {"rounds": rounds, "seed": seed}}).given(defender, attacker)
    )
    deployed, entry = deploy(loaded, defender), attacker_entry(loaded, attacker)
    strategy, policy = face(loaded, deployed, entry)
    episodes = play(strategy, policy, split(rounds), np.random.SeedSequence(seed))
    return paired(deployed.entry.label, entry.label, strategy.game, entry.kind, policy.exact, episodes)
