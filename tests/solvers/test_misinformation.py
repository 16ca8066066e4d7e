from contextlib import suppress
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vedette
from tests.support import CASES, stated
from tests.support.misinformation import MODELS, Small, draw_small, small_games
from vedette.games.channels import Reach, heavy_tailed
from vedette.games.misinformation import MisinformationGame
from vedette.solvers.misinformation import FAMILY, oracles, table
from vedette.solvers.misinformation.branching import best_set
from vedette.solvers.misinformation.cover import Cover, WorkCounter, greedy
from vedette.solvers.misinformation.ftpl import ftpl
from vedette.solvers.misinformation.gradient import Marginals, extension, online_gradient, slopes
from vedette.solvers.misinformation.response import attacker_cover
from vedette.solvers.misinformation.strategy import uniform
from vedette.solvers.search import Clock, OutOfTimeError, Search

HEURISTICS = ("ftpl", "online-gradient", "exponentiated-gradient")


@pytest.fixture
def no_listing(monkeypatch):
    """Sends small games down the path that large ones take."""
    monkeypatch.setattr(Cover, "listable", lambda self, most=0: False)


def assert_optimal(small, method=None):
    solution = vedette.solve(small.game(), method)
    assert solution.status == "optimal"
    assert solution.value == pytest.approx(small.value(), abs=1e-6)
    assert solution.value == pytest.approx(small.earns(solution.strategy), abs=1e-6)


@given(small_games())
def test_the_default_matches_enumeration(small):
    assert_optimal(small)


@given(small_games(disjoint=True, models=MODELS[:3]))
def test_the_disjoint_program_matches_enumeration(small):
    assert_optimal(small, "disjoint-lp")


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(4))
def test_swaps_and_branching_match_enumeration(no_listing, model, seed):
    assert_optimal(draw_small(seed, model, channels=8, voters=10, budget=3), "double-oracle")


@given(small_games())
def test_swaps_and_branching_survive_degenerate_games(small):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Cover, "listable", lambda self, most=0: False)
        assert_optimal(small, "exact")


@pytest.mark.parametrize("model", ["stochastic", "adversarial", "conversion"])
@pytest.mark.parametrize("seed", range(8))
def test_a_reply_is_bounded_at_any_effort_and_exact_at_the_end(no_listing, monkeypatch, model, seed):
    # Without swaps the first set is poor, so a wrongly pruned node would hold the answer.
    monkeypatch.setattr(Cover, "improve", lambda self, start, work_counter: start)
    small = replace(
        draw_small(seed, model, channels=12, voters=12, budget=4), flips=int(model != "stochastic")
    )
    best = small.losses([(0, 1)], small.profiles[0]).max()
    cover = attacker_cover(small.game(), 1 - np.prod(1 - small.shield[:2], axis=0), 0)
    for effort in (0, 2e6, np.inf):
        found = best_set(cover, WorkCounter(), effort, 1e-9, np.arange(12) < 4)
        assert found.chosen.sum() == 4
        assert found.worth - 1e-9 <= best <= found.ceiling + 1e-9
    assert (found.worth, found.ceiling) == pytest.approx((best, best), abs=1e-8)


@pytest.mark.parametrize(
    "method", [ftpl, online_gradient, lambda *given: online_gradient(*given, None, True)]
)
@given(small=st.one_of(small_games(), small_games(disjoint=True)))
def test_the_papers_methods_report_true_values_and_valid_bounds(method, small):
    game = small.game()
    search = Search(game, FAMILY.value)
    method(game, search, 12)
    assert search.value == pytest.approx(small.earns(search.strategy), abs=1e-9)
    assert search.bound >= small.value() - 1e-7


@pytest.mark.parametrize("method", HEURISTICS)
@pytest.mark.parametrize("case", sorted(CASES.glob("misinformation-*.toml")), ids=lambda path: path.stem)
def test_the_papers_methods_come_close_on_the_cases(case, method):
    solution = vedette.solve(vedette.load(case), method)
    heuristic = case.stem.endswith(("adversarial", "conversion"))
    assert stated(case) * (1.06 if heuristic else 1.01) <= solution.value <= stated(case) + 1e-7
    assert solution.bound >= stated(case) - 1e-7
    assert any("heuristic" in note for note in solution.notes) or not heuristic


@pytest.mark.parametrize("model", MODELS)
def test_the_enlarged_budget_says_so_and_is_judged_by_it(model):
    small = draw_small(2, model, channels=7, budget=1)
    solution, larger = vedette.solve(small.game(), "enlarged-budget"), replace(small, resources=5)
    assert solution.figures["resources_used"] == 5
    assert any("overspends" in note for note in solution.notes)
    assert solution.value == pytest.approx(larger.earns(solution.strategy))
    assert solution.bound >= larger.value() - 1e-9


@pytest.mark.parametrize("exponentiated", [False, True])
def test_marginals_keep_the_budget_and_never_pass_one(exponentiated):
    marginals = Marginals((1, 4), 2, exponentiated, step=1.0)
    marginals.climb(np.array([[9.0, 0, 0, 0]]))
    assert marginals.values[0] == pytest.approx([1, 1 / 3, 1 / 3, 1 / 3])


