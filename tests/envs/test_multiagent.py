import pickle

import numpy as np
import pytest
from pettingzoo.test import api_test, seed_test

import vedette
from tests.support import CASES
from vedette import kinds
from vedette.envs.multiagent import RoundsAECEnv
from vedette.games.base import RoundGame
from vedette.scenarios.agents import played_as

STARTERS = [f"starters/{kind}" for kind in kinds.every()]


@pytest.mark.filterwarnings("ignore::UserWarning:pettingzoo")
@pytest.mark.parametrize("name", STARTERS)
def test_every_game_of_rounds_passes_pettingzoos_tests(name):
    scenario = vedette.load(name)
    if not isinstance(played_as(scenario.game), RoundGame):
        with pytest.raises(vedette.InputError, match="not played in rounds"):
            RoundsAECEnv(scenario)
        return
    api_test(RoundsAECEnv(scenario, rounds=5), num_cycles=60)
    seed_test(lambda: RoundsAECEnv(scenario, rounds=5), num_cycles=30)


def test_a_round_on_the_ring_pays_both_sides():
    env = RoundsAECEnv(CASES / "sensors-ring.toml", rounds=1, sensors=1)
    env.reset(seed=0)
    env.step(0)  # a patroller on a0
    assert not env.observe("attacker")["observation"].any()
    env.step(8 + 1)  # an alert on a1, which he backs
    assert env.agent_selection == "attacker"
    env.step(1)
    env = pickle.loads(pickle.dumps(env))
    assert np.flatnonzero(env.last()[0]["observation"]).tolist() == [1, 8 + 2]
    env.step(8)  # he attacks through the alert
    assert env.rewards == {"defender": 1, "attacker": -1}
    assert env.truncations == {"defender": True, "attacker": True}
