"""DORABE: double oracle with better responses (Yin et al., 2016, Algorithms 3 and 4)."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from vedette.arrays import Floats
from vedette.games.precincts import PrecinctsGame
from vedette.solvers.double_oracle import Replies
from vedette.solvers.precincts.common import leak_free_threats
from vedette.solvers.precincts.set_double_oracle import (
    Attack,
    Defence,
    SetDoubleOracle,
    as_rows,
    as_set,
)
from vedette.solvers.precincts.threats import unguarded_attack
from vedette.solvers.search import Search

_PROVE_EVERY = 25


def heuristic_oracles(game: PrecinctsGame, search: Search) -> None:
    """DORABE: the MILPs are asked when the better responses find nothing, and now and then for bounds."""
    if threats := leak_free_threats(game, search):
        solver = SetDoubleOracle(threats, search)
        solver.run(
            [partial(_better_attacks, solver), solver.milp_attacks],
            [partial(_better_defences, solver), solver.milp_defences],
            _PROVE_EVERY,
        )


def _runs(weights: Floats, beyond: float) -> list[list[int]]:
    """From each start in falling order of weight, the shortest run that weighs more than `beyond`."""
    order = np.argsort(-weights, kind="stable")
    running = np.append(0.0, np.cumsum(weights[order]))
    ends = running.searchsorted(running[:-1] + beyond + 1e-9, "right").tolist()
    return [order[start:end].tolist() for start, end in enumerate(ends) if end <= len(order)]


def _better_attacks(
    solver: SetDoubleOracle, defences: Sequence[Defence], defender_mix: Floats
) -> Replies[Attack]:
    """Algorithm 3: attack only what a likely enough run of deployments leaves open.

    The guarded precincts' votes stay in the test, and the loop checks each reply against the real rule.
    """
    days, known = as_rows(defences, solver.count), solver.restricted.attacks
    owners, chances = np.array([number for number, _ in known]), defender_mix @ solver.successes(days, known)
    found = []
    for number, threat in enumerate(solver.threats):
        for run in _runs(defender_mix, chances[owners == number].max()):
            if (
                attack := unguarded_attack(solver.game, days[run].sum(axis=0) > 0, threat.outcome)
            ) is not None:
                found.append((number, tuple(attack)))
                break
    return Replies(found)


def _better_defences(
    solver: SetDoubleOracle, attacks: Sequence[Attack], attacker_mix: Floats
) -> Replies[Defence]:
    """Algorithm 4: guard the largest leads among a likely enough run of attacks, until all of them fail."""
    struck = as_rows([members for _, members in attacks], solver.count)
    blocked = (
        ~solver.successes(as_rows(solver.restricted.defences, solver.count), attacks) @ attacker_mix
    ).max()
    for run in _runs(attacker_mix, blocked):
        guarded = np.zeros(solver.count, bool)
        for number in dict.fromkeys(attacks[index][0] for index in run):
            exposed = struck[[index for index in run if attacks[index][0] == number]].any(axis=0)
            threat = solver.threats[number]
            for leads, margin in zip(threat.leads.clip(0).T, threat.margins, strict=True):
                while (left := leads * (exposed & ~guarded)).sum() >= margin:
                    guarded[left.argmax()] = True
        if guarded.sum() <= solver.game.resources:
            return Replies([as_set(guarded)])
    return Replies([])
