"""Exact values on GraphChase's games, and proven gaps on random games in Singapore."""

import statistics
from itertools import count, islice
from pathlib import Path

import numpy as np

import vedette
from benchmarks.harness import Row, real_case
from vedette.games.pursuit import PursuitGame

CASES = Path(__file__).parents[1] / "tests" / "cases"


def _exactly(path, seconds):
    solution = vedette.solve(vedette.load(path), time_limit=3 * seconds)
    return Row(
        f"pursuit: {path.stem}",
        f"optimal in {seconds} s",
        f"{solution.status}, value {solution.value:.4f} in {solution.seconds:.2f} s",
        solution.status == "optimal" and solution.seconds <= seconds,
    )


def bench_pursuit_small():
    for name in ("pursuit-5x5", "pursuit-7x7", "pursuit-eight-exits"):
        yield _exactly(CASES / f"{name}.toml", 1)


def bench_pursuit_real():
    yield _exactly(real_case("singapore-pursuit"), 1)
    for name in ("grid-15x15-hard", "grid-15x15-benchmark", "singapore-benchmark"):
        yield _exactly(real_case(name), 20)


def _has_a_safe_walk(game):
    """Whether he can reach an exit by nodes that no pursuer can be at so soon."""
    from_pursuers, nodes = game.roads.distances(game.starts), np.array([game.origin])
    for step in range(1, game.steps + 1):
        nodes = np.unique(game.moves[nodes][game.masks[nodes]])
        nodes = nodes[from_pursuers[nodes] > step]
        if game.is_exit[nodes].any():
            return True
    return False


def random_games():
    """The 15 nodes of a game are drawn evenly from the whole map."""
    roads = vedette.load(real_case("singapore-benchmark")).game.roads
    for seed in count():
        nodes = np.random.default_rng(seed).choice(list(roads.names), 15, replace=False).tolist()
        game = PursuitGame(roads, nodes[:4], nodes[4], nodes[5:], 15)
        if len(game.open_exits) and not _has_a_safe_walk(game):
            yield game


def bench_pursuit_random_singapore(seconds=60):
    solutions = [vedette.solve(game, time_limit=seconds) for game in islice(random_games(), 20)]
    gaps = [solution.bound - solution.value for solution in solutions]
    optimal = sum(solution.status == "optimal" for solution in solutions)
    yield Row(
        "pursuit: 20 random games in Singapore, 4 pursuers, 10 exits, 15 steps",
        f"a median gap of 0.05 in {seconds} s",
        f"median gap {statistics.median(gaps):.3f}, worst {max(gaps):.3f}, {optimal} optimal, "
        f"{sum(solution.value == 0 for solution in solutions)} worth 0",
        statistics.median(gaps) <= 0.05,
    )
