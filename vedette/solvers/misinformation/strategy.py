"""Strategies for `misinformation`, and reading them from plans and scenarios."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, Literal

import numpy as np

from vedette.arrays import Array, Floats, Rng
from vedette.errors import InputError
from vedette.games.base import Strategy
from vedette.games.misinformation import MisinformationGame
from vedette.games.mixture import Mixture
from vedette.schema import Model, Probability, parse
from vedette.solvers.misinformation.cover import WorkCounter, greedy
from vedette.solvers.misinformation.response import Reply, best_attacks
from vedette.solvers.misinformation.sights import shielded_on
from vedette.solvers.misinformation.simplex import largest, random_sets
from vedette.solvers.misinformation.spied import SpiedReply, spied_reply
from vedette.solvers.targets.strategy import SetRow, explain_coverage, read_sets, write_sets


class MisinformationStrategy(Strategy):
    """A list of sets of channels. Without one, every full set is equally likely."""

    game: MisinformationGame

    def __init__(self, game: MisinformationGame, support: Mixture | None, reply: Reply | None = None) -> None:
        self.game, self.support, self._reply = game, support, reply
        self._spied: tuple[MisinformationGame, SpiedReply] | None = None
        count = len(game.channels)
        self.coverage: Floats = (
            np.full(count, game.resources / count) if support is None else support.mean().clip(0, 1)
        )

    @cached_property
    def shielded(self) -> Floats:
        """Each voter's chance to be immunised, which is all that he needs to know if nothing leaks."""
        shield = self.game.shield
        if self.support is None:
            return shield.reached_at_random(self.game.resources)
        return shielded_on(shield, self.support.days, self.support.probabilities)

    @property
    def reply(self) -> Reply:
        """The attacker's best reply if nothing leaks, with a proof of how good it is."""
        if self._reply is None:
            self._reply = best_attacks(self.game, self.shielded)
        return self._reply

    def spied(self, work_counter: WorkCounter | None = None) -> SpiedReply:
        """His best reply under the game's leakage, with a proof of how good it is."""
        # A copy of this strategy may have been moved to a game with another leak.
        if self._spied is None or self._spied[0] is not self.game:
            self._spied = self.game, spied_reply(self.game, self.support, self.reply, work_counter)
        return self._spied[1]

    @property
    def faced(self) -> Reply | SpiedReply:
        """The reply that she meets in her game, whether or not it leaks."""
        return self.reply if self.game.leakage is None else self.spied()

    def draw(self, size: int, rng: Rng) -> Array:
        if self.support is None:
            return random_sets(size, len(self.coverage), self.game.resources, rng)
        return self.support.draw(size, rng)

    def describe(self) -> dict[str, Any]:
        names = self.game.channels
        support = "uniform" if self.support is None else write_sets(names, self.support)
        return {"coverage": names.label(self.coverage), "support": support}

    def explain(self) -> list[str]:
        used = int(np.count_nonzero(self.coverage))
        lines = explain_coverage(self.game.channels, self.coverage, min(12, used))
        return lines[:used] or ["No channel is defended."]


def guarantee(strategy: MisinformationStrategy) -> float:
    """What the strategy earns against his best reply, or a proven lower bound on that."""
    return -strategy.faced.ceiling


def uniform(game: MisinformationGame) -> MisinformationStrategy:
    return MisinformationStrategy(game, None)


def most_valuable(game: MisinformationGame) -> MisinformationStrategy:
    """The channels through which he could switch the most supporters, every day."""
    chosen = largest(game.sway.gains(game.profiles.mean(axis=0)), game.resources)
    return MisinformationStrategy(game, Mixture([chosen]))


def widest(game: MisinformationGame) -> MisinformationStrategy:
    """The channels that together shield the most supporters, picked greedily, every day."""
    chosen = greedy(game.shield, game.profiles.mean(axis=0)[None], game.resources)
    return MisinformationStrategy(game, Mixture(chosen))


class _Plan(Model):
    coverage: dict[str, Probability] | None = None
    support: list[SetRow]


class _Uniform(Model):
    coverage: dict[str, Probability]
    support: Literal["uniform"]


def read(game: MisinformationGame, data: Mapping[str, Any]) -> MisinformationStrategy:
    if data.get("support") != "uniform":
        return MisinformationStrategy(
            game, read_sets(game.channels, parse(_Plan, data).support, game.resources)
        )
    coverage = parse(_Uniform, data).coverage
    if set(coverage) != set(game.channels) or abs(sum(coverage.values()) - game.resources) > 1e-6:
        raise InputError("a uniform plan fits only a game with the same channels and resources", "coverage")
    return uniform(game)
