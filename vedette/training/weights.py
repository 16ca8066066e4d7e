"""A Stable-Baselines3 model's weights, optimiser and reward normaliser, to and from a checkpoint's arrays."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import torch

from vedette.arrays import Array

_NEW_ACTION_BIAS = -5.0
"""Low enough that a migrated poacher plays on as he did, and high enough that he tries his new actions."""


def arrays_of(model: Any) -> dict[str, Array]:
    arrays = {f"policy/{name}": value.numpy() for name, value in model.policy.state_dict().items()}
    for index, state in model.policy.optimizer.state_dict()["state"].items():
        arrays |= {f"optimizer/{index}/{name}": value.numpy() for name, value in state.items()}
    if (normaliser := model.get_vec_normalize_env()) is not None:
        returns = normaliser.ret_rms
        arrays["returns"] = np.array([returns.mean, returns.var, returns.count])
    return arrays


def restore(model: Any, arrays: Mapping[str, Array], before_leaks: bool) -> None:
    weights: dict[str, Any] = {}
    state: dict[int, dict[str, Any]] = {}
    for key, array in arrays.items():
        if key == "returns":
            returns = model.get_vec_normalize_env().ret_rms
            returns.mean, returns.var, returns.count = array
            continue
        part, *index, name = key.split("/")
        (weights if part == "policy" else state.setdefault(int(index[0]), {}))[name] = torch.tensor(array)
    if before_leaks:
        _add_leak(model.policy, weights, state)
    model.policy.load_state_dict(weights)
    model.policy.optimizer.load_state_dict({**model.policy.optimizer.state_dict(), "state": state})


def _add_leak(policy: Any, weights: dict[str, Any], state: dict[int, dict[str, Any]]) -> None:
    """Poachers of format 1 saw no leak. Its features and actions come last, and start with no weight."""
    for name, wanted in policy.state_dict().items():
        weights[name] = _padded(weights[name], wanted, _NEW_ACTION_BIAS if wanted.ndim == 1 else 0.0)
    parameters = policy.optimizer.param_groups[0]["params"]
    for index, moments in state.items():
        state[index] = {
            name: _padded(value, parameters[index], 0.0) if value.ndim else value
            for name, value in moments.items()
        }


def _padded(stored: Any, wanted: Any, fill: float) -> Any:
    padded = torch.full_like(wanted, fill)
    padded[tuple(map(slice, stored.shape))] = stored
    return padded