def test_the_gradient_is_that_of_the_multilinear_extension():
    rng = np.random.default_rng(0)
    chances, point, weights = rng.random((4, 5)), rng.random(4), rng.random(5)
    reach = Reach.of(chances, "sway")

    def worth(marginals):
        return weights @ (1 - np.prod(1 - marginals[:, None] * chances, axis=0))

    assert weights @ extension(reach, point) == pytest.approx(worth(point))
    expected = [worth(np.where(one, 1, point)) - worth(np.where(one, 0, point)) for one in np.eye(4)]
    assert slopes(reach, point, weights * (1 - extension(reach, point))) == pytest.approx(expected)


@pytest.mark.parametrize("rows", [1, 40])
def test_greedy_passes_over_a_channel_whose_voters_are_reached(rows):
    reach = Reach.of([[1, 1, 0], [1, 0.9, 0], [0, 0, 0.5]], "sway")
    assert greedy(reach, np.ones((rows, 3)), 2).tolist() == [[True, False, True]] * rows


@pytest.mark.parametrize("seed", range(0, 24, 2))
def test_swaps_end_when_every_voter_is_converted_and_all_sets_tie(no_listing, seed):
    small = replace(draw_small(seed, "conversion", 4, 2), profiles=np.array([[1, 0.3]]), attacks=1)
    solution = vedette.solve(small.game(), time_limit=5)
    assert (solution.status, solution.value) == ("optimal", pytest.approx(-1.3))


def test_conversion_is_not_the_adversarial_model():
    """One supporter, perfectly shielded: a wrong estimate cannot hurt, but a conversion does."""
    one = np.ones((1, 1))
    values = [vedette.solve(Small(one, one, 1, 1, one, model, 1).game()).value for model in MODELS[3:]]
    assert values == [0, -1]


@given(small_games())
def test_the_uniform_defence_is_valued_exactly(small):
    strategy = uniform(small.game())
    assert FAMILY.value(strategy) == pytest.approx(small.earns(strategy), abs=1e-9)
    assert FAMILY.read(strategy.game, strategy.describe()).support is None


def test_tiny_chances_are_solved_on_their_own_scale():
    small = draw_small(0, "stochastic", disjoint=True)
    for method in ("double-oracle", "disjoint-lp"):
        solution = vedette.solve(replace(small, sway=small.sway * 1e-9).game(), method)
        assert solution.value * 1e9 == pytest.approx(small.value(), rel=1e-6)


def test_the_default_proves_a_tenth_of_a_percent_at_the_papers_size():
    game = MisinformationGame(*heavy_tailed(100, 500, 3000, skew=0.2), 10, 10)
    solution = vedette.solve(game)
    assert solution.bound - solution.value <= 1e-3 * -solution.value
    chances, weights = game.sway.chances.toarray(), 1 - solution.strategy.shielded
    strongest = np.argsort(-chances @ weights)[:13]
    tried = [weights @ (1 - np.prod(1 - chances[list(s)], axis=0)) for s in combinations(strongest, 10)]
    assert -solution.value * 0.99 <= max(tried) <= -solution.value + 1e-9


@pytest.mark.parametrize("model", MODELS[1:])
@pytest.mark.parametrize("looks", [0, 5, 40])
def test_stopping_at_any_moment_leaves_valid_bounds(no_listing, model, looks):
    class Countdown(Clock):
        left = looks

        @property
        def remaining(self):
            self.left -= 1
            return float(self.left >= 0)

    small = draw_small(4, model, channels=8, voters=10, budget=3)
    search = Search(small.game(), FAMILY.value, Countdown())
    with suppress(OutOfTimeError):
        oracles.until_exact(small.game(), search)
    assert search.value <= small.earns(search.strategy) + 1e-9
    assert search.bound >= small.value() - 1e-7


def test_a_full_table_ends_the_search_with_a_note(monkeypatch):
    monkeypatch.setattr(table, "MOST_CELLS", 300)
    solution = vedette.solve(vedette.load("misinformation"))
    assert solution.status == "approximate"
    assert "memory" in solution.notes[0]


def test_the_disjoint_program_refuses_other_games():
    with pytest.raises(vedette.InputError, match="one channel"):
        vedette.solve(vedette.load(CASES / "misinformation-overlap.toml"), "disjoint-lp")


def test_greedy_with_no_time_left_fills_its_budget_at_once():
    """The two best channels reach the same voter, so that only an unhurried greedy passes one over."""
    sway = np.array([[0.9, 0], [0.8, 0], [0, 0.5]])
    game, weights = MisinformationGame(sway, sway, resources=2, attacks=2), np.ones((3, 2))
    late = WorkCounter(Search(game, FAMILY.value, Clock(0)))
    assert greedy(game.sway, weights, 2).tolist() == [[True, False, True]] * 3
    assert greedy(game.sway, weights, 2, work_counter=late).tolist() == [[True, True, False]] * 3


def test_a_scenario_sets_the_papers_step_size_and_iterations():
    usual = vedette.load("misinformation")
    game = usual.variant({"game.iterations": 50, "game.step_size": 0.05}).game
    search = Search(usual.game, FAMILY.value)
    online_gradient(usual.game, search, iterations=50, step=0.05)
    bound = vedette.solve(game, "online-gradient").bound
    assert bound == pytest.approx(search.bound)
    assert bound != pytest.approx(vedette.solve(usual, "online-gradient").bound)
    with pytest.raises(vedette.InputError, match="step_size: should be above 0"):
        usual.variant({"game.step_size": 0})
