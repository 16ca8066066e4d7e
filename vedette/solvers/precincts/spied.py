"""Planning for leakage: double oracle in which his move is a look and an attack for each sight."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from vedette.arrays import Bools, Floats
from vedette.solvers.double_oracle import Replies, Restricted, double_oracle
from vedette.solvers.precincts.response import Plan, Responder, cases
from vedette.solvers.precincts.set_double_oracle import Defence, as_rows, as_set, climb, wins
from vedette.solvers.precincts.small_sets import count_subsets, subsets
from vedette.solvers.precincts.strategy import PrecinctsStrategy
from vedette.solvers.precincts.threats import Threats
from vedette.solvers.search import Search

Move: TypeAlias = tuple[int, Plan]
"""A type (a threat and a case of leakage), and its plan."""

MOST_DEPLOYMENTS = 300_000
"""Up to this many, her reply is exact. Beyond, it is a local search and proves nothing."""


def against_spies(threats: Threats, start: PrecinctsStrategy, search: Search) -> None:
    """`start` is a good strategy without leakage. A guard where nothing matters would only tell him more."""
    game, count = threats.game, len(threats.game.names)
    kinds = len(cases(game))
    numbers = {threat.outcome: number for number, threat in enumerate(threats)}
    respond, pool = Responder(threats, search.tick), np.flatnonzero(threats.classes >= 0)

    def successes(days: Bools, moves: Sequence[Move]) -> Bools:
        columns: list[dict[Defence, int]] = [{} for _ in threats]
        for kind, plan in moves:
            for attack in (plan.otherwise, *(attack for _, attack in plan.replies)):
                columns[kind // kinds].setdefault(attack, len(columns[kind // kinds]))
        tables = [
            wins(t, days, as_rows(list(own), count)).T.copy() for t, own in zip(threats, columns, strict=True)
        ]
        by_precinct, won = days.T.copy(), np.empty((len(moves), len(days)), bool)
        for row, (kind, plan) in zip(won, moves, strict=True):
            table, column, seen = tables[kind // kinds], columns[kind // kinds], by_precinct[list(plan.look)]
            row[:] = table[column[plan.otherwise]]
            for guarded, attack in plan.replies:
                if attack != plan.otherwise:
                    sight = np.array([watched in guarded for watched in plan.look])
                    np.copyto(row, table[column[attack]], where=(seen == sight[:, None]).all(axis=0))
        return won.T

    restricted: Restricted[Defence, Move] = Restricted(
        lambda defences, moves: -successes(as_rows(defences, count), moves).astype(float),
        1.0,
        np.outer(threats.chances, [case.chance for case in cases(game)]).ravel(),
        lambda move: move[0],
    )

    def mixed(defences: Sequence[Defence], defender_mix: Floats) -> PrecinctsStrategy:
        return PrecinctsStrategy.of_days(game, as_rows(defences, count), defender_mix)

    def spy(defences: Sequence[Defence], defender_mix: Floats) -> Replies[Move]:
        response = respond(mixed(defences, defender_mix))
        moves = [(numbers[outcome] * kinds + case, plan) for (outcome, case), plan in response.plans.items()]
        return Replies(moves, response.floor)

    def swaps(moves: Sequence[Move], attacker_mix: Floats) -> Replies[Defence]:
        known = as_rows(restricted.defences, count)
        starts = known[np.argsort(successes(known, moves) @ attacker_mix, kind="stable")[:6]]
        found = (
            climb(row, pool, game.resources, lambda days: -(successes(days, moves) @ attacker_mix), search)
            for row in starts
        )
        return Replies([as_set(row) for row in found])

    ways = count_subsets(len(pool), game.resources, MOST_DEPLOYMENTS)
    every = subsets(pool.tolist(), game.resources) if ways <= MOST_DEPLOYMENTS else []
    batch = max(1, min(10_000, 2**24 // count))

    def exhaust(moves: Sequence[Move], attacker_mix: Floats) -> Replies[Defence]:
        risks = np.empty(len(every))
        for first in range(0, len(every), batch):
            search.tick()
            risks[first : first + batch] = (
                successes(as_rows(every[first : first + batch], count), moves) @ attacker_mix
            )
        return Replies([every[index] for index in np.argsort(risks)[:20].tolist()], -risks.min())

    first = list(dict.fromkeys(map(as_set, start.draw(50, np.random.default_rng(0)))))
    restricted.add_defences(first)
    restricted.add_attacks(spy(first, np.full(len(first), 1 / len(first))).moves)
    double_oracle(
        restricted,
        [spy],
        ([swaps] if ways > 3_000 else []) + ([exhaust] if every else []),
        search,
        lambda defences, defender_mix, value: search.offer(mixed(defences, defender_mix), value),
        prove_every=20,
    )
