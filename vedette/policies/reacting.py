"""Defenders who decide as they go, in place of drawing whole days."""

from collections.abc import Callable
from typing import Any, Self

import numpy as np

from vedette.arrays import Array, Rng
from vedette.errors import InputError
from vedette.games.base import Game, RoundGame, Strategy
from vedette.policies.policy import Planned, Policy, RandomPolicy
from vedette.policies.rollout import Rollout

_BATCH = 4096
_EPISODE_ROUNDS = 100


class Reacting(Strategy):
    """A policy in the defender's role, in the form in which line-ups hold her.

    `advice` is the plan behind her, in a game that has one. An attacker who knows her strategy replies to
    that plan, or else to how often she deploys each day against random attacks.
    """

    def __init__(self, game: Game, policy: Policy, advice: Strategy | None = None) -> None:
        self.game, self.policy, self.advice = game, policy, advice

    @property
    def only_draws(self) -> bool:
        return True

    def known(self, sample: Callable[[Strategy], Strategy]) -> Strategy:
        return sample(self) if self.advice is None else self.advice.known(sample)

    def draw(self, size: int, rng: Rng) -> Array:
        if not isinstance(self.game, RoundGame):
            raise InputError(f"{self.policy.name} reacts to what happens, so her days cannot be drawn ahead")
        rollout = Rollout(self.game, {"defender": self.policy, "attacker": RandomPolicy()})
        days: list[Array] = []
        while sum(map(len, days)) < size:
            width = min(_BATCH, -(-size // _EPISODE_ROUNDS))
            rollout.reset(width, rng)
            rollout.begin(min(_EPISODE_ROUNDS, size))
            days += [rollout.state.days("attacker") for step in rollout.steps() if step.closed]
        return np.concatenate(days)[:size]

    def describe(self) -> dict[str, Any]:
        return {"policy": self.policy.name}

    def explain(self) -> list[str]:
        return [f"She decides as she goes, by the policy {self.policy.name}."]

    def within(self, game: Game) -> Self:
        moved = super().within(game)
        moved.advice = self.advice and self.advice.within(game)
        return moved


def as_defender(strategy: Strategy) -> tuple[Policy, Strategy | None]:
    """The policy that plays a strategy, and the plan behind it."""
    return (
        (strategy.policy, strategy.advice)
        if isinstance(strategy, Reacting)
        else (Planned(strategy), strategy)
    )
