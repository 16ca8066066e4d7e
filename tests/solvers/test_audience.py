from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog
from scipy.stats import binom

import vedette
from vedette.games.audience import AudienceGame, Days
from vedette.games.mixture import Mixture
from vedette.games.objectives import Additive, ByCount, Coverage, SetFunction
from vedette.solvers.audience import FAMILY
from vedette.solvers.audience.min_norm import maximise
from vedette.solvers.sampled import untimed

SEEDS = st.integers(0, 10**6)
SHAPES = ["count", "additive", "coverage", "function"]


def objective_of(shape, count, rng, scale=1):
    """An objective, and the same thing as a plain function of one set."""
    weights, groups = scale * rng.integers(0, 4, count), rng.random((count, count)) < 0.3
    groups[np.arange(count), rng.integers(count, size=count)] = True
    values = np.cumsum([-scale, *weights])
    if shape == "count":
        return ByCount(values), lambda acts: values[sum(acts)]
    if shape == "additive":
        return Additive(weights), lambda acts: weights @ acts
    if shape == "coverage":
        return Coverage(count, map(np.flatnonzero, groups), weights), lambda acts: weights @ (groups @ acts)

    def complete(acts):
        return weights @ ~(groups @ ~acts)

    return SetFunction(count, complete, "supermodular"), complete


def optimum(gains, functions, prior, channel):
    """The LP over every state and set, with obedience both ways."""
    sets = np.array(list(product([False, True], repeat=gains.shape[1])))
    heard = np.eye(len(sets), dtype=bool) if channel == "public" else None
    rows = [
        np.outer(gains[:, at], signal * np.where(acts, -1, 1)).ravel()
        for at, acts in enumerate(sets.T)
        for signal in ([acts, ~acts] if heard is None else heard)
    ]
    worth = [-function(acts) for function in functions for acts in sets]
    return -linprog(
        worth, rows, np.zeros(len(rows)), np.kron(np.eye(len(prior)), np.ones(len(sets))), prior
    ).fun


def small_game(seed, shapes=SHAPES, scale=1, **keys):
    rng = np.random.default_rng(seed)
    states, count = rng.integers(1, 5, 2)
    gains, weights = rng.integers(-4, 3, (states, count)), rng.integers(0, 4, states) + np.eye(states)[0]
    objectives, functions = zip(
        *(objective_of(rng.choice(shapes), count, rng, scale) for _ in gains), strict=True
    )
    game = AudienceGame(scale * gains, objectives, weights / weights.sum(), **keys)
    unscaled = [lambda acts, f=f: f(acts) / scale for f in functions]
    return game, optimum(gains + game.epsilon / scale, unscaled, game.probabilities, game.channel)


@pytest.mark.parametrize("channel", ["private", "public"])
@given(SEEDS, st.sampled_from([0, 0, 0.5]), st.sampled_from([1, 2**-20, 2**20]))
def test_small_games_match_enumeration(channel, seed, epsilon, scale):
    game, expected = small_game(seed, scale=scale, channel=channel, epsilon=epsilon * scale)
    solution = vedette.solve(game)
    assert solution.status == "optimal"
    assert solution.value / scale == pytest.approx(expected, abs=1e-6)
    assert solution.figures["obedient_value"] / scale == pytest.approx(expected, abs=1e-6)
    assert solution.figures["gain_from_disobeying"] <= game.epsilon + 1e-7 * scale
    assert FAMILY.read(game, solution.strategy.describe()).value() / scale == pytest.approx(
        expected, abs=1e-6
    )


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("seed", range(3))
def test_the_oracles_for_large_audiences_match_enumeration(shape, seed, monkeypatch):
    rng = np.random.default_rng(seed)
    gains, (objective, function) = rng.integers(-5, 3, (4, 7)), objective_of(shape, 7, rng)
    for module in ("pricing", "private"):
        monkeypatch.setattr(f"vedette.solvers.audience.{module}.MOST_LISTED", 0)
    solution = vedette.solve(AudienceGame(gains, objective))
    assert solution.status == "optimal"
    assert solution.value == pytest.approx(optimum(gains, [function] * 4, [0.25] * 4, "private"), abs=1e-6)


@given(SEEDS)
def test_the_minimum_norm_point_finds_the_best_set(seed):
    rng = np.random.default_rng(seed)
    objective, prices = objective_of("function", 6, rng)[0], rng.integers(-4, 2, 6)

    def worth(sets):
        return objective(sets) + sets @ prices

    best, ceiling = maximise(worth, 6, untimed(AudienceGame([[1] * 6], objective)))
    expected = worth(np.array(list(product([False, True], repeat=6)))).max()
    assert (worth(best[None])[0], ceiling) == pytest.approx((expected, expected), abs=1e-9)


