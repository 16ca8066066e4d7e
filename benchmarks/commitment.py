"""Bayesian Stackelberg games: the largest of Xu (2019), section 6.3.4, and the forms over targets."""

import numpy as np

from benchmarks.harness import Row
from vedette import solve
from vedette.games.commitment import CommitmentGame, TargetTables
from vedette.games.commitment.forms import covariant_types
from vedette.games.generators import covariant_payoffs


def _row(work, game):
    solution = solve(game, time_limit=30)
    gap = (solution.bound - solution.value) / game.payoff_range
    ending = "optimal" if solution.status == "optimal" else f"gap {gap:.2%} of the range"
    return Row(f"`commitment`, {work}", "", f"{solution.seconds:.2f} s, {ending}", None)


def bench_matrices():
    for signaling in ("none", "reported", "observed"):
        game = CommitmentGame(*covariant_types(5, 15, 15), signaling)
        yield _row(f"5 types of 15 by 15, signaling `{signaling}`", game)


def bench_targets():
    def game(types, count, *model):
        tables = [covariant_payoffs(count, seed=seed) for seed in range(types)]
        return CommitmentGame(TargetTables(tables, count // 5), np.full(types, 1 / types), *model)

    yield _row("3 attacker types, 50 targets, no signals", game(3, 50))
    yield _row("4 observed attacker types, 20 targets", game(4, 20, "observed"))
    yield _row("3 defender types, 50 targets, signals", game(3, 50, "observed", "leader"))
    stations = covariant_payoffs(1000)
    form = TargetTables(
        [stations.take(np.array([row])) for row in range(1000)], 100, attacker_may_abstain=True
    )
    yield _row(
        "1,000 observed types with a target each", CommitmentGame(form, np.full(1000, 0.001), "observed")
    )
