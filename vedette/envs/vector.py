"""The native vector environment of any game of rounds."""

from collections.abc import Sequence
from typing import Any

import gymnasium
import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from vedette import kinds
from vedette.arrays import Array, Bools, Floats, Observations
from vedette.envs import rendering
from vedette.envs.setup import RENDER_MODES, campaign_for, checked_render_mode, spaces_for
from vedette.games.base import checked_actions
from vedette.games.checks import whole


class RoundsVectorEnv(VectorEnv[Observations, Array, Array]):
    """`num_envs` episodes in step with each other. It takes the arguments of the single environment.

    All episodes are truncated together, and the next step resets them and ignores its actions.
    `campaign.payoffs` and `campaign.days` show a referee the last finished round.
    """

    kind: str
    metadata: dict[str, Any] = {
        "render_modes": RENDER_MODES,
        "render_fps": 2,
        "autoreset_mode": AutoresetMode.NEXT_STEP,
    }

    def __init__(
        self,
        num_envs: int = 1,
        render_mode: str | None = None,
        max_episode_steps: int | None = None,
        **arguments: Any,
    ) -> None:
        self._most_steps = (
            None if max_episode_steps is None else whole(max_episode_steps, "max_episode_steps", 1)
        )
        self.num_envs = whole(num_envs, "num_envs", 1)
        self.render_mode = checked_render_mode(render_mode)
        self.campaign = campaign_for(self.kind, **arguments)
        self.game, self.role, self.rounds = self.campaign.game, self.campaign.role, self.campaign.rounds
        self.single_observation_space, self.single_action_space = spaces_for(self.campaign.shape)
        self.observation_space = batch_space(self.single_observation_space, num_envs)
        self.action_space = batch_space(self.single_action_space, num_envs)
        self._started = False
        self._all = np.ones(num_envs, bool)
        self._tiles: dict[bytes, Array] = {}

    def reset(
        self, *, seed: Any = None, options: dict[str, Any] | None = None
    ) -> tuple[Observations, dict[str, Any]]:
        if options and not np.all(options.get("reset_mask", True)):
            raise ValueError("these episodes run in step, so they can only be reset together")
        if isinstance(seed, list | tuple):
            seed = one_seed(seed)
        super().reset(seed=seed)
        self.campaign.reset(self.num_envs, self.np_random)
        self._started, self._steps, self._ended = True, 0, False
        return self.campaign.turn.observe(), self._info()

    def step(self, actions: Array) -> tuple[Observations, Floats, Bools, Bools, dict[str, Any]]:
        if not self._started:
            raise gymnasium.error.ResetNeeded("Call reset before step.")
        campaign, size = self.campaign, self.num_envs
        if self._ended:
            campaign.reset(size, self.np_random)
            rewards, replaced, self._steps = np.zeros(size), np.zeros(size, bool), 0
        else:
            actions = checked_actions(actions, size, campaign.shape.actions, "player")
            rewards, replaced = campaign.step(actions), campaign.played != actions
            self._steps += 1
        self._ended = campaign.round >= self.rounds or self._steps == self._most_steps
        info = self._info() | {"action_replaced": replaced, "_action_replaced": self._all.copy()}
        return campaign.turn.observe(), rewards, np.zeros(size, bool), np.full(size, self._ended), info

    def _info(self) -> dict[str, Any]:
        mask = self.campaign.turn.legal()
        if mask.strides[0] == 0:
            # Copying a broadcast row by row is several times slower than copying a full array.
            row = mask[0].tobytes()
            if row not in self._tiles:
                self._tiles = {row: mask.copy()}
            mask = self._tiles[row]
        return {"action_mask": mask.view(np.int8).copy(), "_action_mask": self._all.copy()}

    def action_masks(self) -> Bools:
        return self.campaign.turn.legal().copy()

    def render(self) -> tuple[Any, ...] | None:
        if self.render_mode is None:
            return None
        last, number = self.campaign.last, self.campaign.round
        return tuple(rendering.render(self.render_mode, last, row, number) for row in range(self.num_envs))


def one_seed(seeds: Sequence[int | None]) -> int | None:
    """A batch has one generator, so its episodes' seeds are joined. It is None only if they all are."""
    given = [0 if seed is None else seed for seed in seeds]
    return (
        None
        if all(seed is None for seed in seeds)
        else int(np.random.SeedSequence(given).generate_state(1)[0])
    )


class _Unregistered(RoundsVectorEnv):
    def __init__(self, kind: str, num_envs: int, **arguments: Any) -> None:
        self.kind = kind
        super().__init__(num_envs, **arguments)


def vector_env(kind: str, num_envs: int, **arguments: Any) -> RoundsVectorEnv:
    """The vector environment of any game of rounds, also of one that has no id in Gymnasium's registry."""
    name = kinds.every()[kind].env
    if name is None:
        return _Unregistered(kind, num_envs, **arguments)
    env: RoundsVectorEnv = kinds.part("vedette.envs", kind, f"{name}VectorEnv")(num_envs, **arguments)
    return env
