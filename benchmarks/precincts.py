"""The default method for `precincts`, against the paper's double oracle and on real races."""

import vedette
from benchmarks.harness import Row, real_case
from vedette.games.precincts import PrecinctsGame, random_votes
from vedette.solvers.precincts.safety import greedy_guards
from vedette.solvers.precincts.threats import Threats

RACES = 5
BASELINE_SECONDS = 20


def _contested(count):
    """The first seeds' races, but for those that three guards make safe, which need no search."""
    games = (PrecinctsGame(random_votes(count, 5, seed=seed), 3, 3) for seed in range(1000))
    return (game for game in games if greedy_guards(Threats(game)).sum() > game.resources)


def bench_random_groups():
    """Both prove optimality. Where the baseline runs out of time, the ratio is an underestimate."""
    for count in (30, 60):
        ours, theirs, stopped = 0.0, 0.0, 0
        for _, game in zip(range(RACES), _contested(count), strict=False):
            direct = vedette.solve(game)
            paper = vedette.solve(game, "double-oracle-milp", time_limit=BASELINE_SECONDS)
            assert direct.status == "optimal"
            assert paper.value - 1e-6 <= direct.value <= paper.bound + 1e-6
            ours, theirs, stopped = ours + direct.seconds, theirs + paper.seconds, stopped + (paper.status != "optimal")
        yield Row(
            f"`precincts`: {RACES} races of {count} groups, 5 candidates, 3 guards, 3 attacks",
            "20 times the paper's MILP double oracle",
            f"{'over ' * bool(stopped)}{theirs / ours:.0f} times ({ours:.2f} s against {theirs:.1f} s"
            f"{f', which stopped short on {stopped}' * bool(stopped)})",
            theirs >= 20 * ours,
        )


def bench_real_races():
    for name, seconds in (("iowa-2000", 10), ("miami-dade-2020", 10), ("jefferson-2018", 60)):
        solution = vedette.solve(vedette.load(real_case(name)), time_limit=seconds)
        measured = f"{solution.status} in {solution.seconds:.2f} s, value {solution.value:.6f}"
        yield Row(f"`precincts`: {name}", f"optimal in {seconds} s", measured, solution.status == "optimal")


def bench_hard_races():
    for name in ("clinton-county-2014", "sacramento-2018"):
        solution = vedette.solve(vedette.load(real_case(name)), time_limit=60)
        gap = solution.bound - solution.value
        measured = f"gap {gap:.4f} in {solution.seconds:.2f} s: {solution.value:.4f} to {solution.bound:.4f}"
        yield Row(f"`precincts`: {name}", "bounds in 60 s; aim for a gap of 0.02", measured, gap <= 0.02)
