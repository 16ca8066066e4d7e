"""SEGer's default method beside the paper's, which is `--method milp` on the same warm HiGHS master."""

import statistics

import numpy as np

import vedette
from benchmarks.harness import Row, real_case, timed
from vedette.games.generators import covariant_payoffs, random_graph
from vedette.games.sensors import SensorsGame
from vedette.solvers.search import Search
from vedette.solvers.sensors import pricing

SEEDS = range(5)
SUMS = {"zero-sum": -1, "general-sum": -0.6}
IMPERFECT = {"covert": True, "miss_chance": 0.2, "misread_chance": 0.1}


def game(count, correlation, seed=0, **keys):
    payoffs, graph = covariant_payoffs(count, correlation, seed), random_graph(count, 4, seed)
    return SensorsGame(payoffs, graph, count // 20, count // 5, **keys)


def bench_against_the_paper():
    for name, correlation in SUMS.items():
        games = [game(100, correlation, seed) for seed in SEEDS]
        ours, papers = ([vedette.solve(g, m, time_limit=600) for g in games] for m in ("seger", "milp"))
        assert all(solution.status == "optimal" for solution in ours + papers)
        ratios = [theirs.seconds / mine.seconds for mine, theirs in zip(ours, papers, strict=True)]
        mine, theirs = (statistics.mean(s.seconds for s in side) for side in (ours, papers))
        yield Row(
            f"`sensors`, {name}, 100 targets, 5 patrollers, 20 sensors, {len(SEEDS)} games",
            "10 times the paper's method",
            f"{theirs / mine:.0f} times ({mine:.3f} s against {theirs:.1f} s); at least {min(ratios):.0f}",
            theirs / mine >= 10,
        )


def bench_pricing():
    """The paper's Figure 3: one placement at random worths, with a patroller's the greatest."""
    played, rng = game(300, -1), np.random.default_rng(0)
    cases = np.pad(np.sort(rng.random((15, 3, 300)), axis=1)[:, ::-1], [(0, 0), (1, 0), (0, 0)])

    def total(make):
        price = make(played, Search(played, float))
        return timed(lambda: sum(worths[price(worths)[0][0], range(300)].sum() for worths in cases))

    (quick, near), (slow, best) = total(pricing.tailored_greedy), total(pricing.milp)
    measured = f"{near / best:.1%} of the best worth, {slow / quick:.1f} times as fast"
    yield Row("`sensors` pricing alone, 300 targets: TailoredGreedy against the MILP", "", measured, None)


def _large(count, name, seconds, target, most=0.01, **keys):
    solution = vedette.solve(game(count, SUMS[name], **keys), time_limit=seconds)
    gap = solution.bound - solution.value
    share = gap / abs(solution.value)
    measured = f"{gap:.4f} on a value of {solution.value:.3f} ({share:.2%}) in {solution.seconds:.0f} s"
    label = f"`sensors`, {name}, {count:,} targets" + (
        ", covert, with misses and misreadings" if keys else ""
    )
    return Row(label, target, measured, share <= most if target else None)


def bench_thousand_targets():
    for name in SUMS:
        yield _large(1000, name, 20, "a proven gap of 1% in 60 s")


def bench_imperfect_sensors():
    for name, correlation in SUMS.items():
        games = [game(100, correlation, seed, **IMPERFECT) for seed in SEEDS]
        solutions = [vedette.solve(played, time_limit=20) for played in games]
        optimal = sum(solution.status == "optimal" for solution in solutions)
        slowest = max(solution.seconds for solution in solutions)
        yield Row(
            f"`sensors`, {name}, 100 targets, 5 patrollers, 20 covert sensors with misses and misreadings",
            "optimal in 5 s",
            f"{optimal} of {len(games)} games optimal, the slowest in {slowest:.2f} s",
            optimal == len(games) and slowest <= 5,
        )


def bench_thousand_imperfect_targets():
    for name in SUMS:
        yield _large(1000, name, 60, "a proven gap of 2% in 60 s", 0.02, **IMPERFECT)


def bench_ten_thousand_targets():
    yield _large(10_000, "zero-sum", 60, "")


def bench_etosha():
    seconds, _ = timed(lambda: vedette.run(real_case("etosha-sensors")))
    yield Row("`etosha-sensors`: read, solve and simulate", "60 s", f"{seconds:.1f} s", seconds < 60)
