"""One agent against fixed opponents, an episode at a time. In the park, an episode is a season."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vedette.arrays import Floats
from vedette.envs.setup import Setup
from vedette.games.base import Game, Role, Strategy
from vedette.policies.policy import Policy
from vedette.policies.rollout import Rollout

_BATCH = 4096


class Returns(NamedTuple):
    """Each side's total in each episode."""

    defender: Floats
    attacker: Floats
    decisions: int
    """That the agent made in all."""


@dataclass(frozen=True)
class Arena:
    """`key` is a role, or else the seat of one attacker among several, whose payoff alone then counts as his.

    An episode of a game of rounds that holds a batch is one round.
    """

    game: Game
    key: str
    opponents: Mapping[str, Policy]
    advice: Strategy | None = None

    @classmethod
    def of(cls, setup: Setup, role: Role, every_seat: bool = False) -> "Arena":
        """The seats that the user of an environment would play, or else all of that role's."""
        rollout = setup.rollout([role])
        key = rollout.payees[next(iter(rollout.played))]
        if every_seat and role == "attacker":
            return cls(rollout.game, role, {"defender": rollout.policies["defender"]}, rollout.advice)
        return cls(rollout.game, key, rollout.policies, rollout.advice)

    @property
    def role(self) -> Role:
        return "defender" if self.key == "defender" else "attacker"

    def play(self, policy: Policy, seed: np.random.SeedSequence, episodes: int) -> Returns:
        """The same seed gives the same chance, whoever plays."""
        game, decisions = self.game, 0
        rollout = Rollout(game, {**self.opponents, self.key: policy}, advice=self.advice)
        own = {seat for seat, role in game.seats.items() if self.key in (seat, role)}
        his = own if self.role == "attacker" else game.seats.keys()
        totals, width = np.zeros((2, episodes)), _BATCH if game.batched else 1
        for number, first in enumerate(range(0, episodes, width)):
            batch = totals[:, first : first + width]
            start = np.random.SeedSequence(seed.entropy, spawn_key=(*seed.spawn_key, number))
            rollout.reset(batch.shape[1], np.random.default_rng(start))
            rollout.begin(1 if game.batched else None)
            while not rollout.finished:
                decisions += batch.shape[1] * len(own.intersection(rollout.state.movers()))
                for key, rewards in rollout.step({}).rewards.items():
                    if key == "defender" or key in his:
                        batch[int(key != "defender")] += rewards
        return Returns(totals[0], totals[1], decisions)
