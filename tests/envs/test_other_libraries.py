"""What other libraries, and users' own objects, expect of the environments."""

from pathlib import Path

import gymnasium
import numpy as np
import pytest
from pettingzoo.test import api_test, parallel_api_test, render_test, state_test

import vedette
from tests.support.sweeps import TARGETS
from vedette.envs.multiagent import RoundsAECEnv
from vedette.envs.park.parallel import ParkParallelEnv

IDS = [name for name in gymnasium.registry if name.startswith("vedette/")]


@pytest.mark.parametrize("name", IDS)
def test_an_unknown_argument_is_refused_in_pythons_own_words(name):
    with pytest.raises(TypeError, match="got an unexpected keyword argument 'frameskip'") as refusal:
        gymnasium.make(name, frameskip=1)
    assert isinstance(refusal.value, vedette.InputError)


def test_make_vec_takes_max_episode_steps():
    env = gymnasium.make_vec("vedette/Sensors-v0", 3, max_episode_steps=5)
    env.reset(seed=0)
    assert [env.step(np.zeros(3, int))[3].all() for _ in range(11)] == [
        *[False] * 4,
        True,
        *[False] * 5,
        True,
    ]


def test_a_list_of_seeds_with_a_gap_still_seeds():
    def rewards(seeds):
        env = gymnasium.make_vec("vedette/Targets-v0", 3)
        env.reset(seed=seeds)
        return [env.step(np.zeros(3, int))[1].tolist() for _ in range(30)]

    assert rewards([1, None, 3]) == rewards([1, None, 3]) != rewards([2, None, 3])


@pytest.mark.rl
@pytest.mark.parametrize("name", ["Sensors", "Park"])
def test_the_sb3_adapter_passes_infos_on_and_trains(name):
    from sb3_contrib import MaskablePPO

    from vedette.envs.sb3 import SB3VecEnv

    short = {"season_days": 3} if name == "Park" else {"rounds": 3}
    env = SB3VecEnv(gymnasium.make_vec(f"vedette/{name}-v0", 2, **short))
    env.reset()
    infos = [info for _ in range(12) for info in env.step(np.zeros(2, int))[3]]
    assert all(info["action_mask"].shape == (env.action_space.n,) for info in infos)
    assert any("terminal_observation" in info for info in infos)
    assert MaskablePPO("MlpPolicy", env, n_steps=16, batch_size=32).learn(32).num_timesteps == 32


def park_in_turns(**arguments):
    from pettingzoo.utils import parallel_to_aec

    return parallel_to_aec(ParkParallelEnv(season_days=2, **arguments))


@pytest.mark.parametrize("make", [RoundsAECEnv, park_in_turns])
def test_pettingzoos_render_test(make, capsys):
    render_test(make)
    assert capsys.readouterr().out


def test_pettingzoos_state_test():
    state_test(park_in_turns(), ParkParallelEnv(season_days=2))
    env = RoundsAECEnv()
    env.reset(seed=0)
    assert env.state() in env.state_space


@pytest.mark.parametrize("call", ["last", "state", "render", "agent_iter"])
def test_a_call_out_of_order_says_to_reset(call):
    with pytest.raises(gymnasium.error.ResetNeeded, match="reset"):
        getattr(RoundsAECEnv(), call)()


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_spaces_can_be_made_equal():
    turns, park = RoundsAECEnv(equal_spaces=True), ParkParallelEnv(equal_spaces=True, season_days=3)
    for env in (turns, park):
        assert len({str((env.observation_space(a), env.action_space(a))) for a in env.possible_agents}) == 1
    api_test(turns)
    parallel_api_test(park)


@pytest.mark.parametrize("action", [-1, 999])
@pytest.mark.parametrize("name", ["Targets", "Park"])
def test_an_opponents_action_out_of_range_is_an_error(name, action):
    class Stray(vedette.Attacker):
        def act(self, observation, mask, step):
            return np.full(len(mask), action)

    def play():
        env = gymnasium.make(f"vedette/{name}-v0", role="defender", attacker=Stray())
        env.reset(seed=0)
        for _ in range(500):
            env.step(0)

    with pytest.raises(ValueError, match="from 0 to"):
        play()


@pytest.mark.parametrize("name", ["Sensors", "Park"])
def test_info_says_when_a_masked_action_was_replaced(name):
    env = gymnasium.make(f"vedette/{name}-v0")
    env.reset(seed=0)
    assert [env.step(0)[4]["action_replaced"] for _ in range(2)] == [False, True]
    batch = gymnasium.make_vec(f"vedette/{name}-v0", 2)
    batch.reset(seed=0)
    assert batch.step(np.array([0, env.action_space.n - 1]))[4]["action_replaced"].tolist() == [False, True]


class FirstPlace(vedette.Strategy):
    """One patroller on the first target of a `sensors` game, every day."""

    def __init__(self, game):
        self.game = game

    def draw(self, size, rng):
        return np.tile(np.eye(1, len(self.game.names), dtype=np.int8), (size, 1))

    def describe(self):
        return {}


def test_a_users_strategy_works_with_a_scenario():
    mine = FirstPlace(vedette.load("border-uav").game)
    env = gymnasium.make("vedette/Sensors-v0", scenario="border-uav", defender=mine)
    env.reset(seed=0)
    assert [env.step(0)[1] for _ in range(2)][1] == mine.game.payoffs.attacker_covered[0]
    with pytest.raises(vedette.InputError, match="other places"):
        gymnasium.make("vedette/Sensors-v0", scenario="starters/sensors", defender=mine)


@pytest.mark.parametrize("scenario", [None, "park"])
@pytest.mark.parametrize("attacker", ["best-response", "trial-and-error"])
def test_a_users_strategy_works_in_the_park(scenario, attacker):
    mine = FirstPlace(vedette.load("park").game.theory.game)
    env = gymnasium.make("vedette/Park-v0", scenario=scenario, defender=mine, attacker=attacker, log=True)
    env.reset(seed=0)
    for _ in range(10):
        env.step(0)
    assert {event.who for event in env.unwrapped.events if "shift" in event.what} == {"ranger 1"}


def test_a_path_from_python_leads_from_the_working_folder():
    Path("mine.csv").write_text(TARGETS)
    env = gymnasium.make("vedette/Targets-v0", targets="mine.csv", resources=1)
    assert list(env.unwrapped.game.names) == ["gate", "depot", "dock"]
    variant = vedette.load("starters/targets").variant({"game.targets": Path("mine.csv")})
    vedette.scenarios.plans.save_plan(vedette.solve(variant), "plan.json")
    assert gymnasium.make("vedette/Targets-v0", scenario=variant, defender={"plan": "plan.json"}).reset()
