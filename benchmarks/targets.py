"""`targets`: the equilibrium at scale, the optimum under leakage, and max-entropy sampling."""

import tracemalloc

import numpy as np

from benchmarks.harness import Row, timed
from vedette import solve
from vedette.games.generators import covariant_payoffs
from vedette.games.targets import TargetsGame
from vedette.solvers.subsets import MaxEntropy


def bench_million_targets():
    game = TargetsGame(covariant_payoffs(1_000_000), 100_000)
    # ORIGAMI as published sorts the targets by this one column, so the other three are left out.
    sorting, _ = timed(lambda: np.sort(game.payoffs.attacker_uncovered), 7)
    solving, solution = timed(lambda: solve(game), 7)
    yield Row(
        "targets, a million",
        "within 10 times sorting the payoffs",
        f"{solving / sorting:.1f}x ({solving * 1e3:.0f} ms; sorting one column, {sorting * 1e3:.1f} ms)",
        solving <= 10 * sorting and solution.status == "optimal",
    )


def bench_leak_optimal():
    for model in ("probabilistic", "adversarial"):
        leakage = {"model": model, "probability": 1.0}
        games = [TargetsGame(covariant_payoffs(20, -1, seed), 10, leakage=leakage) for seed in range(5)]
        runs = [timed(lambda game=game: solve(game, "column-generation")) for game in games]
        seconds, proven = [run[0] for run in runs], sum(run[1].status == "optimal" for run in runs)
        yield Row(
            f"leak-optimal, 20 targets that can all leak, 10 guards, {model}",
            "10 s (the thesis: 3 minutes)",
            f"mean {np.mean(seconds):.1f} s, slowest {max(seconds):.1f} s; {proven} of 5 optimal",
            max(seconds) <= 10 and proven == len(runs),
        )


def bench_max_entropy_subsets():
    for count, limit in ((10_000, 10), (100_000, None)):
        # An equilibrium would leave half the targets uncovered, and out of the fit.
        wanted = np.random.default_rng(0).uniform(0.001, 1, count) ** 2
        wanted *= count / 10 / wanted.sum()
        tracemalloc.start()
        seconds, sampler = timed(lambda wanted=wanted, count=count: MaxEntropy(wanted, count // 10))
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        error = sampler.report.coverage_error
        yield Row(
            f"max-entropy subsets, {count:,} targets, {count // 10:,} guards",
            f"coverage error 1e-8 in {limit} s, under 2 GB" if limit else "",
            f"{seconds:.2f} s, error {error:.0e}, {peak / 2**20:.0f} MB",
            limit and bool(seconds <= limit and error <= 1e-8 and peak < 2**31),
        )
