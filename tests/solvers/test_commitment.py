import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import vedette
from tests.support import CASES, small
from tests.support.commitment import MODELS, enumerated, matrix_games, target_games
from vedette import InputError, solve
from vedette.games.commitment import CommitmentGame, Matrices, TargetTables
from vedette.games.commitment.forms import covariant_types
from vedette.games.generators import covariant_payoffs
from vedette.games.mixture import Mixture
from vedette.games.payoffs import Payoffs
from vedette.games.targets import TargetsGame
from vedette.policies.commitment import obedient, rational
from vedette.solvers.commitment import FAMILY
from vedette.solvers.commitment.moments import Moments
from vedette.solvers.search import Search

FEW = settings(max_examples=max(1, settings().max_examples // 2))


def assert_solves(game, pairs, method=None):
    solution, best = solve(game, method), enumerated(game, pairs)
    assert (solution.value, solution.bound) == pytest.approx((best, best), abs=1e-6)
    assert solution.status == "optimal"
    # Reading the plan back checks that every day is legal.
    strategy = FAMILY.read(game, solution.strategy.describe())
    assert obedient(strategy).exact == pytest.approx((best, rational("best", strategy).exact[1]), abs=1e-6)


@pytest.mark.parametrize("games", [matrix_games, target_games], ids=["matrices", "targets"])
@pytest.mark.parametrize(("signaling", "private"), MODELS)
@FEW
@given(data=st.data())
def test_the_default_method_matches_enumeration(games, signaling, private, data):
    assert_solves(*data.draw(games(signaling, private)))


@pytest.mark.parametrize("method", ["one-target", "columns"])
@FEW
@given(target_games("observed", "follower", one_target=True))
def test_types_with_one_target_match_enumeration(method, drawn):
    assert_solves(*drawn, method)


def test_deployments_matter_beyond_their_coverage():
    """No mix of deployments gives every type the signals that its own mix, with that coverage, could."""
    rng = np.random.default_rng(14)
    tables = [Payoffs(c, -u, -f, r) for c, u, f, r in rng.integers(0, 6, (3, 4, 4))]
    game = CommitmentGame(TargetTables(tables, 2), np.full(3, 1 / 3), "observed")
    days = np.array([np.isin(range(4), day) for day in small.subsets(range(4), 2)], float)
    pairs = [np.array(table.expected(days)) for table in tables]
    relaxed = Moments(game).program()[0].solve(Search(game, FAMILY.value)).objective * game.payoff_range
    assert relaxed > enumerated(game, pairs) + 1e-3
    assert_solves(game, pairs)


@pytest.mark.parametrize(("signaling", "printed"), [("observed", 0.875), ("reported", 17 / 22)])
def test_the_thesis_market_figures_need_equally_likely_types(signaling, printed):
    market = vedette.load(CASES / f"commitment-market-{signaling}.toml").game
    assert solve(market).value != pytest.approx(printed, abs=1e-3)
    assert solve(CommitmentGame(market.form, [0.5, 0.5], signaling)).value == pytest.approx(printed)


@pytest.mark.parametrize("independence", [0, 0.5])
def test_signals_rank_as_proven_and_gain_nothing_in_zero_sum(independence):
    made = covariant_types(5, 5, 5, independence)
    none, observed, reported = (solve(CommitmentGame(*made, signaling)).value for signaling, _ in MODELS[:3])
    if independence:
        assert none + 1e-3 < reported < observed - 1e-3
    else:
        assert (observed, reported) == pytest.approx((none, none))


@pytest.mark.parametrize(("signaling", "private"), MODELS)
def test_one_type_is_a_plain_security_game(signaling, private):
    payoffs = covariant_payoffs(12, seed=4)
    game = CommitmentGame(TargetTables([payoffs], 3), [1], signaling, private)
    assert solve(game).value == pytest.approx(solve(TargetsGame(payoffs, 3)).value, abs=1e-6)


@pytest.mark.parametrize("scale", [1e-6, 1e6])
@pytest.mark.parametrize(("signaling", "private"), MODELS)
def test_scaling_the_payoffs_scales_the_value(signaling, private, scale):
    form, prior = covariant_types(2, 4, 4, seed=1)
    tables = [covariant_payoffs(4, seed=seed) for seed in (1, 2)]
    scaled = [Payoffs(*(scale * column for column in table.columns())) for table in tables]
    for forms in [
        (form, Matrices(*(scale * form.payoffs))),
        (TargetTables(tables, 2), TargetTables(scaled, 2)),
    ]:
        usual, other = (solve(CommitmentGame(each, prior, signaling, private)) for each in forms)
        assert (other.value / scale, other.status) == (pytest.approx(usual.value, abs=1e-6), "optimal")


@pytest.mark.parametrize(("signaling", "private"), MODELS)
def test_no_time_still_gives_a_strategy_and_a_true_bound(signaling, private):
    tables = [covariant_payoffs(4, seed=seed) for seed in (1, 2)]
    for form in (covariant_types(2, 4, 4)[0], TargetTables(tables, 2)):
        game = CommitmentGame(form, [0.3, 0.7], signaling, private)
        solution = solve(game, time_limit=0)
        assert solution.status == "time-limit"
        assert solution.value <= solve(game).value + 1e-6 <= solution.bound + 2e-6


def test_hard_games_are_refused_with_the_reason():
    with pytest.raises(InputError, match=r"limit is 5,000; without signals the problem is NP-hard"):
        solve(CommitmentGame(*covariant_types(600, 10, 10)))
    tables = [covariant_payoffs(200, seed=seed) for seed in range(3)]
    with pytest.raises(InputError, match="signaling to attacker types is NP-hard"):
        solve(CommitmentGame(TargetTables(tables, 9), [0.5, 0.25, 0.25], "observed"))
    with pytest.raises(InputError, match="her types times her moves squared"):
        CommitmentGame(*covariant_types(6, 2000, 2), private="leader")
    with pytest.raises(InputError, match="ways to misreport"):
        CommitmentGame(*covariant_types(400, 2, 10), "reported")
    with pytest.raises(InputError, match="outcomes over all types; the limit is 2,000,000"):
        covariant_types(1000, 2000, 2000)


@pytest.mark.parametrize("method", ["dobss", "multiple-lps", "lp", "one-target"])
def test_a_method_for_another_model_is_refused(method):
    with pytest.raises(InputError, match="use the default"):
        solve(CommitmentGame(TargetTables([covariant_payoffs(3)], 1), [1], "observed"), method)


def test_days_keep_the_true_chances_of_her_types():
    game = CommitmentGame(covariant_types(3, 2, 2)[0], [0.2, 0.3, 0.5], private="leader")
    days = game.join([0, 1, 1, 1], np.array([[1, 0], [0, 1], [0, 1], [1, 0]]), 0)
    assert FAMILY.from_days(game, Mixture(days)).shares == pytest.approx([0.2 + 0.1 + 0.25, 0.2 + 0.25])
