"""The default method for `precincts`, against the paper's double oracle and on real races."""

from contextlib import suppress
from itertools import islice
from math import inf
from operator import truediv

import vedette
from benchmarks.harness import Row, real_case
from vedette.games.precincts import PrecinctsGame, random_votes
from vedette.solvers.precincts import FAMILY
from vedette.solvers.precincts.safety import greedy_guards
from vedette.solvers.precincts.threats import Threats
from vedette.solvers.search import Clock, OutOfTimeError, Search

RACES = 5
BASELINE_SECONDS = 10


def _contested(count):
    """The first seeds' races, but for those that three guards make safe, which need no search."""
    games = (PrecinctsGame(random_votes(count, 5, seed=seed), 3, 3) for seed in range(1000))
    return (game for game in games if greedy_guards(Threats(game)).sum() > game.resources)


class _Until(Search):
    """Stops a method once its gap is no more than `gap`."""

    def __init__(self, game, gap, seconds):
        super().__init__(game, FAMILY.value, Clock(seconds))
        self.gap = gap

    def tick(self):
        super().tick()
        if self.bound - self.value <= self.gap:
            raise OutOfTimeError


def _run(game, method, gap, seconds):
    search = _Until(game, gap, seconds)
    with suppress(OutOfTimeError):
        FAMILY.methods[method](game, search)
    return search, search.clock.seconds


def bench_random_groups():
    """The paper's method runs to optimality or its time limit, and ours to the gap that it reached."""
    for count in (30, 60):
        ours, theirs, finish, stopped = [], [], 0.0, 0
        for game in islice(_contested(count), RACES):
            paper, seconds = _run(game, "double-oracle-milp", 0.0, BASELINE_SECONDS)
            theirs.append(seconds)
            ours.append(_run(game, "direct", paper.bound - paper.value, inf)[1])
            direct, seconds = _run(game, "direct", 0.0, inf)
            assert direct.closed
            assert paper.value - 1e-6 <= direct.value <= paper.bound + 1e-6
            finish, stopped = finish + seconds, stopped + (not paper.closed)
        ratio, least = sum(theirs) / sum(ours), min(map(truediv, theirs, ours))
        yield Row(
            f"`precincts`: {RACES} races of {count} groups, 5 candidates, 3 guards, 3 attacks",
            "20 times the paper's MILP double oracle, to the same gap",
            f"{ratio:.0f} times ({sum(ours):.2f} s against {sum(theirs):.1f} s; {least:.0f} times at least). "
            f"Ours solves all in {finish:.1f} s; "
            f"the paper's leaves {stopped} open after {BASELINE_SECONDS} s each",
            ratio >= 20,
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
