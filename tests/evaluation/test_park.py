"""The link to theory: with every friction off, a trip is worth what the solver says a round is."""

from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import vedette
from tests.support import small
from tests.support.parks import season, seated
from tests.support.simulation import assert_agrees
from vedette.envs.park import ParkEnv
from vedette.envs.park.frames import picture
from vedette.evaluation.episodes import play
from vedette.games.park import Frictions, ParkGame, ParkStrategy
from vedette.games.payoffs import Payoffs
from vedette.games.routes import RoutesGame
from vedette.games.sensors import ALERT, BACKED, SensorsGame
from vedette.games.visit import VisitStrategy
from vedette.policies.attacker import Attacker, RandomAttacker
from vedette.policies.sensors import Uniform

CASES = Path(__file__).parents[1] / "cases"
LEAKY = CASES.parent / "faults" / "park-leak-unseen.toml"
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
        "return_to_post": bool(frictions["return_to_post"]),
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


def uav_theory(**keys):
    payoffs = Payoffs([1] * 5, [-8, -6, -4, -9, -3], [-4, -3, -5, -4, -2], [3, 2, 2, 3, 1.5])
    return SensorsGame(payoffs, nx.path_graph(5), 1, 2, **keys)


class EveryDay(VisitStrategy):
    """Random placements with random signals, so that every state of a target occurs."""

    def __init__(self, game):
        self.game, rng = game, np.random.default_rng(0)
        days = Uniform(game).draw(30, rng)
        self.days = days + ALERT * rng.integers(game.signals, size=days.shape) * (days >= BACKED)
        self.joint = (self.days[..., None] == np.arange(len(game.states))).mean(axis=0)

    def draw(self, size, rng):
        return self.days[rng.integers(len(self.days), size=size)]

    def describe(self):
        return {}


SENSOR_KEYS = [
    {"cameras": ["t0", "t3"]},
    {"covert": True},
    {"miss_chance": 0.5},
    {"miss_chance": 0.6, "unprompted_alerts": True},
    {"misread_chance": 0.4},
    {"may_flee": False},
    {"cameras": ["t1"], "covert": True, "miss_chance": 0.3, "unprompted_alerts": True, "misread_chance": 0.3},
]


@pytest.mark.parametrize("keys", SENSOR_KEYS, ids=" ".join)
def test_a_trip_is_worth_the_theorys_value_with_every_key_of_sensors(keys):
    game = ParkGame(uav_theory(**keys), poachers=4, steps=2)
    plan = EveryDay(game.theory.game)
    assert (game.theory.days(game.theory.orders(plan.days), 0) == plan.days).all()
    defenders = [ParkStrategy(game, plan), {"kind": "random-walk"}, {"kind": "equilibrium"}]
    pairings = run(game, defenders, [{}, {"kind": "random"}], rounds=800)
    assert pairings[4].exact == pytest.approx(vedette.solve(game.theory.game).value, abs=1e-6)
    for pairing in pairings:
        assert_agrees(pairing)


@pytest.mark.parametrize("keys", SENSOR_KEYS, ids=" ".join)
def test_what_he_sees_and_whether_he_is_caught_follow_the_rules_of_sensors(keys):
    game = ParkGame(uav_theory(**keys), season_days=2500, steps=1)
    theory, rng = game.theory.game, np.random.default_rng(0)
    env = ParkEnv(game, defender=ParkStrategy(game, EveryDay(theory)))
    env.reset(seed=0)
    found = np.zeros_like(theory.outcomes)
    for target in rng.integers(5, size=game.season_days):
        state = env.world.theory_days[env.world.row, target]
        seen, *_, info = env.step(target)
        sight = seen[5:9].argmax()
        assert info["action_mask"][6] == theory.may_flee[sight]
        found[state, sight, int(env.step(5)[1] < 0)] += 1
    expected = theory.outcomes * found.sum(axis=(1, 2), keepdims=True)
    assert (np.abs(found - expected) <= 4 * np.sqrt(expected * (1 - theory.outcomes)) + 1e-9).all()


@pytest.mark.parametrize("key", ["miss_chance", "misread_chance"])
def test_a_friction_replaces_the_chance_that_was_planned_for(key):
    for frictions, simulated in (
        ({}, 0.2),
        ({key: False}, 0.2),
        ({key: 0.2}, 0.2),
        ({key: 0.5}, 0.5),
        ({key: 0}, 0),
    ):
        for written in (frictions, Frictions(**frictions)):
            game = ParkGame(uav_theory(**{key: 0.2}), written)
            assert (getattr(game, key), game.frictionless) == (simulated, simulated == 0.2)
            assert game.summary()["frictions"] == ({} if simulated == 0.2 else {key: simulated})


