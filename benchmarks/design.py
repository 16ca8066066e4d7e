"""Payoff design on the random games of Shi and others (2018). The paper does not give l1's resources."""

import numpy as np

from benchmarks.harness import Row
from vedette import solve
from vedette.games.design import DesignGame, integer_targets


def _l1(count, resources, seed, weighted=True):
    payoffs, costs = integer_targets(count, seed)
    budget = int(np.random.default_rng([seed, 1]).integers(1, 4 * count, endpoint=True))
    prices = {"reward_cost": costs[0], "penalty_cost": costs[1]} if weighted else {}
    return DesignGame(payoffs, resources, "l1", budget, tolerance=0.5, **prices)


def _worst(solutions):
    return max(s.seconds for s in solutions), max(s.bound - s.value for s in solutions)


def bench_l1():
    for weighted, costs in ((True, "the paper's costs"), (False, "costs of 1")):
        games = [_l1(250, resources, seed, weighted) for resources in (1, 25) for seed in range(10)]
        seconds, gap = _worst([solve(game, time_limit=15) for game in games])
        work = f"`design` l1, 250 targets, {costs}, 1 or 25 guards: slowest of 20"
        yield Row(
            work, "a gap of 1/2 in 15 s", f"{seconds:.2f} s, gap {gap:.2f}", seconds < 15 and gap <= 0.5
        )
    solution = solve(_l1(2500, 250, 0, weighted=False))
    measured = f"{solution.seconds:.1f} s, gap {solution.bound - solution.value:.2f}"
    yield Row("`design` l1, 2,500 targets, costs of 1", "", measured, None)


def bench_l1_beside_the_milps():
    games = [_l1(25, 1, seed) for seed in range(10)]
    ours = [solve(game) for game in games]
    own = sum(solution.seconds for solution in ours)
    yield Row("`design` l1, 25 targets, mean of 10: default", "", f"{own / 10:.3f} s", None)
    for method in ("branch-and-bound", "milp", "local"):
        theirs = [solve(game, method, time_limit=15) for game in games]
        seconds = sum(solution.seconds for solution in theirs)
        short = max(a.value - b.value for a, b in zip(ours, theirs, strict=True))
        measured = f"{seconds / 10:.3f} s, {seconds / own:.1f} times the default; at most {short:.2g} behind"
        yield Row(f"the same: `{method}`", "", measured, None)


def _exact(work, games, limit):
    solutions = [solve(game) for game in games]
    seconds, optimal = _worst(solutions)[0], all(s.status == "optimal" for s in solutions)
    measured = f"{seconds:.2f} s" + ", not proven optimal" * (not optimal)
    return Row(
        work, f"{limit} s" if limit else "", measured, (optimal and seconds < limit) if limit else None
    )


def bench_l0():
    for count, limit in ((500, 5), (5000, None)):
        games = [
            DesignGame(integer_targets(count)[0], guards, "l0", count // 2) for guards in (1, count // 10)
        ]
        yield _exact(f"`design` l0, {count:,} targets, a budget of {count // 2:,}", games, limit)


def bench_linf():
    for count, limit in ((10_000, 5), (100_000, None)):
        games = [
            DesignGame(integer_targets(count)[0], guards, "linf", count / 10) for guards in (1, count // 10)
        ]
        yield _exact(f"`design` linf, {count:,} targets", games, limit)
