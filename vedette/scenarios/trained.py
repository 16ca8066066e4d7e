"""Trained attackers and defenders as versioned JSON: weights, and nothing that runs."""

from collections.abc import Mapping
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import numpy as np

import vedette
from vedette import files
from vedette.errors import InputError, located
from vedette.games.base import Game, Role, RoundGame, Strategy
from vedette.games.checks import finite
from vedette.policies.network import Network
from vedette.scenarios.source import read_bytes
from vedette.scenarios.text import load_json
from vedette.schema import Model, check_format, parse
from vedette.solvers.solve import sampled_strategy

FORMAT = 1


class _Layer(Model):
    weights: list[list[float]]
    biases: list[float]


class _Saved(Model):
    format: int
    vedette: str
    kind: str
    role: Role
    names: list[str]
    training: dict[str, Any]
    activation: Literal["tanh", "relu"]
    masked: bool
    greedy: bool
    layers: list[_Layer]


def _names(game: Game) -> list[str]:
    """What the game's actions point at, where it names them."""
    return list(getattr(game, "names", ()))


def as_trained(network: Network, game: Game, role: Role, training: Mapping[str, Any]) -> str:
    """`training` says how it came about, for people to read."""
    head = {"format": FORMAT, "vedette": vedette.__version__, "kind": game.kind, "role": role}
    play = {"activation": network.activation, "masked": network.masked, "greedy": network.greedy}
    layers = [{"weights": weights, "biases": biases} for weights, biases in network.layers]
    return files.as_json({**head, "training": training, "names": _names(game), **play, "layers": layers})


def load_trained(path: str | PathLike[str], game: Game, role: Role, content: bytes | None = None) -> Network:
    """The saved network, checked to fit `game`. The payoffs and the opponent may differ from its training."""
    content = read_bytes(Path(path)) if content is None else content
    with located(file=path):
        data = load_json(content)
        if not isinstance(data, dict) or "layers" not in data:
            raise InputError(f"is not a trained {role}: it has no 'layers'. `vedette train` writes one")
        check_format(data, FORMAT)
        saved = parse(_Saved, data)
        if (saved.kind, saved.role) != (game.kind, role):
            raise InputError(f"was trained as {saved.role} in {saved.kind}, not as {role} in {game.kind}")
        if saved.names != _names(game):
            raise InputError(
                "differ from this game's, or from their order, so its actions would stray", "names"
            )
        shape = game.shape(role)
        width, layers = shape.features, []
        for number, layer in enumerate(saved.layers, 1):
            with located(f"layers[{number}]"):
                weights, biases = finite(layer.weights, "weights"), finite(layer.biases, "biases")
                if weights.shape != (width, len(biases)):
                    wanted = f"{width} by {len(biases)}"
                    raise InputError(f"should be {wanted} to fit this game, got {weights.shape}", "weights")
                if max(np.abs(weights).max(initial=0), np.abs(biases).max(initial=0)) > 1e6:
                    raise InputError("has a number beyond a million, which no training gives")
            width = len(biases)
            layers.append((weights.astype(np.float32), biases.astype(np.float32)))
        if width != shape.actions or not layers:
            raise InputError(f"should end in this game's {shape.actions} actions, got {width}", "layers")
    return Network(layers, saved.activation, saved.masked, saved.greedy)


def as_strategy(network: Network, game: Game) -> Strategy:
    """A trained defender as a fixed sample of her days, against which best responses are exact."""
    if not isinstance(game, RoundGame):
        raise InputError(f"a trained defender cannot be deployed as a strategy in a {game.kind} game")
    return sampled_strategy(game, partial(network.defend, game))
