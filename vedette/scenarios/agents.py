"""Turning a scenario's entries into a deployed strategy and the attacker who faces it."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Annotated, Any, TypeAlias

from pydantic import Field

from vedette import kinds
from vedette.errors import InputError, choose, located
from vedette.games.base import Game, Role, Strategy
from vedette.policies.adapters import Given, as_policy
from vedette.policies.attacker import random_attacker
from vedette.policies.catalogue import policies, settings
from vedette.policies.learned import Learned, policy_of
from vedette.policies.policy import Mix, Policy, RandomPolicy
from vedette.policies.reacting import Reacting
from vedette.policies.seat import View
from vedette.scenarios.entries import AttackerEntry, DefenderEntry, Entry, entry_keys
from vedette.scenarios.plans import load_plan
from vedette.scenarios.scenario import Scenario
from vedette.scenarios.trained import as_defence, is_agent, load_trained, read_learned, saved_entry
from vedette.schema import Model, Name, Probability, parse
from vedette.solvers.family import baseline, family
from vedette.solvers.search import Progress, Solution
from vedette.solvers.solve import TIME_LIMIT, as_known, moved, resample, solve
from vedette.solvers.subsets import SAMPLERS

_Amount = Annotated[float, Field(ge=0)]
_Made: TypeAlias = Solution | Strategy | Policy
_MOST_DEPTH = 6


class _Share(Model):
    probability: Probability


@dataclass(frozen=True)
class Deployed:
    """A defender in the field."""

    entry: DefenderEntry
    strategy: Strategy
    solution: Solution | None = None
    """Set if a solver made the strategy."""


@dataclass(frozen=True)
class _Setting:
    """What the makers in this file work from. Those of a kind get only the game or the strategy."""

    scenario: Scenario
    game: Game
    role: Role
    strategy: Strategy | None = None
    """For an attacker, the one that he faces."""
    progress: Progress | None = None
    depth: int = 0


def _equilibrium(
    setting: _Setting, *, method: str | None = None, time_limit: _Amount = TIME_LIMIT, margin: _Amount = 0.0
) -> Solution:
    return solve(setting.game, method, time_limit=time_limit, margin=margin, progress=setting.progress)


def _support(setting: _Setting, **keys: Any) -> Strategy:
    """The keys are those of a plan's strategy, and the kind's reader checks them."""
    strategy: Strategy = family(setting.game).read(setting.game, keys)
    return strategy


def _plan(setting: _Setting, *, plan: Name) -> Strategy:
    source = setting.scenario.source
    return load_plan(source.path(plan), setting.game, source.read(source.path(plan)))


def _trained(setting: _Setting, *, trained: Name) -> _Made:
    path = setting.scenario.source.path(trained)
    content, game = setting.scenario.source.read(path), setting.game
    if (keys := saved_entry(path, content, game, setting.role)) is not None:
        with located("entry", path):
            return _part(setting, keys)
    return _playing(setting, load_trained(path, game, setting.role, content))


def _learned(setting: _Setting, *, learned: dict[str, Any]) -> _Made:
    """What a trained agent's file holds, written into the entry."""
    with located("learned"):
        return _playing(setting, read_learned(learned, setting.game, setting.role))


def _playing(setting: _Setting, agent: Learned) -> _Made:
    game, role = setting.game, setting.role
    return as_defence(agent, game) if role == "defender" else policy_of(agent, game, role)


def _strategy(setting: _Setting, *, strategy: dict[str, Any]) -> Strategy:
    """What a plan's file holds under that key, written into the entry."""
    with located("strategy"):
        return _support(setting, **strategy)


def _reply(setting: _Setting, *, reply: Name, to: dict[str, Any]) -> _Made:
    """An attacker of that kind who has made up his mind about one defender, whomever he then meets."""
    with located("to"):
        made = _part(replace(setting, role="defender", strategy=None), to)
    her = made.strategy if isinstance(made, Solution) else made
    her = reacting(setting.game, her) if isinstance(her, Policy) else her
    attacker = as_policy(_part(replace(setting, strategy=her), {"kind": reply}), setting.game, "attacker")
    attacker.exact, attacker.extra_figures = None, {}
    return attacker


