"""The adapter from our vector environments to Stable-Baselines3, which refuses Gymnasium's own."""

from functools import partial
from typing import Any

import numpy as np
from gymnasium.vector import SyncVectorEnv, VectorEnv
from stable_baselines3.common.vec_env import VecEnv

from vedette.arrays import Array, Bools
from vedette.envs.vector import GameVectorEnv


class SB3VecEnv(VecEnv):  # type: ignore[misc]
    """Wraps what `gymnasium.make_vec` returns, for PPO, DQN, MaskablePPO and the rest.

    With `by_round`, the learner is told that each round is an episode of its own. That spares it the
    noise of later rounds, which its action cannot change. Rewards are multiplied by `reward_scale`.
    """

    def __init__(
        self, env: VectorEnv[Any, Any, Any], by_round: bool = False, reward_scale: float = 1.0
    ) -> None:
        if not isinstance(env.unwrapped, GameVectorEnv | SyncVectorEnv):
            raise TypeError("expected one of vedette's vector environments, from gymnasium.make_vec")
        self.env = env
        self._native: Any = env.unwrapped
        self._by_round, self._reward_scale = by_round, reward_scale
        self._has_rounds = isinstance(self._native, GameVectorEnv) and self._native.game.has_rounds
        self._running, self._paid, self._counted = np.zeros(env.num_envs), 0.0, 0
        super().__init__(env.num_envs, env.single_observation_space, env.single_action_space)

    def mean_payoff(self) -> float | None:
        """For a round or else an episode, over those that have ended since the last call."""
        paid, counted, self._paid, self._counted = self._paid, self._counted, 0.0, 0
        return paid / counted if counted else None

    def reset(self) -> Any:
        self._running[:] = 0
        observations, info = self.env.reset(seed=self._seeds[0])
        self.reset_infos = _rows(info, self.num_envs)
        self._reset_seeds()
        return observations

    def step_async(self, actions: Array) -> None:
        self._actions = actions

    def step_wait(self) -> tuple[Array, Array, Bools, list[dict[str, Any]]]:
        # A terminated episode's last observation is never used, so it need not be waited for.
        at_once = self.env is self._native and getattr(self._native, "restarts_at_once", False)
        step = self._native.step_and_restart if at_once else self.env.step
        observations, rewards, terminated, truncated, info = step(self._actions)
        over, infos = terminated | truncated, _rows(info, self.num_envs)
        closed = over | (self._has_rounds and self._native.campaign.decisions(self._native.role) == 0)
        done = closed if self._by_round else over
        self._running += rewards
        self._paid, self._counted = (
            self._paid + float(self._running @ closed),
            self._counted + int(closed.sum()),
        )
        self._running[closed] = 0
        for row in np.flatnonzero(done).tolist():
            cut_short = bool(truncated[row] and not terminated[row] and not self._by_round)
            infos[row] |= {"terminal_observation": _row(observations, row), "TimeLimit.truncated": cut_short}
        if over.any() and not at_once:
            # Stable-Baselines3 expects the reset within the step that ends an episode.
            observations, info = self.env.reset(options={"reset_mask": over})
            self.reset_infos = _rows(info, self.num_envs)
        return observations, (self._reward_scale * rewards).astype(np.float32), done, infos

    def close(self) -> None:
        self.env.close()

    def get_attr(self, attr_name: str, indices: Any = None) -> list[Any]:
        if isinstance(self._native, SyncVectorEnv):
            return [self._native.get_attr(attr_name)[index] for index in self._get_indices(indices)]
        return [getattr(self._native, attr_name) for _ in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: Any = None) -> None:
        if indices is not None:
            raise ValueError("the episodes share one environment, so an attribute is set for all or none")
        setattr(self._native, attr_name, value)

    def env_method(self, method_name: str, *args: Any, indices: Any = None, **kwargs: Any) -> list[Any]:
        """The method is called once, and must give a row for each episode, as `action_masks` does."""
        call = (
            partial(self._native.call, method_name)
            if isinstance(self._native, SyncVectorEnv)
            else getattr(self._native, method_name)
        )
        rows = call(*args, **kwargs)
        return [rows[index] for index in self._get_indices(indices)]

    def env_is_wrapped(self, wrapper_class: Any, indices: Any = None) -> list[bool]:
        return [False for _ in self._get_indices(indices)]

    def get_images(self) -> list[Any]:
        return list(self.env.render() or ())


def _row(observations: Any, row: int) -> Any:
    if isinstance(observations, dict):
        return {key: _row(part, row) for key, part in observations.items()}
    return observations[row].copy()


def _rows(info: dict[str, Any], count: int) -> list[dict[str, Any]]:
    """Gymnasium's arrays, each with its `_key` of the episodes that have it, as a dict for each episode."""
    rows: list[dict[str, Any]] = [{} for _ in range(count)]
    for key, values in info.items():
        if not (key.startswith("_") and key[1:] in info):
            each = _rows(values, count) if isinstance(values, dict) else values
            for row, value, present in zip(rows, each, info.get(f"_{key}", [True] * count), strict=True):
                if present:
                    row[key] = value
    return rows
