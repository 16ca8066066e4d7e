"""Proven gaps on made-up audiences, beside the paper's online gradient ascent."""

import resource
import statistics
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from multiprocessing import get_context

import numpy as np

import vedette
from benchmarks.harness import Row, real_case
from vedette.games.channels import heavy_tailed
from vedette.games.misinformation import MisinformationGame
from vedette.solvers.misinformation import FAMILY
from vedette.solvers.misinformation.gradient import online_gradient
from vedette.solvers.search import Search

BUDGETS = (5, 10, 20)


def _gap(solution):
    return (solution.bound - solution.value) / -solution.bound


def _games(skew):
    for seed, links in enumerate((2500, 3250, 4000)):
        sway, shield = heavy_tailed(100, 500, links, skew=skew, seed=seed)
        support = np.random.default_rng(seed).random(500) < 0.5
        for resources, attacks in product(BUDGETS, BUDGETS):
            yield MisinformationGame(sway, shield, resources, attacks, support=support)


def _as_published(game):
    search = Search(game, FAMILY.value)
    online_gradient(game, search, iterations=50, step=0.05)
    return search


def bench_misinformation_paper_size():
    # Channels of like size tie more often, which makes the proofs harder.
    for skew, links in ((0.8, "heavy-tailed links"), (0.0, "channels of like size")):
        games = list(_games(skew))
        solutions = [vedette.solve(game, time_limit=1) for game in games]
        worst, slowest = max(map(_gap, solutions)), max(solution.seconds for solution in solutions)
        optimal = sum(solution.status == "optimal" for solution in solutions)
        theirs = [_gap(_as_published(game)) for game in games]
        yield Row(
            f"misinformation: 100 channels, 500 voters, {links}, budgets of 5, 10 and 20",
            "a proven gap of 0.5% in 1 s; aim for 0.1%" if skew else "none; a harder audience, given 1 s",
            f"worst gap {worst:.3%}, slowest {slowest:.2f} s, {optimal} of {len(games)} optimal; "
            f"online gradient with the paper's settings: mean {statistics.mean(theirs):.1%}, "
            f"worst {max(theirs):.1%}",
            worst <= 0.005 and slowest <= 1.05 if skew else None,
        )


def _large(budget):
    game = MisinformationGame(*heavy_tailed(1000, 100_000, 1_000_000), budget, budget)
    solution = vedette.solve(game, time_limit=60)
    return _gap(solution), solution.seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def bench_misinformation_million_links():
    for budget in (20, 100):
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            gap, seconds, gigabytes = pool.submit(_large, budget).result()
        yield Row(
            f"misinformation: 1,000 channels, 100,000 voters, a million links, budgets of {budget}",
            "a proven 1% in 60 s, under 2 GB",
            f"gap {gap:.3%} in {seconds:.1f} s, {gigabytes:.2f} GB",
            gap <= 0.01 and seconds <= 60.5 and gigabytes < 2,
        )


def bench_misinformation_movielens():
    solution = vedette.solve(vedette.load(real_case("movielens-audience")))
    measured = f"{solution.status}, gap {_gap(solution):.3%} in {solution.seconds:.2f} s"
    yield Row("misinformation: MovieLens, 9,724 channels, 610 voters", "none", measured, None)
