"""Another package's game, method and attacker, and what is registered in a script."""

import json
import os
import shutil
import subprocess
import sys

import gymnasium
import numpy as np
import pytest
from pettingzoo.test import parallel_api_test

import vedette
from tests.support import ROOT
from vedette import kinds
from vedette.envs.multiagent import GameParallelEnv

PLUGIN = ROOT / "examples" / "plugin"
SCENARIO = PLUGIN / "checkpoint.toml"
VALUE = -5 / 11
"""Dresher's inspection game is worth -C(n - 1, k) / (C(n, 0) + ... + C(n, k)) for n nights and k checks."""


@pytest.fixture
def plugin(monkeypatch):
    """The plug-in's names, registered for one test only."""
    monkeypatch.setattr(kinds, "_kinds", dict(kinds.every()))
    monkeypatch.syspath_prepend(PLUGIN)
    import vedette_checkpoint

    yield vedette_checkpoint
    del sys.modules["vedette_checkpoint"], gymnasium.registry["vedette/Checkpoint-v0"]


def test_the_example_is_short():
    files = [path for path in PLUGIN.iterdir() if path.is_file()]
    assert sum(len(path.read_text().splitlines()) for path in files) < 150


def test_it_installs_and_runs_from_the_command_line_on_two_processes(tmp_path):
    shutil.copytree(PLUGIN, "source")
    offline = "--no-deps", "--no-build-isolation", "--no-index"
    subprocess.run(
        [sys.executable, "-m", "pip", "install", "-q", *offline, "--target", "site", "./source"], check=True
    )
    command = sys.executable, "-m", "vedette", "run", SCENARIO, "--jobs", "2", "--rounds", "6000", "--json"
    done = subprocess.run(
        command, env=os.environ | {"PYTHONPATH": str(tmp_path / "site")}, capture_output=True
    )
    assert done.returncode == 0, done.stderr
    saved = json.loads(done.stdout)
    assert (saved["defenders"][0]["status"], saved["defenders"][0]["value"]) == (
        "optimal",
        pytest.approx(VALUE),
    )
    rows = {(row["defender"], row["attacker"]): row for row in saved["results"]}
    assert rows["equilibrium", "patient"]["mean"] == pytest.approx(VALUE, abs=0.05)
    assert rows["random", "patient"]["mean"] < VALUE - 0.2


def test_it_conforms(plugin):
    vedette.check_kind("checkpoint")
    vedette.check_kind("checkpoint", nights=3, history=2)
    parallel_api_test(GameParallelEnv(SCENARIO))


@pytest.mark.parametrize(
    ("method", "fault", "complaint"),
    [
        ("observe", lambda road, seat: np.full((road.size, 2), 2, np.float32), "observation"),
        (
            "observe",
            lambda road, seat: np.random.default_rng().random((road.size, 2), np.float32),
            "(?i)seed|determ",
        ),
        ("step", lambda road, _: vedette.Step({"defender": np.full(road.size, 5.0)}, True), "extent"),
    ],
)
def test_the_conformance_test_finds_faults(plugin, monkeypatch, method, fault, complaint):
    monkeypatch.setattr(plugin.Road, method, fault)
    with pytest.raises(AssertionError, match=complaint):
        vedette.check_kind("checkpoint")


def test_episodes_in_a_batch_end_and_start_one_by_one(plugin):
    env = gymnasium.make_vec("vedette/Checkpoint-v0", 2, defender=lambda observation, mask: 0)
    env.reset(seed=0)
    seen, rewards, terminated, truncated, _ = env.step(np.array([1, 0]))
    assert (rewards.tolist(), terminated.tolist(), truncated.any()) == ([1, 0], [True, False], False)
    seen, rewards, terminated, _, _ = env.step(np.array([1, 0]))
    assert (rewards.tolist(), terminated.any()) == ([0, 0], False)
    assert seen[:, 0] == pytest.approx([1, 4 / 6])


def test_a_game_needs_only_its_rules(plugin, cli):
    vedette.register("checkpoint", game=plugin.Checkpoint)
    assert cli("check", SCENARIO, "--json").json["methods"] == []
    assert "has no solver" in cli("solve", SCENARIO).err
    assert len(cli("run", SCENARIO, "--rounds", 300, "--json").json["results"]) == 1
    figures = vedette.score(SCENARIO, lambda observation, mask: int(observation[1] == 0))
    assert figures["ci_low"] > figures["random"]
    assert figures["score"] is None


def test_what_a_script_registers_reaches_its_workers(plugin):
    class Last(vedette.Policy):
        def act(self, observation, mask, step):
            return np.full(len(mask), mask.shape[1] - 1)

    vedette.register("targets", learners={"last": lambda game: Last()})
    scenario = vedette.load("starters/targets").variant({"attackers": ["last"]})
    rows = vedette.read_results(vedette.evaluate(scenario, rounds=60, jobs=2).folder).results
    assert {row["attacker"] for row in rows} == {"last"}


def test_a_registration_that_cannot_work_is_refused(plugin):
    for kind, parts, cause in [
        ("targets", {"game": plugin.Checkpoint}, "exists"),
        ("new", {"summary": "no rules"}, "needs its rules"),
        ("new", {"gmae": plugin.Checkpoint}, "did you mean 'game'"),
        ("new", {"game": plugin.Checkpoint, "env": "Targets"}, "is taken"),
    ]:
        with pytest.raises(vedette.InputError, match=cause):
            vedette.register(kind, **parts)


@pytest.mark.rl
@pytest.mark.parametrize("role", ["attacker", "defender"])
def test_it_trains_in_either_role(plugin, role):
    against = {"defender": "random"} if role == "attacker" else {"attacker": "patient"}
    figures = vedette.train(SCENARIO, role=role, steps=60_000, **against).figures
    assert figures["ci_low"] > figures["random"] + 0.2
