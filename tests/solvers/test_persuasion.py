from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog
from scipy.stats import binom

import vedette
from tests.support import small
from vedette.games.mixture import Mixture
from vedette.games.persuasion import PersuasionGame
from vedette.games.priors import Sampler, States, Types
from vedette.solvers.persuasion import FAMILY

SCALES = st.sampled_from([1, 1e-6, 1e6])
LEADS = st.sampled_from([0, 0, -0.5, 0.3])
"""By how much obeying must win: a margin if positive, an epsilon if negative."""


def numbers(shape, low=-3):
    size = int(np.prod(shape))
    return st.lists(st.integers(low, 3), min_size=size, max_size=size).map(lambda x: np.reshape(x, shape))


def chances(count):
    return numbers(count, 0).filter(np.any).map(lambda weights: weights / weights.sum())


def optimum(sender, receiver, prior, lead=0.0):
    """The LP over the joint chance of each state and signal, or None if it is infeasible."""
    states, actions = sender.shape
    rows = [np.zeros(sender.size)]
    for told, other in product(range(actions), repeat=2):
        row = np.zeros(sender.shape)
        row[:, told] = (receiver[:, other] - receiver[:, told] + lead) * (told != other)
        rows.append(row.ravel())
    result = linprog(
        -sender.ravel(), rows, np.zeros(len(rows)), np.kron(np.eye(states), np.ones(actions)), prior
    )
    return -result.fun if result.status == 0 else None


def check(prior, expected, lead, scale, method=None):
    game, margin = PersuasionGame(prior, epsilon=max(0, -lead) * scale), max(0, lead) * scale
    if expected is None:
        with pytest.raises(vedette.InputError, match="smaller"):
            vedette.solve(game, method, margin=margin)
        return
    solution = vedette.solve(game, method, margin=margin)
    assert solution.value / scale == pytest.approx(expected, abs=1e-6)
    assert solution.figures["obedient_value"] / scale == pytest.approx(expected, abs=1e-6)
    assert solution.figures["gain_from_disobeying"] <= game.epsilon + 1e-7 * scale
    assert solution.figures["worst_ties_value"] == solution.value if margin else solution.status == "optimal"
    assert FAMILY.read(game, solution.strategy.describe()).value() == pytest.approx(
        solution.value, abs=1e-9 * scale
    )


@given(st.integers(1, 4), st.integers(1, 4), LEADS, SCALES, st.data())
def test_listed_states_match_an_independent_lp(states, actions, lead, scale, data):
    sender, receiver = data.draw(numbers((2, states, actions)))
    prior = data.draw(chances(states))
    check(
        States(scale * sender, scale * receiver, prior), optimum(sender, receiver, prior, lead), lead, scale
    )


@pytest.mark.parametrize("lead", [0, 0.2, 50])
def test_many_states_match_an_independent_lp(lead):
    sender, noise = np.random.default_rng(0).integers(-3, 4, (2, 400, 3))
    prior = np.full(400, 1 / 400)
    check(States(sender, noise - sender), optimum(sender, noise - sender, prior, lead), lead, 1)


def profiles(sender, receiver, prior, actions):
    types = np.array(list(product(range(len(prior)), repeat=actions)))
    return sender[types], receiver[types], prior[types].prod(axis=1)


@given(st.integers(1, 4), st.integers(1, 3), LEADS, SCALES, st.data())
def test_types_match_the_lp_over_every_profile(types, actions, lead, scale, data):
    (sender, receiver), prior = data.draw(numbers((2, types))), data.draw(chances(types))
    expected = optimum(*profiles(sender, receiver, prior, actions), lead)
    for method in ("border", "explicit"):
        check(Types(actions, scale * sender, scale * receiver, prior), expected, lead, scale, method)


def test_the_value_comes_from_obeying_even_when_disobeying_would_serve_her():
    check(Types(2, [0, -1], [0, 1]), -0.25, -0.5, 1)


