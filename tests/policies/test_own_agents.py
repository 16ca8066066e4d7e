"""Functions, policies and models in either role, and what they are shown."""

import json
from pathlib import Path

import gymnasium
import numpy as np
import pytest

import vedette
from tests.support.simulation import assert_agrees
from vedette.games import generators
from vedette.games.payoffs import Payoffs
from vedette.games.sensors import SensorsGame
from vedette.games.targets import TargetsGame
from vedette.scenarios.builtin import built_in

GAME = TargetsGame(Payoffs([0, 0, 0], [-6, -3, -2], names=["gate", "depot", "dock"]), 1)
"""Its value is -2, with the gate guarded on two days in three and the depot on the third."""
ON_MAPS = ["Sensors", "Routes", "Park"]


def gate(observation, mask):
    return 0


def dock(observation, mask):
    return 2


def last_legal(observation, mask):
    return np.flatnonzero(mask)[-1]


def follow(observation, mask):
    """With a history of one round, her last five features are where he struck, a 1, and her payoff."""
    return observation[-5:-2].argmax()


class Depot(vedette.Policy):
    def act(self, observation, mask, step):
        return np.ones(len(mask), int)


def test_functions_and_policies_play_either_role():
    assert vedette.simulate(vedette.solve(GAME), dock, rounds=300).mean == -2
    assert vedette.simulate(gate, Depot(), scenario=GAME, rounds=300).mean == -3
    assert vedette.simulate(Depot(), "best-response", scenario=GAME, rounds=300).mean == -6
    env = gymnasium.make("vedette/Targets-v0", scenario=GAME, defender=dock)
    env.reset(seed=0)
    assert [env.step(action)[1] for action in (0, 2)] == [6, 0]
    env = gymnasium.make("vedette/Targets-v0", scenario=GAME, role="defender", attacker=dock)
    env.reset(seed=0)
    assert [env.step(action)[1] for action in (0, 2)] == [-2, 0]


@pytest.mark.parametrize("role", ["attacker", "defender"])
@pytest.mark.parametrize("name", ["Targets", "Sensors", "Routes", "Precincts", "Audience", "Park"])
def test_a_function_is_shown_what_its_environment_shows(name, role):
    own = gymnasium.make(f"vedette/{name}-v0", role=role)
    shown = []

    def spy(observation, mask):
        shown.append((observation, mask))
        return last_legal(observation, mask)

    other = gymnasium.make(
        f"vedette/{name}-v0", role="defender" if role == "attacker" else "attacker", **{role: spy}
    )
    other.reset(seed=0)
    for _ in range(200):
        if other.step(0)[3]:
            other.reset()
    assert shown
    for observation, mask in shown:
        assert observation in own.observation_space
        assert (mask.dtype, mask.shape) == (np.int8, (own.action_space.n,))


@pytest.mark.parametrize("answer", [7, -1, 0.5, None, [0, 1]])
def test_a_functions_bad_answer_names_it(answer):
    def stray(observation, mask):
        return answer

    with pytest.raises(vedette.InputError, match="stray"):
        vedette.simulate(vedette.solve(GAME), stray, rounds=30)


@pytest.mark.parametrize("jobs", [1, 2])
def test_they_appear_in_a_report_under_their_own_names(jobs):
    reacting = {"policy": follow, "history": 1, "name": "follower"}
    scenario = vedette.Scenario(GAME, [vedette.solve(GAME), gate, reacting], [dock, Depot(), "best-response"])
    done = vedette.evaluate(scenario, rounds=300, jobs=jobs)
    rows = {(row["defender"], row["attacker"]): row for row in vedette.read_results(done.folder).results}
    assert rows["gate", "Depot"]["mean"] == -3
    assert rows["follower", "dock"]["mean"] == pytest.approx(-2 / 10)
    assert rows["gate", "best-response"]["exact"] is None
    assert all(name in done.report.read_text(encoding="utf-8") for name in ("follower", "Depot"))


def test_a_scenario_file_cannot_name_code(cli):
    Path("s.toml").write_text(
        built_in()["starters/sensors"].read_text() + '\n[[attackers]]\npolicy = "os:system"'
    )
    assert "never names code" in cli("check", "s.toml").err


