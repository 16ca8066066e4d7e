"""The best strategy against leakage in a zero-sum game where few targets can leak, as one LP.

Each *pattern*, the set of leaking targets that a day covers, gets a flow of its own. This is the compact
form of the column generation whose oracle tries every pattern (Xu, 2019, Algorithm 6).
"""

from itertools import combinations
from math import comb

import numpy as np
from scipy import sparse

from vedette.arrays import Bools
from vedette.games.leakage import Leakage
from vedette.games.tours import TourGame
from vedette.solvers.highs import INFINITY, Program
from vedette.solvers.leakage.joint import group
from vedette.solvers.leakage.moments import look_chances, looks_of
from vedette.solvers.search import Search
from vedette.solvers.tours.flows import add_flow, parts_of
from vedette.solvers.tours.strategy import RoundedTours


def _most_covered(game: TourGame) -> int:
    """A bound on the size of a pattern."""
    return int(np.minimum(np.bincount(game.stop_of[game.watchable]), game.resources).sum())


def size(game: TourGame, leakage: Leakage) -> int:
    """About how many variables the LP has, with its sights' rows counted at a thirtieth."""
    patterns = sum(comb(len(game.watchable), count) for count in range(min(_most_covered(game), 64) + 1))
    looks = len(leakage.cases) - 1 + leakage.choices
    return patterns * max(len(game.links), looks * game.outside // 30, 100)


def _patterns(game: TourGame) -> Bools:
    count = len(game.watchable)
    subsets = [
        list(some) for most in range(_most_covered(game) + 1) for some in combinations(range(count), most)
    ]
    patterns = np.zeros((len(subsets), game.outside), bool)
    for pattern, subset in zip(patterns, subsets, strict=True):
        pattern[game.watchable[subset]] = True
    return patterns


def solve_compact(game: TourGame, leakage: Leakage, threats: Bools, search: Search) -> None:
    """`threats` marks the targets that he could ever prefer."""
    program, patterns = Program(solver="simplex"), _patterns(game)
    shares = program.add_variables(len(patterns))
    program.add_row(shares, lower=1, upper=1)
    flows, coverages = [], []
    leaks = np.isin(np.arange(game.outside), game.watchable)
    for pattern, share in zip(patterns, shares[:, None], strict=True):
        search.tick()
        flow, coverage, _ = add_flow(program, game, share)
        program.add_rows([(1, coverage), (-1, share)], np.where(pattern, 0, -INFINITY), 0)
        program.set_bounds(flow[np.append(leaks & ~pattern, False)[game.links[:, 1]]], 0, 0)
        flows.append(flow)
        coverages.append(coverage)

    low, scale, payoffs = game.scale.origin, game.scale.unit, game.payoffs
    least, most = game.scale.measure(np.array(game.extent))
    base = (payoffs.defender_uncovered - low) / scale
    gain = (payoffs.defender_covered - payoffs.defender_uncovered) / scale
    fixed, chosen, choosing = look_chances(leakage)
    worst = program.add_variables(1, least, most, objective=choosing)
    # What an attack on each threat gives her on the days of each pattern, times their chance.
    worths = program.add_variables(len(patterns) * int(threats.sum()), -INFINITY).reshape(len(patterns), -1)
    for worth, share, coverage in zip(worths, shares[:, None], coverages, strict=True):
        program.add_rows([(base[threats], share), (gain[threats], coverage[threats]), (-1, worth)], 0, 0)
    for number, look in enumerate(looks_of(leakage)):
        search.tick()
        sights, which = group(patterns[:, list(look)])
        levels = program.add_variables(len(sights), least, objective=fixed[number])
        later = worths[:, (game.timing.starts > game.times[list(look)].max(initial=-np.inf))[threats]]
        shows = sparse.csr_array((np.ones(len(which)), (which, np.arange(len(which)))))
        sums = sparse.kron(shows, sparse.eye_array(later.shape[1]), format="csr")
        program.add_rows([(sums, later), (-1, levels.repeat(later.shape[1]))], lower=0)
        if len(chosen) and number >= chosen[0]:
            program.add_row(np.append(levels, worst), np.append(np.ones(len(levels)), -1), lower=0)

    result = program.solve(search)
    search.prove(low + scale * result.objective)
    search.offer(RoundedTours(game, parts_of(result.values, shares, flows)))