@given(st.integers(1, 5), st.integers(1, 30), st.data())
def test_independent_signals_keep_their_guarantee(types, actions, data):
    (sender, receiver), prior = data.draw(numbers((2, types), low=0)), data.draw(chances(types))
    game = PersuasionGame(Types(actions, sender, receiver, prior))
    best, simple = vedette.solve(game), vedette.solve(game, "independent")
    assert (1 - 1 / np.e) * simple.bound - 1e-7 <= simple.value <= best.value + 1e-7 <= simple.bound + 2e-7
    assert simple.figures["gain_from_disobeying"] <= 1e-7
    assert simple.figures["obedient_value"] == pytest.approx(simple.value)
    assert FAMILY.read(game, simple.strategy.describe()).value() == pytest.approx(simple.value)


@pytest.mark.parametrize("method", ["border", "independent"])
def test_the_rule_recommends_each_type_as_often_as_it_says(method):
    prior = np.array([0.1, 0.2, 0.3, 0.15, 0.25])
    types = Types(4, [5, 3, 3, 0, 1], [-4, -1, -1, 3, 0.5], prior)
    scheme, rng = vedette.solve(PersuasionGame(types), method).strategy, np.random.default_rng(0)
    for some in map(list, small.subsets(range(5), 5)):
        assert scheme.recommended[some].sum() <= 1 - (1 - prior[some].sum()) ** 4 + 1e-12
    states = rng.choice(5, (60_000, 4), p=prior)
    signals = scheme.recommend(states, rng)
    assert np.bincount(signals) / 60_000 == pytest.approx([0.25] * 4, abs=0.008)
    found = np.bincount(states[np.arange(60_000), signals], minlength=5) / 60_000
    assert found == pytest.approx(scheme.recommended, abs=0.008)


def trial(size, rng):
    guilty = rng.random(size) < 1 / 3
    return np.tile([1, 0], (size, 1)), np.column_stack([guilty, ~guilty])


@pytest.mark.parametrize("epsilon", [0, 0.2])
def test_the_black_box_scheme_earns_the_mean_of_its_samples_optima(epsilon):
    guilty = np.arange(21)
    expected = binom.pmf(guilty, 20, 1 / 3) @ np.minimum(1, guilty / 20 * 2 / (1 - epsilon))
    game = PersuasionGame(
        Sampler(2, trial, sender_range=(0, 1), receiver_range=(0, 1)), epsilon=epsilon, samples=20
    )
    solution = vedette.solve(game)
    assert (solution.method, solution.status, solution.figures["epsilon"]) == (
        "sampling",
        "approximate",
        epsilon,
    )
    assert solution.value < expected < solution.value + 7 * solution.figures["standard_error"]
    assert FAMILY.read(game, solution.strategy.describe()).value() == solution.value
    days = solution.strategy.draw(4000, np.random.default_rng(0))
    convicted = days[days[:, 0] == 0]
    assert len(convicted) / 4000 == pytest.approx(expected, abs=0.03)
    assert (convicted[:, 4] - convicted[:, 3]).mean() <= epsilon + 0.06


def test_days_give_back_the_table_under_the_true_prior():
    scheme = vedette.solve(vedette.load("prosecutor")).strategy
    copy = FAMILY.from_days(scheme.game, Mixture(scheme.draw(20_000, np.random.default_rng(0))))
    assert copy.states is scheme.game.prior
    assert copy.table == pytest.approx(np.array([[1, 0], [0.5, 0.5]]), abs=0.02)


@pytest.mark.parametrize(
    ("make", "method", "cause"),
    [
        (lambda: Types(100, range(50), range(50)), "explicit", "too many states to list"),
        (lambda: Types(1000, [0, 1], [0, 1]), "sampling", "too many for the LP"),
        (lambda: Types(10**9, [0], [0]), None, "1 to 1,000 actions"),
        (lambda: States([[1, 0]], [[1, 0]]), "border", "draw 'types'"),
        (lambda: States([[1, 0]], [[1, 0, 2]]), None, "got shapes"),
        (lambda: Sampler(2, trial), "explicit", "use the method sampling"),
        (lambda: Sampler(3, trial), None, r"shape \(3, 3\)"),
        (lambda: Sampler(2, trial, sender_range=(0, 0.5)), None, "outside the stated range"),
    ],
)
def test_refusals_give_the_reason(make, method, cause):
    with pytest.raises(vedette.InputError, match=cause):
        vedette.solve(PersuasionGame(make()), method)
