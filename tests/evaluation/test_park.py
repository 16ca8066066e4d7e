"""The link to theory: with every friction off, a trip is worth what the solver says a round is."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import vedette
from tests.support import small
from tests.support.parks import season, seated
from tests.support.simulation import assert_agrees
from vedette.evaluation.episodes import play
from vedette.games.park import ParkGame
from vedette.games.routes import RoutesGame
from vedette.games.sensors import SensorsGame
from vedette.policies.attacker import Attacker, RandomAttacker

CASES = Path(__file__).parents[1] / "cases"
NAMES = ["sensors-ring", "sensors-ring-silent", "sensors-triangle", "routes-free", "routes-two-patrols"]


def run(game, defenders=({},), attackers=({},), rounds=3000):
    return vedette.run(vedette.Scenario(game, defenders, attackers, {"rounds": rounds})).pairings


@pytest.mark.parametrize("name", NAMES)
def test_the_simulated_mean_is_the_cases_value(name):
    text = (CASES / f"{name}.toml").read_text()
    value = float(text.partition("# value:")[2].split()[0])
    Path("park.toml").write_text(
        text.replace(f'kind = "{name.split("-")[0]}"', 'kind = "park"\npoachers = 3')
    )
    game = vedette.load("park.toml").game
    best, *others = run(game, attackers=[{}, {"kind": "worst-ties"}, {"kind": "random"}])
    assert vedette.solve(game).value == pytest.approx(value, abs=1e-6)
    assert best.exact == best.episodes.extras["theory"] == pytest.approx(value, abs=1e-6)
    for pairing in (best, *others):
        assert_agrees(pairing)


@pytest.mark.parametrize("name", ["sensors-ring", "routes-free", "routes-two-patrols"])
def test_baselines_agree_with_their_theory(name):
    game = ParkGame(vedette.load(CASES / f"{name}.toml").game, poachers=4, steps=4)
    defenders = [{"kind": kind} for kind in ("fixed-route", "random-walk", "border-sweep", "uniform")]
    for pairing in run(game, defenders, [{}, {"kind": "quantal", "rationality": 0.5}], rounds=1500):
        assert_agrees(pairing)


def test_a_leak_reaches_the_poacher():
    scenario = vedette.load(CASES / "routes-free.toml")
    leaky = scenario.variant({"game.leakage": {"model": "watched", "count": 1, "step": 1}}).game
    (pairing,) = run(ParkGame(leaky, poachers=3))
    assert pairing.exact == pytest.approx(vedette.solve(leaky).value)
    assert_agrees(pairing)

    Path("spied.toml").write_text(
        (CASES / "routes-two-patrols.toml").read_text().replace('kind = "routes"', 'kind = "park"')
        + '[[defenders]]\n[[attackers]]\n[[attackers]]\nname = "spy"\n'
        + 'leakage = { model = "watched", count = 2, step = 2 }\n'
    )
    blind, spy = vedette.run("spied.toml", rounds=1500).pairings
    assert spy.exact < blind.exact - 0.1
    assert_agrees(spy)


@st.composite
def theories(draw):
    payoffs = draw(small.payoffs(most=4))
    edges, budget = draw(small.edges(len(payoffs))), st.integers(0, 5)
    if draw(st.booleans()):
        return SensorsGame(
            payoffs, edges, draw(budget), draw(budget), response_distance=draw(st.integers(0, 2))
        )
    steps, post = draw(st.integers(1, 3)), draw(st.sampled_from([None, "t0"]))
    attack_steps = draw(st.sampled_from([None, [steps]]))
    return RoutesGame(payoffs, edges, draw(st.integers(0, 2)), steps, post=post, attack_steps=attack_steps)


class Recorder(Attacker):
    """Strikes at random, and checks each trip's payoff against the day's orders by the papers' rules."""

    def __init__(self, game):
        self.game = game

    def act(self, observation, mask, step):
        if step == 0:
            self.target = self.rng.choice(np.flatnonzero(mask[0]))
        return np.array([mask.shape[1] - 2 if step else self.target])

    def learn(self, rewards, days):
        theory, target = self.game.theory, self.target
        routes, stations, _ = (part[0] for part in self.game.split(days))
        rangers, cell = (
            set(routes[:, theory.target_steps[target] if theory.target_steps else 0]),
            theory.cells[target],
        )
        near = {cell}
        for _ in range(theory.response_distance if cell in stations else 0):
            near |= {end for edge in theory.terrain.edges.tolist() if near & set(edge) for end in edge}
        payoffs = theory.payoffs
        assert (
            rewards[0] == (payoffs.attacker_covered if near & rangers else payoffs.attacker_uncovered)[target]
        )


