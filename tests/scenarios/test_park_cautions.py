"""Cells without animals, and the notes on settings that defeat a plan."""

from pathlib import Path

import pytest

import vedette
from tests.support.parks import starter

FAULTS = Path(__file__).parents[1] / "faults"


def test_no_animal_dies_in_an_empty_cell():
    (pairing,) = vedette.run(FAULTS / "park-empty-cell-kills.toml", rounds=100).pairings
    assert pairing.episodes.extras["animals_lost"] == 0


@pytest.mark.parametrize(
    ("frictions", "words"),
    [
        ({"attack_minutes": 10}, "come too late"),
        ({"shift_hours": 2}, "too short to reach 1 of 5 cells from the nearest post and return"),
        ({"flight_minutes": 30}, "cannot fly to 2 of 5 cells"),
        ({"charge_minutes": 240}, "aloft only 25%"),
        ({"stagger_minutes": 400}, "misses half the day"),
    ],
)
def test_settings_that_defeat_a_sensors_plan_are_noted(frictions, words):
    assert not starter().notes
    assert any(words in note for note in starter(**frictions).notes)


@pytest.mark.parametrize(
    ("frictions", "words"),
    [
        ({"travel_minutes": 130}, "teams fall behind"),
        ({"travel_minutes": 90}, "arrives after an attack"),
        ({"shift_hours": 8}, "leaves out part of every route"),
    ],
)
def test_settings_that_defeat_routes_are_noted(frictions, words):
    scenario = vedette.load(FAULTS / "park-leak-unseen.toml").variant({"game.frictions": frictions})
    assert any(words in note for note in scenario.notes)
