import itertools
import os
import signal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import vedette
from tests.support import CASES, small
from tests.support.sensors import enumerated, placements, random_game
from tests.support.simulation import assert_agrees
from vedette.games.generators import covariant_payoffs, random_graph
from vedette.games.payoffs import Payoffs
from vedette.games.sensors import SensorsGame
from vedette.scenarios.plans import load_plan, save_plan
from vedette.solvers.search import Search
from vedette.solvers.sensors import pricing, replies
from vedette.solvers.sensors.searches import Searches
from vedette.solvers.sensors.signals import without_idle_alerts
from vedette.solvers.sensors.strategy import read
from vedette.solvers.visit_response import best_response

seeds = st.integers(0, 10**6)


@st.composite
def games(draw, most=5):
    payoffs = draw(small.payoffs(most, signed=draw(st.booleans())))
    return SensorsGame(
        payoffs,
        draw(small.edges(len(payoffs))),
        draw(st.integers(0, 2)),
        draw(st.integers(0, 3)),
        response_distance=draw(st.integers(0, 2)),
        signaling=draw(st.booleans()),
    )


@given(games())
def test_every_method_matches_enumeration(game):
    best = enumerated(game)
    for method in ("seger", "milp", "unpruned"):
        solution = vedette.solve(game, method)
        assert solution.status == "optimal"
        assert solution.value == pytest.approx(best, abs=1e-6)
    greedy = vedette.solve(game, "greedy")
    assert greedy.value - 1e-6 <= best <= greedy.bound + 1e-6


@pytest.mark.parametrize("most_rows", [0, 500])
@settings(max_examples=settings().max_examples // 2)
@given(game=games(6))
def test_the_searches_for_large_games_match_enumeration(game, most_rows):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pricing, "MOST_LISTED", 0)
        patch.setattr("vedette.solvers.sensors.seger.MOST_ROWS", most_rows)
        solution = vedette.solve(game)
    assert solution.status == "optimal"
    assert solution.value == pytest.approx(enumerated(game), abs=1e-6)


@given(games(7) | seeds.map(lambda seed: random_game(seed, 7)), seeds)
def test_exact_pricing_finds_the_best_placement_at_any_worths(game, seed):
    count, legal = len(game.names), placements(game)
    worths = np.random.default_rng(seed).integers(-3, 5, (4, count)) * [[0.0], [1], [1], [1]]
    best = worths[legal, range(count)].sum(axis=1).max()
    search = Search(game, float)
    for pricer in (pricing.listing(game), pricing.milp(game, search), Searches(game, search).exhaust):
        days, ceiling = pricer(worths)
        assert all((day == legal).all(axis=1).any() for day in days)
        assert worths[days, range(count)].sum(axis=1).max() == best == pytest.approx(ceiling, abs=1e-8)


@given(games(7), st.integers(0, 10**6))
def test_tailored_greedy_keeps_its_guarantee(game, seed):
    count = len(game.names)
    worths = np.vstack(
        [np.zeros(count), np.sort(np.random.default_rng(seed).random((3, count)), axis=0)[::-1]]
    )
    (day,), _ = pricing.tailored_greedy(game, Search(game, float))(worths)
    best = worths[placements(game), range(count)].sum(axis=1).max()
    assert (1 - 1 / np.e) / 2 * best <= worths[day, range(count)].sum() <= best + 1e-12


@given(games(4), st.sampled_from([0.13, 0.57]))
def test_a_margin_costs_what_enumeration_says_and_removes_the_ties(game, margin):
    best = enumerated(game, margin)
    if best == -np.inf:
        with pytest.raises(vedette.InputError, match="smaller"):
            vedette.solve(game, margin=margin)
        return
    solution = vedette.solve(game, margin=margin)
    assert solution.value == pytest.approx(best, abs=1e-6)
    assert solution.figures["worst_ties_value"] == pytest.approx(best, abs=1e-5)


@given(games(4), st.sampled_from(["best", "worst"]))
def test_the_best_response_matches_trying_every_reply_on_every_day(game, ties):
    strategy = vedette.solve(game).strategy
    days, outcomes = strategy._signaled, []
    for target, *stays in itertools.product(range(len(game.names)), [0, 1], [0, 1]):
        state = days.days[:, target]
        attacks = np.select([state < 2, state < 4], [1, stays[0]], stays[1])
        caught = np.isin(state, [1, 2, 4])
        won, lost, fine, prize = (column[target] for column in game.payoffs.columns())
        outcomes.append(
            [days.mean(attacks * np.where(caught, *pair)) for pair in ((won, lost), (fine, prize))]
        )
    hers, his = np.transpose(outcomes)
    expected = (max if ties == "best" else min)(hers[his >= his.max() - 1e-7])
    assert best_response(strategy, ties).utilities == pytest.approx((expected, his.max()), abs=1e-6)


