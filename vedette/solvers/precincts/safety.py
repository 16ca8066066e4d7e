"""The fewest guards that make an election certainly safe. It is NP-hard (Yin et al., 2016, Theorem 2)."""

import numpy as np

from vedette.arrays import Bools, Ints
from vedette.games.precincts import PrecinctsGame
from vedette.solvers.highs import Program
from vedette.solvers.precincts.threats import Threat, Threats, unguarded_attack
from vedette.solvers.search import Clock, OutOfTimeError, Search


def greedy_guards(threats: Threats) -> Bools:
    """A safe set: against each rival in turn, the largest leads until the rest fall short.

    Against one rival in one outcome, no smaller set is safe.
    """
    guarded = np.zeros(len(threats.game.names), bool)
    for threat in threats:
        for leads, margin in zip(threat.leads.T, threat.margins, strict=True):
            guarded[_largest(leads * ~guarded, margin, threats.game.attacks)] = True
    return guarded


def _largest(leads: Ints, margin: int, attacks: int) -> Ints:
    gains = leads.clip(0)
    order = np.argsort(-gains, kind="stable")
    running = np.append(0, np.cumsum(np.pad(gains[order], (0, attacks))))
    return order[: (running[attacks:] - running[:-attacks] >= margin).sum()]


def _needed(threat: Threat, attacks: int) -> int:
    """The guards that the most demanding rival would need if he stood alone."""
    pairs = zip(threat.leads.T, threat.margins, strict=True)
    return max(len(_largest(leads, margin, attacks)) for leads, margin in pairs)


def fewest_guards(game: PrecinctsGame, time_limit: float = 60.0) -> tuple[list[str], int]:
    """Find the fewest precincts to guard so that no attack overturns any outcome.

    Args:
        game: The election.
        time_limit: The number of seconds that the search may take.

    Returns:
        The names of the precincts to guard, and a proven lower bound on how many are needed. The number of
        names equals the bound unless time ran out.
    """
    threats = Threats(game)
    guarded, least = safe_set(threats, Search(game, lambda _: 0.0, Clock(time_limit)))
    return game.names.where(guarded), least


def safe_set(threats: Threats, search: Search, seconds: float = np.inf) -> tuple[Bools, int]:
    """A MILP, in which the sum of the k largest unguarded leads is the dual of choosing them."""
    best, game = greedy_guards(threats), threats.game
    if sum(len(threat.margins) for threat in threats) <= 1:
        return best, int(best.sum())
    least, end = max(_needed(threat, game.attacks) for threat in threats), search.clock.seconds + seconds
    pool = np.flatnonzero(threats.useful)
    program = Program()
    guards = program.add_variables(len(pool), upper=1, objective=-1.0, integer=True)
    try:
        for threat in threats:
            search.tick()
            for leads, margin in zip(threat.leads[pool].T, threat.margins, strict=True):
                shares = leads[leads > 0].clip(max=margin) / margin
                (level,), excess = program.add_variables(1), program.add_variables(len(shares))
                program.add_rows([(1.0, excess), (1.0, level), (shares, guards[leads > 0])], lower=shares)
                weights = np.append(np.ones(len(excess)), game.attacks)
                program.add_row(
                    np.append(excess, level), weights, upper=1 - 1 / margin + max(0.5 / margin, 1e-6)
                )
        while least < best.sum() and search.clock.seconds < end:
            result = program.solve(search, max(0.0, end - search.clock.seconds))
            least = int(max(least, min(best.sum(), np.ceil(-result.bound - 1e-6))))
            if not len(result.values):
                break
            guarded = np.zeros(len(best), bool)
            guarded[pool] = result.values[guards] > 0.5
            # With huge margins the tolerance hides a vote or two, so the real rule has the last word.
            missed = [a for t in threats if (a := unguarded_attack(game, guarded, t.outcome)) is not None]
            for attack in missed:
                program.add_row(guards[pool.searchsorted(attack)], lower=1)
            if not missed:
                best = min(best, guarded, key=np.sum)
                break
    except OutOfTimeError:
        pass
    return best, least