@given(SEEDS)
def test_continuous_greedy_keeps_its_guarantee_and_its_bound(seed):
    game, expected = small_game(seed, ["additive", "coverage"])
    solution = vedette.solve(game, "continuous-greedy")
    assert (1 - 1 / np.e) * expected - 1e-7 <= solution.value <= expected + 1e-7 <= solution.bound + 2e-7
    assert solution.figures["gain_from_disobeying"] <= 1e-7


def test_a_large_submodular_function_goes_to_continuous_greedy():
    gains = np.random.default_rng(0).uniform(-1, 0.4, (3, 20))
    solution = vedette.solve(
        AudienceGame(gains, SetFunction(20, lambda acts: acts.sum() ** 0.5, "submodular"))
    )
    best = vedette.solve(AudienceGame(gains, ByCount(np.arange(21) ** 0.5))).value
    assert solution.method == "continuous-greedy"
    assert (1 - 1 / np.e) * best <= solution.value <= best + 1e-9 <= solution.bound


@given(SEEDS, st.sampled_from(SHAPES))
def test_gains_and_expectations_follow_from_the_function(seed, shape):
    rng, sets = np.random.default_rng(seed), np.array(list(product([False, True], repeat=4)))
    (objective, function), chances = objective_of(shape, 4, rng), rng.integers(0, 5, 4) / 4
    values = np.array([function(acts) for acts in sets])
    more = np.array([[function(acts | one) for one in np.eye(4, dtype=bool)] for acts in sets])
    assert objective.gains(sets) == pytest.approx(more - values[:, None])
    assert objective.expected(chances[None])[0] == pytest.approx(
        np.where(sets, chances, 1 - chances).prod(1) @ values
    )


def test_public_signals_fall_far_behind_private_ones():
    game = AudienceGame([[1] * 99, [-1] * 99], ByCount([0] + [1] * 99), [0.01, 0.99])
    assert [vedette.solve(game.on(each)).value for each in ("private", "public")] == pytest.approx([1, 0.02])


def weather(size, rng):
    return np.where(rng.random((size, 1)) < 0.2, 1, -1) * np.ones(2)


@pytest.mark.parametrize(("channel", "factor"), [("private", 3), ("public", 2)])
def test_a_sampled_prior_earns_the_mean_of_its_samples_optima(channel, factor):
    good = np.arange(16)
    expected = binom.pmf(good, 15, 0.2) @ np.minimum(1, factor * good / 15)
    solution = vedette.solve(AudienceGame(weather, ByCount([0, 1, 1]), channel=channel, samples=15))
    assert solution.value < expected < solution.value + 7 * solution.figures["standard_error"]
    _, gains, told = Days.of(solution.strategy.draw(3000, np.random.default_rng(0)))
    assert told.any(axis=1).mean() == pytest.approx(expected, abs=0.035)
    assert (gains * told).mean(axis=0).min() >= -0.04


def test_days_give_back_the_scheme():
    scheme = vedette.solve(vedette.load("starters/audience")).strategy
    copy = FAMILY.from_days(scheme.game, Mixture(scheme.draw(30_000, np.random.default_rng(0))))
    assert copy.beliefs.stake == pytest.approx(scheme.beliefs.stake, abs=0.03)


def mixed(count):
    return np.random.default_rng(0).uniform(-1, 1, (8, count))


@pytest.mark.parametrize(
    ("make", "method", "cause"),
    [
        (lambda: AudienceGame(mixed(40), Additive([1] * 40), channel="public"), None, "NP-hard"),
        (
            lambda: AudienceGame(mixed(2), Additive([1, 1]), channel="public"),
            "column-generation",
            "use explicit",
        ),
        (lambda: AudienceGame(mixed(2), ByCount([0, 0, 1])), "continuous-greedy", "submodular"),
        (lambda: AudienceGame(mixed(17), SetFunction(17, np.sum)), None, "at most 16 receivers"),
        (lambda: AudienceGame(mixed(3), Additive([1, 1])), None, "for 2 receivers, but there are 3"),
        (
            lambda: AudienceGame(weather, Additive([1, 1]), gain_range=(0, 1)),
            None,
            "outside the stated range",
        ),
        (lambda: SetFunction(3, lambda acts: acts.sum() % 3), None, "never fall"),
        (lambda: SetFunction(30, lambda acts: -acts.sum()), None, "never fall"),
        (lambda: SetFunction(3, np.all, "submodular"), None, "not submodular"),
        (lambda: SetFunction(30, np.any, "supermodular"), None, "not supermodular"),
        (lambda: SetFunction(2, lambda acts: np.nan), None, "finite"),
    ],
)
def test_refusals_give_the_reason(make, method, cause):
    with pytest.raises(vedette.InputError, match=cause):
        vedette.solve(make(), method)
