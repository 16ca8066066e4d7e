"""Each sampler's whole distribution, against one enumerated from its definition."""

import json
from collections import Counter, defaultdict
from fractions import Fraction
from itertools import combinations, pairwise, permutations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chisquare

from tests.support.small import subsets
from tests.support.spying import as_sets
from vedette import InputError, sample, solve
from vedette.games.generators import covariant_payoffs
from vedette.games.targets import TargetsGame
from vedette.solvers.solve import resample
from vedette.solvers.subsets import SAMPLERS, MaxEntropy
from vedette.solvers.subsets.listed_entropy import listed_max_entropy
from vedette.solvers.targets.strategy import read

COVERAGES = [
    ([8, 8, 4, 4], 2),
    ([11, 1, 6, 3, 3], 2),
    ([12, 0, 7, 5, 9, 3], 3),
    ([7, 2, 9, 3], 2),
    ([3, 6, 2], 3),
    ([9, 3], 1),
    ([12, 0], 1),
    ([0, 0], 0),
    ([5], 1),
]
"""In twelfths, each with its guards. Some leave guards idle."""


def comb(coverage, resources, order=None):
    found, order = defaultdict(Fraction), range(len(coverage)) if order is None else order
    edges = np.cumsum([0, *(coverage[i] for i in order)])
    for height in range(12):
        teeth = [Fraction(2 * height + 1, 24) + tooth for tooth in range(resources)]
        day = [i for i, (a, b) in zip(order, pairwise(edges), strict=True) if any(a < t < b for t in teeth)]
        found[tuple(sorted(day))] += Fraction(1, 12)
    return found


def shuffled_comb(coverage, resources):
    found, orders = Counter(), list(permutations(range(len(coverage))))
    for order in orders:
        found.update(comb(coverage, resources, order))
    return {day: chance / len(orders) for day, chance in found.items()}


def independent(coverage, resources):
    found, positive = defaultdict(Fraction), [i for i, share in enumerate(coverage) if share]
    for order in permutations(positive, min(resources, len(positive))):
        chance, left = Fraction(1), sum(coverage)
        for target in order:
            chance, left = chance * coverage[target] / left, left - coverage[target]
        found[tuple(sorted(order))] += chance
    return found


def card(coverage, resources):
    sure = [i for i, share in enumerate(coverage) if share == 1]
    free = [i for i, share in enumerate(coverage) if 0 < share < 1]
    if not free:
        return {tuple(sure): Fraction(1)}
    found, choices = defaultdict(Fraction), list(combinations(free, min(len(free), resources - len(sure))))
    for choice in choices:
        vertex = tuple(sorted([*sure, *choice]))
        share = min(coverage[i] if i in choice else 1 - coverage[i] for i in free)
        found[vertex] += share / len(choices)
        rest = [(x - share * (i in vertex)) / (1 - share) for i, x in enumerate(coverage)]
        for day, chance in card(rest, resources).items():
            found[day] += (1 - share) * chance / len(choices)
    return found


def max_entropy(coverage, resources):
    """By iterative proportional fitting from the uniform distribution."""
    days = subsets(range(len(coverage)), resources)
    days = [day for day in days if len(day) == resources or sum(coverage) < resources]
    chances = np.full(len(days), 1 / len(days))
    holds = np.array([[target in day for day in days] for target in range(len(coverage))])
    for _, target in product(range(300), range(len(coverage))):
        for side, share in ((holds[target], coverage[target]), (~holds[target], 1 - coverage[target])):
            chances[side] *= float(share) / (chances[side].sum() or 1)
    return {day: chance for day, chance in zip(days, chances, strict=True) if chance}


DEFINITIONS = {
    "comb": comb,
    "support": comb,
    "shuffled-comb": shuffled_comb,
    "independent": independent,
    "card": card,
    "max-entropy": max_entropy,
}


def assert_draws(sampler, expected, size=20_000):
    days, counts = np.unique(
        sampler.draw(size, np.random.default_rng(1)) @ (1 << np.arange(len(sampler.wanted))),
        return_counts=True,
    )
    drawn = dict(zip(days.tolist(), counts, strict=True))
    observed = [drawn.pop(sum(1 << target for target in day), 0) for day in expected]
    assert not drawn
    assert len(expected) == 1 or chisquare(observed, size * np.array(list(expected.values()))).pvalue > 1e-4


@pytest.mark.parametrize(("twelfths", "resources"), COVERAGES)
@pytest.mark.parametrize("name", DEFINITIONS)
def test_the_whole_distribution_matches_its_definition(name, twelfths, resources):
    wanted, count = np.array(twelfths) / 12, len(twelfths)
    exact = DEFINITIONS[name]([Fraction(share, 12) for share in twelfths], resources)
    expected = {day: float(chance) for day, chance in exact.items()}
    sampler = SAMPLERS[name](wanted, resources)
    assert_draws(sampler, expected)
    if sampler.distribution is not None:
        assert as_sets(sampler.distribution) == pytest.approx(expected)

    days = np.array([[target in day for target in range(count)] for day in expected])
    chances, report = np.array(list(expected.values())), sampler.report
    assert report.estimated == ("entropy",) * (name == "card")
    assert report.entropy == pytest.approx(-chances @ np.log(chances), abs=0.02 if report.estimated else 1e-8)
    assert report.coverage_error == pytest.approx(np.abs(chances @ days - wanted).max(), abs=1e-9)
    for look in subsets(range(count), 3):
        sights, chance, covered = sampler.joints(len(look))(look)
        matches = (days[:, list(look)] == sights[:, None]).all(axis=2) * chances
        allowed = 1e-8 if sampler.closed(len(look)) else 0.015
        assert chance.sum() == pytest.approx(1)
        assert np.abs(chance - matches.sum(axis=1)).max() < allowed
        assert np.abs(covered - matches @ days).max() < allowed


