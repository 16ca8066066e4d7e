"""A learner's weights and its optimiser's state, as NumPy arrays that load without pickle."""

import io
import json
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
import torch

from vedette import files
from vedette.errors import InputError, located
from vedette.readers.source import read_bytes
from vedette.schema import check_format
from vedette.training.identity import Identity

FORMAT = 2
_NEW_ACTION_BIAS = -5.0
"""Low enough that a migrated poacher plays on as he did, and high enough that he tries his new actions."""


def save(model: Any, path: Path, identity: Identity) -> None:
    """`identity` is what a run must share with this one to resume it."""
    arrays = {f"policy/{name}": value.numpy() for name, value in model.policy.state_dict().items()}
    for index, state in model.policy.optimizer.state_dict()["state"].items():
        arrays |= {f"optimizer/{index}/{name}": value.numpy() for name, value in state.items()}
    about = json.dumps({"format": FORMAT, "steps": model.num_timesteps, **identity.record()})
    content = io.BytesIO()
    np.savez(content, about=about, **arrays)
    files.write(path, content.getvalue(), overwrite=True)


def restore(model: Any, path: Path, identity: Identity) -> None:
    content = read_bytes(path)
    with located(file=path):
        try:
            _restore(model, dict(np.load(io.BytesIO(content), allow_pickle=False)), identity)
        except InputError:
            raise
        except (ValueError, KeyError, TypeError, EOFError, OSError, RuntimeError, zipfile.BadZipFile):
            raise InputError("is damaged, or is not a checkpoint of `vedette train`") from None


def _restore(model: Any, arrays: dict[str, Any], identity: Identity) -> None:
    about = dict(json.loads(str(arrays.pop("about"))))
    check_format(about, FORMAT)
    identity.check(about)
    weights: dict[str, Any] = {}
    state: dict[int, dict[str, Any]] = {}
    for key, array in arrays.items():
        part, *index, name = key.split("/")
        (weights if part == "policy" else state.setdefault(int(index[0]), {}))[name] = torch.tensor(array)
    game = identity.scenario.game
    if about["format"] == 1 and about["role"] == "attacker" and hasattr(game, "shape_without_leak"):
        _add_leak(model.policy, weights, state)
    model.policy.load_state_dict(weights)
    model.policy.optimizer.load_state_dict({**model.policy.optimizer.state_dict(), "state": state})
    model.num_timesteps = int(about["steps"])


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
