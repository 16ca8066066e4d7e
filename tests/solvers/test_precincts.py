from itertools import islice

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import vedette
from tests.support import CASES
from tests.support.elections import distribution, elections, optimum, overturns, worth
from tests.support.small import subsets
from vedette.errors import InputError
from vedette.games.mixture import Mixture
from vedette.games.precincts import PrecinctsGame, noisy_votes, random_votes
from vedette.solvers.precincts import (
    FAMILY,
    attack_table,
    best_response,
    class_double_oracle,
    fewest_guards,
    unguarded_attack,
)
from vedette.solvers.precincts.band_refinement import BandRefinement, one_band
from vedette.solvers.precincts.guarding import Risk
from vedette.solvers.precincts.moments import DEGREE, Moments
from vedette.solvers.precincts.set_double_oracle import SetDoubleOracle
from vedette.solvers.precincts.strategy import PrecinctsStrategy, read
from vedette.solvers.precincts.threats import Threats
from vedette.solvers.search import Clock, OutOfTimeError, Search


def any_strategy(game, seed):
    rng = np.random.default_rng(seed)
    classes = np.unique(rng.integers(4, size=len(game.names)), return_inverse=True)[1]
    days = [rng.permutation(len(classes))[: rng.integers(game.resources + 1)] for _ in range(4)]
    counts = [np.bincount(classes[day], minlength=classes.max() + 1) for day in days]
    return PrecinctsStrategy(game, classes, Mixture(counts, rng.random(4)))


def assert_solved(game, method=None):
    solution = vedette.solve(game, method)
    assert solution.status == "optimal"
    assert solution.value == pytest.approx(optimum(game), abs=1e-6)
    assert solution.value == pytest.approx(worth(solution.strategy), abs=1e-7)
    assert max(map(len, distribution(solution.strategy)[0])) <= game.resources


@pytest.mark.parametrize("method", FAMILY.methods)
@given(elections())
def test_methods_match_enumeration(method, game):
    assert_solved(game, method)


@given(elections(most=5, leaky=True))
def test_planning_for_a_leak_matches_enumeration(game):
    assert_solved(game)


@settings(max_examples=20)
@given(elections())
def test_local_search_and_unlisted_attacks_reach_the_optimum(game):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(class_double_oracle, "QUICK_WAYS", 0)
        assert_solved(game)
        patch.setattr(attack_table, "MOST_SUBSETS", 0)
        assert_solved(game)
        strategy = vedette.solve(game).strategy
        assert best_response(strategy).floor == pytest.approx(worth(strategy), abs=1e-6)
        pooled = any_strategy(game, 0)
        assert best_response(pooled).floor <= worth(pooled) + 1e-9


@given(elections() | elections(most=5, leaky=True), st.integers(0, 99))
def test_best_response_to_any_strategy(game, seed):
    strategy = any_strategy(game, seed)
    response = best_response(strategy)
    assert (response.value, response.floor) == pytest.approx((worth(strategy),) * 2)
    assert best_response(read(game, strategy.describe())).value == pytest.approx(response.value)


@given(elections(), st.integers(0, 99))
def test_the_defenders_exact_replies_agree_with_trying_every_set(game, seed):
    threats, search = Threats(game), Search(game, FAMILY.value)
    if not threats:
        return
    count = len(game.names)
    listing = attack_table.AttackTable(threats, np.arange(count))
    attacker_mix = np.random.default_rng(seed).random(len(listing.attacks))
    attacks = [
        (int(t), tuple(row[row >= 0].tolist()))
        for t, row in zip(listing.owners, listing.attacks, strict=True)
    ]
    least = min(
        attacker_mix
        @ [overturns(game.votes[threats[t].outcome].tolist(), day, attack) for t, attack in attacks]
        for day in subsets(range(count), game.resources)
    )
    risk = Risk(listing, attacker_mix @ listing.signs)
    for counts, floor in (risk.exhaust(search, 3), risk.solve(search, 60)):
        assert (risk(counts).min(), floor) == pytest.approx((least, least), abs=1e-6)
    assert SetDoubleOracle(threats, search).milp_defences(attacks, attacker_mix).proven == pytest.approx(
        -least, abs=1e-6
    )


@settings(max_examples=10)
@given(elections(most=8))
def test_coarse_games_bracket_the_value(game):
    threats, search = Threats(game), Search(game, FAMILY.value)
    if threats and game.resources:
        refinement = BandRefinement(threats, search)
        refinement.start()
        refinement.climb()
        assert search.value == pytest.approx(worth(search.strategy))
        assert search.bound >= optimum(game) - 1e-7