def _policy(setting: _Setting, *, policy: Any, history: int | None = None, observation: Any = None) -> _Made:
    if not isinstance(policy, Given):
        raise InputError("can be given only from Python, since a scenario file never names code", "policy")
    agent = policy.agent
    if isinstance(agent, Solution | Strategy) and setting.role == "defender":
        return moved(agent.strategy if isinstance(agent, Solution) else agent, setting.game)
    view = None if history is None and observation is None else View(history or 0, observation or "vector")
    return as_policy(agent, setting.game, setting.role, view)


def _mix(setting: _Setting, *, mix: Annotated[list[dict[str, Any]], Field(min_length=1)]) -> Policy:
    parts: list[Policy | Strategy] = []
    for number, keys in enumerate(mix, 1):
        with located(f"mix[{number}]"):
            made = _part(setting, {key: value for key, value in keys.items() if key != "probability"})
            parts.append(made.strategy if isinstance(made, Solution) else made)
    chances = [
        parse(_Share, {"probability": keys.get("probability", 1 / len(mix))}).probability for keys in mix
    ]
    return Mix(parts, chances)


def _part(setting: _Setting, keys: Mapping[str, Any]) -> _Made:
    """An agent inside another's entry. It plays the same game, so it cannot change any of that."""
    if setting.depth == _MOST_DEPTH:
        raise InputError(f"has agents within agents over {_MOST_DEPTH} deep; does a file name itself?")
    for key in keys.keys() & {"game", "leakage", "sampler"}:
        raise InputError("cannot be set for one part of an agent; set it on the whole entry", key)
    entry = parse(DefenderEntry if setting.role == "defender" else AttackerEntry, dict(keys))
    return _make(replace(setting, depth=setting.depth + 1), entry)


_EITHER_ROLE: dict[str, Callable[..., _Made]] = {
    "trained": _trained,
    "learned": _learned,
    "policy": _policy,
    "mix": _mix,
}
_DEFENDERS: dict[str, Callable[..., _Made]] = {
    "equilibrium": _equilibrium,
    "support": _support,
    "strategy": _strategy,
    "plan": _plan,
    **_EITHER_ROLE,
}
_OWN_MAKERS = (*_DEFENDERS.values(), _reply)


def _maker(game: Game, role: Role, entry: Entry) -> tuple[Callable[..., _Made], dict[str, Any]]:
    """What makes an entry's agent, and its checked settings."""
    known = policies(game)
    if role == "defender":
        makers = {**known.defenders, **_DEFENDERS}
    else:
        makers = {**known.attackers, **known.learners, **_EITHER_ROLE, "reply": _reply}
    maker = choose(role, entry.kind, makers, "kind")
    if maker is _support:
        return maker, entry.settings
    return maker, settings(maker, entry.settings, list(type(entry).model_fields))


def _make(setting: _Setting, entry: Entry) -> _Made:
    game, strategy = setting.game, setting.strategy
    maker, given = _maker(game, setting.role, entry)
    if maker in _OWN_MAKERS:
        return maker(setting, **given)
    if strategy is None or entry.kind not in policies(game).attackers:
        return maker(game, **given)
    if maker is random_attacker:
        return maker(strategy)
    known = as_known(strategy)
    attacker = maker(known, **given)
    if known is not strategy and isinstance(attacker, Policy):
        # He replies to a sample of her days, or to the plan behind her, and then meets something else.
        attacker.exact, attacker.extra_figures = None, {}
    return attacker


@contextmanager
def _entry(scenario: Scenario, role: str, entry: Entry) -> Iterator[None]:
    with located(f"{role}[{entry.label!r}]", scenario.file):
        yield


def defender_entry(scenario: Scenario, defender: Any) -> DefenderEntry:
    """An entry from its name in the line-up, a kind, a file, its keys, or an object. None is the first."""
    if isinstance(defender, DefenderEntry):
        return defender
    if defender is None:
        return next(iter(scenario.defenders.values()))
    if not isinstance(defender, str | os.PathLike):
        return parse(DefenderEntry, entry_keys(defender))
    name = os.fspath(defender)
    if name not in scenario.defenders and name.lower().endswith(".json"):
        return parse(DefenderEntry, {"trained" if is_agent(name) else "plan": os.path.abspath(name)})
    usual = {kind: DefenderEntry(kind=kind) for kind in ("equilibrium", *policies(scenario.game).defenders)}
    with located(file=scenario.file):
        return choose("defender", name, usual | scenario.defenders)


