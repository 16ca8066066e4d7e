"""From an environment's arguments to its game, its opponents and its spaces."""

import copy
import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from typing import Any, TypeAlias

import numpy as np

from vedette import kinds
from vedette.arrays import Rng
from vedette.errors import ArgumentError, InputError, choose
from vedette.games.base import Game, Role, Strategy
from vedette.policies.catalogue import policies
from vedette.policies.policy import Policy, RandomPolicy
from vedette.policies.reacting import Reacting, as_defender
from vedette.policies.rollout import Rollout
from vedette.policies.seat import PLAIN, Seat, View
from vedette.scenarios.agents import Deployed, attacker_entry, defender_entry, deploy, face
from vedette.scenarios.builtin import starter
from vedette.scenarios.entries import FORMAT, AttackerEntry, DefenderEntry
from vedette.scenarios.scenario import Scenario, load
from vedette.solvers.family import baseline
from vedette.solvers.search import Solution
from vedette.solvers.solve import moved

ScenarioLike: TypeAlias = str | PathLike[str] | Scenario | Game | Callable[[Rng], Scenario | Game] | None
AgentLike: TypeAlias = Any
"""A name in the line-up, a kind, a saved file, an entry's keys, a `Policy`, a model or a plain function.

A defender may also be a `Strategy` or a `Solution`.
"""

ROUNDS = 100
RENDER_MODES = ["ansi", "rgb_array", "human"]


@dataclass
class Setup:
    """An environment's arguments. `kind` is None where any kind will do."""

    kind: str | None
    scenario: ScenarioLike = None
    defender: AgentLike = None
    attacker: AgentLike = None
    changes: Mapping[str, Any] = field(default_factory=dict)
    view: View = PLAIN
    log: bool = False

    @property
    def redraws(self) -> bool:
        """Whether each reset makes a new game."""
        return callable(self.scenario)

    def rollout(self, roles: Sequence[Role], rng: Rng | None = None) -> Rollout:
        """The rollout in which the user plays these roles. Of several attackers, he alone is the first."""
        loaded = self._scenario(rng or np.random.default_rng(0))
        entry = self._attacker_entry(loaded, roles)
        informed = entry is not None and entry.kind in (*policies(loaded.game).attackers, "mix", "trained")
        deployed = self._deployed(loaded, needed="defender" not in roles or informed)
        strategy, opponents = deployed.strategy, dict[str, Policy]()
        if self.kind not in (None, strategy.game.kind):
            raise InputError(self._wrong_kind(strategy.game), file=loaded.file)
        if entry is not None:
            strategy, opponents["attacker"] = face(loaded, deployed, entry)
        opponents["defender"], advice = as_defender(strategy)
        seats = {role: [seat for seat, own in strategy.game.seats.items() if own == role] for role in roles}
        if len(roles) == 1:
            if not seats[roles[0]]:
                raise InputError(f"this {strategy.game.kind} game has no {roles[0]} to play", "role")
            seats["attacker"] = seats.get("attacker", [])[:1]
        played = {seat: self.view.history for names in seats.values() for seat in names}
        # Gymnasium hands the same arguments to every sub-environment, so each needs its own opponents.
        own = {role: copy.deepcopy(policy, {id(strategy): strategy}) for role, policy in opponents.items()}
        return Rollout(strategy.game, own, played, advice, self.log)

    def redrawn(self, before: Rollout, roles: Sequence[Role], rng: Rng) -> Rollout:
        """A new game from the scenario's function. It must fit the spaces of the first."""
        after = self.rollout(roles, rng)
        for role in roles:
            old, new = (Seat(each.game, role, role).shape for each in (before, after))
            if (old[1:], before.game.seats) != (new[1:], after.game.seats):
                cause = f"made a game with {new.actions} actions and {new.features} features"
                raise InputError(f"{cause}, after one with {old.actions} and {old.features}", "scenario")
        return after

    def _scenario(self, rng: Rng) -> Scenario:
        """The scenario asked for, else the one around the defender's game, else the kind's example."""
        scenario: Any = self.scenario(rng) if callable(self.scenario) else self.scenario
        if self.redraws and not isinstance(scenario, Scenario | Game):
            raise InputError(f"should return a game or a Scenario, got {repr(scenario)[:60]}", "scenario")
        kind = kinds.every().get(self.kind or "sensors") or kinds.Kind(str(self.kind))
        if scenario is None and (strategy := self._given_strategy()) is not None:
            scenario = strategy.game
            if scenario.kind != kind.name and kind.around is not None:
                scenario = kind.part("around")(scenario)
        if scenario is None and kind.example is None and kind.starter is None and kind.spec is None:
            scenario = Scenario.of_document(
                {"format": FORMAT, "game": {"kind": kind.name, **self._known(kind)}}
            )
        loaded = load(scenario or kind.example or starter(kind.name)).given(self.defender, self.attacker)
        return self._changed(loaded) if self.changes else loaded

    def _known(self, kind: kinds.Kind) -> dict[str, Any]:
        """The changes that are keys of a kind with no file to start from."""
        keys = inspect.signature(kind.part("game")).parameters
        return {key: value for key, value in self.changes.items() if key in keys}

    def _changed(self, loaded: Scenario) -> Scenario:
        try:
            return loaded.variant({f"game.{key}": value for key, value in self.changes.items()})
        except InputError as error:
            for key in self.changes:
                unknown = error.place == "game" and error.cause.startswith(f"unknown key {key!r}")
                if unknown or not loaded.document["game"]:
                    raise ArgumentError(
                        f"got an unexpected keyword argument {key!r}: {error.cause}"
                    ) from None
            raise

    def _given_strategy(self) -> Strategy | None:
        given = self.defender.strategy if isinstance(self.defender, Solution) else self.defender
        return given.deployed() if isinstance(given, Strategy) else None

    def _attacker_entry(self, loaded: Scenario, roles: Sequence[Role]) -> AttackerEntry | None:
        """By default he is the kind's first learner if he has rounds to learn in, else the first listed."""
        if self.attacker is not None:
            return attacker_entry(loaded, self.attacker)
        several = list(loaded.game.seats.values()).count("attacker") > 1
        if "attacker" in roles and (len(roles) > 1 or not several):
            return None
        game = loaded.game
        if not game.has_rounds or (loaded.document.get("attackers") and not game.batched):
            return next(iter(loaded.attackers.values()))
        return attacker_entry(loaded, next(iter(policies(game).learners), "random"))

    def _deployed(self, loaded: Scenario, needed: bool) -> Deployed:
        """The defender asked for. Where she is not `needed`, only her game matters, and nothing is solved."""
        if (strategy := self._given_strategy()) is not None:
            fits = strategy.game.kind in loaded.game.plan_kinds or loaded.game.kind == self.kind
            return Deployed(DefenderEntry(), moved(strategy, loaded.game) if fits else strategy)
        entry = defender_entry(loaded, self.defender)
        game = loaded.game_with(entry.game)
        if needed or game.advises or kinds.of(game).env is None:
            return deploy(loaded, entry)
        return Deployed(entry, baseline(game) or Reacting(game, RandomPolicy()))

    def _wrong_kind(self, game: Game) -> str:
        cause = f"its kind is {game.kind}, but this environment plays {self.kind}"
        around = kinds.every()[str(self.kind)].part("around")
        if around is None:
            return cause
        try:
            around(game)
        except InputError as error:
            return f"{cause}; {error.cause}"
        return f'{cause}; to play it there, write kind = "{self.kind}"'


def checked_render_mode(mode: str | None) -> str | None:
    return mode if mode is None else choose("render mode", mode, {name: name for name in RENDER_MODES})