def relaxable(game):
    return game.resources and game.attacks <= DEGREE and Threats(game)


@settings(max_examples=40)
@given(elections().filter(relaxable), st.booleans())
def test_the_relaxation_holds_at_every_step(game, pooled):
    threats = Threats(game)
    moments = Moments(
        attack_table.AttackTable(threats, threats.classes if pooled else np.arange(len(game.names)))
    )
    best = max(floor for floor, _ in islice(moments.floors(Search(game, FAMILY.value)), 12))
    assert best <= -optimum(game) + 1e-8


@given(elections().filter(relaxable), st.integers(0, 99), st.sampled_from([0, 1e-4, 1e-2, 1]))
def test_any_multipliers_give_a_floor_under_her_exact_reply(game, seed, scale):
    threats, rng = Threats(game), np.random.default_rng(seed)
    listing = attack_table.AttackTable(threats, threats.classes)
    moments, attacker_mix = Moments(listing), rng.random(len(listing.attacks))
    attacker_mix *= (threats.chances / np.bincount(listing.owners, attacker_mix))[listing.owners]
    least = Risk(listing, attacker_mix @ listing.signs).exhaust(Search(game, FAMILY.value), 1)[1]
    tests = moments._patterns, moments._squares, moments._budget
    assert (
        moments.floor(attacker_mix, *(rng.normal(0, scale, test.shape[0]) for test in tests)) <= least + 1e-9
    )


@settings(max_examples=20)
@given(elections(most=8).filter(relaxable), st.integers(1, 8))
def test_relaxed_bands_bound_the_value(game, count):
    search = Search(game, FAMILY.value)
    BandRefinement(Threats(game), search)._relax(0, count, 0)
    assert search.bound >= optimum(game) - 1e-8


def test_band_refinement_relaxes_what_it_cannot_enumerate(monkeypatch):
    monkeypatch.setattr("vedette.solvers.precincts.band_refinement.MOST_WAYS", 1)
    game = PrecinctsGame([[lead, 0] for lead in (9, 8, 6, 5, 4, 3, 2)] + [[0, 24]], 2, 3)
    search = Search(game, FAMILY.value)
    refinement = BandRefinement(Threats(game), search)
    refinement.start()
    assert search.bound > optimum(game) + 0.05
    refinement.climb()
    assert optimum(game) - 1e-8 <= search.bound <= optimum(game) + 0.01


def test_the_relaxation_stops_when_time_is_up():
    game = PrecinctsGame([[9, 4]] * 6 + [[0, 22]], 3, 3)
    threats, clock = Threats(game), Clock()
    floors = Moments(attack_table.AttackTable(threats, threats.classes)).floors(
        Search(game, FAMILY.value, clock)
    )
    next(floors)
    clock.limit = 0
    with pytest.raises(OutOfTimeError):
        next(floors)


@given(elections())
def test_the_bound_from_one_band_holds(game):
    assert one_band(Threats(game)) >= optimum(game) - 1e-7


def test_the_bound_from_one_band_is_exact_for_equal_precincts():
    game = PrecinctsGame([[9, 4]] * 6 + [[0, 22]], 3, 3)
    assert one_band(Threats(game)) == pytest.approx(optimum(game), abs=1e-7) == -0.5


@given(elections(), st.integers(0, 127))
def test_the_attack_on_known_guards_is_the_smallest(game, bits):
    guarded = [precinct for precinct in range(len(game.names)) if bits >> precinct & 1]
    votes = game.votes[0].tolist()
    winning = [a for a in subsets(range(len(game.names)), game.attacks) if overturns(votes, guarded, a)]
    attack = unguarded_attack(game, np.isin(np.arange(len(game.names)), guarded))
    assert (attack is None) == (not winning)
    assert attack is None or (tuple(attack) in winning and len(attack) == len(winning[0]))


@given(elections(most=6))
def test_fewest_guards(game):
    everything, possible = range(len(game.names)), game.votes[game.probabilities > 0].tolist()

    def safe(day):
        return not any(overturns(v, day, a) for v in possible for a in subsets(everything, game.attacks))

    guards, least = fewest_guards(game)
    assert safe(game.names.select(guards))
    assert len(guards) == least == len(next(filter(safe, subsets(everything, 9))))


def test_a_tie_overturns_and_fewer_attacks_can_be_better():
    assert unguarded_attack(vedette.load(CASES / "precincts-tie.toml").game) == [0]
    game = PrecinctsGame([[9, 0], [0, 4], [0, 4]], 0, 2)
    assert unguarded_attack(game) == [0]


def test_guarded_votes_count_when_testing_an_attack():
    game = PrecinctsGame([[50, 0], [6, 5], [0, 10]], 1, 1)
    assert unguarded_attack(game, np.array([True, False, False])) is None


