"""Each design method against enumeration of tables, which assumes nothing of the best changes."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import vedette
from tests.support import CASES, small
from tests.support.stackelberg import strong_stackelberg
from vedette import InputError, solve
from vedette.games.design import DesignGame, integer_targets
from vedette.games.payoffs import Payoffs
from vedette.games.targets import TargetsGame

FEW = settings(max_examples=max(1, settings().max_examples // 3))


def best_of_tables(payoffs, resources, rewards, penalties, present=True):
    """The best equilibrium value over a batch of the attacker's tables, a row each."""
    rewards, penalties = np.broadcast_arrays(np.array(rewards, float), np.array(penalties, float))
    present = np.broadcast_to(present, rewards.shape)
    best = -np.inf
    for target in range(len(payoffs)):

        def fits(coverage, target=target):
            level = (rewards[:, target] + coverage * (penalties - rewards)[:, target])[:, None]
            needs = np.maximum(rewards - level, 0) / np.maximum(rewards - penalties, 1e-9) * present
            needs[:, target] = coverage
            held = ((penalties <= level + 1e-12) | ~present).all(axis=1)
            return held & (needs.sum(axis=1) <= resources + 1e-10) & present[:, target]

        coverage = np.zeros(len(rewards))
        for digit in range(1, 32):
            coverage += 0.5**digit * fits(coverage + 0.5**digit)
        if (possible := fits(0 * coverage)).any():
            best = max(best, payoffs.expected(coverage[possible].max())[0][target])
    return best


def best_on_grid(game, step):
    prices = np.append(game.reward_cost, game.penalty_cost)
    moves = np.zeros((1, 0))
    for index in range(len(prices)):
        most = int(game.budget / step / prices[index] + 1e-9)
        moves = np.array([[*move, step * more] for move in moves for more in range(-most, most + 1)])
        moves = moves[np.abs(moves) @ prices[: index + 1] <= game.budget + 1e-9]
    rewards, penalties = np.hsplit(np.append(game.reward, game.penalty) + moves, 2)
    legal = (rewards >= 0).all(axis=1) & (penalties <= 0).all(axis=1)
    return best_of_tables(game.payoffs, game.resources, rewards[legal], penalties[legal])


def assert_deployable(game, solution):
    """The table is legal, and earns what is stated when solved afresh over listed deployments."""
    rows = solution.describe()["strategy"]["targets"]
    assert [row["name"] for row in rows] == list(game.names)
    reward, penalty = (np.array([r[key] for r in rows]) for key in ("attacker_uncovered", "attacker_covered"))
    moved = np.abs([reward - game.reward, penalty - game.penalty])
    assert reward.min() >= 0 >= penalty.max()
    if game.norm == "l1":
        assert moved[0] @ game.reward_cost + moved[1] @ game.penalty_cost <= game.budget + 1e-9
    elif game.norm == "linf":
        assert (moved <= np.array([game.reward_range, game.penalty_range]) + 1e-9).all()
    else:
        assert not moved[0].any()
        assert np.count_nonzero(moved) <= game.budget
    if game.step:
        assert moved / game.step == pytest.approx(np.round(moved / game.step))
    table = Payoffs(*game.payoffs.columns()[:2], penalty, reward)
    stated = solution.figures.get("deployed_value", solution.value)
    assert solve(TargetsGame(table, game.resources)).value == pytest.approx(stated, abs=1e-7)
    if game.norm != "l0":
        days = [np.isin(range(len(rows)), day) for day in small.subsets(range(len(rows)), game.resources)]
        assert strong_stackelberg(*table.expected(np.array(days, float))) == pytest.approx(stated, abs=1e-5)


@st.composite
def l1_games(draw, step=None, most=3):
    payoffs = draw(small.payoffs(most))
    costs = st.lists(st.sampled_from([1, 1, 2, 3]), min_size=len(payoffs), max_size=len(payoffs))
    keys = {"reward_cost": draw(costs), "penalty_cost": draw(costs), "step": step}
    return DesignGame(payoffs, draw(st.sampled_from([1, 1, 2, 0])), "l1", draw(st.integers(0, 3)), **keys)


@given(l1_games(step=1, most=4))
def test_levels_with_a_step_matches_enumeration(game):
    solution, best = solve(game), best_on_grid(game, 1)
    assert solution.status == "optimal"
    assert solution.value == pytest.approx(best, abs=1e-5)
    assert_deployable(game, solution)


def test_levels_with_a_step_splits_the_budget_between_a_decoy_and_the_rest():
    """Hypothesis favours plain games, in which one change takes the whole budget."""
    rng, split = np.random.default_rng(0), 0
    for _ in range(120):
        covered, loss, fine, reward = rng.integers(0, 6, (4, 3))
        costs = {"reward_cost": rng.choice([1, 1, 2], 3), "penalty_cost": rng.integers(1, 4, 3)}
        game = DesignGame(Payoffs(covered, -loss, -fine, reward), 1, "l1", 3, step=1, **costs)
        solution = solve(game)
        assert (solution.value, solution.bound) == pytest.approx([best_on_grid(game, 1)] * 2, abs=1e-5)
        split += len(solution.strategy.changes()) > 1
    assert split > 20


