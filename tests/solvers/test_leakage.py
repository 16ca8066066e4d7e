"""Planning for leakage in `targets`, against the game written out in full."""

import itertools
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import CASES, spying
from tests.support.simulation import assert_agrees
from tests.support.small import subsets
from tests.support.stackelberg import strong_stackelberg
from vedette import InputError, run, solve
from vedette.games.generators import covariant_payoffs
from vedette.games.leakage import Leakage, Timing
from vedette.games.mixture import Mixture
from vedette.games.payoffs import Payoffs
from vedette.games.targets import TargetsGame
from vedette.solvers.leakage.joint import ListedJoints
from vedette.solvers.leakage.moments import Moments
from vedette.solvers.leakage.oracle import SubsetOracle
from vedette.solvers.leakage.response import rational, respond, target_stakes
from vedette.solvers.search import Clock
from vedette.solvers.solve import resample
from vedette.solvers.targets import FAMILY
from vedette.solvers.targets.response import evaluate, spy_response
from vedette.solvers.targets.strategy import TargetsStrategy

ANYWHERE = {"model": "adversarial", "probability": 1.0}


def as_days(sets, count):
    return np.array([[target in day for target in range(count)] for day in sets])


def check(game, leakage, days, solution, best):
    assert solution.status == "optimal"
    assert (solution.value, solution.bound) == pytest.approx((best, best), abs=2e-6)
    if solution.strategy.support is not None:
        distribution = spying.as_sets(solution.strategy.support)
        assert set(distribution) <= set(days)
        assert spying.against_best(game, leakage, distribution)[0] == pytest.approx(best, abs=2e-6)


def test_the_four_defenders_of_the_thesis():
    pairings = run(CASES / "leakage-one-target.toml", rounds=20_000).pairings
    assert [p.exact for p in pairings] == pytest.approx([-4 / 3, -8 / 9, -0.910684, -1 / 3], abs=1e-6)
    for pairing in pairings:
        assert_agrees(pairing)


@given(spying.games(), st.integers(0, 99), st.sampled_from(["best", "worst"]))
def test_the_reply_to_any_defender_is_the_best(drawn, seed, ties):
    game, leakage, days = drawn
    weights = np.random.default_rng(seed).integers(0, 3, len(days)) + np.eye(len(days))[0]
    mixture = Mixture(as_days(days, len(game.names)), weights)
    response, exact = spy_response(TargetsStrategy(game, mixture), rational(game.payoffs.tie, ties), ties)
    assert exact
    assert response.utilities == pytest.approx(
        spying.against_best(game, leakage, spying.as_sets(mixture), ties)
    )


@given(spying.games(most=6, zero_sum=True))
def test_zero_sum_methods_find_the_optimum(drawn):
    game, leakage, days = drawn
    best = spying.zero_sum_value(game, leakage, days)
    for method in ["column-generation"] + ["compact-lp"] * (game.deployments is None):
        check(game, leakage, days, solve(game, method), best)


