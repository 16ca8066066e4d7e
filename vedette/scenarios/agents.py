"""Turning a scenario's entries into a deployed strategy and the attacker who faces it."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field

from vedette.errors import InputError, choose, located
from vedette.games.base import Game, Strategy
from vedette.policies.attacker import Attacker
from vedette.policies.catalogue import policies, settings
from vedette.policies.network import NetworkAttacker
from vedette.scenarios.entries import AttackerEntry, DefenderEntry, Entry
from vedette.scenarios.plans import load_plan
from vedette.scenarios.scenario import Scenario
from vedette.scenarios.trained import as_strategy, load_trained
from vedette.schema import Name, parse
from vedette.solvers.family import family
from vedette.solvers.search import Progress, Solution
from vedette.solvers.solve import TIME_LIMIT, as_known, resample, solve
from vedette.solvers.subsets import SAMPLERS

_Amount = Annotated[float, Field(ge=0)]


@dataclass(frozen=True)
class Deployed:
    """A defender in the field."""

    entry: DefenderEntry
    strategy: Strategy
    solution: Solution | None = None
    """Set if a solver made the strategy."""


def _equilibrium(
    game: Game,
    progress: Progress | None,
    *,
    method: str | None = None,
    time_limit: _Amount = TIME_LIMIT,
    margin: _Amount = 0.0,
) -> Solution:
    return solve(game, method, time_limit=time_limit, margin=margin, progress=progress)


def _support(game: Game, **keys: Any) -> Strategy:
    """The keys are those of a plan's strategy, and the kind's reader checks them."""
    strategy: Strategy = family(game).read(game, keys)
    return strategy


def _plan(game: Game, scenario: Scenario, *, plan: Name) -> Strategy:
    path = scenario.source.path(plan)
    return load_plan(path, game, scenario.source.read(path))


def _trained_defender(game: Game, scenario: Scenario, *, trained: Name) -> Strategy:
    path = scenario.source.path(trained)
    return as_strategy(load_trained(path, game, "defender", scenario.source.read(path)), game)


def _trained_attacker(game: Game, scenario: Scenario, *, trained: Name) -> Attacker:
    path = scenario.source.path(trained)
    return NetworkAttacker(load_trained(path, game, "attacker", scenario.source.read(path)))


_DEFENDERS: dict[str, Callable[..., Any]] = {
    "equilibrium": _equilibrium,
    "support": _support,
    "plan": _plan,
    "trained": _trained_defender,
}
_FROM_FILES = (_plan, _trained_defender, _trained_attacker)


def _defender_maker(game: Game, entry: DefenderEntry) -> tuple[Callable[..., Any], dict[str, Any]]:
    maker = choose("defender", entry.kind, {**_DEFENDERS, **policies(game).defenders}, "kind")
    if maker is _support:
        return maker, entry.settings
    return maker, settings(maker, entry.settings, list(DefenderEntry.model_fields))


def _attacker_maker(game: Game, entry: AttackerEntry) -> tuple[Callable[..., Attacker], dict[str, Any]]:
    known = policies(game)
    makers = {**known.attackers, **known.learners, "trained": _trained_attacker}
    maker = choose("attacker", entry.kind, makers, "kind")
    return maker, settings(maker, entry.settings, list(AttackerEntry.model_fields))


@contextmanager
def _entry(scenario: Scenario, role: str, entry: Entry) -> Iterator[None]:
    with located(f"{role}[{entry.label!r}]", scenario.file):
        yield


def defender_entry(
    scenario: Scenario, defender: str | Mapping[str, Any] | DefenderEntry | None
) -> DefenderEntry:
    """An entry from its name in the line-up, a kind, a plan's path, or its keys. The first by default."""
    if isinstance(defender, DefenderEntry):
        return defender
    if isinstance(defender, Mapping):
        return parse(DefenderEntry, dict(defender))
    if defender is None:
        return next(iter(scenario.defenders.values()))
    if defender not in scenario.defenders and defender.lower().endswith(".json"):
        return parse(DefenderEntry, {"plan": os.path.abspath(defender)})
    usual = {kind: DefenderEntry(kind=kind) for kind in ("equilibrium", *policies(scenario.game).defenders)}
    with located(file=scenario.file):
        return choose("defender", defender, usual | scenario.defenders)


def attacker_entry(scenario: Scenario, attacker: str | Mapping[str, Any] | AttackerEntry) -> AttackerEntry:
    """An entry from its name in the line-up, a kind, a trained attacker's path, or its keys."""
    if isinstance(attacker, AttackerEntry):
        return attacker
    if isinstance(attacker, Mapping):
        return parse(AttackerEntry, dict(attacker))
    if attacker not in scenario.attackers and attacker.lower().endswith(".json"):
        return parse(AttackerEntry, {"trained": os.path.abspath(attacker)})
    return scenario.attackers.get(attacker) or AttackerEntry(kind=attacker)


def deploy(
    scenario: Scenario,
    defender: str | Mapping[str, Any] | DefenderEntry | None = None,
    progress: Progress | None = None,
) -> Deployed:
    """Make a defender's strategy, by solving if need be."""
    entry = defender_entry(scenario, defender)
    with _entry(scenario, "defenders", entry):
        game = scenario.game_with(entry.game)
        maker, given = _defender_maker(game, entry)
        context = [scenario] if maker in _FROM_FILES else [progress] * (maker is _equilibrium)
        made = maker(game, *context, **given)
        solution = made if isinstance(made, Solution) else None
        strategy = (made if solution is None else solution.strategy).deployed()
        return Deployed(
            entry, strategy if entry.sampler is None else resample(strategy, entry.sampler), solution
        )


def face(scenario: Scenario, deployed: Deployed, entry: AttackerEntry) -> tuple[Strategy, Attacker]:
    """The strategy in the game as this attacker sees it, and the attacker."""
    strategy = deployed.strategy
    with _entry(scenario, "attackers", entry):
        if entry.leakage is not None:
            strategy = strategy.within(scenario.game_with({**deployed.entry.game, "leakage": entry.leakage}))
        maker, given = _attacker_maker(strategy.game, entry)
        if maker in _FROM_FILES:
            return strategy, maker(strategy.game, scenario, **given)
        if entry.kind not in policies(strategy.game).attackers:
            return strategy, maker(strategy.game, **given)
        attacker = maker(as_known(strategy), **given)
        if strategy.only_draws:
            attacker.exact = None
        return strategy, attacker


def check_entries(scenario: Scenario) -> None:
    """Find what is wrong with the line-up before any time is spent on solving."""
    for defender in scenario.defenders.values():
        with _entry(scenario, "defenders", defender):
            game = scenario.game_with(defender.game)
            maker, given = _defender_maker(game, defender)
            if maker is _equilibrium and given["method"] is not None:
                choose("method", given["method"], family(game).methods, "method")
            if defender.sampler is not None:
                if family(game).resample is None:
                    raise InputError(f"this {game.kind} strategy has no choice of sampler", "sampler")
                choose("sampler", defender.sampler, SAMPLERS, "sampler")
        if maker in (_support, *_FROM_FILES):
            deploy(scenario, defender)
    for attacker in scenario.attackers.values():
        with _entry(scenario, "attackers", attacker):
            changes = {} if attacker.leakage is None else {"leakage": attacker.leakage}
            game = scenario.game_with(changes)
            maker, given = _attacker_maker(game, attacker)
            if maker in _FROM_FILES:
                maker(family(game).fallback(game).deployed().game, scenario, **given)
