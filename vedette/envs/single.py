"""The Gymnasium environment of any game of rounds."""

from typing import Any, ClassVar

import gymnasium
import numpy as np

from vedette.arrays import Array, Bools, Observations
from vedette.envs import rendering
from vedette.envs.campaign import Attacking
from vedette.envs.setup import (
    RENDER_MODES,
    ROUNDS,
    AttackerLike,
    DefenderLike,
    ScenarioLike,
    campaign_for,
    checked_render_mode,
    spaces_for,
)
from vedette.envs.shortcut import MOST_ACTIONS, Direct, Shortcut


class RoundsEnv(gymnasium.Env[Observations, np.int64]):
    """An episode is `rounds` rounds, and ends by truncation. The reward comes on a round's last step.

    `info["action_mask"]` and `action_masks()` give the legal actions; a masked action plays the lowest
    legal one. Further keyword arguments change keys of the scenario's `[game]`.
    """

    kind: ClassVar[str]
    metadata: dict[str, Any] = {"render_modes": RENDER_MODES, "render_fps": 2}

    def __init__(
        self,
        scenario: ScenarioLike = None,
        defender: DefenderLike = None,
        attacker: AttackerLike = None,
        role: str = "attacker",
        rounds: int = ROUNDS,
        render_mode: str | None = None,
        **changes: Any,
    ) -> None:
        self.render_mode = checked_render_mode(render_mode)
        campaign = campaign_for(self.kind, scenario, defender, attacker, role, rounds, **changes)
        self.game, self.role, self.rounds = campaign.game, campaign.role, campaign.rounds
        self.observation_space, self.action_space = spaces_for(campaign.shape)
        self._campaign, self._actions = campaign, campaign.shape.actions
        self._play: Direct | Shortcut = Direct(campaign)
        if isinstance(campaign, Attacking) and self.game.local and self._actions <= MOST_ACTIONS:
            self._play = Shortcut(campaign)
        self._mask: Array | None = None

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observations, dict[str, Any]]:
        super().reset(seed=seed)
        observation, self._mask = self._play.reset(self.np_random)
        return observation, {"action_mask": self._mask.copy()}

    def step(self, action: Any) -> tuple[Observations, float, bool, bool, dict[str, Any]]:
        if self._mask is None:
            raise gymnasium.error.ResetNeeded("Call reset before step.")
        number = int(action)
        if not 0 <= number < self._actions or number != action:
            raise ValueError(f"the action {action!r} is not in {self.action_space}")
        replaced = not self._mask.item(number)
        observation, self._mask, reward = self._play.step(number)
        return (
            observation,
            reward,
            False,
            self._campaign.round >= self.rounds,
            {"action_mask": self._mask.copy(), "action_replaced": replaced},
        )

    def action_masks(self) -> Bools:
        if self._mask is None:
            raise gymnasium.error.ResetNeeded("Call reset before action_masks.")
        return self._mask.astype(bool)

    def render(self) -> Any:
        """The last finished round, as a referee sees it."""
        return rendering.render(self.render_mode, self._play.last(), 0, self._campaign.round)
