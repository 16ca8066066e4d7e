"""Two ways to play a campaign of one episode: by the batch rules, or by remembering their answers.

NumPy's overhead on a batch of one is most of a step. In a `local` game the same few situations recur,
so the rules are asked about each only once.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from vedette.arrays import Array, Observations, Rng
from vedette.envs.campaign import Attacking, Campaign
from vedette.games.base import AttackerTurn, Turn

MOST_ACTIONS = 1000
"""Memory for the answers grows with the square of the actions."""


def _view(turn: Turn) -> tuple[Observations, Array]:
    return turn.observe()[0], turn.legal()[0].astype(np.int8)


class Direct:
    def __init__(self, campaign: Campaign) -> None:
        self._campaign = campaign

    def reset(self, rng: Rng) -> tuple[Observations, Array]:
        self._campaign.reset(1, rng)
        return _view(self._campaign.turn)

    def step(self, action: int) -> tuple[Observations, Array, float]:
        reward = self._campaign.step(np.array([action])).item()
        return *_view(self._campaign.turn), reward

    def last(self) -> AttackerTurn | None:
        return self._campaign.last


@dataclass(slots=True)
class _Situation:
    actions: tuple[int, ...]
    observation: Any = None
    mask: Any = None
    legal: bytes = b""
    reward: float | None = None
    """Set where the round ends."""
    next: dict[Any, "_Situation"] = field(default_factory=dict)


class Shortcut:
    def __init__(self, campaign: Attacking) -> None:
        self._campaign = campaign
        self._root: Any = None
        self._last: tuple[Array, tuple[int, ...]] | None = None

    def _replay(self, day: Array, actions: tuple[int, ...]) -> AttackerTurn:
        turn = self._campaign.game.attack(day, self._rng)
        for action in actions:
            turn.play(np.array([action]))
        return turn

    def _ask(self, actions: tuple[int, ...]) -> _Situation:
        turn = self._replay(self._day, actions)
        if len(actions) == self._campaign.shape.steps:
            return _Situation(actions, reward=turn.payoffs()[1].item())
        observation, mask = _view(turn)
        return _Situation(actions, observation, mask, mask.tobytes())

    def reset(self, rng: Rng) -> tuple[Observations, Array]:
        self._campaign.reset(1, rng)
        self._rng, self._day, self._last = rng, self._campaign.today, None
        self._targets = self._day.size
        self._now = self._root = self._root or self._ask(())
        return self._now.observation.copy(), self._now.mask

    def step(self, action: int) -> tuple[Observations, Array, float]:
        now = self._now
        if not now.legal[action]:
            action = now.legal.index(1)
        key = (action, self._day.item(action)) if now is self._root and action < self._targets else action
        after = now.next.get(key)
        if after is None:
            after = now.next[key] = self._ask((*now.actions, action))
        reward = after.reward
        if reward is not None:
            self._last = self._day, after.actions
            self._campaign.round += 1
            self._day, after = self._campaign.draw(), self._root
        self._now = after
        return after.observation.copy(), after.mask, reward or 0.0

    def last(self) -> AttackerTurn | None:
        return None if self._last is None else self._replay(*self._last)
