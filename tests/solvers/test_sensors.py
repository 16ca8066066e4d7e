import itertools
import os
import signal

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import vedette
from tests.support import CASES, small
from vedette.games.generators import covariant_payoffs, random_graph
from vedette.games.payoffs import Payoffs
from vedette.games.sensors import SensorsGame
from vedette.solvers.search import Search
from vedette.solvers.sensors import pricing
from vedette.solvers.sensors.searches import Searches
from vedette.solvers.visit_response import best_response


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


def placements(game):
    """Every day, as 0 for nothing, 1 for a patroller, 2 for a backed sensor and 3 for a lone one."""
    count = len(game.names)
    apart = nx.floyd_warshall_numpy(game.terrain.graph(), range(count))
    days = []
    for patrollers in small.subsets(range(count), game.patrollers):
        for sensors in small.subsets(set(range(count)) - set(patrollers), game.sensors):
            day = [int(at in patrollers) for at in range(count)]
            for at in sensors:
                day[at] = 2 if any(apart[at, p] <= game.response_distance for p in patrollers) else 3
            days.append(day)
    return np.array(days)


def enumerated(game, margin=0.0):
    """The paper's LP (1) in full: every placement, and a signaling scheme at every target."""
    days, count = placements(game), len(game.names)
    width = len(days) + 2 * count
    empty, patrolled, backed, lone = (np.pad((days == s).T * 1.0, ((0, 0), (0, 2 * count))) for s in range(4))
    quiet_backed, quiet_lone = np.eye(width)[len(days) :].reshape(2, count, width)
    won, lost, fine, prize = (column[:, None] for column in game.payoffs.columns())
    hers = won * (patrolled + quiet_backed) + lost * (empty + quiet_lone)
    staying = fine * quiet_backed + prize * quiet_lone
    defying = fine * backed + prize * lone - staying
    his = fine * patrolled + prize * empty + staying
    total = np.r_[np.ones(len(days)), np.zeros(2 * count)]
    best = -np.inf
    for target, stays in itertools.product(range(count), [None] if game.signaling else [0, 1]):
        quiet, sensed = (quiet_backed + quiet_lone)[target], (backed + lone)[target]
        rows = [-staying, defying, quiet_backed - backed, quiet_lone - lone]
        rows.append(np.delete(his - his[target] + margin * total, target, axis=0))
        rows.append([margin * quiet - staying[target], defying[target] + margin * (sensed - quiet)])
        equal = [total] if stays is None else [total, quiet - stays * sensed]
        rows = np.vstack(rows)
        result = linprog(-hers[target], rows, np.zeros(len(rows)), equal, [1, 0][: len(equal)])
        if result.status == 0:
            best = max(best, -result.fun)
    return best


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


@given(games(7), st.integers(0, 10**6))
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


@given(games(7), st.integers(0, 10**6))
def test_tailored_greedy_takes_the_steps_of_algorithm_1(game, seed):
    count, near = len(game.names), game.reach.toarray()
    worths = np.random.default_rng(seed).normal(0.5, 1, (4, count)) * [[0], [1], [1], [1]]

    def stand_in(chosen):
        gains = np.where(near[chosen].any(axis=0), worths[2], worths[3]).clip(0)
        return worths[1, chosen].sum() + sum(sorted(gains, reverse=True)[: game.sensors])

    chosen = []
    for _ in range(game.patrollers):
        chosen = max(([*chosen, at] for at in range(count) if at not in chosen), key=stand_in)
    (day,), _ = pricing.tailored_greedy(game, Search(game, float))(worths)
    assert np.flatnonzero(day == 1).tolist() == sorted(chosen)
