import json
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import vedette
from tests.support import tours
from tests.support.stackelberg import strong_stackelberg
from vedette.games import generators
from vedette.games.payoffs import Payoffs
from vedette.games.routes import RoutesGame
from vedette.solvers.family import family
from vedette.solvers.tours import decompose
from vedette.solvers.tours.leaky import scoring
from vedette.solvers.tours.listing import every_day


def check(solution, expected):
    game = solution.strategy.game
    assert solution.status == "optimal"
    assert (solution.value, solution.bound) == pytest.approx(
        (expected, expected), abs=1e-6 * game.payoff_range
    )
    again = family(game).read(game, json.loads(json.dumps(solution.strategy.describe())))
    assert family(game).value(again) == pytest.approx(expected, abs=1e-6 * game.payoff_range)


@given(tours.either())
def test_the_days_listed_are_the_deployments(case):
    game = case.make()
    assert set(game.names) == set(case.times)
    listed = [frozenset(game.names.where(row)) for row in game.covered(every_day(game, 10**5))]
    assert sorted(listed, key=sorted) == case.sets


@pytest.mark.parametrize("method", ["flow-lp", "column-generation"])
@given(case=tours.either())
def test_methods_match_enumeration(method, case):
    game = case.make()
    solution = vedette.solve(game, method)
    check(solution, strong_stackelberg(*game.payoffs.expected(tours.matrix(game, case.sets).astype(float))))
    assert set(tours.drawn(solution.strategy, 50)) <= set(case.sets)


@pytest.mark.parametrize("method", ["flow-lp", "column-generation"])
@pytest.mark.parametrize("seed", range(6))
def test_general_sum_routes_at_some_steps(method, seed):
    case = tours.routes_of(generators.covariant_payoffs(4, -0.2, seed), [(0, 1), (1, 2), (1, 3)], 3, 4, 0)
    game = case.make(attack_steps=[2, 3])
    targets = [name for name in game.names if name[-1] in "23"]
    hers, his = game.payoffs.expected(tours.matrix(game, case.sets).astype(float))
    solution = vedette.solve(game, method)
    columns = game.names.select(targets)
    check(solution, strong_stackelberg(hers[:, columns], his[:, columns]))
    assert list(solution.strategy.describe()["coverage"]) == targets


@pytest.mark.parametrize("method", ["flow-lp", "column-generation"])
def test_teams_may_crowd_one_cell_to_lure_him_to_another(method):
    # She gains most when he attacks t0, which he does only if it is bare on nine days in ten.
    payoffs = Payoffs([9, 0], [8, -5], [-9, 0], [1, 1])
    solution = vedette.solve(RoutesGame(payoffs, [], 2, 1), method)
    check(solution, 8.1)
    assert solution.strategy.coverage == pytest.approx([0.1, 1])


@pytest.mark.parametrize("method", ["flow-lp", "column-generation"])
def test_teams_cannot_pretend_to_miss_a_target_that_they_cross(method):
    # She would like him to attack near the post, where every route passes on its way to t2.
    payoffs = Payoffs([9, 9, 0], [8, 8, -5], [-9, -9, 0], [1, 1, 1])
    case = tours.routes_of(payoffs, [(0, 1), (1, 2)], 2, 5, 0)
    game = case.make()
    check(
        vedette.solve(game, method),
        strong_stackelberg(*game.payoffs.expected(1.0 * tours.matrix(game, case.sets))),
    )


@given(st.one_of(tours.routes(True, least_steps=2), tours.flights(True)), st.data())
def test_zero_sum_leakage_matches_enumeration(case, data):
    leakage = data.draw(tours.leaks(case.make(), case.times))
    game = case.make(leakage=leakage)
    expected = tours.zero_sum_optimum(game, case.sets, tours.situations(game, case.times, leakage))
    for method in ("compact-lp", "enumeration"):
        check(vedette.solve(game, method), expected)
    for method in ("max-entropy", "flow-lp"):
        solution = vedette.solve(game, method)
        assert solution.value - 1e-6 <= expected <= solution.bound + 1e-6


