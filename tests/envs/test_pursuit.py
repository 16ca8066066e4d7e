"""The rules of a chase, as its environments play them."""

import gymnasium
import networkx as nx
import numpy as np
import pytest
from pettingzoo.test import parallel_api_test, parallel_seed_test

import vedette
from tests.support import CASES
from vedette.envs.multiagent import GameParallelEnv
from vedette.games.pursuit import PursuitGame

STAY, LEFT, RIGHT = 0, 1, 2
"""On a path, away from its ends."""


def chase(pursuer, exits, moves, steps=5):
    """The intruder starts at 3 on the path 0 to 6. Returns his rewards, and whether the chase is over."""
    env = GameParallelEnv(PursuitGame(nx.path_graph(7), [pursuer], 3, exits, steps))
    env.reset(seed=0)
    outcomes = [env.step({"attacker": his, "defender": hers}) for his, hers in moves]
    assert all(paid["defender"] == -paid["attacker"] for _, paid, *_ in outcomes)
    return [paid["attacker"] for _, paid, *_ in outcomes], outcomes[-1][2]["attacker"]


def test_an_escape_pays_the_exits_worth():
    assert chase(1, {5: 7}, [(RIGHT, STAY), (RIGHT, STAY)]) == ([0, 7], True)


def test_he_is_caught_on_a_node_and_at_an_exit_too():
    assert chase(5, [6], [(RIGHT, LEFT)]) == ([0], True)
    assert chase(5, [5], [(RIGHT, STAY), (RIGHT, STAY)]) == ([0, 0], True)


def test_passing_on_an_edge_is_no_capture():
    assert chase(4, [5], [(RIGHT, LEFT), (RIGHT, STAY)]) == ([0, 1], True)


def test_time_runs_out():
    assert chase(1, [6], [(STAY, STAY)], steps=2) == ([0], False)
    assert chase(1, [6], [(STAY, STAY)] * 2, steps=2) == ([0, 0], True)


def test_each_side_sees_only_what_the_rules_show():
    def seen(role, other_moves, watched):
        env = GameParallelEnv(PursuitGame(nx.path_graph(9), [1], 5, [8], 4, watched=watched))
        env.reset(seed=0)
        other = "defender" if role == "attacker" else "attacker"
        return [env.step({role: STAY, other: move})[0][role].tolist() for move in other_moves]

    assert seen("attacker", [LEFT, STAY], None) == seen("attacker", [RIGHT, RIGHT], None)
    assert seen("defender", [LEFT, LEFT], [7]) == seen("defender", [RIGHT, STAY], [7])
    assert seen("defender", [LEFT, LEFT], [7]) != seen("defender", [RIGHT, RIGHT], [7])


def test_he_cannot_see_the_orders_that_she_has_given():
    env = GameParallelEnv(CASES / "pursuit-5x5.toml")
    _, infos = env.reset(seed=0)
    turns = []
    for _ in range(8):
        turns.append(infos["attacker"]["deciding"])
        *_, infos = env.step({"defender": STAY, "attacker": STAY})
    assert turns == [False, False, False, True] * 2


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_pettingzoo_accepts_it():
    parallel_api_test(GameParallelEnv("border-chase", observation="graph", equal_spaces=True))
    parallel_seed_test(lambda: GameParallelEnv("border-chase"))


@pytest.mark.parametrize("role", ["attacker", "defender"])
@pytest.mark.parametrize("case", ["one-camera", "slow-roads", "exit-values", "5x5"])
def test_the_quick_single_chase_plays_the_batchs_rules(case, role):
    arguments = {"scenario": CASES / f"pursuit-{case}.toml", "role": role, "attacker": "shortest-path"}
    quick, plain = (gymnasium.make("vedette/Pursuit-v0", **arguments).unwrapped for _ in range(2))
    rng, (opponent,) = np.random.default_rng(0), plain.rollout.policies.values()
    for seed in range(60):
        first = plain.reset(seed=seed)[0]
        drawn = plain.rollout.state.memory if role == "attacker" else opponent.drawn
        quick.reset()
        seen, quick._mask = quick._quick.start(int(drawn[0]))
        assert np.array_equal(first, seen)
        for action in rng.integers(plain.action_space.n, size=40):
            theirs, ours = plain.step(action), quick.step(action)
            assert gymnasium.utils.env_checker.data_equivalence(theirs, ours, exact=True)
            if theirs[2]:
                break


@pytest.mark.parametrize("role", ["attacker", "defender"])
@pytest.mark.parametrize("size", [None, 200])
def test_an_environment_pays_the_exact_value_to_random_play(role, size):
    scenario = vedette.load(CASES / "pursuit-exit-values.toml")
    solution = vedette.solve(scenario)
    opponent = {"defender": solution} if role == "attacker" else {"attacker": "shortest-path"}
    if role == "attacker":
        exact = vedette.simulate(solution, "random", rounds=30).expected.attacker
    else:
        exact = vedette.simulate("random", "shortest-path", scenario=scenario, rounds=60_000).mean
    mode = {"num_envs": size} if size else {"num_envs": 1, "vectorization_mode": "sync"}
    env = gymnasium.make_vec("vedette/Pursuit-v0", scenario=scenario, role=role, **mode, **opponent)
    rng, (_, info), paid = np.random.default_rng(0), env.reset(seed=0), []
    while len(paid) < 6000:
        mask = info["action_mask"]
        _, rewards, terminated, _, info = env.step((mask * (1 + rng.random(mask.shape))).argmax(axis=1))
        paid += rewards[terminated].tolist()
    assert np.mean(paid) == pytest.approx(exact, abs=5 * np.std(paid) / len(paid) ** 0.5)


@pytest.mark.rl
def test_a_trained_intruder_nears_the_exact_best_response():
    figures = vedette.train("border-chase", "maskable-ppo", defender="guard-exits", steps=100_000).figures
    assert figures["best_response_is_exact"]
    assert 0.8 < figures["score"] < 1.03


def test_chases_that_restart_at_once_stay_in_step_with_pursuers_who_react():
    env = gymnasium.make_vec("vedette/Pursuit-v0", 30, scenario=CASES / "pursuit-5x5.toml", defender="random")
    rng, steps = np.random.default_rng(0), np.zeros(30)
    env.reset(seed=0)
    for _ in range(20):
        seen, _, terminated, _, _ = env.step_and_restart(rng.integers(5, size=30))
        steps = np.where(terminated, 0, steps + 1)
        assert seen[:, -1] == pytest.approx(steps / 5)
    assert len(set(steps)) > 1


def test_an_opponents_history_counts_only_his_own_moves():
    def intruder(observation, mask):
        now, before = observation[25], observation[26 + 25]
        assert now == 0 or now - before == pytest.approx(1 / 5)
        return np.flatnonzero(mask)[-1] if now else 2

    arguments = {"role": "defender", "attacker": {"policy": intruder, "history": 1}}
    env = gymnasium.make_vec("vedette/Pursuit-v0", 30, scenario=CASES / "pursuit-5x5.toml", **arguments)
    env.reset(seed=0)
    assert (
        sum(env.step(actions)[2].sum() for actions in np.random.default_rng(0).integers(5, size=(60, 30)))
        > 30
    )
