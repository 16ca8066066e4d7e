"""The adapter from our vector environments to Stable-Baselines3, which refuses Gymnasium's own."""

from typing import Any

import numpy as np
from gymnasium.vector import VectorEnv
from stable_baselines3.common.vec_env import VecEnv

from vedette.arrays import Array, Bools
from vedette.envs.vector import RoundsVectorEnv


class SB3VecEnv(VecEnv):  # type: ignore[misc]
    """Wraps what `gymnasium.make_vec` returns, for PPO, DQN, MaskablePPO and the rest.

    With `by_round`, the learner is told that each round is an episode of its own. That spares it the
    noise of later rounds, which its action cannot change. Rewards are multiplied by `reward_scale`.
    """

    def __init__(
        self, env: VectorEnv[Any, Any, Any], by_round: bool = False, reward_scale: float = 1.0
    ) -> None:
        if not isinstance(env.unwrapped, RoundsVectorEnv):
            raise TypeError("expected one of vedette's native vector environments, from gymnasium.make_vec")
        self.env, self._native = env, env.unwrapped
        self._by_round, self._reward_scale = by_round, reward_scale
        super().__init__(env.num_envs, env.single_observation_space, env.single_action_space)

    def reset(self) -> Array:
        observations: Array = self.env.reset(seed=self._seeds[0])[0]
        self._reset_seeds()
        return observations

    def step_async(self, actions: Array) -> None:
        self._actions = actions

    def step_wait(self) -> tuple[Array, Array, Bools, list[dict[str, Any]]]:
        observations, rewards, _, truncated, _ = self.env.step(self._actions)
        done = bool(truncated[0]) or (self._by_round and self._native.campaign.turn.step == 0)
        ending = {"TimeLimit.truncated": not self._by_round}
        infos = [{"terminal_observation": last, **ending} if done else {} for last in observations]
        if truncated[0]:
            # Stable-Baselines3 expects the reset within the step that ends an episode.
            observations = self.env.reset()[0]
        scaled = (self._reward_scale * rewards).astype(np.float32)
        return observations, scaled, np.full(self.num_envs, done), infos

    def close(self) -> None:
        self.env.close()

    def get_attr(self, attr_name: str, indices: Any = None) -> list[Any]:
        return [getattr(self._native, attr_name) for _ in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: Any = None) -> None:
        if indices is not None:
            raise ValueError("the episodes share one environment, so an attribute is set for all or none")
        setattr(self._native, attr_name, value)

    def env_method(self, method_name: str, *args: Any, indices: Any = None, **kwargs: Any) -> list[Any]:
        """The method is called once, and must give a row for each episode, as `action_masks` does."""
        rows = getattr(self._native, method_name)(*args, **kwargs)
        return [rows[index] for index in self._get_indices(indices)]

    def env_is_wrapped(self, wrapper_class: Any, indices: Any = None) -> list[bool]:
        return [False for _ in self._get_indices(indices)]

    def get_images(self) -> list[Any]:
        return list(self.env.render() or ())
