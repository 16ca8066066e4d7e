"""Planning `sensors` against an attacker who watches three of 30 targets."""

import numpy as np

import vedette
from benchmarks.harness import Row
from vedette.games.generators import covariant_payoffs, random_graph
from vedette.games.sensors import SensorsGame

SECONDS = 60
TARGET = "a proven gap of 1% in 60 s"


def game(correlation=-1, chooses=False, seed=0, **keys):
    """He watches the three targets that are worth most to him, or else any three of his choice."""
    payoffs = covariant_payoffs(30, correlation, seed)
    richest = [payoffs.names[at] for at in np.argsort(-payoffs.attacker_uncovered)[:3]]
    leakage = {"model": "watched", **({"count": 3} if chooses else {"targets": richest})}
    return SensorsGame(payoffs, random_graph(30, 4, seed), 3, 6, leakage=leakage, **keys)


def _row(name, played, target=TARGET):
    solution = vedette.solve(played, time_limit=SECONDS)
    gap = solution.bound - solution.value
    share = gap / abs(solution.value)
    measured = f"{gap:.4f} on a value of {solution.value:.3f} ({share:.2%}) in {solution.seconds:.1f} s"
    title = f"`sensors`, 30 targets, 3 patrollers, 6 sensors, 3 watched, {name}"
    return Row(title, target, measured, share <= 0.01 if target else None)


def bench_three_watched():
    yield _row("zero-sum", game())
    yield _row("zero-sum, covert and imperfect", game(covert=True, miss_chance=0.2, misread_chance=0.1))
    yield _row("general-sum", game(-0.6))


def bench_three_of_his_choice():
    yield _row("zero-sum, he chooses which", game(chooses=True), target="")
