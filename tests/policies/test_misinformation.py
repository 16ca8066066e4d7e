import gymnasium
import numpy as np
import pytest

import vedette
from tests.support.misinformation import MODELS, draw_small
from tests.support.simulation import assert_agrees
from vedette.games.channels import heavy_tailed
from vedette.games.misinformation import MisinformationGame

ATTACKERS = [{"kind": "best-response"}, {"kind": "random"}, {"kind": "quantal", "rationality": 2.0}]
DEFENDERS = [{"kind": "equilibrium"}, {"kind": "uniform"}, {"kind": "greedy"}]


def run(game, defenders, attackers, rounds=10_000, episodes=500):
    simulation = {"rounds": rounds, "episodes": episodes}
    return vedette.run(vedette.Scenario(game, defenders, attackers, simulation)).pairings


@pytest.mark.parametrize("model", MODELS)
def test_simulations_agree_with_the_exact_values(model):
    small = draw_small(6, model)
    pairings = run(small.game(), DEFENDERS, ATTACKERS)
    assert pairings[0].exact == pytest.approx(small.value(), abs=1e-6)
    for pairing in pairings:
        assert_agrees(pairing)


def test_a_game_too_large_for_full_matrices_agrees_too():
    game = MisinformationGame(*heavy_tailed(300, 400, 1500, 0.5, 0.9), 5, 4)
    for pairing in run(game, DEFENDERS[:2], ATTACKERS[:2], 1000, 100):
        assert_agrees(pairing)
    with pytest.raises(vedette.InputError, match="too many"):
        run(game, DEFENDERS[1:2], ATTACKERS[2:])


@pytest.mark.parametrize(("resources", "attacks"), [(0, 0), (0, 9), (9, 1)])
def test_budgets_of_nothing_and_of_everything(resources, attacks):
    game = MisinformationGame([[0.5, 0.25]], [[1, 0]], resources, attacks)
    expected = 0 if not attacks else -0.25 if resources else -0.75
    *informed, learner = run(game, DEFENDERS[:1], [*ATTACKERS, {"kind": "frequencies"}], 2000)
    for pairing in informed:
        assert pairing.exact == pytest.approx(expected)
        assert_agrees(pairing)
    assert learner.mean == pytest.approx(expected, abs=0.06)


@pytest.mark.parametrize("model", MODELS[2:])
def test_a_watcher_learns_to_exploit_a_fixed_defence(model):
    attackers = [*ATTACKERS[:2], {"kind": "frequencies"}]
    best, random, learner = run(
        draw_small(6, model).game(), [{"kind": "most-valuable"}], attackers, 6000, 100
    )
    assert (learner.mean - random.exact) / (best.exact - random.exact) > 0.75


def test_with_carry_over_a_voter_switches_once_an_episode():
    game = MisinformationGame([[0.5] * 4], [[0] * 4], 0, 1, support=[1, 1, 0.5, 0], carry_over=True)
    env = gymnasium.make_vec("vedette/Misinformation-v0", 4000, scenario=game, rounds=6)
    env.reset(seed=0)
    for _ in range(2):
        observations, rewards = zip(*(env.step(np.zeros(4000, int))[:2] for _ in range(6)), strict=True)
        assert np.mean(rewards, axis=1) == pytest.approx(2.5 * 0.5 ** np.arange(1, 7), abs=0.05)
        assert np.array_equal(observations[-1][:, 2:].sum(axis=1), np.sum(rewards, axis=0))
        assert not env.step(np.zeros(4000, int))[0].any()
    assert run(game, DEFENDERS[:1], ATTACKERS[:1], 60, 30)[0].exact is None


def test_channels_come_first_and_then_voters():
    game = MisinformationGame([[1, 0, 0]], [[1, 1, 1]], 1, 1, model="conversion", flips=1)
    env = gymnasium.make("vedette/Misinformation-v0", scenario=game)
    assert env.reset(seed=0)[1]["action_mask"].tolist() == [1, 1, 0, 0, 0]
    assert env.step(0)[4]["action_mask"].tolist() == [0, 1, 1, 1, 1]
    assert env.step(4)[1] == 1


def test_carry_over_says_that_its_attacker_is_no_best_response_and_points_to_campaigns():
    plain, carried = (MisinformationGame([[0.5]], [[0.5]], 1, 1, carry_over=flag) for flag in (False, True))
    assert plain.caveats() == []
    (note,) = carried.caveats()
    assert "not a best response" in note
    assert 'kind = "campaign"' in note
