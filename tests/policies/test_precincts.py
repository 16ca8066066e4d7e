import pytest

import vedette
from tests.support import CASES
from tests.support.simulation import assert_agrees
from vedette.games.precincts import PrecinctsGame, random_votes
from vedette.policies.precincts import greedy

ATTACKERS = [{"kind": "best-response"}, {"kind": "random"}, {"kind": "quantal", "rationality": 5}]
LEAKS = [
    {"model": "none"},
    {"model": "adversarial", "probability": 0.6},
    {"model": "probabilistic", "probability": 0.9},
    {"model": "watched", "count": 2},
]


@pytest.mark.parametrize("leakage", LEAKS, ids=lambda leakage: leakage["model"])
@pytest.mark.parametrize(
    "scenario", ["close-election", CASES / "precincts-uncertain.toml"], ids=["one", "three"]
)
def test_simulation_agrees_with_the_exact_values(scenario, leakage):
    changes = {"game.leakage": leakage, "attackers": ATTACKERS, "simulation.episodes": 500}
    results = vedette.run(vedette.load(scenario).variant(changes), rounds=10_000)
    for pairing in results.pairings:
        assert_agrees(pairing)
    assert results.pairings[0].exact == pytest.approx(results.defenders[0].solution.value)


def test_a_leak_hurts_a_defender_who_did_not_plan_for_it():
    spy = {"leakage": {"model": "watched", "count": 1}}
    changes = {
        "defenders": [{}, {"name": "wary", "game": spy}],
        "attackers": [spy],
        "simulation.episodes": 200,
    }
    unaware, wary = vedette.run(vedette.load("close-election").variant(changes), rounds=4000).pairings
    assert_agrees(unaware)
    assert unaware.exact <= wary.exact < vedette.solve(vedette.load("close-election")).value


@pytest.mark.parametrize("leakage", LEAKS[::3], ids=["blind", "watching"])
@pytest.mark.parametrize("count", [10, 150])
def test_the_watcher_learns_to_beat_fixed_guards(count, leakage):
    votes = [[70 + precinct % 9, 50] for precinct in range(count)]
    votes.append([0, sum(a - b for a, b in votes) - 45])
    game = PrecinctsGame(votes, 2, 2, leakage=leakage)
    scenario = vedette.Scenario(game, [{"kind": "greedy"}], [{"kind": "frequencies"}])
    (pairing,) = vedette.run(scenario, rounds=150).pairings
    assert (pairing.episodes.curve[1:] == 1).all()


def test_greedy_guards_the_largest_leads_over_the_best_rival_there():
    game = PrecinctsGame([[50, 0, 49], [10, 5, 0], [30, 22, 0], [0, 9, 0]], 2, 1)
    assert greedy(game).coverage.tolist() == [0, 1, 1, 0]


def test_random_play_has_no_exact_value_when_attacks_are_too_many_to_list():
    scenario = vedette.Scenario(PrecinctsGame(random_votes(60), 3, 25), [{"kind": "uniform"}], ATTACKERS[:2])
    searched, random = vedette.run(scenario, rounds=300).pairings
    assert (searched.exact, random.exact) == (None, None)
    assert searched.mean < random.mean


def test_close_election_rewards_a_good_attacker():
    scenario = vedette.load("close-election").variant({"defenders": [{}], "attackers": ATTACKERS[:2]})
    best, random = (-pairing.exact for pairing in vedette.run(scenario, rounds=30).pairings)
    assert best > random + 0.3


def test_planning_on_some_outcomes_is_judged_on_all():
    scenario = vedette.load(CASES / "precincts-uncertain.toml")
    entries = [{"kind": "few-samples", "name": str(count), "samples": count} for count in (1, 3)]
    results = vedette.run(scenario.variant({"defenders": entries, "attackers": ATTACKERS[:1]}), rounds=30)
    one, every = (pairing.exact for pairing in results.pairings)
    assert one < every == pytest.approx(-0.5)