@pytest.mark.parametrize("scale", [1e-6, 1e6])
def test_the_scale_of_payoffs_does_not_matter(scale):
    payoffs, graph = covariant_payoffs(9, seed=3), random_graph(9, 2, seed=3)
    scaled = Payoffs(*(scale * column for column in payoffs.columns()))
    plain, other = (vedette.solve(SensorsGame(p, graph, 2, 3)) for p in (payoffs, scaled))
    assert other.status == "optimal"
    assert other.value == pytest.approx(scale * plain.value, rel=1e-6)


@pytest.mark.parametrize("correlation", [-1, -0.6])
def test_the_default_agrees_with_the_papers_method_past_enumeration(correlation):
    game = SensorsGame(covariant_payoffs(33, correlation, 1), random_graph(33, 3, 1), 3, 7)
    assert not pricing.listable(game)
    ours, papers = vedette.solve(game), vedette.solve(game, "milp")
    assert ours.status == papers.status == "optimal"
    assert ours.value == pytest.approx(papers.value, abs=1e-5)


def test_the_ring_is_worth_less_against_one_who_attacks_through_the_alert():
    solution = vedette.solve(vedette.load(CASES / "sensors-ring.toml"))
    assert solution.value == pytest.approx(-2)
    assert solution.figures["worst_ties_value"] < -2.5


@pytest.mark.parametrize("method", ["seger", "milp", "greedy", "unpruned"])
def test_no_time_still_gives_a_strategy_and_a_true_bound(method):
    solution = vedette.solve(vedette.load(CASES / "sensors-ring.toml"), method, time_limit=0)
    assert solution.status == "time-limit"
    assert solution.value < -2 <= solution.bound


def test_ctrl_c_gives_the_best_so_far():
    game = SensorsGame(covariant_payoffs(200, -1), random_graph(200), 10, 40)
    solution = vedette.solve(game, "milp", progress=lambda *_: os.kill(os.getpid(), signal.SIGINT))
    assert solution.status == "time-limit"
    assert "Interrupted" in solution.notes[-1]
    assert solution.value == best_response(solution.strategy).utilities.defender < solution.bound


@pytest.mark.parametrize("signaling", ["false", None, 2])
def test_signaling_is_true_or_false(signaling):
    with pytest.raises(vedette.InputError, match="True or False"):
        SensorsGame(Payoffs(0, [-1, -2]), [(0, 1)], 1, 1, signaling=signaling)


@given(games(7) | seeds.map(lambda seed: random_game(seed, 7)), seeds)
def test_tailored_greedy_takes_the_steps_of_algorithm_1(game, seed):
    count, near = len(game.names), game.reach.toarray()
    worths = np.random.default_rng(seed).normal(0.5, 1, (4, count)) * [[0], [1], [1], [1]]

    def stand_in(chosen):
        gains = np.where(near[chosen].any(axis=0), worths[2], worths[3])
        cameras = sum(gains[at] for at in np.flatnonzero(game.cameras) if at not in chosen)
        mobile = sorted(gains[~game.cameras].clip(0), reverse=True)[: game.sensors]
        return worths[1, chosen].sum() + cameras + sum(mobile)

    chosen = []
    for _ in range(game.patrollers):
        chosen = max(([*chosen, at] for at in range(count) if at not in chosen), key=stand_in)
    (day,), _ = pricing.tailored_greedy(game, Search(game, float))(worths)
    assert np.flatnonzero(day == 1).tolist() == sorted(chosen)


@pytest.mark.parametrize("seed", range(40))
def test_every_method_matches_enumeration_with_imperfect_sensors(seed, monkeypatch):
    game = random_game(seed)
    best = enumerated(game)
    greedy = vedette.solve(game, "greedy")
    assert greedy.value - 1e-6 <= best <= greedy.bound + 1e-6
    solutions = [vedette.solve(game, method) for method in ("seger", "milp", "unpruned")]
    monkeypatch.setattr(pricing, "MOST_LISTED", 0)
    for most_rows in (0, 500):
        monkeypatch.setattr("vedette.solvers.sensors.seger.MOST_ROWS", most_rows)
        solutions.append(vedette.solve(game))
    for solution in solutions:
        assert solution.status == "optimal"
        assert solution.value == pytest.approx(best, abs=1e-6)


