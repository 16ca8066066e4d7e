"""The park with several posts, slow edges and cover by the day."""

import copy

import gymnasium
import numpy as np
import pytest

import vedette
from tests.support.parks import season, seated
from vedette.errors import InputError

GAME = {
    "kind": "park",
    "patrols": 2,
    "steps": 7,
    "post": ["a", ["d", "e"]],
    "poachers": 4,
    "targets": [
        {"name": name, "value": value, "longitude": 20 + number / 100, "latitude": 0}
        for number, (name, value) in enumerate(zip("abcdef", (2, 6, 8, 3, 5, 4), strict=True))
    ],
    "edges": [["a", "b"], ["b", "c"], ["c", "d"], ["d", "e"], ["e", "f"]],
}
SLOW = {
    "step_minutes": 60,
    "edges": [
        {"from": first, "to": second, "minutes": minutes}
        for first, second, minutes in zip("abcde", "bcdef", (60, 20, 110, 45, 400), strict=True)
    ],
}
DAY = {"covers": "day", "dwell_steps": 2}
SUQR = {"coverage": -6, "reward": 0.4, "penalty": 0.2}
PLANS = {
    "posts": {},
    "slow": SLOW,
    "open": {**SLOW, "out_of_reach": "open"},
    "day": {**SLOW, **DAY},
    "closed": {**SLOW, **DAY, "out_of_reach": "closed"},
    "step-leak": {**SLOW, "leakage": {"model": "watched", "count": 1, "step": 2}},
    "day-leak": {**SLOW, **DAY, "out_of_reach": "closed", "leakage": {"model": "watched", "count": 1}},
    "against": {**SLOW, **DAY, "against": {"kind": "suqr", **SUQR}},
}
BASELINES = ["fixed-route", "random-walk", "border-sweep"]


def park(defenders=("equilibrium",), attackers=("random",), **keys):
    lineup = {"defenders": defenders, "attackers": attackers}
    entries = {
        role: [{"kind": kind, **(SUQR if kind == "suqr" else {})} for kind in kinds]
        for role, kinds in lineup.items()
    }
    game = {key: value for key, value in (GAME | keys).items() if value is not None}
    return vedette.load("starters/park").variant({"game": game, **entries})


@pytest.mark.parametrize("plan", PLANS)
def test_without_frictions_the_mean_is_the_exact_value(plan):
    attacker = "suqr" if plan == "against" else "best-response"
    results = vedette.run(park(attackers=[attacker, "random"], frictions=False, **PLANS[plan]), rounds=600)
    for pairing in results.pairings:
        assert abs(pairing.mean - pairing.exact) <= pairing.ci_high - pairing.ci_low
    solution, theirs = results.defenders[0].solution, vedette.solve(results.scenario.game.theory.game)
    assert results.pairings[0].exact == pytest.approx(solution.value, abs=1e-5)
    assert (solution.value, solution.bound) == pytest.approx((theirs.value, theirs.bound))
    assert solution.status == theirs.status
    assert solution.figures == theirs.figures
    assert set(theirs.notes) <= set(solution.notes)


@pytest.mark.parametrize("defender", BASELINES)
@pytest.mark.parametrize(
    ("plan", "frictions"), [("slow", False), ("day", False), ("day", {"return_to_post": True})]
)
def test_every_trip_ends_as_the_theory_says(plan, frictions, defender):
    """With cover by the day, walks that fit their steps change nothing."""
    game = park(frictions=frictions, poachers=1, season_days=60, **PLANS[plan]).game
    world, theory = season(seated(game, defender, "random", log=True)), game.theory
    days = world.theory_days[:60]
    for day in days:
        theory.game.read_day(theory.game.write_day(day)["routes"])
    caught = {int(event.minute // 1440) for event in world.log if event.what == "is caught"}
    strikes = [event for event in world.log if event.what == "strikes"]
    assert len(strikes) == 60
    for day, (event, covered) in enumerate(zip(strikes, theory.game.covered(days), strict=True)):
        step = int((event.minute % 1440 - 510) // 60) + 1
        target = theory.game.names.find(event.where if theory.by_day else f"{event.where}@{step}")
        assert covered[target] == (day in caught)


@pytest.mark.parametrize("plan", ["slow", "day-leak"])
def test_reacting_rangers_and_learners_play(plan):
    learners = ["trial-and-error", "q-learning", "frequencies", "best-response"]
    scenario = park(["follow-signs", "random"], learners, frictions={"shift_hours": 5}, **PLANS[plan])
    assert all(np.isfinite(pairing.mean) for pairing in vedette.run(scenario, rounds=30).pairings)


@pytest.mark.parametrize("role", ["attacker", "defender"])
@pytest.mark.parametrize("plan", ["slow", "day-leak"])
def test_players_make_only_legal_days(plan, role):
    scenario = park(season_days=6, **PLANS[plan])
    env = gymnasium.make("vedette/Park-v0", scenario=scenario, role=role).unwrapped
    env.reset(seed=0)
    env, over, theory = copy.deepcopy(env), False, scenario.game.theory
    while not over:
        observation, _, _, over, _ = env.step(env.action_space.sample(env.action_masks().astype(np.int8)))
        assert env.observation_space.contains(observation)
    theory.game.read_day(theory.game.write_day(theory.days(env.world.today, 0)[0])["routes"])


def test_a_full_search_lifts_the_days_snares():
    routes = [list("abbbbba"), list("edeeeee")]
    scenario = park(poachers=1, frictions={"snare_hours": 20}, **DAY)
    world = season(seated(scenario.game, {"kind": "fixed-route", "routes": routes}, "random", log=True))
    assert {event.where for event in world.log if event.what == "removes a snare"} == {"b"}
    assert {event.where for event in world.log if event.what == "kills an animal"} == set("cdf")


def test_the_terrain_sets_walking_times_unless_a_trail_does():
    game = park(frictions={"trail_minutes": [{"from": "a", "to": "b", "minutes": 5}]}, **SLOW).game
    assert [minutes for *_, minutes in game.ground.graph.edges(data="minutes")] == [5, 20, 110, 45, 400]
    assert game.day_hours == 7
    with pytest.raises(InputError, match="7 steps of 60 minutes take 7 hours"):
        park(day_hours=12, **SLOW)


def test_posts_and_entries_may_be_positions():
    place = {"longitude": 20.021, "latitude": 0}
    ground = park(post=None, posts=[place], entries=[place, "a"]).game.ground
    assert (ground.posts, sorted(ground.entries)) == ([2], [0, 2])
    with pytest.raises(InputError, match=r"entries.*swapped"):
        park(entries=[{"longitude": 0, "latitude": 20}])


def test_counts_for_30_days_and_the_distance_walked():
    defender = {"kind": "fixed-route", "routes": [list("abbbbba"), list("eeeeeee")]}
    scenario = park(frictions=False, **DAY).variant({"defenders": [defender]})
    row = vedette.run(scenario, rounds=900).pairings[0].describe()
    # Four poachers a day strike six cells at random, of which two are searched.
    for name, exact in (("captures", 40), ("animals_lost", 80), ("snares_removed", 0)):
        low, high = row[f"{name}_per_30_days_low"], row[f"{name}_per_30_days_high"]
        assert low <= exact <= high < low + 12
    assert row["captures_per_30_days"] + row["animals_lost_per_30_days"] == pytest.approx(120)
    assert row["km_walked_per_30_days"] == pytest.approx(30 * 2 * 1.112, rel=0.01)
