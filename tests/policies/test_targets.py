"""The attackers of `targets`, simulated against their exact values."""

import numpy as np
import pytest

from tests.support.simulation import assert_agrees
from vedette import Scenario, load, run
from vedette.games.generators import covariant_payoffs
from vedette.games.mixture import Mixture
from vedette.games.payoffs import Payoffs
from vedette.games.targets import TargetsGame
from vedette.policies.targets import quantal, rational, suqr
from vedette.solvers.targets.strategy import TargetsStrategy

LEAKAGES = [
    None,
    {"model": "probabilistic", "probabilities": {"t0": 0.5, "t3": 0.2}},
    {"model": "adversarial", "probability": 0.7},
    {"model": "watched", "targets": ["t1", "t2"]},
    {"model": "watched", "count": 2},
]
KNOWING = [
    {"kind": "best-response"},
    {"kind": "worst-ties"},
    {"kind": "random"},
    {"kind": "quantal", "rationality": 0.5},
    {"kind": "suqr", "coverage": -5.0, "reward": 0.4, "penalty": 0.2},
]


def drawn_by(*samplers):
    return [{"name": name, "method": "origami", "sampler": name} for name in samplers]


@pytest.mark.parametrize("leakage", LEAKAGES)
@pytest.mark.parametrize("abstain", [False, True])
def test_simulation_agrees_with_the_exact_value(leakage, abstain):
    game = TargetsGame(covariant_payoffs(5, seed=2), 2, leakage=leakage, attacker_may_abstain=abstain)
    defenders = drawn_by("comb", "independent") if abstain else drawn_by("max-entropy", "shuffled-comb")
    for pairing in run(Scenario(game, defenders, KNOWING, {"rounds": 10_000, "episodes": 500})).pairings:
        assert_agrees(pairing)


def test_without_a_closed_form_he_is_fitted_on_other_days_than_he_is_scored_on():
    game = TargetsGame(covariant_payoffs(12, -1), 5, leakage={"model": "adversarial", "probability": 1.0})
    scenario = Scenario(game, drawn_by("shuffled-comb", "max-entropy"), KNOWING[:1], {"episodes": 500})
    fitted, closed = run(scenario).pairings
    assert fitted.exact is None
    # The two samplers are nearly the same distribution.
    assert fitted.mean == pytest.approx(closed.exact, abs=0.25)


def test_quantal_and_suqr_respond_to_the_sight():
    payoffs = Payoffs([0, 0], [-1, -3])
    game = TargetsGame(payoffs, 1, leakage={"model": "watched", "targets": ["t0"]})
    strategy = TargetsStrategy(game, np.array([0.25, 0.75]))

    def expected(if_first, if_second):
        return -0.25 * 3 / (1 + np.exp(-if_first)) - 0.75 / (1 + np.exp(-if_second))

    assert quantal(strategy, rationality=1).exact.defender == pytest.approx(expected(3, 1))
    assert suqr(strategy, coverage=-2, reward=0.5, penalty=0).exact.defender == pytest.approx(expected(3, 1))
    sealed = strategy.within(TargetsGame(payoffs, 1))
    chances = suqr(sealed, coverage=-4, reward=0.5, penalty=0).probabilities
    assert chances[0] / chances[1] == pytest.approx(np.exp(1))


def test_on_a_sight_that_the_sample_never_showed_he_still_strikes_what_he_sees_empty():
    names = [f"t{i}" for i in range(30)]
    game = TargetsGame(
        Payoffs(np.zeros(40), -np.ones(40)), 20, leakage={"model": "watched", "targets": names}
    )
    (pairing,) = run(Scenario(game, drawn_by("max-entropy"), KNOWING[:1], {"rounds": 600})).pairings
    assert (pairing.exact, pairing.mean) == (None, -1)


def test_a_sight_that_he_thought_impossible_gets_his_usual_reply():
    game = TargetsGame(Payoffs([0, 0, 0], [-1, -1, -5]), 1, leakage={"model": "watched", "targets": ["t0"]})
    spy = rational("best", TargetsStrategy(game, Mixture([[False, True, False]])))
    spy.reset(1, np.random.default_rng(0))
    assert spy.strike(np.array([[True, False, False]]), np.array([[True, False, False]])).tolist() == [2]


@pytest.mark.parametrize("leakage", LEAKAGES[:3])
def test_frequencies_learns_the_best_response(leakage):
    game = TargetsGame(covariant_payoffs(5, -1, seed=2), 2, leakage=leakage)
    attackers = [{"kind": "frequencies"}, {"kind": "best-response"}, {"kind": "random"}]
    learned, best, random = run(Scenario(game, [{"kind": "uniform"}], attackers, {"rounds": 12_000})).pairings
    assert (learned.mean - random.exact) / (best.exact - random.exact) == pytest.approx(1, abs=0.1)


def test_at_the_airport_comb_gives_away_more_than_max_entropy():
    results = run(
        load("airport-leak").variant(
            {"attackers": [{"kind": "best-response"}, {"name": "blind", "leakage": {"model": "none"}}]}
        ),
        rounds=60,
    )
    exact = {(pairing.defender, pairing.attacker): pairing.exact for pairing in results.pairings}
    assert results.defenders[0].strategy.coverage == pytest.approx(results.defenders[1].strategy.coverage)
    assert exact["comb", "blind"] == pytest.approx(exact["max-entropy", "blind"])
    assert exact["comb", "best-response"] + 2 < exact["max-entropy", "best-response"]
    assert exact["max-entropy", "best-response"] < exact["leak-aware", "best-response"]
