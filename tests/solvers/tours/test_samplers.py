import json
from collections import Counter
from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog
from scipy.stats import binom, entropy

import vedette
from tests.support import tours
from vedette.games import generators
from vedette.games.mixture import Mixture
from vedette.games.payoffs import Payoffs
from vedette.games.routes import RoutesGame
from vedette.solvers.family import family
from vedette.solvers.flights import counting as matchings
from vedette.solvers.solve import resample
from vedette.solvers.tours import decompose
from vedette.solvers.tours.listing import every_day

DRAWS = 3000
PAIRS = [
    (home, away, time + wait, time + wait + 60)
    for city in "XYZ"
    for time in (0, 60)
    for home, away, wait in (("A", city, 0), (city, "A", 120))
]


def assert_draws_follow(strategy, chances, draws=DRAWS):
    seen = tours.drawn(strategy, draws)
    assert set(seen) <= {covered for covered, chance in chances.items() if chance > 0}
    low, high = binom.interval(1 - 1e-8, draws, np.clip(list(chances.values()), 0, 1))
    counts = np.array([seen[covered] for covered in chances])
    assert ((low <= counts) & (counts <= high)).all()


def mixed(game, seed, count):
    """Some days of the game, with random chances."""
    rng, days = np.random.default_rng(seed), every_day(game, 10**5)
    some = rng.permutation(len(days))[:count]
    return family(game).from_days(game, Mixture(days[some], rng.integers(1, 5, len(some))))


def greatest_entropy(covered, coverage):
    """An LP finds the sets that can be used at all, and Newton's method then weighs them."""
    count, rows = len(covered), np.vstack([covered.T, np.ones(len(covered))])
    whole = np.hstack([rows, rows, -np.append(coverage, 1)[:, None]])
    bounds = [(0, 1)] * count + [(0, None)] * (count + 1)
    usable = (
        linprog([-1] * count + [0] * (count + 1), None, None, whole, [0] * len(rows), bounds).x[:count] > 0.5
    )
    sets, logs = covered[usable].astype(float), np.zeros(covered.shape[1])
    for _ in range(200):
        chances = np.exp(sets @ logs - (sets @ logs).max())
        chances /= chances.sum()
        mean = chances @ sets
        if np.abs(mean - coverage).max() < 1e-11:
            return np.bincount(np.flatnonzero(usable), chances, count)
        step = np.linalg.lstsq((sets - mean).T * chances @ (sets - mean), coverage - mean, 1e-11)[0]
        logs += step / max(1, np.abs(step).max())
    raise AssertionError("the reference did not converge")


def check_max_entropy(case, source):
    game = source.game
    covered, held = tours.matrix(game, case.sets), game.attackable
    chances = greatest_entropy(covered[:, held], source.coverage[held])
    strategy = resample(source, "max-entropy")
    report = strategy.sampling()
    assert report.coverage_error < 1e-8
    assert strategy.coverage == pytest.approx(chances @ covered, abs=1e-6)
    assert report.entropy == pytest.approx(entropy(chances), abs=1e-5)
    assert_draws_follow(strategy, dict(zip(case.sets, chances, strict=True)))
    check_joints(strategy, covered, chances)


def check_joints(strategy, covered, chances):
    look = tuple(range(0, covered.shape[1], 2))[:4]
    joint = strategy.joints(1)(look)
    assert joint.chance.sum() == pytest.approx(1)
    for sight, chance, together in zip(*joint, strict=True):
        shown = chances * (covered[:, look] == sight).all(axis=1)
        assert [chance, *together] == pytest.approx([shown.sum(), *(shown @ covered)], abs=1e-6)


@given(tours.either(), st.integers(0, 99), st.sampled_from([1000, 6, 2, 1]))
def test_max_entropy_is_the_enumerated_distribution(case, seed, count):
    check_max_entropy(case, mixed(case.make(), seed, count))


@given(tours.either())
def test_max_entropy_on_the_face_of_an_equilibrium(case):
    check_max_entropy(case, vedette.solve(case.make()).strategy)


@pytest.mark.parametrize("patrols", [1, 2, 3])
@pytest.mark.parametrize("attack_steps", [None, [2]])
def test_each_set_counts_once_however_the_teams_share_it(patrols, attack_steps):
    case = tours.routes_of(Payoffs(0, [-1] * 4), [(0, 1), (1, 2), (2, 3)], patrols, 3)
    check_max_entropy(case, mixed(case.make(attack_steps=attack_steps), 0, 10**5))


@pytest.mark.parametrize(("marshals", "count"), [(2, 1000), (4, 1000), (4, 3), (6, 1000)])
def test_city_pairs_share_the_marshals(marshals, count):
    case = tours.flights_of(Payoffs(0, [-1] * 12), PAIRS, marshals, ["A"], (0, 60))
    check_max_entropy(case, mixed(case.make(), 1, count))
    check_max_entropy(case, mixed(case.make(attack_legs=["return"]), 1, count))


@pytest.mark.parametrize("sampler", ["support", "card"])
@given(case=tours.either(), seed=st.integers(0, 99))
def test_listed_samplers_keep_the_coverage_with_legal_days(monkeypatch, sampler, case, seed):
    monkeypatch.setattr(decompose, "CARD_RUNS", 4)
    game = case.make()
    source = mixed(game, seed, 3) if seed % 2 else vedette.solve(game).strategy
    strategy = resample(source, sampler)
    chances = Counter()
    for covered, chance in zip(
        game.covered(strategy.support.days), strategy.support.probabilities, strict=True
    ):
        chances[frozenset(game.names.where(covered))] += chance
    assert set(chances) <= set(case.sets)
    assert list(chances.values()) @ tours.matrix(game, chances) == pytest.approx(source.coverage, abs=1e-9)
    assert strategy.sampling().coverage_error < 1e-9
    assert strategy.sampling().entropy == pytest.approx(entropy(list(chances.values())), abs=1e-9)
    assert_draws_follow(strategy, chances, 500)


