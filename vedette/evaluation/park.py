"""Playing poachers against a strategy in the park, where a round is one poacher's trip."""

import numpy as np

from vedette.arrays import Ints
from vedette.envs.park.minds import minds
from vedette.envs.park.records import Tally
from vedette.envs.park.world import World
from vedette.evaluation.episodes import Episodes
from vedette.games.park import ParkStrategy
from vedette.policies.attacker import Attacker
from vedette.policies.park.poachers import Planner

_REPORTED = ("days", "captures", "snares_removed", "animals_lost", "response_minutes")


def play(strategy: ParkStrategy, attacker: Attacker, lengths: Ints, seed: np.random.SeedSequence) -> Episodes:
    """An episode is as many seasons as its trips take. Each starts with a fresh park and the same poachers.

    `attacker` may be any that acts on `Park-v0`'s observations and masks. Each poacher gets a copy.
    """
    tally, totals, curve = Tally(), np.zeros((2, len(lengths))), np.zeros(lengths.max())
    seeds = np.random.default_rng(seed).integers(2**63, size=len(lengths))
    for episode, length in enumerate(lengths.tolist()):
        rng, done = np.random.default_rng(seeds[episode]), 0
        poachers = minds(attacker, strategy.game, rng)
        tally.defender = tally.attacker = 0.0
        while done < length:
            world = World(strategy, poachers, rng, trips=length - done, tally=tally)
            gains: list[float] = []
            world.gains = gains
            world.run()
            curve[done : done + len(gains)] += gains
            done += len(gains)
        totals[:, episode] = tally.defender, tally.attacker
    theory = attacker.theory.defender if isinstance(attacker, Planner) and attacker.theory else None
    curve /= np.cumsum(np.bincount(lengths)[:0:-1])[::-1]
    figures = tally.figures()
    extras = {"theory": theory, **{name: figures[name] for name in _REPORTED}}
    return Episodes(lengths, totals[0], totals[1], curve, extras)
