import pytest

import vedette
from tests.support.simulation import assert_agrees

ATTACKERS = [
    {"kind": "best-response"},
    {"kind": "worst-ties"},
    {"kind": "random"},
    {"kind": "quantal", "rationality": 0.7},
    {"kind": "suqr", "coverage": -5, "reward": 0.4, "penalty": 0.1},
]
LEAKS = [
    {"model": "none"},
    {"model": "probabilistic", "probability": 0.8},
    {"model": "adversarial", "probability": 0.6},
    {"model": "watched", "count": 2},
]
GAMES = {
    "routes": {"targets": {"generate": "covariant", "count": 4}, "edges": {"generate": "ring"}, "post": "t0"},
    "flights": {"targets": {"generate": "timetable", "count": 12, "cities": 2, "correlation": -0.5}},
}


def play(name, changes, defenders, attackers, rounds=3000):
    game = {f"game.{key}": value for key, value in changes.items()}
    scenario = vedette.load(f"starters/{name}").variant(
        {**game, "defenders": defenders, "attackers": attackers}
    )
    return vedette.run(scenario.variant({"simulation.episodes": 60}), rounds=rounds).pairings


@pytest.mark.parametrize("name", GAMES)
@pytest.mark.parametrize("leakage", LEAKS, ids=lambda leakage: leakage["model"])
def test_simulations_agree_with_exact_values(name, leakage):
    defenders = [{"method": "max-entropy"}, {"kind": "uniform"}, {"name": "unaware", "method": "flow-lp"}]
    for pairing in play(name, {**GAMES[name], "leakage": leakage}, defenders, ATTACKERS):
        assert_agrees(pairing)


def test_without_a_closed_form_he_is_fitted_on_one_sample_and_scored_on_another():
    defenders = [{"name": name, "method": "flow-lp", "sampler": name} for name in ("comb", "shuffled-comb")]
    comb, shuffled = play("flights", {}, defenders, [{}])
    assert shuffled.exact is None
    # With two city pairs, shuffling only moves the offset, so the days are the same.
    assert shuffled.mean == pytest.approx(comb.exact, abs=2.2 * (shuffled.ci_high - shuffled.mean))


@pytest.mark.parametrize("name", GAMES)
def test_a_learner_comes_to_use_the_leak(name):
    attackers = [{}, {"kind": "frequencies"}, {"name": "blind", "leakage": {"model": "none"}}]
    best, learner, blind = play(name, {}, [{"method": "flow-lp"}], attackers, rounds=12_000)
    assert blind.exact - learner.mean > 0.8 * (blind.exact - best.exact) > 1


def test_most_valuable_guards_the_greatest_loss():
    roster = vedette.sample("starters/flights", 1, defender="most-valuable")
    assert {row["location"] for row in roster.rows()} == {"N1", "N2", "S1", "S4"}