@given(
    st.lists(
        st.sampled_from([0, 1e-11, 1e-5, 0.2, 0.2 + 1e-9, 0.5, 0.97, 1 - 1e-7, 1]), min_size=1, max_size=30
    ),
    st.sampled_from([0, 1e-10, 1e-6, 1e-2, 0.5, 3]),
)
def test_max_entropy_reaches_coverage_near_every_face(shares, idle):
    resources = int(np.ceil(sum(shares) + idle))
    last = np.clip(resources - idle - sum(shares), 0, 1)
    wanted = np.array([*shares, last])
    sampler = MaxEntropy(wanted, resources)
    assert np.abs(sampler.coverage - wanted).max() < 1e-10
    assert sampler.draw(50, np.random.default_rng(0)).sum(axis=1).max() <= resources


@pytest.mark.parametrize("name", ["comb", "shuffled-comb", "card", "max-entropy", "independent"])
def test_larger_draws_keep_the_budget_and_the_stated_coverage(name):
    strategy = resample(solve(TargetsGame(covariant_payoffs(30), 9)).strategy, name)
    days = strategy.draw(3_000, np.random.default_rng(0))
    assert set(days.sum(axis=1)) == {9}
    assert np.abs(days.mean(axis=0) - strategy.coverage).max() < 0.04


@pytest.mark.parametrize(
    ("wanted", "resources"),
    [(np.linspace(0.02, 0.18, 10), 1), ([0.9, 0.5] + [0.6 / 14] * 14, 2), ([0.25] * 16, 4)],
)
def test_scaled_independent_keeps_coverage_whatever_one_target_shows(wanted, resources):
    sampler = SAMPLERS["independent-scaled"](np.array(wanted), resources)
    assert resources < sampler.guards < len(wanted)
    assert sampler.report.over_budget == sampler.guards - resources
    assert "exceeds the budget" in sampler.report.explain()
    assert set(sampler.draw(50, np.random.default_rng(0)).sum(axis=1)) == {sampler.guards}
    for target in range(len(wanted)):
        _, chance, covered = sampler.joints(1)((target,))
        assert np.delete(covered - chance[:, None] * wanted, target, axis=1).min() >= -1e-12


@pytest.mark.parametrize(("twelfths", "resources"), COVERAGES)
def test_max_entropy_over_listed_days_is_the_same(twelfths, resources):
    days = np.array(
        [[i in day for i in range(len(twelfths))] for day in subsets(range(len(twelfths)), resources)]
    )
    found = as_sets(listed_max_entropy(days, np.array(twelfths) / 12).distribution)
    expected = max_entropy([Fraction(share, 12) for share in twelfths], resources)
    assert {day: chance for day, chance in found.items() if chance > 1e-9} == pytest.approx(
        expected, abs=1e-9
    )


@pytest.mark.parametrize("name", SAMPLERS)
def test_a_saved_plan_draws_the_same_way(name):
    game = TargetsGame(covariant_payoffs(5), 2)
    strategy = resample(solve(game).strategy, name)
    again = read(game, json.loads(json.dumps(strategy.describe())))
    assert again.sampling().name == name
    assert again.sampling().entropy == pytest.approx(strategy.sampling().entropy)
    assert again.coverage == pytest.approx(strategy.coverage)


def test_listed_deployments_take_only_samplers_that_keep_to_them():
    game = TargetsGame(covariant_payoffs(3), deployments=[["t0", "t1"], ["t2"], ["t1"]])
    days = sample(game, 200, sampler="max-entropy", seed=0).days
    assert {day.tobytes() for day in days} <= {day.tobytes() for day in game.deployments}
    with pytest.raises(InputError, match="use support or max-entropy"):
        sample(game, 1, sampler="comb")


@pytest.mark.parametrize(
    ("name", "count", "cause"), [("max-entropy", 100_002, "card"), ("card", 2_002, "2,000")]
)
def test_past_its_limit_a_sampler_names_another(name, count, cause):
    with pytest.raises(InputError, match=cause):
        SAMPLERS[name](np.full(count, 0.5), count // 2)


@pytest.mark.parametrize("count", [1, 7, 256, 257])
def test_comb_draws_the_days_of_its_teeth_whatever_its_size(count):
    coverage = np.random.default_rng(count).choice([0, 0.25, 0.3, 0.71, 1], count)
    edges = np.append(0, coverage.cumsum())
    teeth = np.floor(edges + np.random.default_rng(0).random((500, 1)))
    days = SAMPLERS["comb"](coverage, count).draw(500, np.random.default_rng(0))
    assert (days == (np.diff(teeth) > 0)).all()
