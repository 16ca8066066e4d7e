from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import vedette
from tests.support import small
from tests.support.stackelberg import strong_stackelberg
from vedette.games.mixture import Mixture
from vedette.games.payoffs import Payoffs
from vedette.games.warnings import WarningsGame
from vedette.solvers.warnings import FAMILY, signs_help


def written_out(payoffs, sets, signaling=True):
    """Her moves are a set of guards with a set of signs. His are a target, and a choice for each sight."""
    count = len(payoffs)
    hers = list(product(sets, small.subsets(range(count), count * signaling)))
    his = list(product(range(count), product([False, True], repeat=2)))
    leader, follower = np.zeros((2, len(hers), len(his)))
    caught, lost, penalty, reward = payoffs.columns()
    for (row, (guards, signs)), (column, (at, attacks)) in product(enumerate(hers), enumerate(his)):
        if attacks[at in signs]:
            leader[row, column] = caught[at] if at in guards else lost[at]
            follower[row, column] = penalty[at] if at in guards else reward[at]
    return leader, follower


def listed(payoffs, sets, **keys):
    return WarningsGame(payoffs, deployments=[[f"t{at}" for at in each] for each in sets], **keys)


@settings(max_examples=max(60, settings().max_examples))
@given(small.payoffs(most=3, signed=False), st.integers(0, 4), st.booleans(), st.sampled_from([1, 1e-6, 1e6]))
def test_both_methods_match_enumeration(payoffs, resources, signaling, scale):
    expected = strong_stackelberg(
        *written_out(payoffs, small.subsets(range(len(payoffs)), resources), signaling)
    )
    game = WarningsGame(
        Payoffs(*(scale * column for column in payoffs.columns())), resources, signaling=signaling
    )
    for method in FAMILY.methods:
        solution = vedette.solve(game, method)
        assert solution.status == "optimal"
        assert solution.value / scale == pytest.approx(expected, abs=1e-6)
        assert solution.strategy.coverage.sum() <= resources + 1e-9


@given(small.payoffs(most=3, signed=False), st.booleans(), st.data())
def test_listed_deployments_match_enumeration(payoffs, signaling, data):
    every = small.subsets(range(len(payoffs)), 3)
    sets = data.draw(st.lists(st.sampled_from(every), min_size=1, max_size=3, unique=True))
    solution = vedette.solve(listed(payoffs, sets, signaling=signaling))
    assert solution.status == "optimal"
    assert solution.value == pytest.approx(
        strong_stackelberg(*written_out(payoffs, sets, signaling)), abs=1e-6
    )


def test_the_methods_agree_on_a_large_game():
    caught, lost, penalty, reward = np.random.default_rng(0).uniform(0, 10, (4, 300))
    for resources in (30, 200):
        game = WarningsGame(Payoffs(caught, -lost, -penalty, reward), resources)
        assert vedette.solve(game).value == pytest.approx(vedette.solve(game, "multiple-lps").value)


def best_at_one_target(columns, covered):
    caught, lost, penalty, reward = columns
    floor = max(0, covered * penalty + (1 - covered) * reward)
    return -linprog(
        [-caught, -lost], [[-penalty, -reward]], [-floor], bounds=[(0, covered), (0, 1 - covered)]
    ).fun


@given(small.payoffs(most=6, signed=False), st.data())
def test_signs_help_exactly_where_the_theorem_says(payoffs, data):
    coverage = np.array([data.draw(st.integers(0, 4)) / 4 for _ in payoffs.names])
    for at, helps in enumerate(signs_help(payoffs, coverage)):
        hers, his = (side[at] for side in payoffs.expected(coverage))
        without = hers if his > 0 else 0 if his < 0 else max(hers, 0)
        assert helps == (
            best_at_one_target([c[at] for c in payoffs.columns()], coverage[at]) > without + 1e-9
        )


