import copy
import pickle
import warnings
from functools import cache

import gymnasium
import networkx as nx
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from pettingzoo.test import parallel_api_test, parallel_seed_test

import vedette
from vedette.envs.park.parallel import ParkParallelEnv
from vedette.games.park import ParkGame
from vedette.games.payoffs import Payoffs
from vedette.games.routes import RoutesGame

ROLES = ["attacker", "defender"]
THEORIES = ["sensors", "routes"]


@cache
def solved(theory):
    game = vedette.load("starters/park").game
    payoffs = game.theory.game.payoffs
    plain = (
        game.theory.game
        if theory == "sensors"
        else RoutesGame(payoffs, game.theory.terrain, 2, 5, post="pan")
    )
    return vedette.solve(ParkGame(plain, game.frictions, poachers=3, season_days=12))


def make(role, theory="sensors", **keys):
    return gymnasium.make("vedette:vedette/Park-v0", defender=solved(theory), role=role, **keys).unwrapped


def play(env, rng, steps=10**9):
    """Random legal actions until the season ends."""
    story = []
    while len(story) < steps and not (story and story[-1][-1]):
        seen, reward, terminated, truncated, info = env.step(rng.choice(np.flatnonzero(env.action_masks())))
        assert env.observation_space.contains(seen)
        assert info["action_mask"].dtype == np.int8
        assert np.array_equal(info["action_mask"], env.action_masks())
        assert type(reward) is float
        assert not terminated
        story.append((seen.tobytes(), reward, truncated))
    return story


@pytest.mark.parametrize("theory", THEORIES)
@pytest.mark.parametrize("role", ROLES)
def test_gymnasium_finds_nothing_to_warn_of(role, theory):
    env = make(role, theory)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        check_env(env)


def test_it_works_with_no_arguments():
    env = gymnasium.make("vedette:vedette/Park-v0")
    assert env.reset(seed=0)[0].shape == (30 + 4 + 2 * 30 + 1,)


@pytest.mark.parametrize("theory", THEORIES)
@pytest.mark.parametrize("role", ROLES)
@pytest.mark.parametrize("clone", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
def test_a_copy_made_mid_season_carries_on_alike(role, theory, clone):
    env = make(role, theory, log=True, attacker="trial-and-error")
    env.reset(seed=3)
    play(env, np.random.default_rng(0), steps=3 if role == "attacker" else 47)
    twin, before = clone(env), env.events
    story = play(twin, np.random.default_rng(1))
    assert env.events == before
    assert play(env, np.random.default_rng(1)) == story
    assert env.events == twin.events != before


def test_the_rangers_rewards_add_up_to_the_referees_total():
    env = make("defender")
    env.reset(seed=1)
    assert (
        sum(reward for _, reward, _ in play(env, np.random.default_rng(0))) == env.world.tally.defender != 0
    )


def test_every_trip_is_two_steps_and_pays_on_the_second():
    frictions = {"encounter_chance": 1.0, "travel_minutes": 10}
    env = gymnasium.make(
        "vedette/Park-v0", scenario="starters/park", poachers=1, frictions=frictions, log=True
    )
    env = env.unwrapped
    env.reset(seed=0)
    rewards = [reward for _, reward, _ in play(env, np.random.default_rng(0))]
    assert len(rewards) == 2 * env.world.tally.trips == 180
    assert not any(rewards[::2])
    assert sum(rewards) == env.world.tally.attacker
    pairs = zip(env.events, env.events[1:], strict=False)
    assert ("enters", "is caught") in {(first.what, second.what) for first, second in pairs}


def test_a_played_ranger_keeps_to_the_rules_of_routes():
    theory = RoutesGame(Payoffs([0] * 5, [-1] * 5), nx.path_graph(5), 1, 5, post="t0")
    env = gymnasium.make("vedette/Park-v0", scenario=ParkGame(theory), role="defender").unwrapped
    env.reset(seed=0)
    furthest = []
    for _ in range(10):
        furthest.append(int(np.flatnonzero(env.action_masks())[-1]))
        env.step(furthest[-1])
    assert furthest == [0, 1, 2, 1, 0] * 2


def test_bad_calls_are_refused():
    env = make("attacker")
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(0)
    env.reset(seed=0)
    for action in (-1, 7, 0.5):
        with pytest.raises(ValueError, match="is not in Discrete"):
            env.step(action)
    with pytest.raises(vedette.InputError, match="unknown role"):
        make("tourist")
    with pytest.raises(vedette.InputError, match="no defender to play"):
        gymnasium.make("vedette/Park-v0", scenario="starters/park", role="defender", patrollers=0)
    with pytest.raises(vedette.InputError, match='kind = "park"'):
        gymnasium.make("vedette/Park-v0", scenario="starters/sensors")


def test_a_sensors_solution_deploys_as_it_is():
    solution = vedette.solve(vedette.load("starters/sensors"))
    for scenario in (None, "starters/park"):
        env = gymnasium.make("vedette/Park-v0", scenario=scenario, defender=solution).unwrapped
        env.reset(seed=0)
        assert env.world.strategy.plan.joint == pytest.approx(solution.strategy.joint)


def test_frames_show_the_park_changing():
    for mode in ("ansi", "rgb_array"):
        env = make("attacker", render_mode=mode)
        env.reset(seed=0)
        first = env.render()
        env.step(3)
        assert not np.array_equal(first, env.render())
        if mode == "ansi":
            assert "poacher 1 watches: spring" in env.render()
        else:
            assert (first.shape, first.dtype) == ((560, 920, 3), np.uint8)


@pytest.mark.parametrize("theory", THEORIES)
def test_pettingzoo_accepts_it(theory):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        parallel_api_test(ParkParallelEnv(defender=solved(theory)), num_cycles=1000)
        parallel_seed_test(lambda: ParkParallelEnv(defender=solved(theory)))


def test_parallel_rewards_add_up_and_a_copy_carries_on_alike():
    def finish(env, infos, rng, steps):
        totals = dict.fromkeys(env.possible_agents, 0.0)
        for _ in range(steps):
            if env.agents:
                assert any(info["deciding"] for info in infos.values())
                actions = {
                    agent: rng.choice(np.flatnonzero(infos[agent]["action_mask"])) for agent in env.agents
                }
                _, rewards, _, _, infos = env.step(actions)
                totals = {agent: total + rewards[agent] for agent, total in totals.items()}
        return totals, infos

    env = ParkParallelEnv(defender=solved("routes"))
    early, infos = finish(env, env.reset(seed=0)[1], np.random.default_rng(0), 25)
    twin = pickle.loads(pickle.dumps(env))
    late = finish(env, infos, np.random.default_rng(1), 2000)[0]
    assert late == finish(twin, infos, np.random.default_rng(1), 2000)[0]
    assert not env.agents
    assert early["ranger_1"] + late["ranger_1"] == env.world.tally.defender != 0
    assert sum(early[f"poacher_{n}"] + late[f"poacher_{n}"] for n in range(3)) == env.world.tally.attacker
