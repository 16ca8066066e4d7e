"""The solvers for `targets` without leakage, against the game written out in full."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import spying
from tests.support.stackelberg import strong_stackelberg
from vedette import InputError, solve
from vedette.games.generators import covariant_payoffs
from vedette.games.payoffs import Payoffs
from vedette.games.targets import TargetsGame
from vedette.solvers.targets.origami import lowest_level
from vedette.solvers.targets.strategy import read


def played(game, solution, days, ties="best"):
    distribution = spying.as_sets(solution.strategy.sampler.distribution)
    assert set(distribution) <= set(days)
    return spying.against_best(game, None, distribution, ties)[0]


@settings(max_examples=2 * settings.default.max_examples)
@given(spying.games(leaky=0))
def test_each_method_finds_the_equilibrium(drawn):
    game, _, days = drawn
    best = strong_stackelberg(*spying.normal_form(game, None, days))
    for method in ["multiple-lps"] + ["origami"] * (game.deployments is None):
        solution = solve(game, method)
        assert solution.status == "optimal"
        assert (solution.value, solution.bound) == pytest.approx((best, best), abs=1e-6)
        assert played(game, solution, days) == pytest.approx(best, abs=1e-6)
        assert solution.figures["worst_ties_value"] == pytest.approx(
            played(game, solution, days, "worst"), abs=1e-6
        )


@given(spying.games(leaky=0), st.sampled_from([0.13, 0.71]))
def test_a_margin_gives_the_best_strategy_whose_reply_wins_by_it(drawn, margin):
    game, _, days = drawn
    tables = np.array([spying.outcomes(game, day) for day in days])
    best = strong_stackelberg(tables[..., 0], tables[..., 1], margin)
    if best == -np.inf:
        with pytest.raises(InputError, match="try a smaller one"):
            solve(game, margin=margin)
        return
    solution = solve(game, margin=margin)
    assert solution.value == pytest.approx(best, abs=1e-6)
    assert played(game, solution, days, "worst") == pytest.approx(best, abs=1e-6)
    assert solution.bound == pytest.approx(strong_stackelberg(tables[..., 0], tables[..., 1]), abs=1e-6)


@pytest.mark.parametrize("method", ["origami", "multiple-lps"])
@pytest.mark.parametrize(("hers", "his"), [(1e-6, 1e-6), (1e6, 1e6), (1e-6, 1e6)])
def test_the_unit_of_payoffs_does_not_matter(method, hers, his):
    payoffs = covariant_payoffs(12)
    scaled = Payoffs(
        *(s * column for s, column in zip([hers, hers, his, his], payoffs.columns(), strict=True))
    )
    solution = solve(TargetsGame(scaled, 4), method)
    assert solution.status == "optimal"
    assert solution.value == pytest.approx(hers * solve(TargetsGame(payoffs, 4)).value, rel=1e-6)


@pytest.mark.parametrize("rounded", [False, True])
def test_the_level_of_a_large_game_spends_exactly_the_budget(rounded):
    _, _, penalty, reward = covariant_payoffs(20_000).columns()
    reward, penalty = (np.ceil(reward), np.floor(penalty)) if rounded else (reward, penalty)
    level = lowest_level(reward, penalty, 2_000)
    assert np.maximum((reward - level) / (reward - penalty), 0).sum() == pytest.approx(2_000, rel=1e-10)


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        ({"coverage": {"t0": 1.0, "t1": 0.5}}, "sums to 1.5"),
        ({"coverage": {"t9": 1.0}}, "unknown target 't9'"),
        ({"coverage": {"t0": 1.0}, "sampler": {"name": "combs"}}, "did you mean 'comb'"),
        ({"support": [{"probability": 1.0, "cover": ["t0", "t1"]}]}, "the budget is 1"),
        ({"support": [{"probability": 0.5, "cover": ["t0"]}]}, "sum to 0.5"),
        ({}, "'support' is missing"),
    ],
)
def test_an_illegal_plan_is_refused(plan, cause):
    with pytest.raises(InputError, match=cause):
        read(TargetsGame(covariant_payoffs(3), 1), plan)


@pytest.mark.parametrize("dust", [0.1 + 0.2 - 0.3, 1.3000000000000002e-16, 1e-300])
def test_a_speck_of_a_payoff_does_not_overspend_the_guards(dust):
    solution = solve(TargetsGame(Payoffs([1, 1, 1], [-1, -1, -1], [0, 0, -dust], [4, dust, dust]), 1))
    assert solution.strategy.coverage.sum() <= 1 + 1e-9
    assert solution.value == pytest.approx(1)


def test_text_is_not_taken_for_a_switch():
    with pytest.raises(InputError, match="True or False"):
        TargetsGame(Payoffs([0], [-1]), 1, attacker_may_abstain="false")
