import numpy as np
import pytest

import vedette
from tests.support.commitment import MODELS
from tests.support.simulation import assert_agrees
from vedette.envs.vector import vector_env
from vedette.games.commitment import CommitmentGame, Matrices, TargetTables
from vedette.games.commitment.forms import covariant_types
from vedette.games.generators import covariant_payoffs
from vedette.games.mixture import Mixture
from vedette.policies.catalogue import policies
from vedette.policies.commitment import obedient, rational
from vedette.solvers.commitment import FAMILY

EXACT = [{"kind": kind} for kind in ("obedient", "best-response", "worst-ties", "random")]
EXACT.append({"kind": "quantal", "rationality": 0.7})


def example(form, signaling, private):
    """Follower types differ in their choices."""
    sizes = (4, 4, 4) if private == "leader" else (2, 4, 3)
    if form == "targets":
        tables = [covariant_payoffs(4, seed=seed).take(np.arange(size)) for seed, size in enumerate(sizes)]
        made = TargetTables(tables, 2, attacker_may_abstain=True)
    else:
        rng = np.random.default_rng(5)
        made = Matrices(*zip(*(rng.integers(-5, 6, (2, 3, size)) for size in sizes), strict=True))
    return CommitmentGame(made, [0.5, 0.2, 0.3], signaling, private)


@pytest.fixture(params=[(form, *model) for form in ("matrices", "targets") for model in MODELS], ids="-".join)
def game(request):
    return example(*request.param)


def test_each_scheme_earns_its_value_and_disobeying_gains_nothing(game):
    results = vedette.run(vedette.Scenario(game, [{"kind": "equilibrium"}], EXACT), rounds=3000)
    obeying, responding = results.pairings[:2]
    assert obeying.exact == pytest.approx(results.defenders[0].solution.value, abs=1e-6)
    assert obeying.expected.attacker == pytest.approx(responding.expected.attacker, abs=1e-6)
    for pairing in results.pairings:
        assert_agrees(pairing)
        assert pairing.expected.attacker <= obeying.expected.attacker + 1e-6
        assert pairing.describe()["attacker_mean"] == pytest.approx(pairing.expected.attacker, abs=0.4)


def test_a_watcher_learns_the_best_reply_to_a_careless_leader(game):
    rng = np.random.default_rng(1)
    turn = game.defend(12, rng)
    for _ in range(game.shape("defender").steps):
        turn.play((turn.legal() * (1 + rng.random(turn.legal().shape))).argmax(axis=1))
    strategy = FAMILY.from_days(game, Mixture(turn.days()))
    FAMILY.read(game, strategy.describe())
    best = rational("best", strategy).exact.attacker
    curve = vedette.simulate(strategy, "frequencies", rounds=6000).episodes.curve
    assert curve[100:].mean() == pytest.approx(best, abs=0.3)


def test_the_baseline_without_signals_earns_the_value_without_signals(game):
    plain = CommitmentGame(game.form, game.probabilities, "none", game.private)
    baseline = policies(game).defenders["no-signals"](game)
    assert obedient(baseline).exact.defender == pytest.approx(vedette.solve(plain).value, abs=1e-6)


def test_the_follower_sees_only_his_type_and_the_signal_that_he_asked_for(game):
    rng = np.random.default_rng(0)
    env = vector_env(game, 200, defender=FAMILY.fallback(game))
    env.reset(seed=0)
    days = env.campaign.today
    others = days[rng.permutation(len(days))]
    others[:, -game.channels :] = rng.integers(2, size=(len(days), game.channels))
    reports = rng.integers(3, size=len(days))

    def seen(days):
        turn = game.attack(days, np.random.default_rng(3))
        views = [(turn.observe(), turn.legal())]
        if game.signaling == "reported":
            turn.play(reports)
            views.append((turn.observe(), turn.legal()))
        return np.hstack([part for view in views for part in view])

    types = seen(days)[:, : len(game.follower_prior)].argmax(axis=1)
    heard = np.arange(len(days)), (reports if game.signaling == "reported" else types) - game.channels
    if game.signaling != "none":
        assert (seen(days) != seen(others)).any()
        others[heard] = days[heard]
    assert (seen(days) == seen(others)).all()


def test_a_scheme_for_observed_types_invites_lies():
    observed = vedette.load("starters/commitment").variant({"game.signaling": "observed"}).game
    solution = vedette.solve(observed)
    reported = CommitmentGame(observed.form, observed.probabilities, "reported", names=observed.types)
    strategy = FAMILY.read(reported, solution.strategy.describe())
    liar = vedette.simulate(strategy, "best-response", rounds=3000)
    assert liar.expected.attacker > obedient(strategy).exact.attacker + 0.05
    assert liar.exact < solution.value - 0.05
    assert_agrees(liar)


@pytest.mark.parametrize("count", [2, 30])
def test_only_a_small_game_meets_the_hard_baseline_by_default(count):
    scenario = vedette.load(CommitmentGame(*covariant_types(count, 5, 5), "observed"))
    assert ("no-signals" in scenario.defenders) == (count == 2)