def test_card_lies_between_a_short_list_and_max_entropy(monkeypatch):
    monkeypatch.setattr(decompose, "CARD_RUNS", 15)
    strategy = vedette.solve(vedette.load("air-marshals").game, "flow-lp").strategy
    short, card, most = (resample(strategy, name).entropy for name in ("support", "card", "max-entropy"))
    assert short + 2 < card < most


def combed(game, coverage, orders):
    """The comb's distribution, by sweeping its offset. Coverage must be in whole sixtieths."""
    chances = Counter()
    for order, offset in product(orders, np.arange(0.5, 60) / 60):
        covered = []
        for way in (True, False):
            line = [
                at for city in order for at in range(12) if city in PAIRS[at] and game.outbound[at] == way
            ]
            teeth = np.floor(np.append(0, np.cumsum(coverage[line])) + offset)
            covered += [f"t{at}" for at, hit in zip(line, np.diff(teeth), strict=True) if hit]
        chances[frozenset(covered)] += 1 / 60 / len(orders)
    return chances


@pytest.mark.parametrize("seed", range(3))
def test_combs_draw_what_a_sweep_of_the_offset_gives(seed):
    case = tours.flights_of(Payoffs(0, [-1] * 12), PAIRS, 4, ["A"], (0, 60))
    game = case.make()
    days = every_day(game, 1000)
    source = family(game).from_days(game, Mixture(np.random.default_rng(seed).choice(days, 10)))
    plain, shuffled = (combed(game, source.coverage, o) for o in (["XYZ"], list(permutations("XYZ"))))
    assert set(shuffled) <= set(case.sets)
    comb = resample(source, "comb")
    assert comb.sampling().entropy == pytest.approx(entropy(list(plain.values())))
    assert_draws_follow(comb, plain)
    check_joints(comb, tours.matrix(game, plain), np.array(list(plain.values())))
    strategy = resample(source, "shuffled-comb")
    assert_draws_follow(strategy, shuffled)
    assert strategy.sampling().estimated == ("entropy",)
    assert strategy.sampling().entropy == pytest.approx(entropy(list(shuffled.values())), abs=0.03)
    assert strategy.sampling().coverage_error < 1e-12


@pytest.mark.parametrize("patrols", [1, 2])
def test_uniform_teams_take_every_route_independently(patrols):
    payoffs, edges = Payoffs(0, [-1] * 3), [(0, 1), (1, 2)]
    walks, game = (
        tours.routes_of(payoffs, edges, 1, 3).sets,
        tours.routes_of(payoffs, edges, patrols, 3).make(),
    )
    chances = Counter()
    for team in product(walks, repeat=patrols):
        chances[frozenset().union(*team)] += len(walks) ** -patrols
    strategy, weights = family(game).fallback(game), np.array(list(chances.values()))
    assert_draws_follow(strategy, chances)
    assert strategy.coverage == pytest.approx(weights @ tours.matrix(game, chances))
    assert strategy.sampling().entropy == pytest.approx(entropy(weights), abs=1e-9 if patrols == 1 else 0.02)
    check_joints(strategy, tours.matrix(game, chances), weights)


def test_independent_teams_report_the_coverage_that_they_lose():
    strategy = vedette.solve(RoutesGame(Payoffs(0, [-1] * 4), [], 2, 1)).strategy
    assert resample(strategy, "independent").sampling().coverage_error == pytest.approx(1 / 2 - 7 / 16)


@pytest.mark.parametrize(
    ("name", "sampler"),
    [
        ("routes", "independent"),
        ("flights", "comb"),
        ("flights", "shuffled-comb"),
        *product(["routes", "flights"], ["card", "max-entropy"]),
    ],
)
def test_plans_keep_the_whole_distribution(name, sampler):
    game = vedette.load(f"starters/{name}").game
    strategy = resample(vedette.solve(game, "max-entropy").strategy, sampler)
    again = family(game).read(game, json.loads(json.dumps(strategy.describe())))
    assert again.sampling().name == sampler
    assert again.sampling().entropy == pytest.approx(
        strategy.sampling().entropy, abs=0.05 * bool(again.sampling().estimated) + 1e-7
    )
    assert family(game).value(again) == pytest.approx(family(game).value(strategy))


def test_past_its_limits_max_entropy_names_card(monkeypatch):
    payoffs, grid = generators.covariant_payoffs(100, -1), generators.grid(100)
    for patrols, cause in ((4, "at most 3 patrols"), (3, "joint moves")):
        game = RoutesGame(payoffs, grid, patrols, 12)
        with pytest.raises(vedette.InputError, match=f"{cause}.*'card'"):
            resample(family(game).fallback(game), "max-entropy")
    monkeypatch.setattr(matchings, "MOST_CELLS", 3)
    with pytest.raises(vedette.InputError, match="'card'"):
        vedette.sample("starters/flights", 1, defender="uniform", sampler="max-entropy")


@pytest.mark.parametrize(("name", "sampler"), [("routes", "comb"), ("flights", "independent")])
def test_a_sampler_that_does_not_apply_says_which_do(name, sampler):
    with pytest.raises(vedette.InputError, match=f"not legal in a {name} game; use one of max-entropy, card"):
        vedette.sample(f"starters/{name}", 1, sampler=sampler)
