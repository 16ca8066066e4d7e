"""The scenarios that show when signals pay, and the picture of their plans."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import vedette
from tests.support import CASES
from vedette.games.sensors import BACKED
from vedette.policies.sensors import ignore_misses
from vedette.reports.pictures.sensors import draw, signal_panels
from vedette.solvers.sensors import FAMILY


def test_signals_clearly_pay_against_every_attacker():
    pairings = vedette.run("night-watch").pairings
    signaling = {pairing.attacker: pairing for pairing in pairings if pairing.defender == "alerts"}
    assert {"best-response", "frequencies", "q-learning"} <= signaling.keys()
    for pairing in pairings:
        if pairing.defender != "alerts":
            assert signaling[pairing.attacker].ci_low > pairing.ci_high + 0.5, pairing


def test_ignoring_misses_costs_her():
    game = vedette.load("papers/sensors-misses").game_with({"miss_chance": 0.2})
    assert FAMILY.value(ignore_misses(game)) < vedette.solve(game).value - 0.1


def test_signals_gain_only_on_a_baseline_whose_attacker_cannot_flee():
    scenario = vedette.load("papers/sensors-no-flight")
    signaling, silent, trapped = (
        vedette.solve(scenario.game_with(entry.game)).value for entry in scenario.defenders.values()
    )
    assert signaling == pytest.approx(silent, abs=1e-5)
    assert signaling > trapped + 0.3


def test_the_picture_counts_every_sensor_once_in_each_panel():
    strategy = vedette.solve(vedette.load(CASES / "sensors-unprompted.toml")).strategy
    sensing = strategy.joint[:, BACKED:].sum(axis=1)
    detecting, missing = signal_panels(strategy.game, strategy.joint)
    assert np.allclose(sum(detecting.values()), sensing)
    assert np.allclose(sum(missing.values()), sensing)
    assert np.allclose(missing["alert after a miss"], sensing * strategy.unprompted)
    assert "after a miss" in draw(strategy, Figure())


def test_the_picture_marks_cameras():
    figure = Figure()
    assert "camera" in draw(vedette.solve(vedette.load("night-watch")).strategy, figure)
    assert "camera: gate" in [label.get_text() for axes in figure.axes for label in axes.get_yticklabels()]
