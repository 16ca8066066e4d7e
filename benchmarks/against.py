"""The best plan against a quantal or SUQR poacher."""

import vedette
from benchmarks.harness import Row, real_case
from vedette.games.generators import covariant_payoffs
from vedette.games.targets import TargetsGame

SUQR = {"kind": "suqr", "coverage": -5, "reward": 2, "penalty": 0.1}


def bench_targets():
    payoffs = covariant_payoffs(10_000, -0.6, 0)
    for against in ({"kind": "quantal", "rationality": 0.6}, SUQR):
        solution = vedette.solve(TargetsGame(payoffs, 1_000, against=against))
        yield Row(
            f"`against` a {against['kind']} attacker, 10,000 targets, 1,000 guards",
            "optimal in 2 s",
            f"{solution.status} in {solution.seconds:.2f} s",
            solution.status == "optimal" and solution.seconds <= 2,
        )


def bench_etosha_month():
    game = vedette.load(real_case("etosha-month")).game_with({"against": SUQR})
    solution = vedette.solve(game, time_limit=60)
    gap = (solution.bound - solution.value) / abs(solution.value)
    yield Row(
        "`real/etosha-month` against a SUQR poacher",
        "a proven gap of 2% in 60 s",
        f"a gap of {gap:.2%} of the value {solution.value:.4f} in {solution.seconds:.1f} s",
        gap <= 0.02,
    )
