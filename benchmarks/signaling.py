"""Warning signs, persuasion and audiences, on seeded made-up games."""

import numpy as np

import vedette
from benchmarks.harness import Row
from vedette.games.audience import AudienceGame
from vedette.games.generators import covariant_payoffs
from vedette.games.objectives import Additive, ByCount
from vedette.games.persuasion import PersuasionGame
from vedette.games.priors import Types
from vedette.games.warnings import WarningsGame


def warnings_game(targets):
    return WarningsGame(covariant_payoffs(targets), targets // 10)


def persuasion_game(actions, types):
    rng = np.random.default_rng(0)
    sender, noise = rng.random((2, types))
    # Opposed interests make obedience bind, which is the harder case.
    return PersuasionGame(Types(actions, sender, noise - sender, rng.dirichlet(np.ones(types))))


def audience_game(receivers, states, shape):
    rng = np.random.default_rng(0)
    gains, prior = rng.uniform(-1, 0.5, (states, receivers)), rng.dirichlet(np.ones(states))
    share = np.linspace(0, 1, receivers + 1)
    objectives = {
        "anonymous, differing by state": [ByCount(rng.random(len(share)).cumsum()) for _ in gains],
        "anonymous, S-shaped": ByCount(np.tanh(10 * (share - 0.7))),
        "additive": [Additive(rng.random(receivers)) for _ in gains],
        "supermodular": ByCount(share**2),
    }
    return AudienceGame(gains, objectives[shape], prior)


def _row(work, limit, make, *arguments):
    solution = vedette.solve(make(*arguments))
    gap = (solution.bound - solution.value) / solution.strategy.game.payoff_range
    ending = "optimal" if solution.status == "optimal" else f"a gap of {gap:.1e} of the payoff range"
    measured = f"{ending} in {solution.seconds:.3g} s"
    if limit is None:
        return Row(work, "", measured, None)
    return Row(work, f"{limit} s", measured, solution.status == "optimal" and solution.seconds <= limit)


def bench_warnings():
    for targets, limit in ((10_000, 1), (100_000, None)):
        yield _row(f"`warnings`, {targets:,} targets", limit, warnings_game, targets)


def bench_persuasion():
    for actions, types, limit in ((100, 50, 5), (1000, 500, None)):
        work = f"`persuasion`, {actions:,} independent actions of {types} types"
        yield _row(work, limit, persuasion_game, actions, types)


def bench_audience():
    for shape in ("anonymous, differing by state", "anonymous, S-shaped", "additive", "supermodular"):
        yield _row(
            f"`audience`, 200 receivers, 20 states, private, {shape}", 30, audience_game, 200, 20, shape
        )
    shape = "anonymous, differing by state"
    yield _row(
        f"`audience`, 2,000 receivers, 20 states, private, {shape}", None, audience_game, 2000, 20, shape
    )
