"""What leaks to a poacher: all that the model shows, in time, and no more."""

import json
import pickle
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

import vedette
from vedette.envs.park import ParkEnv
from vedette.games.park import ParkGame
from vedette.games.payoffs import Payoffs
from vedette.games.routes import RoutesGame
from vedette.games.sensors import SensorsGame
from vedette.policies.network import Network
from vedette.scenarios.trained import as_trained, load_trained

PAYOFFS, PATH = Payoffs([1] * 4, [-8, -6, -4, -9]), nx.path_graph(4)
WATCHED = {"model": "watched", "count": 2}


def uavs(leakage=WATCHED, **keys):
    return ParkGame(SensorsGame(PAYOFFS, PATH, 1, 2, leakage=leakage, **keys), season_days=40, steps=2)


def routes(leakage=WATCHED):
    return ParkGame(RoutesGame(PAYOFFS, PATH, 1, 3, leakage=leakage), season_days=40)


def decisions(env):
    """The step, observation and mask at each of a random poacher's decisions in a season."""
    (seen, info), rng, over = env.reset(seed=0), np.random.default_rng(0), False
    while not over:
        yield env.rollout.state.decisions("poacher_0"), seen, info["action_mask"]
        seen, _, _, over, info = env.step(rng.choice(np.flatnonzero(info["action_mask"])))


@pytest.mark.parametrize("game", [uavs(), uavs(covert=True), uavs(cameras=["t2"]), routes()])
def test_he_sees_what_he_watches_and_only_after_his_last_pick(game):
    env, theory = ParkEnv(game, defender="uniform"), game.theory
    for step, seen, _ in decisions(env):
        watched, *marks = game.leaked(seen[None])[0]
        assert (watched.sum(), seen[-1]) == (min(step, 2), step < 2)
        day = env.world.theory_days[env.world.row][None]
        truth = theory.game.status(day) if theory.uavs else theory.game.covered(day)
        for status, row in enumerate(marks, 1):
            assert (row == (watched & (truth[0, theory.watchable] == status) & (step >= 2))).all()


def test_a_look_that_chance_denies_shows_nothing():
    game = uavs({"model": "adversarial", "probability": 0.5})
    steps = decisions(ParkEnv(game, defender="uniform"))
    assert 10 < sum(game.leaked(seen[None]).any() for step, seen, _ in steps if step == 1) < 30


def test_on_routes_he_strikes_only_after_all_that_he_watched():
    game = routes()
    for step, seen, mask in decisions(ParkEnv(game, defender="uniform")):
        if step == 2:
            last = game.theory.game.step_of[game.theory.watchable[game.leaked(seen[None])[0, 0]]].max()
            assert mask[:12].tolist() == [each > last for each in game.theory.target_steps]


@pytest.mark.parametrize("make", [uavs, routes])
def test_a_leak_shows_where_deciding_rangers_really_are(make):
    game = make({"model": "watched", "targets": ["t1", "t2"], **({"step": 2} if make is routes else {})})
    env = ParkEnv(game, defender=lambda observation, mask: 2)
    for _, seen, _ in decisions(env):
        if not env.world.uav_over.keys() & {2}:
            assert game.leaked(seen[None])[0, 1].tolist() == [False, True]


@pytest.mark.parametrize("make", [uavs, routes])
def test_the_graph_shows_the_leak_at_its_cell(make):
    game = make({"model": "watched", "targets": ["t1"], **({"step": 1} if make is routes else {})})
    plain = ParkEnv(make(None), defender="uniform", observation="graph").reset(seed=0)[0]["nodes"].shape[1]
    env, rangers = ParkEnv(game, defender="uniform", observation="graph"), 0
    for _, seen, _ in decisions(env):
        assert seen["nodes"][:, plain].tolist() == [0, 1, 0, 0]
        assert seen["nodes"][1, plain + 1] == (env.world.today[0, 0] == 1)
        rangers += seen["nodes"][1, plain + 1]
    assert rangers


@pytest.mark.parametrize("game", [uavs(), routes()])
def test_a_leaky_park_is_a_sound_environment_that_can_be_pickled(game):
    env = ParkEnv(game, defender="uniform", history=1)
    check_env(env, skip_render_check=True)
    env.reset(seed=0)
    env.step(0)
    branch = pickle.loads(pickle.dumps(env))
    assert all((env.step(0)[0] == branch.step(0)[0]).all() for _ in range(12))


@pytest.mark.parametrize("leakage", [WATCHED, {"model": "watched", "targets": ["t1@2"]}])
def test_a_poacher_of_format_1_plays_without_the_leak(leakage):
    sealed, leaky = routes(None), routes(leakage)
    _, actions, features, *_ = sealed.shape("attacker")
    # He always strikes the first target, which any look would have put out of his reach.
    network = Network([(np.zeros((features, actions)), -1.0 - np.arange(actions))], "tanh", False, True)
    saved = json.loads(as_trained(network, sealed, "attacker", {}))
    Path("new.json").write_text(json.dumps(saved))
    Path("old.json").write_text(json.dumps(saved | {"format": 1}))
    means = [
        vedette.run(vedette.Scenario(game, [{"kind": "uniform"}], [{"trained": "old.json"}], {"rounds": 200}))
        .pairings[0]
        .mean
        for game in (sealed, leaky)
    ]
    assert means[0] == means[1]
    with pytest.raises(vedette.InputError, match="to fit this game"):
        load_trained("new.json", leaky, "attacker")
