"""Every case, starter and built-in scenario, through every layer."""

import numpy as np
import pytest

import vedette
from tests.support import CASES, stated
from tests.support.simulation import assert_agrees
from vedette import kinds
from vedette.evaluation.cells import prepare
from vedette.games.base import RoundGame
from vedette.games.mixture import Mixture
from vedette.policies.catalogue import policies
from vedette.scenarios.builtin import built_in
from vedette.scenarios.plans import load_plan, save_plan
from vedette.solvers.family import family

STATED = [path for path in sorted(CASES.glob("*.toml")) if stated(path) is not None]
PLAYED = [name for name in built_in() if not name.startswith("papers/")]


@pytest.mark.parametrize("path", STATED, ids=lambda path: path.stem)
def test_a_case_has_its_stated_value_and_its_plan_reads_back(path, tmp_path):
    game = vedette.load(path).game
    solution = vedette.solve(game)
    assert solution.status == "optimal"
    assert solution.value == pytest.approx(stated(path), abs=2e-6)
    save_plan(solution, tmp_path / "plan.json")
    assert family(game).value(load_plan(tmp_path / "plan.json", game)) == pytest.approx(
        solution.value, abs=1e-6
    )


@pytest.mark.parametrize("name", PLAYED)
def test_simulation_agrees_with_every_exact_value(name):
    game = vedette.load(name).game
    # A kind that sets its own number of rounds has slow ones.
    pairings = vedette.run(name, rounds=90 if policies(game).lineup(game).rounds else 1500).pairings
    assert pairings
    for pairing in pairings:
        assert pairing.ci_low <= pairing.mean <= pairing.ci_high
        if pairing.exact is not None:
            assert_agrees(pairing)


@pytest.mark.parametrize("name", sorted(set(built_in()) - set(PLAYED)))
def test_a_papers_experiment_is_ready_to_run(name):
    scenario = vedette.load(name)
    assert scenario.description
    assert prepare(scenario).sweep.size >= 1


@pytest.mark.parametrize("kind", kinds.every())
def test_a_solve_with_no_time_keeps_its_bound_true(kind):
    game = vedette.load(f"starters/{kind}").game
    best = vedette.solve(game)
    hurried = vedette.solve(game, time_limit=0)
    slack = 1e-6 * game.payoff_range
    assert hurried.value <= best.bound + slack
    assert best.value <= hurried.bound + slack


@pytest.mark.parametrize("kind", kinds.every())
def test_random_days_of_the_defender_make_a_strategy_that_the_optimum_bounds(kind):
    game = vedette.solve(vedette.load(f"starters/{kind}")).strategy.deployed().game
    if not isinstance(game, RoundGame):
        assert not (game.batched and game.has_rounds)
        return
    rng = np.random.default_rng(0)
    turn = game.defend(300, rng)
    for _ in range(game.shape("defender").steps):
        turn.play((turn.legal() * (1 + rng.random(turn.legal().shape))).argmax(axis=1))
    strategy = family(game).from_days(game, Mixture(turn.days()))
    assert family(game).value(strategy) <= vedette.solve(game).bound + 1e-6 * game.payoff_range
    for learner in policies(game).learners:
        low, high = game.extent
        assert low - 1e-9 <= vedette.simulate(strategy, learner, rounds=120).mean <= high + 1e-9
