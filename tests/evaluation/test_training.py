"""Deep RL. These need the `rl` extra: `make test-rl`."""

import json
import subprocess
import sys
from pathlib import Path

import gymnasium
import numpy as np
import pytest

import vedette
from vedette import kinds
from vedette.scenarios.builtin import built_in

pytestmark = pytest.mark.rl


@pytest.fixture(autouse=True)
def seasons(monkeypatch):
    """How many a park's agent is scored on. Most tests need few."""
    counts = {"attacker": 3, "defender": 3}
    monkeypatch.setattr("vedette.evaluation.scores._SEASONS", counts)
    return counts


@pytest.mark.parametrize(
    ("name", "algo"), [("border-uav", "ppo"), ("airport-leak", "dqn"), ("close-election", "maskable-ppo")]
)
def test_a_learner_nears_the_best_response(cli, name, algo):
    figures = cli("train", name, "--algo", algo, "--steps", 200_000, "--json").json
    gap = figures["best_response"] - figures["random"]
    assert figures["score"] == pytest.approx((figures["learned"] - figures["random"]) / gap)
    assert 0.85 < figures["score"] < 1.05


@pytest.mark.parametrize(
    "kind", [kind for kind in kinds.every().values() if kind.batched], ids=lambda k: k.name
)
def test_no_learner_beats_the_exact_best_response(kind):
    """One who did would have found a leak in the environment."""
    figures = vedette.train(kind.example or f"starters/{kind.name}", "maskable-ppo", steps=60_000).figures
    noise = 2.2 * (figures["ci_high"] - figures["learned"])
    assert figures["learned"] <= figures["best_response"] + noise + 1e-9


def test_a_leak_would_show(monkeypatch):
    def observe(turn):
        return turn._days[:, :1].astype(np.float32)

    monkeypatch.setattr("vedette.games.targets._Strike.observe", observe)
    from vedette.games.payoffs import Payoffs
    from vedette.games.targets import TargetsGame

    figures = vedette.train(TargetsGame(Payoffs([0, 0], [-1, -1]), 1), steps=30_000).figures
    assert figures["ci_low"] > figures["best_response"] + 0.4


def test_comb_sampling_gives_a_trained_attacker_more_than_max_entropy():
    comb, spread = (
        vedette.train("airport-leak", defender=d, steps=150_000).figures for d in ("comb", "max-entropy")
    )
    assert comb["ci_low"] > spread["ci_high"]


def test_a_trained_poacher_beats_a_random_one(seasons):
    seasons["attacker"] = 60
    figures = vedette.train("park", steps=20_000).figures
    assert figures["ci_low"] > figures["random_ci_high"]


def test_a_trained_defender_is_less_exploitable_than_random_play_and_deploys(cli):
    figures = cli(
        "train", "starters/targets", "--role", "defender", "--steps", 300_000, "--out", "d", "--json"
    ).json
    assert figures["random"] < figures["learned"] <= figures["bound"] + 1e-9
    assert figures["exploitability"] == pytest.approx(figures["equilibrium"] - figures["learned"])
    entry = '\n[[defenders]]\ntrained = "d/defender.json"\n[[attackers]]\nkind = "best-response"\n'
    Path("s.toml").write_text(built_in()["starters/targets"].read_text().split("\n[[")[0] + entry)
    assert vedette.run("s.toml").pairings[0].exact == pytest.approx(figures["learned"])


@pytest.mark.parametrize("algo", ["ppo", "maskable-ppo", "dqn"])
def test_the_saved_network_acts_as_the_model_did(algo):
    from vedette.policies.network import network_of
    from vedette.training.algorithms import learner

    strategy = vedette.solve(vedette.load("border-uav")).strategy
    model = learner(algo, strategy.game, "attacker", 0, {"defender": strategy}).learn(8000)
    rng = np.random.default_rng(0)
    seen = rng.random((200, *model.observation_space.shape), np.float32)
    mask = rng.random((200, model.action_space.n)) < 0.7
    theirs, _ = model.predict(seen, deterministic=True, **({"action_masks": mask} if "mask" in algo else {}))
    assert np.array_equal(network_of(model, "attacker").act(seen, mask, rng), theirs)


def test_training_resumes_and_never_overwrites_silently(cli):
    common = ("train", "starters/sensors", "--out", "a", "--json")
    first = cli(*common, "--steps", 40_000).json
    saved = Path("a/attacker.json").read_bytes()
    for more, cause in [((), "--resume"), (("--resume", "--algo", "dqn"), "another algo")]:
        done = cli(*common, *more)
        assert done.code == 2
        assert cause in done.err
    assert Path("a/attacker.json").read_bytes() == saved
    assert cli(*common, "--resume", "--steps", 40_000).json["learned"] == first["learned"]
    assert cli(*common, "--resume", "--steps", 45_000).json["steps"] == first["steps"] + 4096
    Path("a/checkpoint.npz").write_bytes(b"PK\x03\x04 cut short")
    assert "checkpoint.npz: is damaged" in cli(*common, "--resume").err


def test_a_saved_attacker_plays_without_torch():
    trained = vedette.train("starters/sensors", steps=40_000, out="a")
    entry = '\n[[defenders]]\n[[attackers]]\ntrained = "a/attacker.json"\n'
    Path("s.toml").write_text(built_in()["starters/sensors"].read_text().split("\n[[")[0] + entry)
    code = "import sys; sys.modules['torch'] = None; import vedette, json; print(json.dumps(vedette.run('s.toml').pairings[0].describe()))"  # noqa: E501
    row = json.loads(subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout)
    assert row["attacker_mean"] == pytest.approx(trained.figures["learned"], abs=0.08)


