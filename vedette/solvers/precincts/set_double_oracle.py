"""Double oracle over plain sets of precincts: payoffs, local search, and the paper's MILP oracles."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse

from vedette.arrays import Bools, Floats, Ints
from vedette.solvers.double_oracle import Replies, Restricted, double_oracle
from vedette.solvers.highs import INFINITY, Program, Result
from vedette.solvers.precincts.strategy import PrecinctsStrategy
from vedette.solvers.precincts.threats import Threat, Threats, unguarded_attack
from vedette.solvers.search import Search

Defence: TypeAlias = tuple[int, ...]
Attack: TypeAlias = tuple[int, tuple[int, ...]]
"""The index of a threat, and the precincts attacked."""
AttackOracle: TypeAlias = Callable[[Sequence[Defence], Floats], Replies[Attack]]
DefenceOracle: TypeAlias = Callable[[Sequence[Attack], Floats], Replies[Defence]]

_MOST_NEIGHBOURS = 2_000


def as_rows(sets: Sequence[Sequence[int]], count: int) -> Bools:
    rows = np.zeros((len(sets), count), bool)
    for row, members in zip(rows, sets, strict=True):
        row[list(members)] = True
    return rows


def as_set(row: Bools) -> tuple[int, ...]:
    return tuple(np.flatnonzero(row).tolist())


def wins(threat: Threat, days: Bools, attacks: Bools) -> Bools:
    """Whether each attack (columns) overturns the outcome on each day (rows)."""
    used = attacks.any(axis=0)
    exposed, struck = (~days[:, used]).astype(float), attacks[:, used].T
    won = np.zeros((len(days), len(attacks)), bool)
    for leads, margin in zip(threat.leads[used].T, threat.margins, strict=True):
        won |= exposed @ (struck * leads[:, None].astype(float)) >= margin
    return won


def climb(start: Bools, pool: Ints, budget: int, score: Callable[[Bools], Floats], search: Search) -> Bools:
    """Steepest ascent over sets of at most `budget` from a pool, by adding, dropping or swapping one."""
    current, best, rng = start, score(start[None])[0], np.random.default_rng(0)
    while True:
        search.tick()
        inside, outside = np.flatnonzero(current), pool[~current[pool]]
        # -1 stands for dropping or adding nothing, and lands in a spare column.
        drops = np.append(inside, -1) if len(inside) < budget else inside
        moves = np.stack(np.meshgrid(drops, np.append(outside, -1)), axis=-1).reshape(-1, 2)
        if len(moves) > _MOST_NEIGHBOURS:
            moves = rng.choice(moves, _MOST_NEIGHBOURS, replace=False)
        if not len(moves):
            return current
        near = np.tile(np.append(current, False), (len(moves), 1))
        near[np.arange(len(moves))[:, None], moves] = False, True
        scores = score(near[:, :-1])
        if scores.max() <= best + 1e-12:
            return current
        current, best = near[scores.argmax(), :-1], scores.max()


class SetDoubleOracle:
    """The game between sets of guards and sets of attacked precincts."""

    def __init__(self, threats: Threats, search: Search) -> None:
        self.threats, self.search, self.game = threats, search, threats.game
        self.count = len(self.game.names)
        self.restricted: Restricted[Defence, Attack] = Restricted(
            self.payoff, 1.0, threats.chances, lambda attack: attack[0]
        )
        self.restricted.add_defences(
            [tuple(sorted(np.argsort(-threats.danger, kind="stable")[: self.game.resources].tolist()))]
        )
        self.restricted.add_attacks(
            (number, tuple(unguarded_attack(self.game, None, threat.outcome) or ()))
            for number, threat in enumerate(threats)
        )

    def successes(self, days: Bools, attacks: Sequence[Attack]) -> Bools:
        owners = np.array([number for number, _ in attacks])
        struck = as_rows([members for _, members in attacks], self.count)
        won = np.zeros((len(days), len(attacks)), bool)
        for number in np.unique(owners).tolist():
            won[:, owners == number] = wins(self.threats[number], days, struck[owners == number])
        return won

    def payoff(self, defences: Sequence[Defence], attacks: Sequence[Attack]) -> Floats:
        return -self.successes(as_rows(defences, self.count), attacks).astype(float)

    def run(
        self, attackers: Sequence[AttackOracle], defenders: Sequence[DefenceOracle], prove_every: int = 0
    ) -> None:
        def offer(defences: Sequence[Defence], defender_mix: Floats, value: float) -> None:
            if value > self.search.value:
                self.search.offer(
                    PrecinctsStrategy.of_days(self.game, as_rows(defences, self.count), defender_mix), value
                )

        double_oracle(self.restricted, attackers, defenders, self.search, offer, prove_every=prove_every)

    def swap_attacks(self, defences: Sequence[Defence], defender_mix: Floats) -> Replies[Attack]:
        days = as_rows(defences, self.count)
        found = (
            good_attacks(self.threats, threat, days, defender_mix, self.search) for threat in self.threats
        )
        return Replies([(number, as_set(row)) for number, rows in enumerate(found) for row in rows])

    def swap_defences(self, attacks: Sequence[Attack], attacker_mix: Floats) -> Replies[Defence]:
        struck = as_rows([members for _, members in attacks], self.count)
        known = as_rows(self.restricted.defences, self.count)
        starts = known[np.argsort(self.successes(known, attacks) @ attacker_mix, kind="stable")[:3]]
        pool = np.flatnonzero(struck.any(axis=0))
        found = (
            climb(
                start,
                pool,
                self.game.resources,
                lambda days: -(self.successes(days, attacks) @ attacker_mix),
                self.search,
            )
            for start in starts
        )
        return Replies([as_set(row) for row in found])

    def milp_attacks(
        self, defences: Sequence[Defence], defender_mix: Floats, seconds: float = INFINITY
    ) -> Replies[Attack]:
        days = as_rows(defences, self.count)
        found = [
            best_attack(
                threat, self.game.attacks, days, defender_mix, self.search, seconds / len(self.threats)
            )
            for threat in self.threats
        ]
        proven = -float(self.threats.chances @ [ceiling for _, ceiling in found])
        return Replies([(number, as_set(row)) for number, (row, _) in enumerate(found)], proven)

    def milp_defences(
        self, attacks: Sequence[Attack], attacker_mix: Floats, seconds: float = INFINITY
    ) -> Replies[Defence]:
        """DO-MILP. An attack counts as blocked only if the guards keep every rival behind."""
        struck = as_rows([members for _, members in attacks], self.count)
        pool = np.flatnonzero(struck.any(axis=0))
        program = Program()
        guards = program.add_variables(len(pool), upper=1, integer=True)
        program.add_row(guards, upper=self.game.resources)
        blocked = program.add_variables(len(attacks), upper=1, objective=attacker_mix, integer=True)
        for (number, _), row, variable in zip(attacks, struck[:, pool], blocked, strict=True):
            threat = self.threats[number]
            for leads, margin in zip(threat.leads[pool[row]].T, threat.margins, strict=True):
                excess = leads.clip(0).sum() - margin + 1
                if excess > 0:
                    scale = np.abs(leads).max()
                    lowest = leads.clip(max=0).sum()
                    program.add_row(
                        np.append(guards[row], variable),
                        np.append(leads, -excess) / scale,
                        lower=(lowest - _leeway(scale)) / scale,
                    )

        def blocks(guarded: Bools) -> Bools:
            won: Bools = self.successes(as_rows([pool[guarded].tolist()], self.count), attacks)[0]
            return ~won

        result = _solve_by_the_rule(program, guards, blocked, blocks, self.search, seconds)
        chosen = [tuple(pool[result.values[guards] > 0.5].tolist())] if len(result.values) else []
        return Replies(chosen, min(0.0, result.bound - attacker_mix.sum()))


def good_attacks(threats: Threats, threat: Threat, days: Bools, weights: Floats, search: Search) -> Bools:
    """Local search, from the precincts that keep most of each rival's deficit unguarded on average."""
    most, pool = threats.game.attacks, np.flatnonzero(threat.useful)
    exposure = 1 - weights @ days[:, pool]
    found = []
    for leads in threat.leads[pool].T[np.argsort(threat.margins)[:4]]:
        for caution in (0, 1, 3):
            start = as_rows(
                [pool[np.argsort(-leads * exposure**caution, kind="stable")[:most]].tolist()], days.shape[1]
            )[0]
            found.append(climb(start, pool, most, lambda rows: weights @ wins(threat, days, rows), search))
    return np.array(found)


