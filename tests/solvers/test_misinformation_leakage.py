"""Leakage in `misinformation`, against enumeration and against simulation."""

from dataclasses import replace
from itertools import combinations

import gymnasium
import numpy as np
import pytest

import vedette
from tests.support.misinformation import MODELS, draw_small
from tests.support.simulation import assert_agrees
from vedette.games.channels import heavy_tailed
from vedette.games.misinformation import MisinformationGame
from vedette.games.mixture import Mixture
from vedette.solvers.misinformation import FAMILY, spied
from vedette.solvers.misinformation.strategy import MisinformationStrategy, guarantee, uniform

NAMES = list("abcde")
# Each leak, and its cases: a chance, and the looks that he then has to choose from.
LEAKS = [
    (
        {"model": "probabilistic", "probabilities": {"a": 0.5, "d": 0.2}},
        [(0.5, [[0]]), (0.2, [[3]]), (0.3, [[]])],
    ),
    (
        {"model": "adversarial", "probability": 0.6, "targets": ["b", "c", "e"]},
        [(0.6, [[1], [2], [4]]), (0.4, [[]])],
    ),
    ({"model": "watched", "targets": ["a", "c"]}, [(1, [[0, 2]])]),
    ({"model": "watched", "count": 2}, [(1, list(combinations(range(5), 2)))]),
    ({"model": "watched", "targets": NAMES}, [(1, [range(5)])]),
]


def earns(small, strategy, cases):
    if strategy.support is None:
        defences = list(combinations(range(5), small.full))
        chances = np.full(len(defences), 1 / len(defences))
    else:
        defences = [np.flatnonzero(day).tolist() for day in strategy.support.days]
        chances = strategy.support.probabilities

    def worth(losses, look):
        sights = {}
        for defence, chance, row in zip(defences, chances, losses, strict=True):
            sight = frozenset(defence) & set(look)
            sights[sight] = sights.get(sight, 0) + chance * row
        return sum(row.max() for row in sights.values())

    tables = [small.losses(defences, profile) for profile in small.profiles]
    return -np.mean(
        [sum(chance * max(worth(t, look) for look in looks) for chance, looks in cases) for t in tables]
    )


def some_days(game, seed):
    rng = np.random.default_rng(seed)
    days = uniform(game).draw(4, rng) & (rng.random((4, 5)) < 0.8)
    return MisinformationStrategy(game, Mixture(days, rng.dirichlet(np.ones(4))))


def run(game, defenders, attackers, rounds=6000, episodes=600):
    simulation = {"rounds": rounds, "episodes": episodes}
    return vedette.run(vedette.Scenario(game, defenders, attackers, simulation)).pairings


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("leakage", "cases"), LEAKS)
def test_values_match_enumeration(model, leakage, cases):
    for seed, (resources, attacks) in enumerate([(2, 2), (1, 2), (3, 1), (4, 2), (0, 1), (5, 0)]):
        small = replace(draw_small(seed, model), resources=resources, attacks=attacks)
        game = small.game(channels=NAMES, leakage=leakage)
        for strategy in (uniform(game), some_days(game, seed)):
            assert guarantee(strategy) == pytest.approx(earns(small, strategy, cases), abs=1e-7)
        solution = vedette.solve(game)
        assert solution.value == pytest.approx(earns(small, solution.strategy, cases), abs=1e-7)
        assert solution.bound == pytest.approx(small.value(), abs=1e-5)
        assert solution.notes == ("This method plans as if nothing leaked.",)


@pytest.mark.parametrize("method", [name for name in FAMILY.methods if name != "exponentiated-gradient"])
def test_every_method_reports_the_value_under_the_leak(method):
    small, (leakage, cases) = draw_small(2, "known", disjoint=True), LEAKS[3]
    solution = vedette.solve(small.game(channels=NAMES, leakage=leakage), method)
    assert solution.value == pytest.approx(earns(small, solution.strategy, cases), abs=1e-7)
    assert solution.strategy.game.leakage is not None


@pytest.mark.parametrize("work", [-1, 5e5, 3e6])
@pytest.mark.parametrize(("leakage", "cases"), LEAKS)
def test_a_reply_that_is_cut_short_brackets_the_truth(monkeypatch, work, leakage, cases):
    monkeypatch.setattr(spied, "MOST_WORK", work)
    for seed, model in enumerate(MODELS):
        small = draw_small(seed, model)
        game = small.game(channels=NAMES, leakage=leakage)
        for strategy in (uniform(game), some_days(game, seed)):
            reply = strategy.spied()
            assert reply.switched - 1e-9 <= -earns(small, strategy, cases) <= reply.ceiling + 1e-9


