"""The best strategy against leakage from a few targets in a zero-sum game, as one LP.

Algorithm 6 (Xu, 2019) rests on the days being simple once the *state* of the targets that can leak is fixed.
The same fact gives a program with no columns to generate: a chance for each state, and the coverage of the
other targets that goes with it. Comb sampling then turns each state's coverage into days.
"""

import numpy as np
from scipy import sparse

from vedette.games.leakage import Leakage
from vedette.games.mixture import Mixture
from vedette.games.targets import TargetsGame
from vedette.solvers.highs import INFINITY, Program
from vedette.solvers.leakage.joint import group
from vedette.solvers.leakage.moments import look_chances, looks_of
from vedette.solvers.leakage.oracle import states, subsets
from vedette.solvers.search import Search
from vedette.solvers.subsets import Comb
from vedette.solvers.targets.strategy import TargetsStrategy

MOST_TARGETS = 5_000
"""The days of each state have to be listed."""


def entries(game: TargetsGame, leakage: Leakage) -> int:
    """About how many entries the program has."""
    looks = len(leakage.cases) + (leakage.choices if leakage.picks else 0)
    return looks * states(len(leakage.watchable), game.resources) * len(game.names)


def solve_compact(game: TargetsGame, leakage: Leakage, search: Search) -> None:
    count, leaky = len(game.names), leakage.watchable
    hidden = np.setdiff1d(np.arange(count), leaky)
    packed = subsets(len(leaky), game.resources)
    fixed = np.zeros((len(packed), count), bool)
    fixed[:, leaky] = np.unpackbits(packed, axis=1, count=len(leaky))
    left = game.resources - fixed.sum(axis=1)
    low, scale = game.scale.origin, game.scale.unit
    gain = (game.payoffs.defender_covered - game.payoffs.defender_uncovered) / scale
    base = (game.payoffs.defender_uncovered - low) / scale + fixed * gain

    program = Program(solver="ipm")
    chance = program.add_variables(len(fixed))
    covered = program.add_variables(len(fixed) * len(hidden)).reshape(len(fixed), len(hidden))
    program.add_row(chance, lower=1, upper=1)
    if len(hidden):
        program.add_rows([(1, covered.ravel()), (-1, chance.repeat(len(hidden)))], upper=0)
        spent = sparse.kron(sparse.eye_array(len(fixed)), np.ones((1, len(hidden))))
        program.add_rows([(spent, covered), (-left, chance)], upper=0)

    gains = sparse.diags_array(gain).tocsc()[:, hidden]
    weights, chosen, choosing = look_chances(leakage)
    worst = program.add_variables(min(1, len(chosen)), -INFINITY, objective=choosing)
    for number, look in enumerate(looks_of(leakage)):
        search.tick()
        sights, which = group(fixed[:, list(look)])
        levels = program.add_variables(len(sights), -INFINITY, objective=weights[number])
        shows = sparse.csr_array((np.ones(len(which)), (which, np.arange(len(which)))))
        cells = (which[:, None] * count + np.arange(count)).ravel(), np.arange(len(fixed)).repeat(count)
        terms = [(sparse.csr_array((base.ravel(), cells)), chance), (sparse.kron(shows, gains), covered)]
        program.add_rows([*terms, (-1, levels.repeat(count))], lower=0)
        if game.attacker_may_abstain:
            program.add_rows([(shows * (-low / scale), chance), (-1, levels)], lower=0)
        if len(chosen) and number >= chosen[0]:
            program.add_row([*levels, *worst], [1] * len(levels) + [-1], lower=0)

    result = program.solve(search)
    search.prove(low + scale * result.bound)
    days, probabilities = [], []
    for state in np.flatnonzero(result.values[chance] > 1e-12):
        share, coverage = result.values[chance[state]], fixed[state].astype(float)
        rest = np.clip(result.values[covered[state]] / share, 0, 1)
        coverage[hidden] = rest * min(1, left[state] / (rest.sum() or 1))
        listed = Comb(coverage, game.resources).listed()
        days.append(listed.days)
        probabilities.append(share * listed.probabilities)
    search.offer(TargetsStrategy(game, Mixture(np.vstack(days), np.concatenate(probabilities))))