def attacker_entry(scenario: Scenario, attacker: Any) -> AttackerEntry:
    """An entry from its name in the line-up, a kind, a saved file, its keys, or an object."""
    if isinstance(attacker, AttackerEntry):
        return attacker
    if not isinstance(attacker, str | os.PathLike):
        return parse(AttackerEntry, entry_keys(attacker))
    name = os.fspath(attacker)
    if name not in scenario.attackers and name.lower().endswith(".json"):
        return parse(AttackerEntry, {"trained": os.path.abspath(name)})
    return scenario.attackers.get(name) or AttackerEntry(kind=name)


def deploy(scenario: Scenario, defender: Any = None, progress: Progress | None = None) -> Deployed:
    """Make a defender's strategy, by solving if need be. `defender` is whatever `defender_entry` takes."""
    entry = defender_entry(scenario, defender)
    with _entry(scenario, "defenders", entry):
        game = scenario.game_with(entry.game)
        made = _make(_Setting(scenario, game, "defender", progress=progress), entry)
        if isinstance(made, Policy):
            if entry.sampler is not None:
                raise InputError("does not apply to a defender who decides as she goes", "sampler")
            return Deployed(entry, reacting(game, made, progress))
        solution = made if isinstance(made, Solution) else None
        strategy = (made.strategy if isinstance(made, Solution) else made).deployed()
        return Deployed(
            entry, strategy if entry.sampler is None else resample(strategy, entry.sampler), solution
        )


def reacting(game: Game, policy: Policy, progress: Progress | None = None) -> Reacting:
    """A policy in the field. In a game where she has a plan behind her, that is the equilibrium."""
    game = played_as(game)
    return Reacting(game, policy, solve(game, progress=progress).strategy if game.advises else None)


def played_as(game: Game) -> Game:
    """The game in which this one's strategies take the field, which is usually itself."""
    if kinds.of(game).env is None and (strategy := baseline(game)) is not None:
        played: Game = strategy.deployed().game
        return played
    return game


def face(scenario: Scenario, deployed: Deployed, entry: AttackerEntry) -> tuple[Strategy, Policy]:
    """The strategy in the game as this attacker sees it, and the attacker."""
    strategy = deployed.strategy
    with _entry(scenario, "attackers", entry):
        if entry.leakage is not None:
            changes = {**deployed.entry.game, **_spied_on(strategy.game, entry)}
            strategy = strategy.within(scenario.game_with(changes))
        attacker = _make(_Setting(scenario, strategy.game, "attacker", strategy), entry)
        return strategy, as_policy(attacker, strategy.game, "attacker")


def _spied_on(game: Game, entry: AttackerEntry) -> dict[str, Any]:
    """The keys that give an attacker his own leakage. `against` only shapes her plan, so it is left out."""
    return {"leakage": entry.leakage, **({"against": None} if getattr(game, "against", None) else {})}


def check_entries(scenario: Scenario) -> None:
    """Find what is wrong with the line-up before any time is spent on solving."""
    for defender in scenario.defenders.values():
        with _entry(scenario, "defenders", defender):
            game = scenario.game_with(defender.game)
            _check(_Setting(scenario, game, "defender"), defender)
            if defender.sampler is not None:
                if family(game).resample is None:
                    raise InputError(f"this {game.kind} strategy has no choice of sampler", "sampler")
                choose("sampler", defender.sampler, SAMPLERS, "sampler")
    for attacker in scenario.attackers.values():
        with _entry(scenario, "attackers", attacker):
            changes = {} if attacker.leakage is None else _spied_on(scenario.game, attacker)
            _check(_Setting(scenario, scenario.game_with(changes), "attacker"), attacker)


def _check(setting: _Setting, entry: Entry) -> None:
    """Check an entry's keys, and read the files that it names."""
    maker, given = _maker(setting.game, setting.role, entry)
    if maker is _equilibrium:
        if given["method"] is not None:
            choose("method", given["method"], family(setting.game).methods, "method")
    elif maker in _OWN_MAKERS:
        if setting.role == "attacker":
            game = played_as(setting.game)
            setting = replace(setting, game=game, strategy=baseline(game) or Reacting(game, RandomPolicy()))
        maker(setting, **given)