@pytest.mark.parametrize("method", ["milp", "branch-and-bound"])
@FEW
@given(game=l1_games(step=1))
def test_the_milps_with_a_step_match_enumeration(method, game):
    solution, best = solve(game, method), best_on_grid(game, 1)
    assert best - game.tolerance <= solution.value <= best + 1e-5
    assert best - 1e-5 <= solution.bound <= solution.value + game.tolerance
    assert_deployable(game, solution)


@given(l1_games())
def test_levels_is_no_worse_than_any_table_on_a_grid(game):
    solution = solve(game)
    assert solution.value >= best_on_grid(game, 0.5) - 1e-5
    assert solution.bound - solution.value <= 1e-5
    assert_deployable(game, solution)


@pytest.mark.parametrize("method", ["milp", "branch-and-bound", "local"])
@FEW
@given(game=l1_games())
def test_continuous_methods_lie_within_each_others_bounds(method, game):
    solution, default = solve(game, method), solve(game)
    assert solution.value <= default.bound + 1e-5
    assert solution.bound >= default.value - 1e-5
    assert method == "local" or solution.bound - solution.value <= game.tolerance
    assert_deployable(game, solution)


@pytest.mark.parametrize("seed", range(8))
def test_ptas_comes_within_its_tolerance(seed):
    rng = np.random.default_rng(seed)
    covered, loss, fine, reward = rng.integers(3, 10, (4, 4))
    game = DesignGame(Payoffs(covered, -loss, -fine, reward), 1 + seed % 2, "l1", 3)
    solution, default = solve(game, "ptas"), solve(game)
    assert solution.value <= default.bound + 1e-6
    assert default.value - 1e-6 <= solution.bound <= solution.value + game.tolerance
    assert_deployable(game, solution)


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"budget": 4}, "smallest payoff, 3, but it buys 4"),
        ({"budget": 1, "reward_cost": 2}, "one cost for every change"),
        ({"budget": 1, "step": 1}, "no 'step'"),
    ],
)
def test_ptas_is_refused_with_the_reason(keys, reason):
    with pytest.raises(InputError, match=reason):
        solve(DesignGame(Payoffs([3, 4], [-5, -6]), 1, "l1", **keys), "ptas")


def test_a_grid_can_lose_more_than_the_papers_theorem_1_allows():
    """The decoy draws the attack with a reward of 4.1, and the budget buys only 4 in whole steps."""
    payoffs = Payoffs([0, -9], [0, -10], [-1, -1], [2, 4.1])
    game = DesignGame(payoffs, 0, "l1", 2.1, reward_cost=[1, 9])
    promised = 2 * 0.25 * 1 / 4.1
    assert best_on_grid(game, 0.25) == -10 < -promised
    for method in ("levels", "milp", "branch-and-bound"):
        assert solve(game, method).value == 0


@given(small.payoffs(3), st.integers(0, 3), st.data())
def test_linf_matches_enumeration(payoffs, resources, data):
    count = len(payoffs)
    ranges = np.array(data.draw(st.lists(st.integers(0, 3), min_size=2 * count, max_size=2 * count)))
    game = DesignGame(payoffs, resources, "linf", reward_range=ranges[:count], penalty_range=ranges[count:])
    tables = np.append(game.reward, game.penalty) + ranges * np.array(
        [*product([-1, 0, 1], repeat=2 * count)]
    )
    best = best_of_tables(payoffs, resources, tables[:, :count].clip(0), tables[:, count:].clip(max=0))
    solution = solve(game)
    assert (solution.value, solution.bound) == pytest.approx((best, best), abs=1e-6)
    assert_deployable(game, solution)


@given(small.payoffs(6), st.integers(1, 4), st.integers(0, 7))
def test_l0_matches_enumeration(payoffs, resources, budget):
    game = DesignGame(payoffs, resources, "l0", budget)
    plans = np.array([*product(["same", "none", "infinite"], repeat=len(payoffs))])
    plans = plans[(plans != "same").sum(axis=1) <= budget]
    best = best_of_tables(
        payoffs, resources, game.reward, game.penalty * (plans == "same"), plans != "infinite"
    )
    solution = solve(game)
    assert (solution.value, solution.bound) == pytest.approx((best, best), abs=1e-6)
    assert_deployable(game, solution)
    for method in ("greedy-gain", "greedy-loss"):
        greedy = solve(game, method)
        assert greedy.figures["unchanged_value"] <= greedy.value <= best + 1e-6 <= greedy.bound + 2e-6
        assert_deployable(game, greedy)