@settings(max_examples=max(15, settings().max_examples // 3))
@given(st.one_of(tours.routes(False, 3, 2, (1, 2), 2), tours.flights(False, 5)), st.data())
def test_general_sum_leakage_matches_enumeration(case, data):
    early = [name for name in sorted(case.times) if case.times[name] < max(case.times.values())]
    leakage = {"model": "probabilistic", "probabilities": {data.draw(st.sampled_from(early)): 1.0}}
    game = case.make(leakage=leakage)
    [([seen], targets)] = tours.situations(game, case.times, leakage)[1][1]
    covered = tours.matrix(game, case.sets)
    plans = np.array(list(product(targets, repeat=2)))[:, covered[:, seen].astype(int)].T
    sides = game.payoffs.expected(covered.astype(float))
    expected = strong_stackelberg(*(np.take_along_axis(side, plans, axis=1) for side in sides))
    check(vedette.solve(game), expected)
    assert vedette.solve(game, "max-entropy").bound >= expected - 1e-6


@pytest.mark.parametrize("scale", [1e-6, 1e6])
@pytest.mark.parametrize("correlation", [-1, -0.5])
def test_the_value_scales_with_the_payoffs(scale, correlation):
    payoffs = generators.covariant_payoffs(6, correlation)
    scaled = Payoffs(*(scale * column for column in payoffs.columns()))
    plain, other = (RoutesGame(p, generators.grid(6), 2, 4) for p in (payoffs, scaled))
    check(vedette.solve(other), scale * vedette.solve(plain).value)


def test_spare_marshals_fly():
    legs = [("A", "X", 0, 60), ("A", "X", 0, 60), ("X", "A", 90, 150), ("A", "Y", 0, 60), ("Y", "A", 90, 150)]
    game = tours.flights_of(Payoffs(0, [-8, -8, -1, -1, -1]), legs, 2, ["A"], (0, 60)).make()
    assert vedette.solve(game).strategy.coverage == pytest.approx([0.5, 0.5, 1, 1, 1])


@pytest.mark.parametrize(
    "method", ["flow-lp", "column-generation", "max-entropy", "compact-lp", "enumeration"]
)
def test_with_no_time_there_is_still_a_strategy_and_a_bound(method):
    game = vedette.load("starters/routes").game
    solution = vedette.solve(game, method, time_limit=0)
    assert solution.status == "time-limit"
    assert solution.value <= vedette.solve(game).value <= solution.bound


def test_methods_refuse_what_they_cannot_do():
    payoffs, grid = generators.covariant_payoffs(100, -1), generators.grid(100)
    watched = RoutesGame(payoffs, grid, 2, 12, leakage={"model": "watched", "count": 3})
    for method in ("compact-lp", "enumeration"):
        with pytest.raises(vedette.InputError, match=f"too large for {method}.*use max-entropy"):
            vedette.solve(watched, method)
        with pytest.raises(vedette.InputError, match="this game has none"):
            vedette.solve(RoutesGame(payoffs, grid, 2, 2), method)


def test_past_three_patrols_the_default_falls_back_on_card(monkeypatch):
    monkeypatch.setattr(decompose, "CARD_RUNS", 2)
    leakage = {"model": "adversarial", "probability": 0.5}
    game = RoutesGame(generators.covariant_payoffs(12, -0.5), generators.grid(12), 4, 3, leakage=leakage)
    solution = vedette.solve(game)
    assert solution.strategy.sampling().name == "card"
    assert "too large for max-entropy" in solution.notes[0]


@pytest.mark.parametrize(
    "leakage", [{"model": "adversarial", "probability": 0.7}, {"model": "watched", "count": 1}]
)
@pytest.mark.parametrize("seed", range(3))
def test_the_general_sum_bound_holds_when_he_chooses_when_to_look(leakage, seed):
    game = RoutesGame(generators.covariant_payoffs(2, -0.3, seed), [(0, 1)], 1, 3, leakage=leakage)
    assert vedette.solve(game).value - 1e-6 <= vedette.solve(game, "flow-lp").bound < game.extent[1]


def test_spare_marshals_go_to_the_next_worst_flights():
    legs = [("A", "X", 0, 60), *[leg for to in "XYZW" for leg in (("A", to, 0, 60), (to, "A", 90, 150))]]
    game = tours.flights_of(Payoffs(0, [-9, -9, -1, -3, -3, -6, -6, -1, -1]), legs, 2, ["A"], (0, 60)).make()
    solution = vedette.solve(game)
    check(solution, -4.5)
    assert solution.strategy.coverage == pytest.approx([1 / 2, 1 / 2, 1, 1 / 3, 1 / 3, 2 / 3, 2 / 3, 0, 0])


@pytest.mark.parametrize("method", ["max-entropy", "flow-lp", "enumeration"])
def test_a_spys_reply_that_runs_out_of_time_leaves_a_true_lower_bound(monkeypatch, method):
    leakage = {"model": "watched", "count": 1, "step": 1}
    game = RoutesGame(generators.covariant_payoffs(3, -1), [(0, 1), (1, 2)], 1, 3, leakage=leakage)
    monkeypatch.setattr(scoring, "_GRACE", 1e9)
    patient = vedette.solve(game, method, time_limit=0)
    monkeypatch.setattr(scoring, "_GRACE", 0)
    hurried = vedette.solve(game, method, time_limit=0)
    assert hurried.status == "time-limit"
    assert [any("not found in time" in note for note in s.notes) for s in (patient, hurried)] == [False, True]
    assert hurried.value <= patient.value <= vedette.solve(game).value <= hurried.bound