def best_attack(
    threat: Threat, most: int, days: Bools, weights: Floats, search: Search, seconds: float = INFINITY
) -> tuple[Bools, float]:
    """AO-MILP: an attack, and a proven ceiling on any attack's chance of success.

    The products of binaries in the paper's program are implications here, with the tightest constants.
    """
    pool = np.flatnonzero(threat.useful)
    erased = threat.leads[pool].T * ~days[:, None, pool]
    ordered = np.sort(erased, axis=2)
    day, rival = np.nonzero(ordered[:, :, ::-1][:, :, :most].clip(0).sum(axis=2) >= threat.margins)
    attack = np.zeros(days.shape[1], bool)
    if not len(day):
        return attack, 0.0
    lowest = ordered[day, rival, :most].clip(max=0).sum(axis=1)
    program = Program()
    struck = program.add_variables(len(pool), upper=1, integer=True)
    program.add_row(struck, upper=most)
    ahead = program.add_variables(len(day), upper=1, objective=weights[day], integer=True)
    scale = np.abs(erased[day, rival]).max(axis=1)
    spans = (threat.margins[rival] - _leeway(scale) - lowest).clip(0) / scale
    program.add_rows([(erased[day, rival] / scale[:, None], struck), (-spans, ahead)], lower=lowest / scale)
    program.add_rows([(sparse.csr_array((np.ones(len(day)), (day, np.arange(len(day))))), ahead)], upper=1)

    def overturns(chosen: Bools) -> Bools:
        enough: Bools = erased[day, rival] @ chosen >= threat.margins[rival]
        return enough

    result = _solve_by_the_rule(program, struck, ahead, overturns, search, seconds)
    if len(result.values):
        attack[pool] = result.values[struck] > 0.5
    reached = float(weights @ wins(threat, days, attack[None])[:, 0])
    return attack, max(reached, min(result.bound, float(weights[np.unique(day)].sum())))


def _leeway(largest_lead: Any) -> Any:
    """The votes by which a MILP's row may miss: half of one, or more where HiGHS could not tell so few."""
    return np.maximum(0.5, 1e-6 * largest_lead)


def _solve_by_the_rule(
    program: Program,
    choices: Ints,
    claims: Ints,
    holds: Callable[[Bools], Bools],
    search: Search,
    seconds: float,
) -> Result:
    """Solve a MILP whose binary `claims` may be false within the leeway, until the real rule agrees.

    `holds` says which claims are true of some choices. A false one is ruled out for exactly those choices.
    """
    end = search.clock.seconds + seconds
    while True:
        result = program.solve(search, max(0.0, end - search.clock.seconds))
        if result.status != "optimal":
            return result
        chosen = result.values[choices] > 0.5
        false = claims[(result.values[claims] > 0.5) & ~holds(chosen)]
        if not len(false):
            return result
        for claim in false:
            program.add_row(np.append(choices, claim), np.append(2 * chosen - 1, 1), upper=chosen.sum())
