"""A trained policy as plain arrays, so that playing it needs NumPy alone."""

import inspect
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, Protocol, cast

import numpy as np

from vedette.arrays import Array, Bools, Floats, Ints, Observations, Rng, draw_rows, one_hot
from vedette.errors import InputError
from vedette.games.base import Role, RoundGame, Shape
from vedette.policies.attacker import logit
from vedette.policies.policy import Policy
from vedette.policies.seat import PLAIN, Seat, View

_BATCH = 4096
_NEVER = -1e30
"""The score of an action that a network never takes."""


@dataclass(frozen=True, eq=False)
class Network:
    """A multilayer perceptron from an observation to a score for each action."""

    layers: Sequence[tuple[Array, Array]]
    """Weights, with a row for each input, and biases."""
    activation: Literal["tanh", "relu"]
    masked: bool
    """Whether it was trained with masks. If not, it may rely on what a masked action plays."""
    greedy: bool
    """Whether it takes the best score, or draws by the scores' softmax."""
    history: int = 0
    """The rounds of history in its observations."""
    ignores_leak: bool = False
    """Whether it was trained before its game showed the leak, and so plays without watching."""
    extras: bool = False
    """Whether it observes as in `Park-v1`."""

    def ignoring_leak(self, shape: Shape) -> "Network":
        """The same play, in a game of this shape whose leak comes last among the features and the actions."""
        layers = list(self.layers)
        weights, biases = layers[0]
        layers[0] = np.pad(weights, [(0, shape.features - len(weights)), (0, 0)]), biases
        weights, biases = layers[-1]
        added = 0, shape.actions - len(biases)
        layers[-1] = np.pad(weights, [(0, 0), added]), np.pad(biases, added, constant_values=_NEVER)
        return replace(self, layers=layers, ignores_leak=True)

    def act(self, observation: Observations, mask: Bools, rng: Rng) -> Ints:
        scores = self._scores(observation, mask)
        return scores.argmax(axis=1) if self.greedy else draw_rows(logit(scores), rng)

    def chances(self, observation: Observations, mask: Bools) -> Floats:
        """The chance that `act` takes each action."""
        scores = self._scores(observation, mask)
        chances = one_hot(scores.argmax(axis=1), mask.shape[1]) if self.greedy else logit(scores)
        return chances.astype(np.float64)

    def _scores(self, observation: Observations, mask: Bools) -> Array:
        scores: Array = observation
        for number, (weights, biases) in enumerate(self.layers):
            if number:
                scores = np.tanh(scores) if self.activation == "tanh" else np.maximum(scores, 0)
            scores = scores @ weights + biases
        return np.where(mask, scores, -np.inf) if self.masked else scores

    def defend(self, game: RoundGame, count: int, rng: Rng) -> Array:
        """The days that it deploys in the defender's role."""
        days = []
        for first in range(0, count, _BATCH):
            turn = game.defend(min(_BATCH, count - first), rng)
            for _ in range(game.shape("defender").steps):
                turn.play(self.act(turn.observe(), turn.legal(), rng))
            days.append(turn.days())
        return np.concatenate(days)


class _Leaky(Protocol):
    def ignore_leak(self, seat: str) -> None: ...


class NetworkPolicy(Policy):
    def __init__(self, network: Network) -> None:
        self.network, self.view = network, View(network.history, extras=network.extras)

    def act(self, observation: Observations, mask: Bools, step: int) -> Ints:
        return self.network.act(observation, mask, self.rng)

    def chances(self, observation: Observations, mask: Bools) -> Floats:
        return self.network.chances(observation, mask)


class _Unwatching(NetworkPolicy):
    def act_in_seat(self, seat: Seat) -> Ints:
        cast(_Leaky, seat.state).ignore_leak(seat.name)
        return super().act_in_seat(seat)


def saved_attacker(network: Network) -> NetworkPolicy:
    """The policy that plays a saved network, which may be older than its game's leak."""
    return _Unwatching(network) if network.ignores_leak else NetworkPolicy(network)


def network_of(model: Any, role: Role, view: View = PLAIN) -> Network:
    """The weights of a Stable-Baselines3 model.

    An attacker takes his best action. A defender draws hers, unless DQN gave her no chances to draw by.
    """
    policy, by_value = model.policy, hasattr(model.policy, "q_net")
    modules = policy.q_net.q_net if by_value else [*policy.mlp_extractor.policy_net, policy.action_net]
    activations = {type(module).__name__ for module in modules} - {"Linear"}
    extractor = (policy.q_net if by_value else policy).features_extractor
    if type(extractor).__name__ != "FlattenExtractor" or activations not in ({"Tanh"}, {"ReLU"}, set()):
        raise InputError("only an MlpPolicy on a flat observation, with tanh or ReLU, can be saved", "agent")
    layers = [
        (module.weight.detach().cpu().numpy().T.copy(), module.bias.detach().cpu().numpy().copy())
        for module in modules
        if hasattr(module, "weight")
    ]
    masked = "action_masks" in inspect.signature(policy.predict).parameters
    activation: Literal["tanh", "relu"] = "relu" if "ReLU" in activations else "tanh"
    return Network(
        layers, activation, masked, by_value or role == "attacker", view.history, extras=view.extras
    )