def test_l0_can_cover_the_attacked_target_for_certain():
    game = DesignGame(Payoffs([9, 1, 1], [-1, -5, -5], [-4, -1, -8], [2, 6, 4]), 2, "l0", 1)
    solution = solve(game)
    assert (solution.value, solution.figures["deployed_value"]) == pytest.approx((9, 9))
    assert solution.strategy.coverage[0] == 1


@pytest.mark.parametrize("method", ["greedy-gain", "greedy-loss"])
def test_greedy_removes_a_target_when_that_gains(method):
    game = DesignGame(Payoffs([0, 0, 0], [-8, -4, -4]), 1, "l0", 1)
    assert solve(game, method).value == pytest.approx(-2)


def test_larger_fines_approach_the_value():
    scenario = vedette.load(CASES / "design-l0.toml")
    values = [solve(scenario.variant({"game.fine": f})).figures["deployed_value"] for f in (50, 1e3, 1e9)]
    assert values[0] < values[1] < values[2] == pytest.approx(4, abs=1e-6)


def test_fines_do_nothing_without_guards():
    solution = solve(DesignGame(Payoffs([0, 0], [-8, -1]), 0, "l0", 1))
    assert (solution.value, solution.bound, solution.strategy.changes()) == (-8, -8, [])


def test_a_huge_fine_does_not_make_the_attacker_indifferent():
    game = DesignGame(Payoffs([0, 0, 0], [-9, -9, -1], [0, 0, 0], [20, 9, 0]), 1, "l0", 1, fine=1e12)
    solution = solve(game, "greedy-loss")
    assert solution.figures["deployed_value"] <= solution.value + 1e-6
    assert solution.strategy.payoffs.tie < 1e-3


@pytest.mark.parametrize("method", ["levels", "branch-and-bound", "milp", "local"])
def test_the_l1_case(method):
    assert solve(vedette.load(CASES / "design-l1.toml"), method).value >= 1.5 - 0.01


@pytest.mark.parametrize("scale", [1e-6, 1e6])
@pytest.mark.parametrize("norm", ["l1", "linf", "l0"])
def test_scaling_the_payoffs_scales_the_value(norm, scale):
    payoffs = integer_targets(6, seed=3)[0]
    scaled = Payoffs(*(scale * column for column in payoffs.columns()))
    solution = solve(DesignGame(scaled, 2, norm, 2 if norm == "l0" else 2 * scale))
    assert solution.status == "optimal"
    assert solution.value / scale == pytest.approx(solve(DesignGame(payoffs, 2, norm, 2)).value, abs=1e-5)


def test_identical_targets_do_not_multiply_the_search():
    payoffs = Payoffs([5] + [0] * 30, [-1] + [-4] * 30, [-1] + [0] * 30, [1] + [3] * 30)
    solution = solve(DesignGame(payoffs, 3, "l1", 40, reward_cost=[50] + [1] * 30, penalty_cost=50))
    assert solution.status != "time-limit"
    assert solution.bound - solution.value <= 0.01


def test_what_is_not_needed_is_not_changed():
    solution = solve(DesignGame(Payoffs([9, 0], [-1, -5], [-1, -3], [4, 3]), 2, "l1", 100))
    assert (solution.value, solution.figures["cost"]) == (9, 0)
    assert solution.strategy.explain()[0] == "Leave the attacker's payoffs as they are."


@pytest.mark.parametrize(
    ("norm", "method"),
    [("l1", m) for m in ("levels", "milp", "branch-and-bound", "local")]
    + [("linf", "ranges"), ("l0", "removal"), ("l0", "greedy-gain"), ("l0", "greedy-loss")],
)
def test_no_time_still_gives_a_strategy_and_a_true_bound(norm, method):
    game = DesignGame(integer_targets(8, seed=1)[0], 2, norm, 4)
    solution = solve(game, method, time_limit=0)
    assert solution.value <= solve(game).value + 1e-6 <= solution.bound + 2e-6


def test_a_method_for_another_norm_or_size_is_refused():
    with pytest.raises(InputError, match="ranges is for the norm 'linf'"):
        solve(DesignGame(Payoffs([0], [-1]), 1, "l1", 1), "ranges")
    with pytest.raises(InputError, match="at most 250 targets"):
        solve(DesignGame(integer_targets(251)[0], 1, "l1", 1), "local")


@pytest.mark.parametrize("norm", ["l1", "linf", "l0"])
def test_payoffs_too_small_to_divide_by_are_refused(norm):
    for penalty, reward in ((0, 1e-320), (-1e-300, 0)):
        with pytest.raises(InputError, match="should be 0 or at least 1e-100"):
            DesignGame(Payoffs([1, 2], [-3, -5], [-1, penalty], [4, reward]), 1, norm, 1)
    least = DesignGame(Payoffs([1, 2], [-3, -5], [-1, 0], [4, 1e-100]), 1, norm, 1)
    assert solve(least).strategy.coverage.sum() <= 1 + 1e-9