def test_a_camera_is_always_on_and_shows_in_rosters_and_frames():
    theory = SensorsGame(Payoffs([1] * 3, [-9, -2, -1]), nx.path_graph(3), 1, 0, cameras=["t1"])
    game = ParkGame(theory, {"endurance_minutes": 1, "flight_minutes": 60, "charge_minutes": 999})
    env = ParkEnv(game, defender="most-valuable", render_mode="ansi")
    env.reset(seed=0)
    for _ in range(10):
        env.step(1)
        assert env.step(3)[1] < 0
    assert "camera 1: at t1" in env.render()
    assert picture(env.world, env.world.clock.now).size
    assert (1, "camera 1", "t1", "", "quiet") in game.roster(env.world.today)[1]


def test_no_alerts_keeps_the_equilibriums_placements():
    game = ParkGame(uav_theory(covert=True))
    equilibrium, silent = (
        ParkEnv(game, defender=kind) for kind in ({"kind": "equilibrium"}, {"kind": "no-alerts"})
    )
    for env in (equilibrium, silent):
        env.reset(seed=0)
    assert not game.split(silent.world.orders)[2].any()
    first, second = (env.world.strategy.plan.joint for env in (equilibrium, silent))
    assert second[:, BACKED : BACKED + 2] == pytest.approx(
        first[:, BACKED : BACKED + 2] + first[:, BACKED + 2 :]
    )
    with pytest.raises(vedette.InputError, match="needs a park with UAVs"):
        run(vedette.load(LEAKY).game, [{"kind": "no-alerts"}])


@pytest.mark.parametrize("kind", ["q-learning", "ucb", "exp3", "thompson", "frequencies"])
@pytest.mark.parametrize("theory", ["sensors", "routes"])
def test_each_learner_beats_random_against_a_predictable_defender(kind, theory):
    plain = uav_theory() if theory == "sensors" else RoutesGame(uav_theory().payoffs, nx.path_graph(5), 2, 2)
    game = ParkGame(plain, {"depletion_per_kill": 0.001, "regrowth_days": 5}, steps=2)
    learned, aimless = (gain(game, {"kind": "most-valuable"}, each, 500) for each in (kind, "random"))
    assert learned > aimless + 0.25


def gain(game, defender, attacker, trips):
    """What a poacher earns on a trip."""
    plan = vedette.Scenario(game, [defender], [{"kind": attacker}], {"rounds": trips})
    episodes = vedette.run(plan).pairings[0].episodes
    return episodes.attacker.sum() / episodes.lengths.sum()


LEAKS = [
    {"model": "watched", "count": 2},
    {"model": "adversarial", "probability": 0.6},
    {"model": "probabilistic", "probability": 0.8},
]


@pytest.mark.parametrize("leakage", LEAKS, ids=lambda leakage: leakage["model"])
@pytest.mark.parametrize("theory", ["sensors", "routes"])
def test_a_leaky_park_agrees_with_its_theory(theory, leakage):
    if theory == "sensors":
        leaky = uav_theory(leakage=leakage, cameras=["t1"], miss_chance=0.2)
    else:
        leaky = RoutesGame(uav_theory().payoffs, nx.path_graph(5), 2, 3, leakage=leakage)
    attackers = [{}, {"kind": "random"}, {"kind": "quantal", "rationality": 1}]
    for pairing in run(ParkGame(leaky, steps=3), [{}, {"kind": "random-walk"}], attackers, rounds=300):
        assert pairing.exact is not None
        assert_agrees(pairing)


@pytest.mark.parametrize("kind", ["trial-and-error", "frequencies"])
@pytest.mark.parametrize("theory", ["sensors", "routes"])
def test_a_learner_does_better_with_a_leak(theory, kind):
    if theory == "sensors":
        games = [ParkGame(uav_theory(leakage=leak), steps=1) for leak in (LEAKS[0], None)]
        defender = {"kind": "uniform"}
    else:
        scenario = vedette.load(LEAKY)
        games = [scenario.game, scenario.variant({"game.leakage": {"model": "none"}}).game]
        defender = {"method": "flow-lp"}
    spying, blind = (gain(game, defender, kind, 800) for game in games)
    assert spying > blind + 0.6