@settings(max_examples=settings.default.max_examples // 2)
@given(spying.games(most=3, zero_sum=False, leaky=2))
def test_general_sum_methods_find_or_bracket_the_optimum(drawn):
    game, leakage, days = drawn
    best = strong_stackelberg(*spying.normal_form(game, leakage, days))
    check(game, leakage, days, solve(game), best)
    for method in ("max-entropy", "multiple-lps"):
        solution = solve(game, method)
        assert solution.value - 1e-6 <= best <= solution.bound + 1e-6


@pytest.mark.parametrize(
    "leakage",
    [
        ANYWHERE,
        {"model": "probabilistic", "probability": 0.7},
        {"model": "watched", "count": 2, "targets": ["t0", "t2", "t3"]},
        {"model": "watched", "targets": ["t0", "t1", "t4"]},
    ],
)
def test_the_exact_methods_agree_where_leakage_costs_much(leakage):
    game, days = TargetsGame(covariant_payoffs(5, -1, seed=3), 2, leakage=leakage), subsets(range(5), 2)
    best = spying.zero_sum_value(game, leakage, days)
    assert solve(game, "max-entropy").value < best - 1e-3 < solve(game, "max-entropy").bound - 0.1
    for method in ("column-generation", "compact-lp", "milp"):
        check(game, leakage, days, solve(game, method), best)


def test_local_search_and_the_exact_oracle_reach_the_compact_optimum():
    game = TargetsGame(covariant_payoffs(13, -1), 6, leakage=ANYWHERE)
    solution = solve(game, "column-generation")
    assert solution.status == "optimal"
    assert solution.value == pytest.approx(solve(game, "compact-lp").value, abs=2e-6)


@given(st.data(), st.integers(0, 5), st.integers(0, 99))
def test_algorithm_6_finds_the_best_day(data, resources, seed):
    leakage = Leakage.of(data.draw(spying.leakages(6)), covariant_payoffs(6).names)
    moments, days = Moments(leakage, resources), as_days(subsets(range(6), resources), 6)
    weights = np.random.default_rng(seed).normal(size=len(moments))
    oracle = SubsetOracle(moments, 6, resources, lambda: None)
    found, worth = oracle.exact(weights)
    assert worth == pytest.approx((moments.of(days) @ weights).max())
    assert moments.of(found[:1]) @ weights == pytest.approx(worth)
    climbed = oracle.climb(weights, days[-1:])
    assert max(found.sum(axis=1).max(), climbed.sum()) <= resources
    assert moments.of(climbed) @ weights >= moments.of(days[-1:]) @ weights - 1e-9


@pytest.mark.parametrize("scale", [1e-6, 1e6])
@pytest.mark.parametrize(
    ("method", "correlation"), [("column-generation", -1), ("compact-lp", -1), ("milp", -0.5)]
)
def test_the_unit_of_payoffs_does_not_matter(scale, method, correlation):
    payoffs, leakage = covariant_payoffs(4, correlation), {**ANYWHERE, "targets": ["t0", "t2"]}
    scaled = Payoffs(*(scale * column for column in payoffs.columns()))
    solution = solve(TargetsGame(scaled, 2, leakage=leakage), method)
    assert solution.status == "optimal"
    assert solution.value == pytest.approx(scale * solve(TargetsGame(payoffs, 2, leakage=leakage)).value)


def test_out_of_reach_it_deploys_max_entropy_under_the_bound_without_leakage():
    payoffs = covariant_payoffs(60, -1)
    solution, sealed = solve(TargetsGame(payoffs, 20, leakage=ANYWHERE)), solve(TargetsGame(payoffs, 20))
    assert (solution.method, solution.status) == ("max-entropy", "approximate")
    assert solution.bound == pytest.approx(sealed.value)
    assert solution.strategy.coverage == pytest.approx(sealed.strategy.coverage, abs=1e-10)
    assert solution.value > evaluate(resample(solution.strategy, "comb"))[0] + 1


def test_with_too_many_looks_the_value_is_a_floor_and_says_so():
    game = TargetsGame(covariant_payoffs(30, -1), 10, leakage={"model": "watched", "count": 4})
    solution = solve(game)
    response, _ = spy_response(solution.strategy, rational(game.payoffs.tie))
    assert not response.exhaustive
    assert len(set(response.choice)) == 4
    assert solution.value <= response.utilities.defender
    assert "lower bound" in solution.notes[0]


@pytest.mark.parametrize("method", ["column-generation", "compact-lp", "milp", "max-entropy"])
def test_with_no_time_there_is_still_a_true_value_and_bound(method):
    game = TargetsGame(covariant_payoffs(5, -1), 2, leakage=ANYWHERE)
    solution = solve(game, method, time_limit=0)
    assert solution.status == "time-limit"
    distribution = spying.as_sets(solution.strategy.sampler.distribution)
    assert solution.value == pytest.approx(spying.against_best(game, ANYWHERE, distribution)[0])
    assert solution.bound >= solve(game).value


@pytest.mark.parametrize(
    ("count", "correlation", "leakage", "arguments", "cause"),
    [
        (4, -1, None, {"method": "milp"}, "this game has none"),
        (4, -0.5, ANYWHERE, {"method": "column-generation"}, "needs a zero-sum game"),
        (4, -0.5, ANYWHERE, {"method": "compact-lp"}, "needs a zero-sum game"),
        (4, -1, ANYWHERE, {"margin": 0.1}, "takes no margin"),
        (2000, -1, ANYWHERE, {"method": "column-generation"}, "too large.*use max-entropy"),
        (2000, -1, ANYWHERE, {"method": "compact-lp"}, "too large.*use max-entropy"),
        (2000, -1, {"model": "watched", "count": 900}, {"method": "milp"}, "too large.*use max-entropy"),
    ],
)
def test_a_method_that_does_not_suit_is_refused(count, correlation, leakage, arguments, cause):
    with pytest.raises(InputError, match=cause):
        solve(TargetsGame(covariant_payoffs(count, correlation), count // 2, leakage=leakage), **arguments)


def test_he_attacks_only_what_starts_after_his_look():
    payoffs, times = Payoffs([0, 0, 0], [-9, -2, -1]), np.arange(3)
    leakage = Leakage.of({"model": "watched", "targets": ["t1"]}, payoffs.names, timing=Timing(times, times))
    stakes = target_stakes(leakage, payoffs, ListedJoints(np.eye(3, dtype=bool)))
    assert respond(leakage, stakes, rational(0), 0).utilities.defender == pytest.approx(-2 / 3)


@pytest.mark.parametrize("method", ["max-entropy", "origami"])
@pytest.mark.parametrize("correlation", [-1, -0.5])
@pytest.mark.parametrize(("count", "seen"), [(30, 2), (11, 11)], ids=["many looks", "one wide look"])
def test_finding_his_reply_stops_with_the_clock(monkeypatch, method, correlation, count, seen):
    leakage = {"model": "watched", "count": seen}
    game = TargetsGame(covariant_payoffs(count, correlation=correlation), count // 2, leakage=leakage)
    readings = itertools.count()
    # Time is up at the hundredth look at the clock, which is after max-entropy is fitted.
    monkeypatch.setattr(Clock, "remaining", property(lambda clock: max(0, 100 - next(readings))))
    solution = solve(game, method)
    # Comb has few days, so that one look is no work however wide.
    cut_short = method == "max-entropy" or count == 30
    assert (solution.status == "time-limit") == cut_short
    assert any("only a proven lower bound" in note for note in solution.notes) == cut_short
    assert solution.figures["worst_ties_value"] <= solution.value <= evaluate(solution.strategy)[0]


def test_a_small_games_value_is_exact_with_no_time():
    game = TargetsGame(covariant_payoffs(6, correlation=-0.5), 3, leakage=ANYWHERE)
    solution = solve(game, time_limit=0)
    assert solution.value == evaluate(solution.strategy)[0]
    assert solution.figures["worst_ties_value"] == evaluate(solution.strategy, "worst")[0]
    sealed = solution.strategy.within(TargetsGame(game.payoffs, 3))
    assert FAMILY.figures(sealed)["worst_ties_value"] == evaluate(sealed, "worst")[0]


@pytest.mark.parametrize("leakage", [None, {"model": "probabilistic", "probabilities": {"t0": 0.5}}])
@pytest.mark.parametrize("correlation", [-1, 0])
@pytest.mark.parametrize("rules", [{"resources": 1}, {"deployments": [["t0"], ["t1", "t2"]]}])
def test_the_methods_listed_are_those_that_work(leakage, correlation, rules):
    game = TargetsGame(covariant_payoffs(3, correlation=correlation), leakage=leakage, **rules)
    working = []
    for method in FAMILY.methods:
        with suppress(InputError):
            working.append(solve(game, method).method)
    assert FAMILY.suited(game) == working


def test_five_targets_get_an_exact_method_whatever_he_sees():
    for seen in range(1, 6):
        leakage = {"model": "watched", "count": seen}
        game = TargetsGame(covariant_payoffs(5, correlation=0), 5, leakage=leakage)
        assert solve(game, time_limit=0).method == "milp"
