"""The policy that scores places, and CMA-ES, which trains it without the `rl` extra."""

import json
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

import vedette
from vedette.policies.places import VIEW, PlacePolicy, PlaceWeights
from vedette.policies.seat import Seat
from vedette.scenarios.builtin import built_in
from vedette.scenarios.trained import described


@pytest.fixture(autouse=True)
def brief_scoring(monkeypatch):
    monkeypatch.setattr("vedette.evaluation.scores._MOST_ROUNDS", 50_000)
    monkeypatch.setattr("vedette.evaluation.scores._SEASONS", {"attacker": 20, "defender": 10})


@pytest.fixture
def short_park():
    Path("park.toml").write_text(
        built_in()["park"].read_text().replace("season_days = 90", "season_days = 3")
    )
    return "park.toml"


def test_park_v1_shows_a_ranger_the_order_that_her_moves_surround():
    old, new = (
        gymnasium.make(f"vedette/Park-v{n}", role="defender", season_days=2).unwrapped for n in (0, 1)
    )
    (before, _), (after, info) = old.reset(seed=1), new.reset(seed=1)
    cells, orders, over = len(new.game.names), 0, False
    while not over:
        assert np.array_equal(before, after[:-cells])
        if after[-cells:].any():
            orders += 1
            assert new.game.ground.hops(int(after[-cells:].argmax()))[info["action_mask"] > 0].max() <= 1
        action = np.flatnonzero(info["action_mask"])[-1]
        before, paid, *old_ends, _ = old.step(action)
        after, reward, over, truncated, info = new.step(action)
        assert (reward, truncated, old_ends) == (paid, False, [False, over])
    assert orders > 10
    check_env(new, skip_render_check=True)


def test_a_place_scores_its_own_features_and_its_neighbours():
    game = vedette.load("park").game
    blank = PlaceWeights.blank(game, "attacker")
    weights = blank.filled(np.random.default_rng(0).normal(0, 0.05, blank.flat().size))
    nodes = np.random.default_rng(1).random(Seat(game, "attacker", "attacker").example(VIEW)["nodes"].shape)
    own, near, scale = weights.rows[0]
    scores = [
        (row @ own + nodes[0, list(game.ground.graph[place])].mean(axis=0) @ near) * (1 + row @ scale)
        for place, row in enumerate(nodes[0])
    ]
    mask = np.arange(32)[None] < 30
    chances = PlacePolicy(weights, game, "attacker").chances({"nodes": nodes}, mask)
    assert chances[0, :30] == pytest.approx(
        np.exp(10 * np.array(scores)) / np.exp(10 * np.array(scores)).sum()
    )
    assert not chances[0, 30:].any()


def test_cma_nears_the_best_response_and_its_file_plays_on_another_map():
    trained = vedette.train("border-uav", "cma", steps=1_000_000)
    assert trained.figures["score"] > 0.8
    assert trained.figures["curve"][0][1] < trained.figures["curve"][-1][1]
    elsewhere = vedette.score("starters/sensors", trained.path)
    assert elsewhere["random"] < elsewhere["ci_low"] <= elsewhere["best_response"]


def test_a_resumed_run_keeps_its_learner_and_ends_as_an_unbroken_one_on_two_processes():
    whole = vedette.train("starters/sensors", "cma", steps=100_000, jobs=2)
    vedette.train("starters/sensors", "cma", steps=40_000, out="a")
    resumed = vedette.train("starters/sensors", steps=100_000, out="a", resume=True)
    assert resumed.figures["algo"] == "cma"
    assert np.array_equal(resumed.network.flat(), whole.network.flat())
    assert resumed.figures["curve"] == whole.figures["curve"]
    with pytest.raises(vedette.InputError, match="another settings"):
        vedette.train("starters/sensors", out="a", resume=True, settings={"sigma": 1})


@pytest.mark.parametrize(("role", "rule"), [("attacker", "follow-animals"), ("defender", "follow-signs")])
def test_the_command_trains_several_seeds_in_the_park_beside_the_rule(cli, short_park, role, rule):
    options = ("--set", "candidates=4", "--steps", 50, "--seeds", 2, "--jobs", 1, "--out", "a", "--json")
    figures = cli("train", short_park, "--role", role, *options).json
    assert (figures["algo"], figures["rule_name"]) == ("cma", rule)
    assert figures["above_rule"] == pytest.approx(figures["learned"] - figures["rule"])
    assert [run["saved"] for run in figures["seeds"]] == [
        str(Path(f"a/seed-{n}/{role}.json")) for n in (0, 1)
    ]
    assert vedette.score(short_park, figures["saved"], role)["learned"] == figures["learned"]
    assert vedette.score(short_park, rule, role)["learned"] == figures["rule"]
    assert "the worst of 2" in Path("a/report.html").read_text(encoding="utf-8")
    assert "holds earlier work" in cli("train", short_park, "--out", "a").err


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--set", "sigma=-1"], "settings.sigma"),
        (["--set", "learning_rate=0.1"], "unknown key 'learning_rate'"),
        (["--set", "sigma"], "--set: should be like"),
        (["--set", "sigma=1", "--set", "sigma=2"], "twice"),
        (["--algo", "cma", "--history", "1"], "has no memory"),
        (["--from-scratch"], "needs --population"),
        (["--population", "2", "--role", "defender"], "--role: is for one agent"),
    ],
)
def test_options_that_cannot_work_are_refused(cli, options, cause):
    done = cli("train", "park", *options)
    assert done.code == 2
    assert cause in done.err


def test_cma_is_refused_where_actions_are_not_places(cli):
    assert "not" in cli("train", "prosecutor", "--algo", "cma").err
    assert not Path("vedette-results").exists()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"places": [[[1.0]]]}, "places: fit a game with other features"),
        ({"places": [[[1.0], [1.0, 2.0]]]}, r"places\[1\]"),
        ({"haste": 1.0}, "haste: should be"),
        ({"role": "defender"}, "was trained as defender"),
    ],
)
def test_a_damaged_file_is_refused(change, cause):
    game, path = vedette.load("starters/sensors").game, Path("a.json")
    path.write_text(
        json.dumps(described(PlaceWeights.blank(game, "attacker"), game, "attacker", {}) | change)
    )
    with pytest.raises(vedette.InputError, match=cause):
        vedette.score("starters/sensors", path)
