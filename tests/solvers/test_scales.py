"""Answers do not depend on where the payoffs lie, and exact methods finish when their scales are mixed."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import LinearConstraint, milp

import vedette
from tests.support import ROOT, stated
from tests.support.scales import EXACT_METHODS, HUGE, Change, abstaining, design, sensors, targets, warnings
from vedette import kinds
from vedette.games.payoffs import Payoffs
from vedette.games.targets import TargetsGame
from vedette.solvers.precise import Model, solve_precisely

every_kind = pytest.mark.parametrize("make", EXACT_METHODS, ids=lambda make: make.__name__)
few = settings(max_examples=settings().max_examples // 8)
seeds = st.integers(0, 10_000)
WITH_A_FIXED_ZERO = (abstaining, warnings, sensors)
"""Leaving pays both sides 0 there, so a constant makes another game, which must still be solved."""


def test_every_kind_with_a_solver_is_covered():
    assert {make(0, Change()).kind for make in EXACT_METHODS} == set(kinds.every())


def solutions(make, seed, change):
    game = make(seed, change)
    return [vedette.solve(game, method) for method in EXACT_METHODS[make](game)]


def assert_unchanged(make, seed, change):
    plain = vedette.solve(make(seed, Change()))
    without_payoffs = ("precincts", "polling", "misinformation", "campaign", "pursuit")
    shift = 0 if plain.strategy.game.kind in without_payoffs else change.defender
    # An l1 design promises only its own tolerance.
    allowed = plain.strategy.game.tolerance if make is design else 1e-5
    for solution in solutions(make, seed, change):
        assert solution.value - shift == pytest.approx(plain.value, abs=allowed)
        assert solution.bound - shift == pytest.approx(plain.bound, abs=allowed)
        assert solution.status == "optimal" or make is design


@every_kind
@few
@given(seeds, st.sampled_from([Change(HUGE), Change(0, HUGE), Change(-HUGE, -HUGE), Change(0, -1000)]))
def test_a_constant_changes_no_answer(make, seed, change):
    if make in WITH_A_FIXED_ZERO:
        assert {solution.status for solution in solutions(make, seed, change)} == {"optimal"}
    else:
        assert_unchanged(make, seed, change)


@every_kind
@few
@given(seeds, st.sampled_from([5, HUGE, -HUGE]))
def test_a_ruinous_action_changes_no_answer(make, seed, her_payoff):
    assert_unchanged(make, seed, Change(ruin=her_payoff))


@pytest.mark.parametrize(
    "make", [m for m in EXACT_METHODS if m is not design], ids=lambda make: make.__name__
)
@few
@given(seeds, st.integers(1, 3))
def test_exact_methods_finish_and_agree_on_mixed_scales(make, seed, spikes):
    try:
        found = solutions(make, seed, Change(spikes=spikes))
    except vedette.InputError as error:
        assume("tie" not in str(error))
        raise
    assert {solution.status for solution in found} == {"optimal"}
    tolerance = found[0].strategy.game.scale.tolerance(found[0].value)
    assert np.ptp([solution.value for solution in found]) <= 2 * tolerance


def in_fractions(game):
    """Her value by exact arithmetic: for each target, the most coverage at which he still prefers it."""
    rows = [[Fraction(x) for x in row] for row in np.column_stack(game.payoffs.columns()).tolist()]

    def fits(target, coverage):
        level = rows[target][3] + coverage * (rows[target][2] - rows[target][3])
        others = [row for number, row in enumerate(rows) if number != target]
        if any(penalty > level for _, _, penalty, _ in others):
            return False
        needs = ((reward - level) / (reward - penalty) for _, _, penalty, reward in others if reward > level)
        return coverage + sum(needs) <= game.resources

    values = []
    for target, (covered, uncovered, _, _) in enumerate(rows):
        coverage = Fraction(0)
        if fits(target, coverage):
            for digit in range(90):
                step = Fraction(1, 2**digit)
                coverage += step * (coverage + step <= 1 and fits(target, coverage + step))
            values.append(uncovered + coverage * (covered - uncovered))
    return float(max(values))


@given(seeds, st.integers(1, 3), st.sampled_from(["origami", "multiple-lps"]))
def test_mixed_scales_match_exact_arithmetic(seed, spikes, method):
    game = targets(seed, Change(spikes=spikes))
    solution, truth = vedette.solve(game, method), in_fractions(game)
    assert (solution.value, solution.bound) == pytest.approx((truth, truth), abs=game.scale.tolerance(truth))


@pytest.mark.parametrize("fine", [1e9, 1e15])
def test_a_huge_fine_blurs_no_other_choice(fine):
    game = TargetsGame(Payoffs([0, 0, 0], [-10, -1, -7], [-1, -1, -fine], [9, 3, 1]), 0)
    assert vedette.solve(game).value == -10


FAULTS = [path for path in sorted((ROOT / "tests" / "faults").glob("*.toml")) if stated(path) is not None]


@pytest.mark.parametrize("path", FAULTS, ids=lambda path: path.stem)
def test_each_known_fault_has_its_right_value(path):
    method = next(
        (line[10:] for line in path.read_text().splitlines() if line.startswith("# method: ")), None
    )
    solution = vedette.solve(vedette.load(path), method)
    assert solution.status == "optimal"
    assert (solution.value, solution.bound) == pytest.approx([stated(path)] * 2, abs=1e-5)


def test_highs_proves_no_false_bound_on_the_design_that_misled_old_versions():
    game = vedette.load(ROOT / "tests" / "faults" / "design-old-highs.toml")
    assert vedette.solve(game, "milp").bound >= vedette.solve(game).value - 1e-7


@given(seeds, st.booleans())
def test_the_precise_solver_matches_scipy(seed, whole):
    rng = np.random.default_rng(seed)
    matrix, costs = rng.integers(-3, 4, (4, 5)), rng.integers(-3, 4, 5) * 1.0
    upper = rng.integers(0, 5, 4) * 1.0
    lower = np.where(rng.random(4) < 0.3, upper, -np.inf)
    integer = whole & (rng.random(5) < 0.7)
    limits = np.append(np.zeros(5), lower), np.append(np.full(5, 3.0), upper)
    model = Model(costs, sparse.csc_array(matrix * 1.0), *limits, integer)
    ours = solve_precisely(model, lambda: False)
    rows = LinearConstraint(matrix, lower, upper)
    theirs = milp(-costs, constraints=rows, bounds=(0, 3), integrality=integer, options={"presolve": False})
    assert ours.status == ("optimal" if theirs.success else "infeasible")
    if theirs.success:
        assert ours.objective == pytest.approx(-theirs.fun, abs=1e-5)
        assert model.violation(ours.values) < 1e-12
        assert integer.any() or model.shortfall(ours.values, ours.duals) < 1e-12