def test_scores_stand_beside_the_exact_best_response():
    scenario = vedette.Scenario(GAME, ["uniform"])
    figures = vedette.score(scenario, gate)
    assert (figures["best_response"], figures["random"]) == pytest.approx((4, 22 / 9))
    assert figures["score"] == pytest.approx(1, abs=0.03)
    figures = vedette.score(scenario, gate, role="defender")
    assert (figures["learned"], figures["exploitability"]) == pytest.approx((-3, 1))
    assert vedette.score(scenario, "equilibrium", role="defender")["exploitability"] == pytest.approx(0)


@pytest.mark.parametrize("role", ["attacker", "defender"])
def test_the_park_scores_a_function_by_the_season(role):
    figures = vedette.score(vedette.load("starters/park").variant({"game.season_days": 3}), last_legal, role)
    assert figures["ci_low"] < figures["learned"] < figures["ci_high"]
    assert figures["score"] is None


def test_a_mix_is_drawn_once_an_episode():
    mix = {"mix": [{"policy": dock, "probability": 0.25}, {"policy": Depot(), "probability": 0.75}]}
    means = vedette.simulate(gate, mix, scenario=GAME, rounds=3000).episodes.defender / 100
    assert set(means.tolist()) == {-2, -3}
    assert -3 < means.mean() < -2.5


def test_a_mix_of_a_strategy_and_a_policy_defends():
    guards = vedette.Mix([vedette.solve(GAME).strategy, Depot()])
    means = vedette.simulate(guards, gate, scenario=GAME, rounds=6000).episodes.defender / 200
    assert means[means > -6].mean() == pytest.approx(-2, abs=0.25)
    assert 5 < (means == -6).sum() < 25


def test_a_mix_of_exact_attackers_is_exact():
    pairing = vedette.simulate(vedette.solve(GAME), {"mix": ["best-response", "random"]})
    assert_agrees(pairing)


def test_history_holds_what_the_role_saw_did_and_earned():
    env = gymnasium.make("vedette/Targets-v0", scenario=GAME, role="defender", attacker=dock, history=2)
    assert not env.reset(seed=0)[0].any()
    env.step(2)
    _, newest, older = np.split(env.step(0)[0], [4, 17])
    assert newest[4:].tolist() == pytest.approx([1, 0, 0, 0, 0, 0, 1, 1, 2 / 3])
    assert older[4:].tolist() == [0, 0, 1, 0, 0, 0, 1, 1, 1]


@pytest.mark.parametrize("kind", [kind.name for kind in vedette.kinds.every().values() if kind.env])
def test_every_environment_takes_a_history(kind):
    vedette.check_kind(kind, history=2)


@pytest.mark.parametrize("history", [0, 1])
@pytest.mark.parametrize("name", ON_MAPS)
def test_every_environment_on_a_map_shows_a_graph(name, history):
    vedette.check_kind(name.lower(), observation="graph", history=history)
    env = gymnasium.make(f"vedette/{name}-v0", observation="graph")
    assert np.array_equal(env.reset(seed=0)[0]["edges"], env.unwrapped.game.terrain.edges)


def random_map(rng, count=8):
    seed = int(rng.integers(1000))
    return SensorsGame(
        generators.covariant_payoffs(count, -0.5, seed), generators.random_graph(count, 3, seed), 1, 2
    )


@pytest.mark.parametrize("role", ["attacker", "defender"])
def test_a_places_features_do_not_depend_on_the_size_of_the_map(role):
    maps = (random_map(np.random.default_rng(0), count) for count in (5, 9))
    small, large = (
        gymnasium.make("vedette/Sensors-v0", scenario=game, role=role, observation="graph") for game in maps
    )
    assert small.observation_space["nodes"].shape[1] == large.observation_space["nodes"].shape[1]


def test_a_game_with_no_map_says_so():
    with pytest.raises(vedette.InputError, match="not played on a map"):
        gymnasium.make("vedette/Persuasion-v0", observation="graph")


@pytest.mark.parametrize("make", [gymnasium.make, gymnasium.make_vec])
def test_a_scenario_function_gives_a_new_game_at_every_reset(make):
    env = make("vedette/Sensors-v0", scenario=random_map, observation="graph")
    first, second, again = (env.reset(seed=seed)[0] for seed in (0, None, 0))
    assert first in env.observation_space
    assert not np.array_equal(first["nodes"], second["nodes"])
    assert np.array_equal(first["nodes"], again["nodes"])


