"""The agents of a population. Each is kept as the keys of a scenario's entry, which need no other file."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from vedette.arrays import Floats
from vedette.errors import InputError
from vedette.games.base import Game, Role, RoundGame, Strategy
from vedette.games.mixture import Mixture
from vedette.policies.catalogue import policies
from vedette.policies.policy import Mix, Policy
from vedette.policies.reacting import Reacting, as_defender
from vedette.scenarios.agents import Deployed, attacker_entry, defender_entry, deploy, face
from vedette.scenarios.scenario import Scenario
from vedette.solvers.family import family

_POOLED_DAYS = 20_000


class Member(NamedTuple):
    name: str
    keys: dict[str, Any]


def plan_member(plan: Strategy) -> Member:
    return Member("equilibrium", {"strategy": plan.describe()})


def founders(game: Game, plan: Strategy | None, from_scratch: bool) -> dict[Role, list[Member]]:
    """Random play, and unless `from_scratch` the solver's plan and the kind's baselines."""
    hers, his = ([Member("random", {"kind": "random"})] for _ in range(2))
    if from_scratch:
        return {"defender": hers, "attacker": his}
    known = policies(game)
    lineup = known.lineup(game)

    def usual(entries: Sequence[Mapping[str, Any]], role: Role) -> list[str]:
        plain = [entry["kind"] for entry in entries if "kind" in entry and entry.keys() <= {"kind", "name"}]
        return [
            kind for kind in dict.fromkeys([*plain, lineup.rules.get(role, "random")]) if kind != "random"
        ]

    hers += [
        Member(kind, {"kind": kind}) for kind in usual(lineup.defenders, "defender") if kind != "equilibrium"
    ]
    if plan is not None:
        hers.insert(0, plan_member(plan))
    for kind in usual(lineup.attackers, "attacker"):
        if kind == lineup.rules.get("attacker") or (kind in known.learners and not game.batched):
            his.append(Member(kind, {"kind": kind}))
        elif kind in known.attackers:
            # Left to himself he would reply to whichever defender a mix had drawn, which he cannot know.
            his.append(Member(f"{kind} to {hers[0].name}", {"reply": kind, "to": hers[0].keys}))
    return {"defender": hers, "attacker": his}


def mixed(members: Sequence[Member], chances: Floats) -> dict[str, Any]:
    """The keys of an agent who draws one of the members for each episode."""
    drawn = [(member, float(chance)) for member, chance in zip(members, chances, strict=True) if chance]
    if len(drawn) == 1:
        return drawn[0][0].keys
    return {"mix": [{**member.keys, "name": member.name, "probability": chance} for member, chance in drawn]}


class Cast:
    """Makes each member's agent once. `plan` is the solver's, where the game has one."""

    def __init__(self, scenario: Scenario, plan: Strategy | None) -> None:
        self.scenario, self.game, self._plan = scenario, scenario.game, plan
        self.advice = plan if self.game.advises else None
        self._defenders: dict[str, Strategy] = {}
        self._attackers: dict[str, Policy] = {}

    def defender(self, member: Member) -> Strategy:
        if member.name not in self._defenders:
            self._defenders[member.name] = deploy(self.scenario, member.keys).strategy
        return self._defenders[member.name]

    def attacker(self, member: Member) -> Policy:
        if member.name not in self._attackers:
            anyone = self._plan or self.defender(Member("random", {"kind": "random"}))
            self._attackers[member.name] = self.reply(anyone, member.keys)
        return self._attackers[member.name]

    def reply(self, strategy: Strategy, keys: Mapping[str, Any]) -> Policy:
        deployed = Deployed(defender_entry(self.scenario, {}), strategy)
        return face(self.scenario, deployed, attacker_entry(self.scenario, keys))[1]

    def attackers(self, members: Sequence[Member], chances: Floats) -> Policy:
        return Mix(
            [self.attacker(members[at]) for at in np.flatnonzero(chances).tolist()],
            chances[chances > 0].tolist(),
        )

    def defenders(self, members: Sequence[Member], chances: Floats) -> tuple[Strategy, dict[str, Any]]:
        """Her mix, and its keys.

        In a game of rounds she must draw anew for each round, or a learner would find out whom he had met. So
        the mix becomes one plan, over a sample of each member's days.
        """
        parts, shares = (
            [self.defender(members[at]) for at in np.flatnonzero(chances).tolist()],
            chances[chances > 0],
        )
        keys, game, from_days = mixed(members, chances), self.game, family(self.game).from_days
        if len(parts) == 1:
            return parts[0], keys
        if not (isinstance(game, RoundGame) and from_days):
            return Reacting(
                game, Mix([as_defender(part)[0] for part in parts], shares.tolist()), self.advice
            ), keys
        rng = np.random.default_rng(0)
        count = int(np.clip(10**7 // max(1, parts[0].draw(1, rng).size), 1000, _POOLED_DAYS))
        days = np.concatenate([part.draw(count, rng) for part in parts])
        pooled: Strategy = from_days(game, Mixture(days, shares.repeat(count)))
        return pooled, {"strategy": pooled.describe()}

    def best_reply(self, strategy: Strategy) -> tuple[str, Policy] | None:
        """His exact best reply and its kind, with ties broken against her. None if there is none."""
        known = policies(self.game)
        kind = "worst-ties" if "worst-ties" in known.attackers else "best-response"
        if known.lineup(self.game).strongest != "best-response" or kind not in known.attackers:
            return None
        try:
            reply = self.reply(strategy, {"kind": kind})
        except InputError:
            return None
        return None if reply.exact is None else (kind, reply)