@given(theories(), st.sampled_from(["uniform", "fixed-route", "border-sweep", "equilibrium"]))
def test_every_frictionless_trip_follows_the_theorys_rules(theory, defender):
    game = ParkGame(theory, poachers=3, season_days=8, steps=getattr(theory, "steps", 1))
    world = season(seated(game, defender, Recorder(game)))
    assert world.tally.trips == 24


@settings(max_examples=60)
@given(theories(), st.data())
def test_the_books_balance_under_any_frictions(theory, data):
    usual = vedette.load("starters/park").game.frictions.in_force()
    scales = st.sampled_from([0, 1, 1, 3, 40])
    frictions = {key: value * data.draw(scales) or False for key, value in usual.items()}
    frictions = {k: v and min(v, 1) if "chance" in k or "kill" in k else v for k, v in frictions.items()}
    frictions |= {
        "shift_hours": min(frictions["shift_hours"], 24),
        "snare_hours": min(frictions["snare_hours"], 80),
    }
    game = ParkGame(
        theory, frictions, poachers=3, season_days=6, day_hours=data.draw(st.sampled_from([1, 23]))
    )
    world = season(seated(game, "uniform", "random", log=True))
    tally, whats = world.tally, [event.what for event in world.log]
    assert [event.minute for event in world.log] == sorted(event.minute for event in world.log)
    assert whats.count("enters") == whats.count("leaves") + tally.captures
    assert tally.animals_lost == whats.count("kills an animal") >= whats.count("collects his catch")
    assert whats.count("starts her shift") == whats.count("ends her shift")
    assert not any([*world.rangers_in, *world.poachers_in, world.uav_over])
    assert tally.responses <= tally.calls


def test_with_frictions_the_theory_is_shown_but_is_not_called_exact():
    scenario = vedette.load("starters/park")
    (pairing,) = run(scenario.game, rounds=600)
    row = pairing.describe()
    assert (row["exact"], row["rounds"]) == (None, 600)
    assert row["theory"] == pytest.approx(vedette.solve(scenario).value)
    assert min(row["captures"], row["snares_removed"], row["animals_lost"]) > 0
    assert row["response_minutes"] > 0


def test_any_attacker_on_observations_plays_and_seasons_follow_one_another():
    game = ParkGame(vedette.load("starters/sensors").game, poachers=2, season_days=7)
    players, lengths = seated(game, attacker="random").policies, np.array([1501, 1500])
    episodes = play(players["defender"].strategy, RandomAttacker(), lengths, np.random.SeedSequence(0))
    assert episodes.defender.sum() / 3001 == pytest.approx(players["poacher_0"].exact.defender, abs=0.3)
    assert (episodes.extras["theory"], episodes.extras["days"]) == (None, 751 + 750)
    assert 2 * episodes.curve[:-1].sum() + episodes.curve[-1] == pytest.approx(episodes.attacker.sum())


def test_a_planner_plays_the_same_from_observations():
    class Opaque(Attacker):
        def reset(self, size, rng):
            self.planner = seated(game, solution, "worst-ties").policies["poacher_0"]
            self.planner.reset(size, rng)

        def act(self, observation, mask, step):
            return self.planner.act(observation, mask, step)

    game = vedette.load("starters/park").game
    solution = vedette.solve(game)
    attackers = Opaque(), seated(game, solution, "worst-ties").policies["poacher_0"]
    slow, quick = (play(solution.strategy, a, np.array([200]), np.random.SeedSequence(0)) for a in attackers)
    assert np.array_equal(slow.curve, quick.curve)


def test_trial_and_error_finds_the_gap_in_a_fixed_route():
    game = ParkGame(vedette.load("starters/sensors").game)
    attackers = [{}, {"kind": "random"}, {"kind": "trial-and-error"}]
    best, blind, learner = (
        p.episodes.attacker.mean() for p in run(game, [{"kind": "most-valuable"}], attackers, 2400)
    )
    assert learner - blind > 0.75 * (best - blind) > 0
