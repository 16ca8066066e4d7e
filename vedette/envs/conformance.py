"""The checks that every registered kind of game must pass."""

import copy
import io
import pickle
import warnings
from contextlib import redirect_stdout
from typing import Any

import gymnasium
import numpy as np
from gymnasium.utils.env_checker import check_env, data_equivalence

from vedette import kinds
from vedette.errors import InputError, choose
from vedette.games.base import ROLES

_STEPS = 60
_BATCH = 9


def check_kind(kind: str, **arguments: Any) -> None:
    """Test a registered game's environments in both roles. Call it from your own package's tests.

    It checks the Gymnasium interface, that observations keep to their spaces, that a legal action always
    exists, and that seeds, copies and pickles repeat an episode. For a game that holds a batch, it checks
    that the vector environment plays the single one's rules, and that episodes pay within the stated extent.

    Args:
        kind: The kind's name.
        **arguments: For its environments, such as `scenario` or keys of `[game]`. With `role`, only that one.

    Raises:
        AssertionError: At the first check that fails, saying which.
    """
    registered = choose("kind", kind, kinds.every())
    if registered.env_id is None:
        raise InputError(f"the kind {kind!r} has no environment of its own")
    for role in [arguments.pop("role")] if "role" in arguments else ROLES:
        _check_single(registered.env_id, {**arguments, "role": role})
        if registered.batched:
            _check_batch_of_one(registered.env_id, {**arguments, "role": role})
            _check_batch(registered.env_id, {**arguments, "role": role})


def _require(holds: object, what: str) -> None:
    if not holds:
        raise AssertionError(what)


def walk(env: Any, steps: int, seed: int = 0) -> list[Any]:
    """Some steps with actions that may well be masked, and the resets between episodes."""
    trail = []
    for action in np.random.default_rng(seed).integers(env.action_space.n, size=steps):
        trail.append(env.step(action))
        if trail[-1][2] or trail[-1][3]:
            trail.append(env.reset())
    return trail


def _check_single(name: str, arguments: dict[str, Any]) -> None:
    env = gymnasium.make(name, **arguments)
    with warnings.catch_warnings(record=True) as complaints, redirect_stdout(io.StringIO()):
        warnings.simplefilter("always")
        check_env(env.unwrapped, skip_render_check=len(arguments) > 1)
    _require(not complaints, f"Gymnasium's checker warns: {[str(each.message) for each in complaints]}")
    env.reset(seed=5)
    start = walk(env, 7)
    twins = [copy.deepcopy(env), pickle.loads(pickle.dumps(env))]
    rest = walk(env, _STEPS, seed=1)
    for twin in twins:
        _require(data_equivalence(walk(twin, _STEPS, seed=1), rest, exact=True), "a copy plays differently")
    env.reset(seed=5)
    again = [walk(env, 7), walk(env, _STEPS, seed=1)]
    _require(data_equivalence(again, [start, rest], exact=True), "the same seed plays differently")
    for observation, *_, info in rest:
        _require(observation in env.observation_space, "an observation lies outside its space")
        _require(info["action_mask"].any(), "no action is legal")
    if isinstance(rest[0][0], np.ndarray):
        _require(not np.shares_memory(rest[0][0], rest[1][0]), "two observations share their memory")


def _check_batch_of_one(name: str, arguments: dict[str, Any]) -> None:
    single: Any = gymnasium.make(name, **{"rounds": 3, **arguments})
    vector = gymnasium.make_vec(name, 1, **{"rounds": 3, **arguments})
    single.reset(seed=3)
    vector.reset(seed=3)
    for action in np.random.default_rng(0).integers(single.action_space.n, size=(1000, 1)):
        one, many = single.step(action[0]), vector.step(action)
        seen = {key: part[0] for key, part in many[0].items()} if isinstance(many[0], dict) else many[0][0]
        same = data_equivalence(one[0], seen, exact=True) and list(one[1:4]) == [
            part[0] for part in many[1:4]
        ]
        _require(same, "the vector environment plays other rules than the single one")
        if one[2] or one[3]:
            return


def _check_batch(name: str, arguments: dict[str, Any]) -> None:
    env: Any = gymnasium.make_vec(name, _BATCH, **{"rounds": 2, **arguments})
    env.reset(seed=0)
    actions = np.random.default_rng(0).integers(env.single_action_space.n, size=(_STEPS, _BATCH))
    _, rewards, terminated, truncated, _ = env.step(actions[0])
    returns, twin = rewards * ~(terminated | truncated), pickle.loads(pickle.dumps(env))
    low, high = env.game.attacker_extent if env.role == "attacker" else env.game.extent
    for row in actions:
        outcome = observations, rewards, terminated, truncated, info = env.step(row)
        _require(observations in env.observation_space, "an observation in a batch lies outside its space")
        _require(info["action_mask"].any(axis=1).all(), "no action is legal in some episode of a batch")
        _require(data_equivalence(outcome, twin.step(row), exact=True), "a copy of a batch plays differently")
        returns += rewards
        within = (low - 1e-9 <= returns) & (returns <= high + 1e-9)
        _require(within[terminated].all(), f"an episode paid outside the game's extent, {low:g} to {high:g}")
        returns[terminated | truncated] = 0
