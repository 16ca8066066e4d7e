"""The report's first lines: each kind's own units, and every way in which a true number could mislead."""

import json
from pathlib import Path

import pytest

import vedette
from tests.support import ROOT
from tests.support.sweeps import GAME, LINEUP, scenario
from vedette import evaluate
from vedette.evaluation.summary import Point
from vedette.reports.amounts import between, give_or_take
from vedette.reports.digest import Digest
from vedette.reports.finding import finding
from vedette.scenarios.sweep import read_sweep

pytestmark = pytest.mark.usefixtures("no_pictures")


def told(*settings, half=0.05, values=None):
    """The finding on made-up results. Each setting maps "defender attacker" to a simulated mean."""
    kinds = ('name = "plan"', 'kind = "uniform"', 'kind = "most-valuable"')
    lineup = "".join(f"[[defenders]]\n{keys}\n" for keys in kinds)
    values = values or list(range(len(settings)))
    loaded = vedette.load(
        scenario(f'"game.resources" = {values}' if len(settings) > 1 else "", lineup=lineup)
    )
    points = []
    for number, means in enumerate(settings):
        rows = []
        for pair, mean in means.items():
            defender, attacker = pair.split()
            row = {"defender": defender, "attacker": attacker, "mean": mean, "exact": None}
            gap = mean - means[f"plan {attacker}"]
            row |= {"ci_low": mean - half, "ci_high": mean + half, "versus": "plan", "difference": gap}
            rows.append(row | {"difference_low": gap - half, "difference_high": gap + half})
        points.append(
            Point(number, {"game.resources": values[number]} if len(settings) > 1 else {}, 1, [], rows)
        )
    return finding(Digest(read_sweep(loaded), points, lines=[points]), loaded)


def test_it_leads_with_the_toughest_attacker_and_compares_with_the_best_baseline():
    means = {"plan a": -1, "plan b": -2.0345, "uniform a": -6, "uniform b": -6}
    assert told(means | {"most-valuable a": -2.2, "most-valuable b": -2.2345}) == [
        "With “plan”, she loses 2.03 ± 0.05 a round against the toughest attacker, “b”.",
        "The best baseline, “most-valuable”, is worse than “plan” by 0.15 to 0.25 a round (paired 95% "
        "interval). With it, she loses 2.23 ± 0.05 a round against its toughest attacker, “b”.",
    ]


def test_a_baseline_that_beats_the_plan_is_named():
    assert told({"plan a": -2, "uniform a": -1})[1].startswith(
        "The baseline “uniform” is better than “plan” by 0.95"
    )


def test_a_difference_within_its_interval_is_no_win():
    assert "is not clearly better or worse than “plan”" in told({"plan a": -2, "uniform a": -2.04})[1]


def test_attackers_who_disagree_on_two_defenders_are_named():
    found = told({"plan a": -2, "plan b": -3, "uniform a": -4, "uniform b": -1})
    assert (
        "The attackers disagree: “uniform” does better than “plan” against “b”, and worse against “a”."
        in found
    )


def test_defenders_who_tie_in_the_worst_case_are_told_apart_elsewhere():
    found = told({"plan a": -1, "plan b": -3, "uniform a": -2, "uniform b": -3})
    assert "They do differ against “a”: she loses 1.00 ± 0.05 a round with “plan”" in found[1]


def test_a_sweep_that_hurts_against_a_learner_prices_no_further_resource():
    found = told(*({"plan rational": -2 + n / 10, "plan learner": -3 - n / 2} for n in range(4)))
    assert "falls from -3.00 ± 0.05 to -4.50 ± 0.05" in found[0]
    assert "the toughest attacker, “learner”" in found[0]
    assert "helps her against “rational”, and hurts her against “learner”" in found[1]
    assert "one more" not in " ".join(found)


def test_a_curve_that_reverses_is_not_judged_by_its_ends():
    found = told(*({"plan a": mean} for mean in (-3, -1, -2.5)))
    assert "reverses" in found[0]
    assert "highest, -1.00 ± 0.05 at game.resources = 1" in found[0]
    assert "one more" not in " ".join(found)


def test_values_that_are_listed_out_of_order_make_no_reversal():
    found = told(*({"plan a": mean} for mean in (-3, -1, -2)), values=[0, 2, 1])
    assert "from 0 to 2, her payoff a round rises" in found[0]


def test_a_change_within_its_interval_is_no_trend():
    found = told(*({"plan a": mean} for mean in (-3, -2.9, -2.8)), half=0.3)
    assert "a change that is within its 95% interval" in found[0]
    assert "one more" not in " ".join(found)


