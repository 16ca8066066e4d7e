"""Playing one episode of rounds by remembering the rules' answers.

NumPy's overhead on a batch of one is most of a step. In a `local` game the same few situations recur,
so the rules are asked about each only once.
"""

from dataclasses import dataclass, field
from typing import Any, cast

import numpy as np

from vedette.arrays import Array, Observations, Rng
from vedette.games.base import AttackerTurn, RoundGame, Scene
from vedette.games.rounds import RoundState, scene_of
from vedette.policies.policy import Planned
from vedette.policies.rollout import Rollout

MOST_ACTIONS = 1000
"""Memory for the answers grows with the square of the actions."""


@dataclass(slots=True)
class _Situation:
    actions: tuple[int, ...]
    observation: Any = None
    mask: Any = None
    reward: float | None = None
    """Set where the round ends."""
    next: dict[Any, "_Situation"] = field(default_factory=dict)


class Shortcut:
    def __init__(self, rollout: Rollout, game: RoundGame) -> None:
        self._rollout, self._game, self._steps = rollout, game, game.shape("attacker").steps
        self._root: Any = None
        self._last: tuple[Array, tuple[int, ...]] | None = None

    @classmethod
    def of(cls, rollout: Rollout) -> "Shortcut | None":
        """It suits an attacker who meets one strategy's days, in a `local` game."""
        game = rollout.game
        if not (isinstance(game, RoundGame) and isinstance(rollout.policies.get("defender"), Planned)):
            return None
        return cls(rollout, game) if game.local and game.shape("attacker").actions <= MOST_ACTIONS else None

    def _replay(self, day: Array, actions: tuple[int, ...]) -> AttackerTurn:
        turn = self._game.attack(day, self._rng)
        for action in actions:
            turn.play(np.array([action]))
        return turn

    def _ask(self, actions: tuple[int, ...]) -> _Situation:
        turn = self._replay(self._day, actions)
        if len(actions) == self._steps:
            return _Situation(actions, reward=turn.payoffs()[1].item())
        return _Situation(actions, turn.observe()[0], turn.legal()[0].astype(np.int8))

    def reset(self, rng: Rng) -> tuple[Observations, Array]:
        """Take over the rollout's state, which has just begun."""
        self._state = cast(RoundState, self._rollout.state)
        self._rng, self._day, self._last = rng, self._state.today, None
        self._targets = self._day.size
        self._now = self._root = self._root or self._ask(())
        return self._now.observation.copy(), self._now.mask

    def step(self, action: int) -> tuple[Observations, Array, float, bool]:
        now, state = self._now, self._state
        key = (action, self._day.item(action)) if now is self._root and action < self._targets else action
        after = now.next.get(key)
        if after is None:
            after = now.next[key] = self._ask((*now.actions, action))
        reward = after.reward
        if reward is not None:
            self._last = self._day, after.actions
            state.round += 1
            self._day, after = state.dealers[0].draw(state.rounds - state.round), self._root
        self._now = after
        return after.observation.copy(), after.mask, reward or 0.0, state.round >= state.rounds

    def scene(self) -> Scene:
        if self._last is None:
            return scene_of(None, 0, 0)
        return scene_of(self._replay(*self._last), 0, self._state.round)
