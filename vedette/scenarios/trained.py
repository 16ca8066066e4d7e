"""Saved attackers and defenders as versioned JSON: weights or settings, and nothing that runs."""

from collections.abc import Mapping
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Literal, cast

import numpy as np
from pydantic import Field

import vedette
from vedette import files
from vedette.arrays import Floats
from vedette.errors import InputError, located
from vedette.games.base import Game, Role, RoundGame, Shape, Strategy
from vedette.games.checks import finite, spaced
from vedette.policies.learned import Learned, policy_of
from vedette.policies.network import Network
from vedette.policies.places import PlaceWeights
from vedette.policies.policy import Policy
from vedette.policies.seat import MOST_HISTORY, Seat, View
from vedette.readers.source import read_bytes
from vedette.readers.text import load_json
from vedette.schema import Model, check_format, parse
from vedette.solvers.family import family
from vedette.solvers.solve import sampled_strategy

FORMAT = 2


class _Layer(Model):
    weights: list[list[float]]
    biases: list[float]


class _Head(Model):
    format: int
    vedette: str
    kind: str
    role: Role


class _SavedEntry(_Head):
    entry: dict[str, Any]


class _Saved(_Head):
    names: list[str]
    training: dict[str, Any]
    activation: Literal["tanh", "relu"]
    masked: bool
    greedy: bool
    history: Annotated[int, Field(ge=0, le=MOST_HISTORY)] = 0
    """Format 1 had none."""
    extras: bool = False
    layers: list[_Layer]


class _SavedPlaces(_Head):
    training: dict[str, Any]
    places: list[list[list[float]]]
    haste: float | None = None


def _names(game: Game) -> list[str]:
    """What the game's actions point at, where it names them."""
    return list(getattr(game, "names", ()))


def described(agent: Learned, game: Game, role: Role, training: Mapping[str, Any]) -> dict[str, Any]:
    """The agent as JSON. `training` says how it came about, for people to read."""
    head = {"format": FORMAT, "vedette": vedette.__version__, "kind": game.kind, "role": role}
    head["training"] = dict(training)
    if isinstance(agent, PlaceWeights):
        return {**head, "places": [each.tolist() for each in agent.rows], "haste": agent.haste}
    play = {key: getattr(agent, key) for key in ("activation", "masked", "greedy", "history", "extras")}
    layers = [{"weights": weights.tolist(), "biases": biases.tolist()} for weights, biases in agent.layers]
    return {**head, "names": _names(game), **play, "layers": layers}


def as_trained(network: Learned, game: Game, role: Role, training: Mapping[str, Any]) -> str:
    return files.as_json(described(network, game, role, training))


def load_trained(path: str | PathLike[str], game: Game, role: Role, content: bytes | None = None) -> Learned:
    """The saved agent, checked to fit `game`. The payoffs and the opponent may differ from its training."""
    content = read_bytes(Path(path)) if content is None else content
    with located(file=path):
        return read_learned(load_json(content), game, role)


def read_learned(data: Any, game: Game, role: Role) -> Learned:
    """The inverse of `described`."""
    if not isinstance(data, dict) or not data.keys() & {"layers", "places"}:
        raise InputError(f"is not a trained {role}: it has no 'layers'. `vedette train` writes one")
    check_format(data, FORMAT)
    saved = parse(_Saved, data) if "layers" in data else parse(_SavedPlaces, data)
    if (saved.kind, saved.role) != (game.kind, role):
        raise InputError(f"was trained as {saved.role} in {saved.kind}, not as {role} in {game.kind}")
    return _network(saved, game) if isinstance(saved, _Saved) else _places(saved, game)


def _places(saved: _SavedPlaces, game: Game) -> PlaceWeights:
    rows = tuple(_weights(each, f"places[{number}]") for number, each in enumerate(saved.places, 1))
    haste = None if saved.haste is None else float(_weights(saved.haste, "haste"))
    return PlaceWeights(rows, haste).checked(game, saved.role)


def _weights(numbers: Any, place: str) -> Floats:
    weights = finite(numbers, place)
    if np.abs(weights).max(initial=0) > 1e6:
        raise InputError("has a number beyond a million, which no training gives", place)
    return weights


def _network(saved: _Saved, game: Game) -> Network:
    if list(map(spaced, saved.names)) != list(map(spaced, _names(game))):
        raise InputError("differ from this game's, or from their order, so its actions would stray", "names")
    role, view, layers = saved.role, View(saved.history, extras=saved.extras), []
    shape, width = game.shape(role), Seat(game, role, role).example(view).shape[1]
    if earlier := _shape_before_leaks(saved, game):
        shape, width = earlier, earlier.features
    for number, layer in enumerate(saved.layers, 1):
        with located(f"layers[{number}]"):
            weights, biases = _weights(layer.weights, "weights"), _weights(layer.biases, "biases")
            if weights.shape != (width, len(biases)):
                wanted = f"{width} by {len(biases)}"
                raise InputError(f"should be {wanted} to fit this game, got {weights.shape}", "weights")
        width = len(biases)
        layers.append((weights.astype(np.float32), biases.astype(np.float32)))
    if width != shape.actions or not layers:
        raise InputError(f"should end in this game's {shape.actions} actions, got {width}", "layers")
    network = Network(
        layers, saved.activation, saved.masked, saved.greedy, saved.history, extras=saved.extras
    )
    return network.ignoring_leak(game.shape(role)) if earlier else network


def _shape_before_leaks(saved: _Saved, game: Game) -> Shape | None:
    """The shape that an attacker of format 1 had, if the game did not yet show him its leak."""
    shape = game.shape(saved.role)
    earlier = getattr(game, "shape_without_leak", shape)
    return (
        earlier
        if (saved.format, saved.role, saved.history) == (1, "attacker", 0) and earlier != shape
        else None
    )


def as_defence(network: Learned, game: Game) -> Strategy | Policy:
    """A trained defender who sees nothing of earlier rounds draws independent days, as any strategy does.

    She becomes a large sample of them, so that replies to her are exact. Any other plays as a policy.
    """
    listed = isinstance(game, RoundGame) and family(game).from_days
    if isinstance(network, Network) and not network.history and listed:
        return sampled_strategy(game, partial(network.defend, cast(RoundGame, game)))
    return policy_of(network, game, "defender")


def as_saved_entry(entry: Mapping[str, Any], game: Game, role: Role) -> str:
    """A scripted agent is saved as the keys that name it in a line-up."""
    head = {"format": FORMAT, "vedette": vedette.__version__, "kind": game.kind, "role": role}
    return files.as_json({**head, "entry": entry})


def saved_entry(path: Path, content: bytes, game: Game, role: Role) -> dict[str, Any] | None:
    """The keys that `as_saved_entry` wrote, or None if the file holds anything else."""
    with located(file=path):
        data = load_json(content)
        if not isinstance(data, dict) or "entry" not in data:
            return None
        check_format(data, FORMAT)
        saved = parse(_SavedEntry, data)
        if (saved.kind, saved.role) != (game.kind, role):
            raise InputError(f"was saved as {saved.role} in {saved.kind}, not as {role} in {game.kind}")
    return saved.entry


def is_agent(path: str) -> bool:
    """Whether a JSON file holds a saved agent, and not a plan."""
    with located(file=path):
        data = load_json(read_bytes(Path(path)))
    return isinstance(data, dict) and "role" in data
