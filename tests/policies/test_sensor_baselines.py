"""The baseline defenders of `sensors`."""

import networkx as nx
import numpy as np
import pytest

import vedette
from vedette.games.payoffs import Payoffs
from vedette.games.sensors import ALERT, BACKED, PATROLLER, SensorsGame
from vedette.policies.hot_spots import HotSpots
from vedette.policies.reacting import Reacting
from vedette.policies.sensors import Uniform, ignore_misses, no_alerts


def ring(patrollers=1, sensors=3, **keys):
    payoffs = Payoffs([1] * 5, [-5] * 5, [-1] * 5, [1.25] * 5)
    return SensorsGame(payoffs, nx.cycle_graph(5), patrollers, sensors, **keys)


def test_no_alerts_keeps_the_placements():
    game = ring(covert=True)
    plan, silent = vedette.solve(game).strategy, no_alerts(game)
    assert np.array_equal(plan.support.days, silent.support.days)
    assert np.allclose(plan.support.probabilities, silent.support.probabilities)
    assert silent.draw(200, np.random.default_rng(0)).max() < BACKED + ALERT


def test_ignore_misses_plans_without_them_and_plays_with_them():
    game = ring(covert=True, miss_chance=0.3)
    outcomes = game.outcomes.copy()
    ignoring, perfect = ignore_misses(game), vedette.solve(ring(covert=True)).strategy
    assert ignoring.game is game
    assert np.array_equal(game.outcomes, outcomes)
    assert np.allclose(ignoring.joint, perfect.joint)


@pytest.mark.parametrize("cameras", [[], ["t0"], ["t1", "t3"], ["t0", "t1", "t2", "t3", "t4"]])
@pytest.mark.parametrize(("patrollers", "sensors"), [(1, 2), (2, 4), (0, 1), (5, 1), (2, 0)])
def test_uniform_draws_what_it_claims(cameras, patrollers, sensors):
    strategy = Uniform(ring(patrollers, sensors, cameras=cameras, unprompted_alerts=True))
    days = strategy.draw(20_000, np.random.default_rng(0))
    seen = (days[:, :, None] == np.arange(strategy.joint.shape[1])).mean(axis=0)
    assert np.allclose(seen, strategy.joint, atol=0.015)


@pytest.mark.parametrize("cameras", [["t0"], ["t0", "t1", "t2", "t3", "t4"]])
def test_hot_spots_keeps_to_the_budget_and_leaves_the_cameras_on(cameras):
    game = ring(1, 2, cameras=cameras)
    days = Reacting(game, HotSpots(game)).draw(200, np.random.default_rng(0))
    assert ((days == PATROLLER).sum(axis=1) == 1).all()
    assert (days[:, game.cameras] >= PATROLLER).all()
    mobile = days[:, ~game.cameras]
    assert ((mobile >= BACKED).sum(axis=1) == np.minimum(2, (mobile != PATROLLER).sum(axis=1))).all()
    assert days.max() < BACKED + ALERT


@pytest.mark.parametrize("maker", [no_alerts, ignore_misses])
def test_the_baselines_take_a_game_that_leaks(maker):
    game = ring(covert=True, miss_chance=0.2, leakage={"model": "watched", "targets": ["t0"]})
    assert vedette.simulate(maker(game), rounds=100).exact <= vedette.solve(game).bound + 1e-6