def test_a_scenario_function_must_keep_the_size():
    sizes = iter([5, 6])
    env = gymnasium.make("vedette/Sensors-v0", scenario=lambda rng: random_map(rng, next(sizes)))
    with pytest.raises(vedette.InputError, match="scenario: made a game with 8 actions"):
        env.reset(seed=0)


@pytest.mark.parametrize(
    ("name", "agent"), [("Targets", {"kind": "hot-spots", "memory": 3}), ("Park", {"kind": "follow-signs"})]
)
def test_a_scripted_defender_is_saved_named_and_met(name, agent):
    starter = f"starters/{name.lower()}"
    vedette.save_agent(agent, "her.json", starter)
    named, direct = (
        vedette.simulate(her, "random", scenario=starter, rounds=60)
        for her in ({"trained": "her.json"}, agent)
    )
    assert named.mean == direct.mean
    env = gymnasium.make(f"vedette/{name}-v0", scenario=starter, defender="her.json")
    env.reset(seed=0)
    assert any(env.step(0)[1] for _ in range(20))
    with pytest.raises(vedette.InputError, match="code is never saved"):
        vedette.save_agent(gate, "mine.json", starter)


def test_hot_spots_go_where_he_struck():
    assert vedette.simulate("hot-spots", dock, scenario=GAME, rounds=3000).mean >= -2 / 100


def test_a_saved_agent_that_names_itself_is_refused():
    head = {"format": 2, "vedette": "0.1.0", "kind": "targets", "role": "defender"}
    Path("her.json").write_text(json.dumps({**head, "entry": {"trained": "her.json"}}))
    with pytest.raises(vedette.InputError, match="name itself"):
        vedette.simulate("her.json", scenario=GAME)


@pytest.mark.rl
@pytest.mark.parametrize("observation", ["vector", "graph"])
@pytest.mark.parametrize("role", ["attacker", "defender"])
def test_a_model_plays_anywhere(role, observation):
    from sb3_contrib import MaskablePPO

    env = gymnasium.make(
        "vedette/Sensors-v0", scenario="starters/sensors", role=role, history=1, observation=observation
    )
    model = MaskablePPO(
        "MlpPolicy" if observation == "vector" else "MultiInputPolicy", env, n_steps=64
    ).learn(64)
    scenario = vedette.load("starters/sensors").variant({f"{role}s": [model]})
    rows = vedette.read_results(vedette.evaluate(scenario, rounds=60, jobs=2).folder).results
    assert {row[role] for row in rows} == {"MaskablePPO"}
    if observation == "vector":
        vedette.save_agent(model, "model.json", scenario, role)
        saved = vedette.run(
            scenario.variant({f"{role}s": [{"trained": "model.json", "name": "MaskablePPO"}]}), rounds=60
        )
        assert saved.pairings[0].mean == pytest.approx(rows[0]["mean"])
    with pytest.raises(vedette.InputError, match="the model's spaces"):
        vedette.score("border-uav", model, role)


@pytest.mark.rl
def test_a_defender_trained_with_history_follows_his_habit():
    habits = {"mix": [{"policy": gate}, {"policy": Depot()}, {"policy": dock}]}
    trained = vedette.train(GAME, role="defender", attacker=habits, history=1, steps=150_000)
    assert vedette.simulate(trained.path, habits, scenario=GAME).mean > -1


@pytest.mark.rl
def test_trained_rangers_are_named_and_met_in_the_park():
    park = vedette.load("starters/park").variant({"game.season_days": 3})
    path = vedette.train(park, role="defender", steps=1000).path
    assert len(vedette.run(park.variant({"defenders": [{"trained": path}]}), rounds=60).pairings) == 3
    assert gymnasium.make("vedette/Park-v0", scenario=park, defender=path).reset(seed=0)


def test_a_reply_that_ignores_her_reactions_is_not_called_the_best():
    assert vedette.score("starters/targets", "hot-spots", role="defender")["exploitability"] is None
    assert vedette.score("starters/targets", gate, defender="hot-spots")["best_response"] is None


def test_wrong_objects_are_refused_with_advice():
    with pytest.raises(vedette.InputError, match="mix other agents"):
        vedette.Mix([gate])
    with pytest.raises(vedette.InputError, match="should be a game"):
        vedette.Scenario("starters/targets")


def test_the_human_mode_prints_as_play_goes_on(capsys):
    env = gymnasium.make("vedette/Targets-v0", render_mode="human")
    env.reset(seed=0)
    env.step(0)
    assert "Round 1" in capsys.readouterr().out
