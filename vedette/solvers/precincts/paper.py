"""The methods of Yin et al. (2016): Core-LP (programs 1 and 4), and double oracle (Algorithms 2 to 4)."""

from collections.abc import Sequence
from functools import partial
from itertools import combinations
from math import comb

import numpy as np

from vedette.arrays import Floats
from vedette.errors import InputError
from vedette.games.precincts import PrecinctsGame
from vedette.solvers.double_oracle import Replies
from vedette.solvers.highs import INFINITY, Program
from vedette.solvers.precincts.sets import Attack, Defence, Sets, as_rows, as_set, wins
from vedette.solvers.precincts.strategy import PrecinctsStrategy, uniform
from vedette.solvers.precincts.threats import Threats, unguarded_attack
from vedette.solvers.search import Search

MOST_ENTRIES = 10_000_000
_PROVE_EVERY = 25


def _threats(game: PrecinctsGame, search: Search) -> Threats:
    if game.leakage is not None:
        raise InputError("this method does not plan for leakage; use 'direct'", "method")
    threats = Threats(game)
    if not threats:
        search.offer(uniform(game), 0.0)
    return threats


def subsets(things: Sequence[int], most: int) -> list[tuple[int, ...]]:
    return [subset for size in range(min(most, len(things)) + 1) for subset in combinations(things, size)]


def count_subsets(things: int, most: int, limit: int) -> int:
    """How many sets of at most `most` things there are, counted until it passes `limit`."""
    total = 0
    for size in range(min(most, things) + 1):
        if (total := total + comb(things, size)) > limit:
            break
    return total


def full_lp(game: PrecinctsGame, search: Search) -> None:
    """One LP with a column for every set of guards, and a row for every attack that ever wins."""
    if not (threats := _threats(game, search)):
        return
    count = len(game.names)
    columns, rows = (count_subsets(count, most, 10**6) for most in (game.resources, game.attacks))
    refusal = InputError(f"the full LP would have more than {MOST_ENTRIES:,} entries; use 'direct'", "method")
    if max(columns, rows) > 10**6 or max(columns, rows) * count > 10 * MOST_ENTRIES:
        raise refusal
    days, attacks = (as_rows(subsets(range(count), most), count) for most in (game.resources, game.attacks))
    lists = [attacks[(attacks @ threat.leads.clip(0) >= threat.margins).any(axis=1)] for threat in threats]
    if sum(map(len, lists)) * columns > MOST_ENTRIES:
        raise refusal
    program = Program()
    shares = program.add_variables(columns)
    risks = program.add_variables(len(threats), -INFINITY, objective=-threats.chances)
    program.add_row(shares, lower=1, upper=1)
    tables = []
    for threat, listed, risk in zip(threats, lists, risks, strict=True):
        search.tick()
        tables.append(wins(threat, days, listed).T)
        program.add_rows([(tables[-1], shares), (-1.0, risk)], upper=0)
    result = program.solve(search)
    mine = result.values[shares].clip(0)
    used = mine > 0
    value = -threats.chances @ [(table[:, used] @ mine[used]).max() / mine.sum() for table in tables]
    search.offer(PrecinctsStrategy.of_days(game, days[used], mine[used]), value)
    search.prove(result.bound)


def milp_oracles(game: PrecinctsGame, search: Search) -> None:
    """DORA: every reply comes from a MILP."""
    if threats := _threats(game, search):
        sets = Sets(threats, search)
        sets.run([sets.milp_attacks], [sets.milp_defences])


def heuristic_oracles(game: PrecinctsGame, search: Search) -> None:
    """DORABE: the MILPs are asked when the better responses find nothing, and now and then for bounds."""
    if threats := _threats(game, search):
        sets = Sets(threats, search)
        sets.run(
            [partial(_better_attacks, sets), sets.milp_attacks],
            [partial(_better_defences, sets), sets.milp_defences],
            _PROVE_EVERY,
        )


def _runs(weights: Floats, beyond: float) -> list[list[int]]:
    """From each start in falling order of weight, the shortest run that weighs more than `beyond`."""
    order = np.argsort(-weights, kind="stable")
    running = np.append(0.0, np.cumsum(weights[order]))
    ends = running.searchsorted(running[:-1] + beyond + 1e-9, "right").tolist()
    return [order[start:end].tolist() for start, end in enumerate(ends) if end <= len(order)]


def _better_attacks(sets: Sets, defences: Sequence[Defence], mine: Floats) -> Replies[Attack]:
    """Algorithm 3: attack only what a likely enough run of deployments leaves open.

    The guarded precincts' votes stay in the test, and the loop checks each reply against the real rule.
    """
    days, known = as_rows(defences, sets.count), sets.restricted.attacks
    owners, chances = np.array([number for number, _ in known]), mine @ sets.successes(days, known)
    found = []
    for number, threat in enumerate(sets.threats):
        for run in _runs(mine, chances[owners == number].max()):
            if (attack := unguarded_attack(sets.game, days[run].sum(axis=0) > 0, threat.outcome)) is not None:
                found.append((number, tuple(attack)))
                break
    return Replies(found)


def _better_defences(sets: Sets, attacks: Sequence[Attack], his: Floats) -> Replies[Defence]:
    """Algorithm 4: guard the largest leads among a likely enough run of attacks, until all of them fail."""
    struck = as_rows([members for _, members in attacks], sets.count)
    blocked = (~sets.successes(as_rows(sets.restricted.defences, sets.count), attacks) @ his).max()
    for run in _runs(his, blocked):
        guarded = np.zeros(sets.count, bool)
        for number in dict.fromkeys(attacks[index][0] for index in run):
            exposed = struck[[index for index in run if attacks[index][0] == number]].any(axis=0)
            threat = sets.threats[number]
            for leads, margin in zip(threat.leads.clip(0).T, threat.margins, strict=True):
                while (left := leads * (exposed & ~guarded)).sum() >= margin:
                    guarded[left.argmax()] = True
        if guarded.sum() <= sets.game.resources:
            return Replies([as_set(guarded)])
    return Replies([])