def test_a_baseline_that_wins_only_midway_is_named():
    found = told(*({"plan a": -3, "uniform a": mean} for mean in (-4, -2, -4)))
    assert "At game.resources = 1, the baseline “uniform” is better than “plan”." in found


def test_a_solve_that_timed_out_is_said_for_any_defender():
    lineup = [{"kind": "uniform"}, {"name": "hasty", "time_limit": 0}]
    hurried = vedette.load("border-uav").variant({"defenders": lineup, "attackers": [{}]})
    assert (
        "The solver reached its time limit for “hasty”, so a better plan may exist."
        in evaluate(hurried, rounds=60).finding
    )


def test_value_out_of_reach_comes_straight_after_the_headline(cli):
    done = cli("run", ROOT / "tests/faults/routes-value-out-of-reach.toml", "--rounds", 60, "--out", "a")
    lines, stored = (
        done.out.splitlines(),
        json.loads(Path("a/results.json").read_text(encoding="utf-8"))["finding"],
    )
    assert lines[: len(stored)] == stored
    assert "100" in lines[1]


def test_an_election_names_the_winner_the_precincts_and_unverified_returns():
    Path("votes.csv").write_text("precinct,Gore {0},Bush\nnorth,60,10\nsouth,55,5\neast,0,70\n")
    game = 'format = 1\n[game]\nkind = "precincts"\nresources = 1\nattacks = 1\ntallies = "votes.csv"\n'
    done = evaluate(scenario(game=game))
    assert done.finding[0] == (
        "With “equilibrium”, the win of “Gore {0}” is overturned 50% of the time against “best-response”."
    )
    assert "not verified" in done.finding[1]
    assert "worse than “equilibrium” by 16.7 percentage points" in done.finding[2]
    assert done.finding[3].endswith("“north” (50%), “south” (50%).")
    assert "The precincts to guard" in done.report.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("park", "animals are lost a month"),
        ("pursuit", "of chases"),
        ("campaign", "votes are lost"),
        ("misinformation", "votes are lost"),
        ("polling", "of the time"),
    ],
)
def test_each_kind_speaks_in_its_own_units(name, words):
    loaded = vedette.load(f"starters/{name}").variant({"defenders": [{}], "attackers": [{"kind": "random"}]})
    if name == "pursuit":
        loaded = vedette.load(ROOT / "tests/cases/pursuit-5x5.toml")
    assert words in evaluate(loaded, rounds=60).finding[0]


def test_a_leak_is_priced_against_the_same_attacker_without_it():
    spy = '[[attackers]]\nname = "spy"\nleakage = { model = "watched", targets = ["gate"] }\n'
    found = evaluate(scenario(game=GAME, lineup=LINEUP + spy)).finding
    # He takes the gate on the third of days that it is open, and the open dock on the rest.
    assert any(sentence.startswith("The leak to “spy” costs her 2 a round.") for sentence in found)


@pytest.mark.parametrize(
    ("figures", "text"),
    [
        ((-0.657143, -0.74, -0.58), "-0.66 ± 0.08"),
        ((12345.6, 12100, 12600), "12,350 ± 250"),
        ((1e-12, 0.5e-12, 1.5e-12), "1e-12 ± 5e-13"),
        ((0, 0, 0.64), "0 (at most 0.6)"),
        ((2.5, 2.5, 2.5), "2.5"),
    ],
)
def test_a_mean_has_only_the_digits_that_its_interval_supports(figures, text):
    assert give_or_take(*figures) == text
    assert between(-0.004, 0.8) == "0.0 to 0.8"


def test_where_the_game_leaks_the_attacker_who_sees_nothing_is_not_called_the_spy():
    game = GAME + 'leakage = { model = "watched", targets = ["gate"] }\n'
    lineup = LINEUP + '[[attackers]]\nname = "blind"\nleakage = { model = "none" }\n'
    found = evaluate(scenario(game=game, lineup=lineup)).finding
    assert [each[:28] for each in found if "leak to" in each] == ["The leak to “best-response” "]


def test_a_park_says_when_the_animals_tell_another_story_than_her_payoff():
    lineup = {"defenders": [{}, {"name": "instant", "game": {"frictions": False}}]}
    loaded = vedette.load("park").variant({**lineup, "attackers": [{"kind": "trial-and-error"}]})
    assert "the number of animals lost a month is clearly higher with it" in " ".join(
        evaluate(loaded).finding
    )