def test_an_unproven_reply_is_not_called_exact(monkeypatch):
    monkeypatch.setattr(spied, "MOST_WORK", 0)
    game = MisinformationGame(np.eye(4), np.eye(4), 2, 1, leakage={"model": "watched", "count": 1})
    solution = vedette.solve(game)
    assert "lower bound" in solution.notes[-1]
    assert solution.value < solution.figures["found_reply_value"]
    assert vedette.simulate(solution, rounds=100).exact is None


def test_a_solve_with_no_time_still_has_a_true_value():
    small, (leakage, cases) = draw_small(2, "known"), LEAKS[3]
    solution = vedette.solve(small.game(channels=NAMES, leakage=leakage), time_limit=0)
    assert solution.value <= earns(small, solution.strategy, cases) + 1e-9
    assert solution.bound >= small.value() - 1e-9


@pytest.mark.parametrize(("model", "leak"), list(zip(MODELS, [4, 0, 3, 2, 1], strict=True)))
def test_simulations_agree_with_the_exact_values(model, leak):
    game = draw_small(6, model).game(channels=NAMES, leakage=LEAKS[leak][0])
    attackers = [{"kind": "best-response"}, {"kind": "random"}, {"kind": "quantal", "rationality": 2.0}]
    for pairing in run(game, [{"kind": "equilibrium"}, {"kind": "uniform"}], attackers):
        assert_agrees(pairing)


def test_a_game_with_too_many_attacks_to_list_agrees_too():
    leakage = {"model": "watched", "targets": ["c0", "c1", "c2", "c3"]}
    game = MisinformationGame(*heavy_tailed(40, 100, 200, 0.3, 0.9, skew=0.3), 3, 5, leakage=leakage)
    (pairing,) = run(game, [{"kind": "uniform"}], [{"kind": "best-response"}])
    assert_agrees(pairing)
    assert pairing.exact < -uniform(game).reply.switched


@pytest.mark.parametrize("kind", ["frequencies", "q-learning", "exp3", "ucb", "thompson"])
def test_learners_use_a_leak(kind):
    game = MisinformationGame(np.eye(2), np.eye(2), 1, 1, leakage={"model": "watched", "count": 1})
    (pairing,) = run(game, [{"kind": "uniform"}], [{"kind": kind}], 8000, 20)
    assert pairing.mean < -0.65  # He gets -0.5 without the leak.


def test_an_attacker_may_bring_his_own_leak(tmp_path):
    (tmp_path / "game.toml").write_text("""
        format = 1
        [game]
        kind = "misinformation"
        resources = 1
        attacks = 1
        carry_over = false
        leakage = { model = "probabilistic", probability = 0.5 }
        reach = [
          { channel = "a", voter = "v", sway = 1, shield = 1 },
          { channel = "b", voter = "w", sway = 1, shield = 1 },
        ]
        [[defenders]]
        [[attackers]]
        [[attackers]]
        name = "blind"
        leakage = { model = "none" }
        [[attackers]]
        name = "spy"
        leakage = { model = "watched", targets = ["b"] }
        [simulation]
        rounds = 2000
    """)
    pairings = vedette.run(tmp_path / "game.toml").pairings
    assert [pairing.exact for pairing in pairings] == pytest.approx([-0.75, -0.5, -1])
    for pairing in pairings:
        assert_agrees(pairing)


def test_the_environment_shows_a_look_only_once_it_is_chosen():
    game = MisinformationGame(np.eye(2), np.eye(2), 1, 1, leakage={"model": "watched", "count": 1})
    env = gymnasium.make(
        "vedette/Misinformation-v0", defender=MisinformationStrategy(game, Mixture([[True, False]]))
    )
    assert not env.reset(seed=0)[0].any()
    assert env.step(0)[0].tolist() == [0, 0, 0, 1, 0, 1, 0, 1]
    assert env.step(1)[1] == 1


def test_an_unknown_channel_is_a_clear_error():
    with pytest.raises(vedette.InputError, match="unknown channel 'z'"):
        draw_small(0, "known").game(leakage={"model": "watched", "targets": ["z"]})
