"""Populations. Those that need Stable-Baselines3 are in test_training.py."""

import json
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import vedette
from tests.support import ROOT
from vedette.scenarios.builtin import built_in
from vedette.training.league import League
from vedette.training.matrix import best_mixes

# One pursuer must guess between two exits, so the value is -0.5.
CHASE = vedette.load(ROOT / "tests/cases/pursuit-5x5.toml").variant(
    {"game.pursuers": ["7"], "game.exits": ["3", "11"], "game.steps": 2}
)
QUICK = {"algo": "cma", "steps": 1, "settings": {"candidates": 4, "episodes": 8}}
GAME = vedette.load("starters/targets").game
TABLES = arrays(float, (2, 3, 3), elements=st.integers(-2, 2))


@given(TABLES, st.sampled_from([0.05, 0.55]))
def test_no_mix_on_a_grid_does_better_against_ties(tables, tie):
    hers, his = tables

    def worth(mix):
        return (mix @ hers)[mix @ his > (mix @ his).max() - tie + 1e-5].min()

    mixes = best_mixes(GAME, hers, his, tie)
    grid = (np.array(counts) / 12 for counts in product(range(13), repeat=3) if sum(counts) == 12)
    assert mixes.value == pytest.approx(worth(mixes.defender))
    assert mixes.value >= max(map(worth, grid)) - 1e-6


@given(TABLES)
def test_the_mixes_of_a_zero_sum_table_are_an_equilibrium(tables):
    hers = tables[0]
    mixes = best_mixes(GAME, hers, -hers, 0.1)
    assert (mixes.defender @ hers).min() == pytest.approx((hers @ mixes.attacker).max(), abs=1e-6)


def test_she_commits_past_the_point_where_he_is_indifferent():
    mixes = best_mixes(GAME, np.array([[2.0, 4], [1, 3]]), np.array([[1.0, 0], [0, 1]]), 0.1)
    assert mixes.defender == pytest.approx([0.45, 0.55])
    assert mixes.value == pytest.approx(3.45)


def test_the_saved_mixes_play_in_a_scenario_and_the_exploitability_is_exact():
    found = vedette.train_population(CHASE, 2, from_scratch=True, exact_replies=True, **QUICK)
    figures = found.figures
    assert [each["name"] for each in figures["attackers"]] == ["random", "exact reply 1", "exact reply 2"]
    assert all(row["exploitability_is_exact"] for row in figures["rounds"])
    lineup = {"defenders": [{"trained": str(found.defender.absolute())}]}
    lineup["attackers"] = [{"kind": "best-response"}, {"trained": str(found.attacker.absolute())}]
    best, mixed = vedette.run(CHASE.variant(lineup), rounds=8000).pairings
    assert figures["exploitability"] == pytest.approx(-0.5 - best.exact)
    shares = [[each["probability"] for each in figures[side]] for side in ("defenders", "attackers")]
    assert mixed.mean == pytest.approx(
        shares[0] @ np.array(figures["matches"]["defender"]) @ shares[1], abs=0.04
    )


def test_a_population_that_starts_from_the_plan_knows_it():
    figures = vedette.train_population(CHASE, 1, **QUICK).figures
    assert [each["name"] for each in figures["defenders"]][:4] == [
        "equilibrium",
        "random",
        "chase",
        "guard-exits",
    ]
    assert figures["exploitability"] == pytest.approx(0, abs=1e-9)
    # A reply that saw which defender he met would always beat a rule.
    assert figures["attackers"][1]["name"] == "best-response to equilibrium"
    assert figures["matches"]["defender"][0][1] == pytest.approx(-0.5, abs=0.03)


def test_a_stopped_run_resumes_and_ends_as_an_unbroken_one_on_two_processes(monkeypatch):
    whole = vedette.train_population(CHASE, 2, from_scratch=True, jobs=2, **QUICK)
    play = League.play_round

    def stop_in_the_second(league, say):
        play(league, say)
        if len(league.past.finished) == 2:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(League, "play_round", stop_in_the_second)
        with pytest.raises(KeyboardInterrupt):
            vedette.train_population(CHASE, 2, from_scratch=True, out="a", **QUICK)
    with pytest.raises(vedette.InputError, match="another from_scratch"):
        vedette.train_population(CHASE, 2, out="a", resume=True, **QUICK)
    resumed = vedette.train_population(CHASE, 2, from_scratch=True, out="a", resume=True, **QUICK)
    assert resumed.defender.read_bytes() == whole.defender.read_bytes()
    assert resumed.figures["rounds"] == whole.figures["rounds"]
    stored = json.loads(Path("a/population.json").read_text())
    for damaged, cause in [
        ({**stored, "format": 2}, "format"),
        ({**stored, "defenders": []}, "defenders"),
        ([], "not"),
    ]:
        Path("a/population.json").write_text(json.dumps(damaged))
        with pytest.raises(vedette.InputError, match=f"population.json.*{cause}"):
            vedette.train_population(CHASE, 2, from_scratch=True, out="a", resume=True, **QUICK)


def test_in_the_park_exploitability_is_called_a_lower_bound(cli):
    Path("park.toml").write_text(
        built_in()["park"].read_text().replace("season_days = 90", "season_days = 2")
    )
    done = cli(
        "train",
        "park.toml",
        "--population",
        1,
        "--steps",
        1,
        "--set",
        "candidates=4",
        "--jobs",
        1,
        "--out",
        "a",
    )
    assert "estimates a lower bound" in done.out
    assert "The solver's plan earns" in done.out
    assert "follow-signs" in Path("a/report.html").read_text(encoding="utf-8")
    scenario = vedette.load("park.toml").variant(
        {f"{role}s": [{"trained": f"a/{role}.json"}] for role in ("defender", "attacker")}
    )
    assert vedette.run(scenario, rounds=60).pairings[0].mean < 0
