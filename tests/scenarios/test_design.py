from pathlib import Path

import gymnasium
import pytest

import vedette
from tests.support import CASES
from tests.support.simulation import assert_agrees
from vedette import InputError
from vedette.solvers.design import FAMILY

HEADER = "name,defender_covered,defender_uncovered,attacker_covered,attacker_uncovered"
TABLE = f"{HEADER},Reward cost,penalty_range\ngate,2,-8,-3,7,2,\ndock,3,-6,-4,4,,1\n"


def load(keys, table=TABLE):
    Path("targets.csv").write_text(table)
    Path("game.toml").write_text(
        f'format = 1\n[game]\nkind = "design"\nresources = 1\ntargets = "targets.csv"\n{keys}'
    )
    return vedette.load("game.toml")


def test_blank_costs_are_one_and_blank_ranges_are_the_budget():
    scenario = load('norm = "l1"\nbudget = 3')
    assert (scenario.game.reward_cost.tolist(), scenario.game.penalty_cost.tolist()) == ([2, 1], [1, 1])
    assert "does not use the column 'penalty_range'" in scenario.notes[0]
    game = load('norm = "linf"\nbudget = 3').game
    assert (game.reward_range.tolist(), game.penalty_range.tolist()) == ([3, 3], [3, 1])


@pytest.mark.parametrize(
    ("keys", "table", "message"),
    [
        ('norm = "l2"\nbudget = 1', TABLE, "game.norm"),
        ('norm = "l1"', TABLE, "'budget' is missing"),
        ('norm = "linf"', TABLE, "line 2, column 'penalty_range': is blank"),
        ('norm = "l1"\nbudget = -1', TABLE, "game.budget: should be at least 0"),
        ('norm = "l0"\nbudget = 1.5', TABLE, "game.budget: should be a whole number"),
        ('norm = "l0"\nbudget = 1\nstep = 1', TABLE, "game.step: applies only to the norm 'l1'"),
        ('norm = "l0"\nbudget = 1\nfine = 4', TABLE, "above the largest present fine, 4"),
        ('norm = "l1"\nbudget = 1\nstep = 0', TABLE, "game.step: should be above 0"),
        ('norm = "l1"\nbudget = 1\nstep = 1e-9', TABLE, "game.step: fits over 100,000 times"),
        (
            'norm = "l1"\nbudget = 1',
            TABLE.replace("7,2,", "7,0,"),
            "line 2, column 'reward_cost': should be above",
        ),
        (
            'norm = "l1"\nbudget = 1',
            TABLE.replace("-4,4", "1,4"),
            "line 3: attacker_covered should be at most 0",
        ),
    ],
)
def test_bad_input_names_its_place_and_cause(keys, table, message):
    with pytest.raises(InputError, match=message):
        load(keys, table)


@pytest.mark.parametrize(
    ("keys", "reward", "penalty", "message"),
    [
        ('norm = "l1"\nbudget = 3', 9, -3, "cost 4, but the budget is 3"),
        ('norm = "l1"\nbudget = 3\nstep = 1', 7.5, -3, "whole number of steps"),
        ('norm = "l1"\nbudget = 9', 7, 1, "at most 0"),
        ('norm = "linf"\nbudget = 1', 7, -5, "further than its range"),
        ('norm = "l0"\nbudget = 1', 8, -3, "l0 changes only penalties"),
        ('norm = "l0"\nbudget = 0', 7, -9, "cost 1, but the budget is 0"),
    ],
)
def test_a_plan_beyond_the_rules_is_refused(keys, reward, penalty, message):
    row = {"name": "gate", "attacker_uncovered": reward, "attacker_covered": penalty}
    with pytest.raises(InputError, match=message):
        FAMILY.read(load(keys).game, {"targets": [row], "coverage": {"gate": 1}})


def test_the_output_says_what_to_change_at_what_cost_and_what_it_gains(cli):
    shown = cli("solve", CASES / "design-l1.toml").out
    assert "Raise the attacker's reward at t0 from 9 to 12, at a cost of 3." in shown
    assert "This costs 3 of a budget of 3." in shown
    assert "goes from 0.388235 to 1.5, a gain of 1.11176." in shown


@pytest.mark.parametrize("scenario", ["poaching-fines", CASES / "design-l0.toml", CASES / "design-linf.toml"])
def test_run_shows_the_designed_game_beside_the_unchanged_one(scenario):
    results = vedette.run(scenario, rounds=900)
    solution = results.defenders[0].solution
    exact = {p.defender: p for p in results.pairings if p.attacker == "best-response"}
    assert exact["designed"].exact == pytest.approx(solution.figures.get("deployed_value", solution.value))
    assert exact["unchanged"].exact == pytest.approx(solution.figures["unchanged_value"])
    assert exact["designed"].exact > exact["unchanged"].exact + 1
    for pairing in exact.values():
        assert_agrees(pairing)


@pytest.mark.parametrize(("defender", "reward"), [("designed", 12), ("unchanged", 9)])
def test_the_environment_pays_the_designed_payoffs(defender, reward):
    env = gymnasium.make("vedette/Targets-v0", scenario=CASES / "design-l1.toml", defender=defender)
    env.reset(seed=0)
    assert {env.step(0)[1] for _ in range(60)} == {-6, reward}