def test_signs_never_help_in_a_zero_sum_game():
    solution = vedette.solve(WarningsGame(Payoffs([0.3, 0.7, 0.1], [-5.1, -3.3, -4.7]), 1))
    assert solution.figures["targets_where_signs_help"] == 0
    assert solution.describe()["strategy"]["signs"] == {}


def test_more_coverage_can_hurt_despite_lemma_9():
    assert [best_at_one_target([2, -1, -1, 1], covered) for covered in (0.5, 0.6)] == pytest.approx(
        [0.5, 0.4]
    )


def test_algorithm_4_as_printed_misses_the_optimum():
    payoffs, sets = Payoffs([0, 6], [-8, -1], [-1, -4], [3, 4]), [(0, 1), ()]
    # Both targets share one coverage. Program (6.4) raises it to 3/4 for t0 and 1/4 for t1, and (6.5) to 1.
    tried = [(0, 0.75), (1, 0.25), (0, 1), (1, 1)]
    printed = max(best_at_one_target([c[at] for c in payoffs.columns()], covered) for at, covered in tried)
    assert printed == pytest.approx(0.75)
    assert strong_stackelberg(*written_out(payoffs, sets)) == pytest.approx(1.25)
    assert vedette.solve(listed(payoffs, sets)).value == pytest.approx(1.25)


def by_margin(payoffs, resources, margin):
    """One LP for each target over its four states and the others' coverage, and one to deter him."""
    caught, lost, penalty, reward = payoffs.columns()
    count, drop = len(payoffs), np.diag(penalty - reward)
    budget = [[1] * count + [0] * 4]
    deters = linprog(np.zeros(count), [*drop, [1] * count], [*(-reward - margin), resources], bounds=(0, 1))
    values = [0.0] * (deters.status == 0)
    for at in range(count):
        his, nothing = np.array([reward[at], penalty[at]]), [0] * count
        rows = [*budget, [*nothing, *(margin - his), 0, 0], [*nothing, 0, 0, *(his + margin)]]
        limits = [resources, 0, 0]
        for other in set(range(count)) - {at}:
            rows += [[*drop[other], *-his, 0, 0], [*nothing, *-his, 0, 0]]
            limits += [-reward[other] - margin, -margin]
        equal = [[*nothing, 1, 1, 1, 1], [*-np.eye(count)[at], 0, 1, 0, 1]]
        result = linprog([*nothing, -lost[at], -caught[at], 0, 0], rows, limits, equal, [1, 0], (0, 1))
        values += [-result.fun] if result.status == 0 else []
    return max(values, default=None)


@given(small.payoffs(most=4, signed=False), st.integers(0, 3), st.sampled_from([0.1, 0.7]))
def test_a_margin_is_optimal_and_survives_the_worst_ties(payoffs, resources, margin):
    game, expected = WarningsGame(payoffs, resources), by_margin(payoffs, resources, margin)
    if expected is None:
        with pytest.raises(vedette.InputError, match="smaller"):
            vedette.solve(game, margin=margin)
        return
    solution = vedette.solve(game, margin=margin)
    assert solution.value == pytest.approx(expected, abs=1e-6)
    assert solution.figures["worst_ties_value"] == pytest.approx(expected, abs=1e-6)


def test_days_and_plans_keep_the_chance_of_every_state():
    strategy = vedette.solve(vedette.load("fare-evasion")).strategy
    days = strategy.draw(40_000, np.random.default_rng(0))
    assert ((days & 1).sum(axis=1) <= 2).all()
    assert FAMILY.from_days(strategy.game, Mixture(days)).joint == pytest.approx(strategy.joint, abs=0.012)
    assert FAMILY.read(strategy.game, strategy.describe()).joint == pytest.approx(strategy.joint)
    with pytest.raises(vedette.InputError, match="signaling = false"):
        FAMILY.read(WarningsGame(strategy.game.payoffs, 2, signaling=False), strategy.describe())
