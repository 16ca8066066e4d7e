"""Stable-Baselines3's learners, set up for these games, and their policies as plain arrays."""

from typing import Any

import gymnasium
import torch
from sb3_contrib import MaskablePPO
from stable_baselines3 import DQN, PPO
from stable_baselines3.common.logger import Logger
from stable_baselines3.common.vec_env import DummyVecEnv, VecNormalize

from vedette import kinds
from vedette.envs.sb3 import SB3VecEnv
from vedette.envs.vector import vector_env
from vedette.games.base import Game, Role, RoundGame
from vedette.games.scale import span
from vedette.policies.network import Network

_EPISODES = 256
_SINGLE_EPISODES = 16
_ROLLOUT = 4096


def learner(algo: str, game: Game, role: Role, seed: int, arguments: dict[str, Any]) -> Any:
    """An untrained model. `arguments` make its environment."""
    if isinstance(game, RoundGame):
        extent = game.attacker_extent if role == "attacker" else game.extent
        native = vector_env(game.kind, _EPISODES, role=role, **arguments)
        env = SB3VecEnv(native, by_round=not game.remembers, reward_scale=1 / span(*extent))
        discount, rollout = 0.99 if game.remembers else 1.0, _ROLLOUT
    else:
        name = str(kinds.every()[game.kind].env_id)
        singles = DummyVecEnv([lambda: gymnasium.make(name, role=role, **arguments)] * _SINGLE_EPISODES)
        env = VecNormalize(singles, norm_obs=False)
        # Steps are dear here, so it learns more often. A poacher's trip pays at once, and a patrol does not.
        discount, rollout = 0.7 if role == "attacker" else 0.97, _ROLLOUT // 4
    common = {"gamma": discount, "seed": seed, "device": "cpu"}
    if algo == "dqn":
        model = DQN(
            "MlpPolicy",
            env,
            learning_rate=lambda left: 1e-3 * left + 1e-5,
            buffer_size=min(200_000, 10**8 // (8 * env.observation_space.shape[0])),
            learning_starts=_ROLLOUT,
            batch_size=1024,
            train_freq=max(1, 256 // env.num_envs),
            target_update_interval=2 * _ROLLOUT,
            exploration_fraction=0.5,
            **common,
        )
    else:
        # Rollouts of whole rounds need no guess at how a round would have ended.
        horizon = game.shape(role).steps
        steps = horizon * max(1, rollout // env.num_envs // horizon)
        # A defender must stay unpredictable, and must move slowly enough for her attacker to keep up.
        rate, entropy = (3e-3, 0.02) if role == "attacker" else (5e-4, 0.02)
        model = (MaskablePPO if algo == "maskable-ppo" else PPO)(
            "MlpPolicy",
            env,
            learning_rate=lambda left: rate * left + 1e-5,
            n_steps=steps,
            batch_size=steps * env.num_envs // 4,
            n_epochs=4,
            ent_coef=entropy,
            **common,
        )
    model.set_logger(Logger(None, []))
    return model


def network_of(model: Any, role: Role) -> Network:
    """An attacker takes his best action. A defender draws hers, unless DQN gave her no chances to draw by."""
    policy, by_value = model.policy, isinstance(model, DQN)
    modules = policy.q_net.q_net if by_value else [*policy.mlp_extractor.policy_net, policy.action_net]
    layers = [
        (module.weight.detach().numpy().T.copy(), module.bias.detach().numpy().copy())
        for module in modules
        if isinstance(module, torch.nn.Linear)
    ]
    greedy = by_value or role == "attacker"
    return Network(layers, "relu" if by_value else "tanh", isinstance(model, MaskablePPO), greedy)
