"""Stable-Baselines3's learners, set up for these games."""

from collections.abc import Mapping
from typing import Any

from sb3_contrib import MaskablePPO
from stable_baselines3 import DQN, PPO
from stable_baselines3.common.logger import Logger
from stable_baselines3.common.vec_env import VecNormalize

from vedette.envs.sb3 import SB3VecEnv
from vedette.envs.vector import vector_env
from vedette.games.base import Game, Role
from vedette.games.scale import span

REPLY_RATE = 3e-3
"""The learning rate against an opponent who does not change."""
_EPISODES = 256
_SINGLE_EPISODES = 16
_ROLLOUT = 4096
_LONG_DISCOUNT = 0.9


def chooses_looks(game: Game, role: Role) -> bool:
    """Whether he picks what to watch. He must then explore more, or he settles on the first useful look."""
    return role == "attacker" and game.batched and bool(getattr(getattr(game, "leakage", None), "picks", 0))


def learner(
    algo: str,
    game: Game,
    role: Role,
    seed: int,
    arguments: dict[str, Any],
    settings: Mapping[str, Any] | None = None,
    version: int = 0,
) -> Any:
    """An untrained model. `arguments` make that `version` of its environment."""
    given = dict(settings or {})
    discount, size = game.discount(role), _EPISODES if game.batched else _SINGLE_EPISODES
    episodes = vector_env(game, size, version, role=role, **arguments)
    if game.batched:
        extent = game.attacker_extent if role == "attacker" else game.extent
        # Where nothing carries over, each round is an episode to the learner. With a history, something does.
        separate = game.has_rounds and discount == 1 and not arguments.get("history")
        discount = _LONG_DISCOUNT if game.has_rounds and discount == 1 and not separate else discount
        env, rollout = SB3VecEnv(episodes, by_round=separate, reward_scale=1 / span(*extent)), _ROLLOUT
    else:
        normalised = VecNormalize(SB3VecEnv(episodes), norm_obs=False, gamma=given.get("gamma", discount))
        # Steps are dear here, so it learns more often.
        env, rollout = normalised, _ROLLOUT // 4
    usual: dict[str, Any]
    if algo == "dqn":
        rate = 1e-3
        usual = {
            "buffer_size": min(200_000, 10**8 // (8 * env.observation_space.shape[0])),
            "learning_starts": _ROLLOUT,
            "batch_size": 1024,
            "train_freq": max(1, 256 // env.num_envs),
            "target_update_interval": 2 * _ROLLOUT,
            "exploration_fraction": 0.5,
        }
    else:
        # Rollouts of whole rounds need no guess at how a round would have ended.
        horizon = game.shape(role).steps
        steps = given.get("n_steps", horizon * max(1, rollout // env.num_envs // horizon))
        # A defender must stay unpredictable, and must move slowly enough for her attacker to keep up.
        rate = REPLY_RATE if role == "attacker" else 5e-4
        usual = {"n_steps": steps, "batch_size": steps * env.num_envs // 4, "n_epochs": 4}
        usual["ent_coef"] = 0.05 if chooses_looks(game, role) else 0.02
    rate, layers = given.pop("learning_rate", rate), given.pop("net_arch", None)
    model = {"ppo": PPO, "maskable-ppo": MaskablePPO, "dqn": DQN}[algo](
        "MlpPolicy",
        env,
        learning_rate=lambda left: rate * left + 1e-5,
        policy_kwargs={"net_arch": layers},
        seed=seed,
        device="cpu",
        **{"gamma": discount, **usual, **given},
    )
    model.set_logger(Logger(None, []))
    return model
