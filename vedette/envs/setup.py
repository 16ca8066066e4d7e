"""From an environment's arguments to its game and opponent."""

import copy
import os
from collections.abc import Mapping
from os import PathLike
from typing import Any, TypeAlias

import numpy as np
from gymnasium import spaces

from vedette import kinds
from vedette.envs.campaign import Attacking, Campaign, Defending
from vedette.errors import ArgumentError, InputError, choose
from vedette.games.base import Game, Role, RoundGame, Shape, Strategy
from vedette.games.checks import whole
from vedette.policies.attacker import Attacker
from vedette.policies.catalogue import policies
from vedette.scenarios.agents import Deployed, attacker_entry, defender_entry, deploy, face
from vedette.scenarios.entries import DefenderEntry
from vedette.scenarios.scenario import Scenario, load
from vedette.solvers.family import family
from vedette.solvers.search import Solution
from vedette.solvers.solve import moved

ScenarioLike: TypeAlias = str | PathLike[str] | Scenario | Game | None
DefenderLike: TypeAlias = str | PathLike[str] | Mapping[str, Any] | Strategy | Solution | None
AttackerLike: TypeAlias = str | Mapping[str, Any] | Attacker | None

ROUNDS = 100
RENDER_MODES = ["ansi", "rgb_array", "human"]
_ROLES: dict[str, Role] = {
    "attacker": "attacker",
    "receiver": "attacker",
    "poacher": "attacker",
    "defender": "defender",
    "sender": "defender",
    "ranger": "defender",
}


def scenario_for(
    kind: str, scenario: ScenarioLike, defender: DefenderLike, changes: Mapping[str, Any], *entries: Any
) -> Scenario:
    """The scenario asked for, else the one around the defender's game, else the kind's example."""
    if scenario is None and isinstance(defender, Solution | Strategy):
        scenario = (defender.strategy if isinstance(defender, Solution) else defender).deployed().game
    loaded = load(scenario or kinds.every()[kind].example or f"starters/{kind}")
    loaded = loaded.given(*entries)
    try:
        return loaded.variant({f"game.{key}": value for key, value in changes.items()}) if changes else loaded
    except InputError as error:
        for key in changes:
            if not loaded.document["game"] or (error.place, error.cause.split(";")[0]) == (
                "game",
                f"unknown key {key!r}",
            ):
                raise ArgumentError(f"got an unexpected keyword argument {key!r}: {error.cause}") from None
        raise


def deployed_for(scenario: Scenario, defender: DefenderLike, solve: bool = True) -> Deployed:
    """The defender asked for. Without `solve` only her game matters, so any strategy in it will do."""
    if isinstance(defender, Solution | Strategy):
        strategy = defender.strategy if isinstance(defender, Solution) else defender
        if strategy.game is not scenario.game and strategy.game.kind == scenario.game.kind:
            strategy = moved(strategy, scenario.game)
        return Deployed(DefenderEntry(), strategy.deployed())
    entry = defender_entry(scenario, os.fspath(defender) if isinstance(defender, PathLike) else defender)
    game = None if solve else scenario.game_with(entry.game)
    if isinstance(game, RoundGame):
        return Deployed(entry, family(game).fallback(game))
    return deploy(scenario, entry)


def campaign_for(
    kind: str,
    scenario: ScenarioLike = None,
    defender: DefenderLike = None,
    attacker: AttackerLike = None,
    role: str = "attacker",
    rounds: int = ROUNDS,
    **changes: Any,
) -> Campaign:
    role = checked_role(role)
    rounds = whole(rounds, "rounds", 1)
    loaded = scenario_for(kind, scenario, defender, changes, defender, attacker)
    entry = None if attacker is None or isinstance(attacker, Attacker) else attacker_entry(loaded, attacker)
    informed = entry is not None and entry.kind in policies(loaded.game).attackers
    deployed = deployed_for(loaded, defender, solve=role == "attacker" or informed)
    game = deployed.strategy.game
    if game.kind != kind or not isinstance(game, RoundGame):
        raise InputError(f"its kind is {game.kind}, but this environment plays {kind}", file=loaded.file)
    if role == "attacker":
        return Attacking(deployed.strategy if entry is None else face(loaded, deployed, entry)[0], rounds)
    if isinstance(attacker, Attacker):
        # Gymnasium hands the same arguments to every sub-environment.
        return Defending(game, copy.deepcopy(attacker), rounds)
    strategy, opponent = face(
        loaded, deployed, entry or attacker_entry(loaded, {"kind": next(iter(policies(game).learners))})
    )
    assert isinstance(strategy.game, RoundGame)
    return Defending(strategy.game, opponent, rounds)


def spaces_for(shape: Shape) -> tuple[spaces.Space[Any], spaces.Space[Any]]:
    return spaces.Box(shape.low, shape.high, (shape.features,), np.float32), spaces.Discrete(shape.actions)


def checked_role(name: str) -> Role:
    return choose("role", name, _ROLES, "role")


def checked_render_mode(mode: str | None) -> str | None:
    return mode if mode is None else choose("render mode", mode, {name: name for name in RENDER_MODES})