def test_thousands_of_interchangeable_precincts_are_one_class():
    votes = [[100 + precinct % 7, 60] for precinct in range(3000)]
    votes.append([0, sum(a - b for a, b in votes) - 30])
    solution = vedette.solve(PrecinctsGame(votes, 1000, 2))
    assert solution.status == "optimal"
    assert solution.value == pytest.approx(1000 * 999 / (3000 * 2999) - 1)
    days = solution.strategy.draw(50, np.random.default_rng(0))
    assert set(days.sum(axis=1)) == {1000}
    assert days[:, :-1].any(axis=0).all()


@pytest.mark.parametrize("method", FAMILY.methods)
def test_huge_counts_change_nothing(method):
    votes = random_votes(8, 3, seed=3)
    small, large = (vedette.solve(PrecinctsGame(votes * scale, 2, 2), method) for scale in (1, 10**6))
    assert -1 < small.value < 0
    assert (large.value, large.bound) == pytest.approx((small.value, small.value))


@pytest.mark.parametrize("method", FAMILY.methods)
def test_no_time_still_gives_a_strategy_and_a_valid_bound(method):
    game = vedette.load("close-election").game
    solution = vedette.solve(game, method, time_limit=0)
    assert solution.value == pytest.approx(worth(solution.strategy))
    assert solution.bound >= optimum(game)


def test_an_unopposed_winner_is_safe():
    assert vedette.solve(PrecinctsGame([[3], [4]], 0, 2)).value == 0


def test_methods_refuse_what_does_not_suit_them():
    with pytest.raises(InputError, match="more than 10,000,000 entries"):
        vedette.solve(PrecinctsGame(random_votes(200, seed=1), 5, 20), "full-lp")
    leaky = vedette.load("close-election").variant({"game.leakage": {"model": "watched", "count": 1}})
    with pytest.raises(InputError, match="does not plan for leakage"):
        vedette.solve(leaky, "double-oracle-milp")


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        ({"support": [{"probability": 1, "cover": ["p0", "p1", "p2"]}]}, "the budget is 2"),
        ({"support": [{"probability": 1, "cover": ["p9"]}]}, "unknown precinct 'p9'"),
        ({"support": [{"probability": 0.5, "cover": []}]}, "sum to 0.5"),
        ({"support": [{"probability": 1, "draw": {"a": 1}}]}, "unknown class 'a'"),
        ({"classes": {"a": ["p0"]}, "support": [{"probability": 1, "draw": {"a": 2}}]}, "more guards than"),
        ({"classes": {"a": ["p0", "p1"]}, "support": [{"probability": 1, "cover": ["p0"]}]}, "is in a class"),
        ({"classes": {"a": ["p0"], "b": ["p0"]}, "support": [{"probability": 1}]}, "listed twice"),
    ],
)
def test_bad_plans(plan, cause):
    with pytest.raises(InputError, match=cause):
        read(PrecinctsGame(random_votes(4), 2, 2), plan)


@pytest.mark.parametrize(
    ("votes", "cause"),
    [
        ([[1, 2], [2, 1]], "'c0' and 'c1' tie at the top with 3"),
        ([[1.5, 2]], "whole numbers"),
        ([[-1, 2]], "at least 0"),
        ([[float("nan"), 2]], "finite"),
        ([1, 2], "precincts by candidates"),
    ],
)
def test_bad_votes(votes, cause):
    with pytest.raises(InputError, match=cause):
        PrecinctsGame(votes, 1, 1)


def test_the_search_for_safe_guards_gets_no_time_beyond_the_limit(monkeypatch):
    given = []
    monkeypatch.setattr(
        "vedette.solvers.precincts.fewest_guards",
        lambda game, seconds: given.append(seconds) or fewest_guards(game, seconds),
    )
    game = PrecinctsGame(noisy_votes(random_votes(8), 20, 4), 1, 2)
    figures = vedette.solve(game, time_limit=1e-9).figures
    assert given == [0]
    assert (
        0 < figures["guards_for_safety_bound"] <= len(fewest_guards(game)[0]) <= figures["guards_for_safety"]
    )


def test_noise_has_the_stated_deviation_and_fewer_samples_are_a_prefix():
    votes = np.full((50, 2), 1000)
    many = noisy_votes(votes, 10, 40, seed=2)
    assert (many - votes).std() == pytest.approx(10, rel=0.05)
    assert (noisy_votes(votes, 10, 3, seed=2) == many[:3]).all()
    with pytest.raises(InputError, match="nearly always tied"):
        noisy_votes(votes, 0, 3)