@pytest.mark.parametrize("seed", range(40, 80))
def test_a_margin_matches_enumeration_with_imperfect_sensors(seed, monkeypatch):
    game, margin = random_game(seed), 0.13 if seed % 4 < 2 else 0.57
    if seed % 2:
        monkeypatch.setattr(pricing, "MOST_LISTED", 0)
    best = enumerated(game, margin)
    if best == -np.inf:
        with pytest.raises(vedette.InputError, match="smaller"):
            vedette.solve(game, margin=margin)
        return
    solution = vedette.solve(game, margin=margin)
    assert solution.value == pytest.approx(best, abs=1e-6)
    assert solution.figures["worst_ties_value"] == pytest.approx(best, abs=1e-5)


@pytest.mark.filterwarnings("ignore::vedette.solvers.search.DisprovedBoundWarning")
@pytest.mark.parametrize(
    ("rule", "seed", "misread"),
    [("OBEY", 1023, 0.1), ("STAY", 1032, 0.1), ("FLEE", 1052, 0.1), ("DEFY", 2089, 0)],
)
def test_she_may_need_each_of_his_rules(rule, seed, misread, monkeypatch):
    keys = {"covert": False, "signaling": True, "may_flee": True, "unprompted_alerts": False}
    game = random_game(seed, 4, miss_chance=0.3, misread_chance=misread, **keys)
    best = enumerated(game)
    assert vedette.solve(game).value == pytest.approx(best, abs=1e-6)
    others = [stays for stays in replies.rules(game) if stays != getattr(replies, rule)]
    monkeypatch.setattr(replies, "rules", lambda game: others)
    assert vedette.solve(game).value < best - 1e-3


@pytest.mark.parametrize(
    "case", ["cameras", "covert", "imperfect", "imperfect-visible", "misses", "ring-no-flight", "unprompted"]
)
def test_an_imperfect_plan_reads_back_and_earns_its_value_in_simulation(case, tmp_path):
    game = vedette.load(CASES / f"sensors-{case}.toml")
    solution = vedette.solve(game)
    save_plan(solution, tmp_path / "plan.json")
    plan = load_plan(tmp_path / "plan.json", solution.strategy.game)
    assert plan.joint == pytest.approx(solution.strategy.joint)
    pairing = vedette.simulate(plan)
    assert pairing.exact == pytest.approx(solution.value)
    assert_agrees(pairing)


@pytest.mark.parametrize("seed", range(40))
def test_a_plan_alerts_only_where_he_can_learn_from_it(seed):
    game = random_game(seed)
    strategy = vedette.solve(game).strategy
    assert read(game, strategy.describe()).joint == pytest.approx(strategy.joint)
    for at in np.flatnonzero(strategy.alerts.any(axis=1) | (strategy.unprompted > 0)):
        _, quiet, alert = np.tensordot(strategy.joint[at], game.outcomes, 1)
        assert alert.sum() > 0
        assert game.covert or alert[1] / alert.sum() != pytest.approx(quiet[1] / quiet.sum())


def test_the_first_demo_sends_no_empty_alert():
    alerts = vedette.solve(vedette.load("border-uav")).strategy.alerts
    assert not alerts[np.isclose(*alerts.T)].any()


@pytest.mark.parametrize(
    ("keys", "kept"), [({}, False), ({"covert": True}, True), ({"miss_chance": 0.1}, True)]
)
def test_always_alerting_says_something_only_if_sensors_hide_or_miss(keys, kept):
    game = SensorsGame(Payoffs(0, [-1, -2, -3]), [(0, 1)], 1, 1, **keys)
    support = [{"probability": 0.5, "patrollers": [name], "sensors": ["t0"]} for name in ("t1", "t2")]
    always = {"backed": 1, "unbacked": 1}
    plan = read(game, {"support": support, "alerts": {"t0": always, "t2": always}})
    assert without_idle_alerts(plan).alerts.any(axis=1).tolist() == [kept, False, False]


def test_explaining_a_camera():
    game = SensorsGame(Payoffs(0, [-1, -2]), [(0, 1)], 1, 0, cameras=["t0"], miss_chance=0.1)
    support = [{"probability": 0.5, "patrollers": [name]} for name in ("t0", "t1")]
    plan = read(game, {"support": support, "alerts": {"t0": {"backed": 0.4, "unbacked": 0}}})
    assert plan.explain()[0] == (
        "t0: a patroller on 50.0% of days, its camera on 50.0%; "
        "on detecting him it alerts 40% of the time, and is always backed"
    )
