"""The stored format of trained agents, which opens without the `rl` extra."""

import json
import pickle
from pathlib import Path

import pytest

import vedette

SCENARIO = """format = 1
[game]
kind = "targets"
resources = 0
targets = [{ name = "a", value = 1 }, { name = "b", value = 5 }]
[[defenders]]
[[attackers]]
trained = "attacker.json"
"""
FORMAT_1 = {
    "format": 1,
    "vedette": "0.1.0",
    "kind": "targets",
    "role": "attacker",
    "training": {"algo": "ppo"},
    "names": ["a", "b"],
    "activation": "tanh",
    "masked": False,
    "greedy": True,
    "layers": [{"weights": [[-2.0]], "biases": [0.0]}, {"weights": [[1.0, -1.0]], "biases": [0.0, 0.0]}],
}


def write(**changes):
    Path("s.toml").write_text(SCENARIO)
    Path("attacker.json").write_text(json.dumps({**FORMAT_1, **changes}))


def test_format_1_opens_and_plays():
    write()
    assert vedette.run("s.toml", rounds=60).pairings[0].mean == -5


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"format": 3}, "newer than this release"),
        ({"kind": "sensors"}, "trained as attacker in sensors"),
        ({"role": "defender"}, "trained as defender"),
        ({"names": ["b", "a"]}, "names: differ"),
        ({"layers": []}, "2 actions"),
        ({"layers": FORMAT_1["layers"][:1]}, "2 actions"),
        (
            {"layers": [{"weights": [[1, 1], [1, 1]], "biases": [0, 0]}]},
            "layers[1].weights: should be 1 by 2",
        ),
        ({"layers": [{"weights": [[1, 1], [1]], "biases": [0, 0]}]}, "rows of equal length"),
        ({"layers": [{"weights": [[float("nan"), 1]], "biases": [0, 0]}]}, "finite"),
        ({"layers": [{"weights": [[1e60, 1]], "biases": [0, 0]}]}, "beyond a million"),
    ],
)
def test_one_that_does_not_fit_is_refused(cli, changes, cause):
    write(**changes)
    done = cli("check", "s.toml")
    assert done.code == 2
    assert "attacker.json" in done.err
    assert cause in done.err


def test_a_pickle_is_never_loaded(cli):
    class Trap:
        def __reduce__(self):
            return Path.touch, (Path("sprung"),)

    write()
    Path("attacker.json").write_bytes(pickle.dumps(Trap()))
    assert cli("run", "s.toml").code == 2
    assert not Path("sprung").exists()


def test_without_the_extra_the_error_says_how_to_install_it(cli, monkeypatch):
    monkeypatch.setattr("vedette.training.lessons.find_spec", lambda name: None)
    done = cli("train", "border-uav")
    assert done.code == 2
    assert "pip install stable-baselines3 sb3-contrib" in done.err
