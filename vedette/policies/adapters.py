"""Plain functions and Stable-Baselines3's models as policies."""

import inspect
import secrets
from collections.abc import Callable
from copy import copy
from typing import Any

import numpy as np

from vedette.arrays import Bools, Floats, Ints, draw_rows, one_hot
from vedette.errors import InputError
from vedette.games.base import Game, Role
from vedette.policies.policy import Policy
from vedette.policies.seat import MOST_HISTORY, PLAIN, Observed, Seat, View


class FunctionPolicy(Policy):
    """Calls `function(observation, mask)` for each episode in turn, with what its environment would show."""

    def __init__(self, function: Callable[[Any, Any], Any], view: View = PLAIN) -> None:
        self._function, self.view, self.name = function, view, name_of(function)

    def act_in_seat(self, seat: Seat) -> Ints:
        seen, masks = seat.observe(self.view), seat.legal().astype(np.int8)
        actions: Ints = masks.argmax(axis=1)
        for row in range(len(masks)) if seat.moving is None else np.flatnonzero(seat.moving).tolist():
            own = {key: part[row] for key, part in seen.items()} if isinstance(seen, dict) else seen[row]
            action = self._function(own, masks[row])
            if np.size(action) != 1 or np.asarray(action).dtype.kind not in "iub":
                raise InputError(f"should return one whole number, got {repr(action)[:60]}", self.name)
            actions[row] = np.asarray(action).item()
        return actions


class ModelPolicy(Policy):
    """A Stable-Baselines3 model. An attacker takes its best action, and a defender draws hers if she can."""

    def __init__(self, model: Any, view: View, role: Role) -> None:
        self.network, self.view, self.name = model.policy, view, name_of(model)
        self.masked = "action_masks" in inspect.signature(self.network.predict).parameters
        self.greedy = role == "attacker" or not hasattr(self.network, "get_distribution")

    def __deepcopy__(self, memo: dict[int, Any]) -> "ModelPolicy":
        """Play never changes the weights, so copies share them."""
        return copy(self)

    def act(self, observation: Observed, mask: Bools, step: int) -> Ints:
        if self.greedy:
            best = self.network.predict(observation, deterministic=True, **self._masks(mask))[0]
            return np.asarray(best, np.int64)
        # Drawing here, and not in PyTorch, makes a seeded match repeat.
        return draw_rows(self.chances(observation, mask), self.rng)

    def chances(self, observation: Observed, mask: Bools) -> Floats:
        if self.greedy:
            return one_hot(self.act(observation, mask, 0), mask.shape[1]).astype(np.float64)
        drawn = self.network.get_distribution(self.network.obs_to_tensor(observation)[0], **self._masks(mask))
        return np.asarray(drawn.distribution.probs.detach().cpu().numpy(), np.float64)

    def _masks(self, mask: Bools) -> dict[str, Bools]:
        return {"action_masks": np.array(mask)} if self.masked else {}


class Given:
    """A user's object in a line-up. Copies of the line-up share it, and results record only its name."""

    def __init__(self, agent: Any) -> None:
        # A model also holds its environment and its buffers, which workers have no use for.
        self.agent = _Weights(agent) if is_model(agent) else agent
        self._token = secrets.token_hex()

    def __deepcopy__(self, memo: dict[int, Any]) -> "Given":
        return self

    def __str__(self) -> str:
        return name_of(self.agent)

    def __repr__(self) -> str:
        """Nothing can tell whether code has changed, so no two are taken for the same work."""
        return f"{self} {self._token}"


class _Weights:
    def __init__(self, model: Any) -> None:
        self.policy, self.name, self.predict = model.policy, name_of(model), model.policy.predict


def is_model(agent: Any) -> bool:
    return hasattr(agent, "predict") and hasattr(getattr(agent, "policy", None), "observation_space")


def name_of(agent: Any) -> str:
    """What a report calls an agent that is given as an object."""
    name = getattr(agent, "name", None) or getattr(getattr(agent, "func", agent), "__name__", None)
    return name if isinstance(name, str) else type(agent).__name__


def as_policy(agent: Any, game: Game, role: Role, view: View | None = None) -> Policy:
    """A `Policy`, a model or a function, as a policy. A model's view follows from its observation space."""
    if isinstance(agent, Policy):
        if view is None:
            return agent
        viewing = copy(agent)
        viewing.view = view
        return viewing
    if is_model(agent):
        return ModelPolicy(agent, _view_of(agent.policy, game, role), role)
    if not callable(agent) or isinstance(agent, type):
        wanted = "a function f(observation, mask), a Policy or a Stable-Baselines3 model"
        raise InputError(f"should be {wanted}, got {repr(agent)[:60]}", "policy")
    return FunctionPolicy(agent, view or PLAIN)


def _view_of(network: Any, game: Game, role: Role) -> View:
    space, seat = network.observation_space, Seat(game, role, role)
    form: Any = "graph" if space.shape is None else "vector"

    def width(history: int, extras: bool = False) -> int:
        example = seat.example(View(history, form, extras))
        return int((example["nodes"] if form == "graph" else example).shape[-1])

    wanted = (space["nodes"] if form == "graph" else space).shape[-1]
    extras = (wanted - width(0)) % (width(1) - width(0)) > 0
    history, left_over = divmod(wanted - width(0, extras), width(1) - width(0))
    if (
        left_over
        or not 0 <= history <= MOST_HISTORY
        or getattr(network.action_space, "n", 0) != seat.shape.actions
    ):
        theirs = f"{space} and {network.action_space}"
        raise InputError(
            f"the model's spaces, {theirs}, are not the {role}'s in this {game.kind} game", "policy"
        )
    return View(history, form, extras)
