import json
import time
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import vedette
from tests.support import tours
from tests.support.simulation import assert_agrees
from tests.support.stackelberg import strong_stackelberg
from tests.support.team_routes import best_within_reach, games
from vedette.errors import InputError
from vedette.games import generators
from vedette.games.leakage import Leakage
from vedette.games.payoffs import Payoffs
from vedette.games.team_routes import TeamRoutesGame
from vedette.solvers.family import family
from vedette.solvers.search import Search
from vedette.solvers.solve import resample
from vedette.solvers.team_routes import pricing
from vedette.solvers.team_routes.pricing import Pricer

CASES = Path(__file__).parents[1] / "cases"


def park(side=7, steps=9, correlation=-0.8, **keys):
    cells = side * side
    posts = [f"t{cells // 2}"] * 2 + [f"t{side + 2}"]
    payoffs = generators.covariant_payoffs(cells, correlation)
    return TeamRoutesGame(payoffs, generators.grid(cells), 3, steps, post=posts, covers="day", **keys)


def assert_legal(game, days):
    for day in days:
        assert (game.read_day(game.write_day(day)["routes"]) == day).all()


def some_weights(data, game):
    return np.array(
        data.draw(st.lists(st.integers(-3, 5), min_size=game.outside, max_size=game.outside)), float
    )


@given(games(), st.data())
def test_the_best_day_matches_enumeration(listed, data):
    game, pricer = listed.game, Pricer(listed.game)
    weights = some_weights(data, game)
    day, bound = pricer.best_day(weights, Search(game, float))
    assert_legal(game, [day, *pricer.good_days(weights)])
    best = (listed.covered @ weights).max()
    assert (pricer.worth(day, weights), bound) == pytest.approx((best, best), abs=1e-7)


@given(games(covers="day"), st.data())
def test_a_narrow_beam_still_gives_a_valid_bound(listed, data):
    game, weights = listed.game, some_weights(data, listed.game)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pricing, "_MOST_LABELS", 1)
        bound = Pricer(game).bounded_day(weights, Search(game, float))[1]
    assert bound >= (listed.covered @ weights).max() - 1e-9


@pytest.mark.parametrize("relax_from", [0, 1000])
@pytest.mark.parametrize("zero_sum", [True, False])
@given(data=st.data())
def test_the_equilibrium_matches_enumeration(zero_sum, relax_from, data):
    listed = data.draw(games(zero_sum))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            import_module("vedette.solvers.team_routes.column_generation"), "_RELAX_FROM", relax_from
        )
        solution = vedette.solve(listed.game)
    assert solution.status == "optimal"
    assert solution.value == pytest.approx(
        strong_stackelberg(*listed.payoffs(listed.game.attackable)), abs=1e-5
    )
    assert_legal(listed.game, solution.strategy.support.days)


@given(games(covers="day", out_of_reach="open"))
def test_among_the_best_plans_it_takes_the_best_within_reach(listed):
    assume(listed.game.within_reach.any())
    best = best_within_reach(listed, strong_stackelberg(*listed.payoffs(listed.game.attackable)))
    figures = vedette.solve(listed.game).figures
    assert (figures["value_within_reach"], figures["bound_within_reach"]) == pytest.approx(
        (best, best), abs=1e-5
    )


@given(games())
def test_max_entropy_keeps_the_value(listed):
    game, solution = listed.game, vedette.solve(listed.game)
    varied = resample(solution.strategy, "max-entropy")
    assert varied.sampling().coverage_error <= 1e-9
    assert family(game).value(varied) == pytest.approx(solution.value, abs=1e-7)
    assert_legal(game, varied.support.days[:20])


def test_max_entropy_varies_the_days_and_survives_saving():
    game = park(out_of_reach="closed")
    plan = vedette.solve(game).strategy
    varied = resample(plan, "max-entropy")
    assert varied.sampling().entropy > plan.sampling().entropy + 1
    read = family(game).read(game, json.loads(json.dumps(varied.describe())))
    assert read.sampling().name == "max-entropy"
    assert read.sampling().entropy == pytest.approx(varied.sampling().entropy)
    assert resample(read, "support").sampling().entropy == pytest.approx(plan.sampling().entropy)
    with pytest.raises(InputError, match="use one of max-entropy, support"):
        resample(plan, "comb")


@pytest.mark.parametrize("correlation", [-1, -0.5])
def test_under_a_leak_it_reports_the_true_value(correlation):
    game = park(5, 7, correlation, leakage={"model": "adversarial", "probability": 0.5})
    solution = vedette.solve(game)
    assert solution.value == pytest.approx(family(game).value(solution.strategy))
    assert any("as if nothing leaked" in note for note in solution.notes)
    sealed = vedette.solve(park(5, 7, correlation))
    assert solution.bound == pytest.approx(sealed.bound)


@given(games(zero_sum=True), st.data())
def test_a_small_game_under_a_leak_matches_enumeration(listed, data):
    sealed = listed.game
    names, last = list(sealed.names), sealed.timing.starts.max()
    early = [at for at in range(len(names)) if sealed.times[at] < last]
    assume(early)
    seen, chance = data.draw(st.sampled_from(early)), data.draw(st.sampled_from([0.4, 1.0]))
    game = sealed.sealed(sealed.attackable)
    game.leakage = Leakage.of(
        {"model": "probabilistic", "probabilities": {names[seen]: chance}}, game.names, None, game.timing
    )
    targets = np.flatnonzero(game.attackable).tolist()
    later = [at for at in targets if game.covers == "day" or game.step_of[at] > game.step_of[seen]]
    sets = [frozenset(game.names.where(row)) for row in listed.covered]
    best = tours.zero_sum_optimum(game, sets, [(1 - chance, [([], targets)]), (chance, [([seen], later)])])
    solution = vedette.solve(game)
    assert (solution.value, solution.bound) == pytest.approx((best, best), abs=1e-5)


def test_it_heeds_the_time_limit():
    game = park(25, 25, out_of_reach="closed")
    Pricer(game)
    start = time.perf_counter()
    solution = vedette.solve(game, time_limit=0.3)
    assert time.perf_counter() - start < 2.3
    assert solution.status == "time-limit"
    assert solution.value < solution.bound


@pytest.mark.parametrize("name", ["routes-day", "routes-two-posts"])
def test_simulation_agrees_with_the_exact_values(name):
    scenario = vedette.Scenario(
        vedette.load(CASES / f"{name}.toml").game,
        defenders=[{"sampler": "max-entropy"}, {"kind": "uniform"}, {"kind": "most-valuable"}],
        attackers=[{"kind": "best-response"}, {"kind": "random"}, {"kind": "quantal", "rationality": 1}],
        simulation={"rounds": 1000},
    )
    for pairing in vedette.run(scenario).pairings:
        assert_agrees(pairing)


@pytest.mark.parametrize("correlation", [-1, -0.5])
@pytest.mark.parametrize("covers", ["day", "step"])
def test_a_constant_added_to_either_side_changes_no_answer(correlation, covers):
    payoffs, keys = generators.covariant_payoffs(9, correlation), {"post": ["t0", "t8"], "covers": covers}

    def solved(hers, his):
        shifts = zip(payoffs.columns(), (hers, hers, his, his), strict=True)
        shifted = Payoffs(*(column + shift for column, shift in shifts))
        return vedette.solve(TeamRoutesGame(shifted, generators.grid(9), 2, 5, **keys))

    plain = solved(0, 0)
    for hers, his in [(1e7, 0), (0, -1e7)]:
        solution = solved(hers, his)
        assert solution.status == "optimal"
        assert solution.value - hers == pytest.approx(plain.value, abs=1e-5)
