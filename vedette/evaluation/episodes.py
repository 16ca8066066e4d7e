"""Playing one attacker against one strategy, through the game's vector environment."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from vedette import kinds
from vedette.arrays import Floats, Ints
from vedette.envs.vector import vector_env
from vedette.games.base import Strategy
from vedette.policies.attacker import Attacker

EPISODE_ROUNDS = 500
LEAST_EPISODES = 30
_BATCH = 512


@dataclass(frozen=True)
class Episodes:
    """What independent episodes came to."""

    lengths: Ints
    """The rounds in each episode."""
    defender: Floats
    """Her total in each episode."""
    attacker: Floats
    curve: Floats
    """His mean payoff in each round of an episode: a learner's learning curve."""
    extras: Mapping[str, float | None] = field(default_factory=dict)
    """What else a kind of game counts."""


def split(rounds: int, episodes: int | None = None) -> Ints:
    """The lengths of episodes that add up to `rounds`, the longer ones first."""
    count = min(rounds, episodes or max(LEAST_EPISODES, rounds // EPISODE_ROUNDS))
    return rounds // count + (np.arange(count) < rounds % count)


def play(strategy: Strategy, attacker: Attacker, lengths: Ints, seed: np.random.SeedSequence) -> Episodes:
    """The same seed gives the same chance and the same attacker's draws, whatever the strategy."""
    kind = kinds.every()[strategy.game.kind]
    if not kind.rounds:
        own: Callable[..., Episodes] = kinds.part("vedette.evaluation", kind.name, "play")
        return own(strategy, attacker, lengths, seed)
    totals, curve = np.zeros((2, len(lengths))), np.zeros(lengths[0])
    seeds = np.random.default_rng(seed)
    for first in range(0, len(lengths), _BATCH):
        batch = lengths[first : first + _BATCH]
        env = vector_env(strategy.game.kind, len(batch), defender=strategy, rounds=int(batch[0]))
        campaign = env.campaign
        observation, info = env.reset(seed=int(seeds.integers(2**63)))
        attacker.reset(len(batch), np.random.default_rng(seeds.integers(2**63)))
        for number in range(batch[0]):
            for step in range(campaign.shape.steps):
                actions = attacker.act(observation, info["action_mask"].view(bool), step)
                observation, rewards, _, _, info = env.step(actions)
            attacker.learn(rewards, campaign.days)
            counted = np.multiply(campaign.payoffs, number < batch)
            totals[:, first : first + _BATCH] += counted
            curve[number] += counted[1].sum()
    return Episodes(lengths, totals[0], totals[1], curve / np.cumsum(np.bincount(lengths)[:0:-1])[::-1])
