import numpy as np
import pytest
from hypothesis import given

import vedette
from tests.support import CASES, stated
from tests.support.campaigns import draw_small, small_games
from vedette.games.campaign import CampaignGame
from vedette.games.misinformation import MisinformationGame
from vedette.solvers.campaign import FAMILY, model
from vedette.solvers.campaign.appraisal import listed_replies, tree_of
from vedette.solvers.campaign.replies import Facing, Reply
from vedette.solvers.campaign.strategy import biggest_channels, one_week_repeated, spending


def unlisted(game):
    """Sends a small game down the path that large ones take."""
    model.model_of(game).listed = {}
    return game


def assert_optimal(small, solution):
    assert solution.status == "optimal"
    assert solution.value == pytest.approx(small.value(), abs=1e-5)
    assert solution.value == pytest.approx(small.earns(solution.strategy), abs=1e-5)
    assert "confidence" not in solution.figures


@given(small_games())
def test_small_games_match_enumeration(small):
    assert_optimal(small, vedette.solve(small.game()))


@given(small_games(spread=0))
def test_branch_and_bound_matches_enumeration(small):
    assert_optimal(small, vedette.solve(unlisted(small.game()), "exact"))


@pytest.mark.parametrize("role", ["attacker", "defender"])
@pytest.mark.parametrize("seed", range(12))
def test_a_tree_never_claims_less_than_the_best_schedule_is_worth(seed, role):
    rng = np.random.default_rng(seed)
    chances = rng.choice([0, 0, 0.2, 0.6, 1], (2, 4, 9))
    rates = dict(zip(("recovery", "fading"), rng.choice([0, 0.2, 0.7], 2), strict=True))
    game = CampaignGame(*chances, 2, 2, 3, total_resources=4, total_attacks=4, **rates)
    others = rng.permutation(game.budgets[role].every())[:5]
    facing = Facing(model.model_of(game), role, others, rng.dirichlet(np.ones(5)))
    best, idle = listed_replies(facing)[0].worth, facing.budget.idle()
    tree = tree_of(game, facing, Reply(idle, facing.worth(idle)))
    while not tree.done:
        tree.grow(-np.inf, 1e-9, 1)
        assert tree.best.worth - 1e-9 <= best <= tree.ceiling + 1e-9
    assert tree.ceiling == pytest.approx(best, abs=1e-7)


@given(small_games())
def test_baselines_are_scored_exactly(small):
    game = small.game()
    for strategy in (
        spending(game, "early"),
        spending(game, "late"),
        biggest_channels(game),
        one_week_repeated(game),
    ):
        assert FAMILY.value(strategy) == pytest.approx(small.earns(strategy), abs=1e-9)
        assert FAMILY.read(game, strategy.describe()).coverage == pytest.approx(strategy.coverage)


@pytest.mark.parametrize("seed", range(6))
def test_one_week_is_the_misinformation_game(seed):
    sway, shield = np.random.default_rng(seed).choice([0, 0.3, 0.8], (2, 5, 8))
    value = vedette.solve(MisinformationGame(sway, shield, 2, 2)).value
    game = CampaignGame(sway, shield, 2, 2, 1, recovery=0.3)
    assert vedette.solve(game).value == pytest.approx(value, abs=1e-6)
    assert FAMILY.value(one_week_repeated(game)) == pytest.approx(value, abs=1e-6)


def test_simulated_bounds_hold_the_exact_value_and_are_never_called_proofs(monkeypatch):
    monkeypatch.setattr(model, "MOST_JOINT", 1)
    path = CASES / "campaign-word-of-mouth.toml"
    solution = vedette.solve(vedette.load(path))
    assert solution.value < stated(path) < solution.bound < solution.value + 0.05
    assert (solution.status, solution.figures["confidence"]) == ("approximate", 0.999)
    assert "nothing is proven" in solution.notes[0]
    with pytest.raises(vedette.InputError, match="use double-oracle"):
        vedette.solve(vedette.load(path), "exact")


@pytest.mark.parametrize("method", FAMILY.methods)
def test_with_no_time_the_bounds_still_hold(method):
    small = draw_small(5, spread=0)
    solution = vedette.solve(unlisted(small.game()), method, time_limit=0)
    assert solution.value <= small.earns(solution.strategy) + 1e-9
    assert small.value() <= solution.bound + 1e-9


@pytest.mark.parametrize(
    ("weeks", "message"),
    [
        ([["radio"]], "lists 1 weeks, but the game has 4"),
        ([["radio", "chat"], [], [], []], "defends 2 channels in week 1"),
        ([["radio"]] * 4, "the total budget is 3"),
        ([["radoi"], [], [], []], "radoi"),
    ],
)
def test_a_plan_that_does_not_fit_is_refused(weeks, message):
    with pytest.raises(vedette.InputError, match=message):
        FAMILY.read(vedette.load("starters/campaign").game, {"support": [{"probability": 1, "weeks": weeks}]})