def test_the_adapter_resets_within_the_last_step():
    from vedette.envs.sb3 import SB3VecEnv

    env = SB3VecEnv(gymnasium.make_vec("vedette/Sensors-v0", 3, rounds=2))
    env.seed(0)
    env.reset()
    steps = [env.step(np.zeros(3, int)) for _ in range(8)]
    assert [bool(done.all()) for _, _, done, _ in steps] == [False, False, False, True] * 2
    assert steps[3][3][0]["TimeLimit.truncated"]
    assert np.array_equal(np.stack(env.env_method("action_masks")), env.env.action_masks())


def test_a_format_1_checkpoint_from_before_poachers_saw_leaks_resumes(monkeypatch):
    scenario = vedette.load(Path(__file__).parents[1] / "faults/park-leak-unseen.toml")
    steps = vedette.train(scenario, steps=100, out="a").figures["steps"]
    now, before = scenario.game.shape("attacker"), scenario.game.shape_without_leak
    sizes = {now.features: before.features, now.actions: before.actions}
    stored = dict(np.load("a/checkpoint.npz"))
    about = json.dumps({**json.loads(str(stored.pop("about"))), "format": 1})
    old = {key: part[tuple(slice(sizes.get(size)) for size in part.shape)] for key, part in stored.items()}
    np.savez("a/checkpoint.npz", about=about, **old)
    monkeypatch.setattr("vedette.training.identity.Identity.check", lambda *_: None)

    vedette.train(scenario, steps=steps, out="a", resume=True)
    first_layer = np.array(json.loads(Path("a/attacker.json").read_text())["layers"][0]["weights"])
    kept = old["policy/mlp_extractor.policy_net.0.weight"]
    assert first_layer.size > kept.size
    assert np.sort(first_layer[first_layer != 0]) == pytest.approx(np.sort(kept.ravel()))


def test_settings_reach_the_learner_and_a_report_shows_its_curve(cli):
    options = "--set", "net_arch=[8]", "--set", "n_steps=8", "--steps", 30_000, "--out", "a", "--json"
    figures = cli("train", "starters/targets", *options).json
    assert len(json.loads(Path("a/attacker.json").read_text())["layers"][0]["biases"]) == 8
    (first, early), *_, (_, late) = figures["curve"]
    assert first == 8 * 256
    assert early == pytest.approx(figures["random"], abs=0.3)
    assert late > early
    assert "payoff during training" in Path("a/report.html").read_text(encoding="utf-8")


def test_ppo_in_the_park_sees_version_1_and_resumes_its_own_reward_normaliser(cli):
    from vedette.training.algorithms import learner

    trained = vedette.train("starters/park", role="defender", steps=1000, out="a")
    game, before = vedette.load("starters/park").game, np.load("a/checkpoint.npz")["returns"]
    assert len(trained.network.layers[0][0]) == game.shape("defender").features + len(game.names)
    options = "--role", "defender", "--steps", 2000, "--out", "a", "--resume", "--jobs", 1, "--json"
    assert cli("train", "starters/park", *options).json["algo"] == "ppo"
    assert np.load("a/checkpoint.npz")["returns"][2] == pytest.approx(2 * before[2])
    model = learner("ppo", game, "attacker", 0, {})
    assert model.env.gamma == model.gamma == 0.7


@pytest.mark.parametrize(("role", "steps"), [("attacker", 60_000), ("defender", 250_000)])
def test_a_short_training_in_the_park_beats_the_rule(seasons, role, steps):
    seasons.update(attacker=200, defender=20)
    figures = vedette.train("park", "cma", role=role, steps=steps).figures
    assert figures["above_rule_ci_low"] > 0


def test_a_short_population_in_the_park_loses_less_than_the_plan():
    short = vedette.load("park").variant({"game.season_days": 8})
    figures = vedette.train_population(short, 1, steps=12_000).figures
    assert figures["above_plan"]["ci_low"] > 0.15 * -figures["plan"]["mean"]


def test_learned_replies_alone_solve_a_small_chase():
    chase = vedette.load(Path(__file__).parents[1] / "cases/pursuit-5x5.toml").variant(
        {"game.pursuers": ["7"], "game.exits": ["3", "11"], "game.steps": 2}
    )
    figures = vedette.train_population(chase, 3, from_scratch=True, steps=70_000).figures
    assert figures["exploitability_is_exact"]
    assert figures["exploitability"] < 0.05 < figures["rounds"][0]["exploitability"]


def test_in_a_general_sum_game_the_mix_holds_against_ties_and_deploys_exactly():
    found = vedette.train_population("starters/targets", 2, exact_replies=True, steps=15_000)
    lineup = {
        "defenders": [{"trained": str(found.defender.absolute())}, {}],
        "attackers": [{"kind": "worst-ties"}],
    }
    mix, plan = vedette.run(vedette.load("starters/targets").variant(lineup), rounds=60).pairings
    assert mix.exact == pytest.approx(found.figures["value"])
    assert mix.exact > plan.exact


def test_a_population_that_starts_from_the_plan_never_ends_below_it():
    figures = vedette.train_population("starters/precincts", 1, steps=2000).figures
    assert figures["exploitability"] == pytest.approx(0, abs=1e-9)
    assert figures["kept_round"] is None
