import numpy as np
import pytest

import vedette
from tests.support import CASES
from tests.support.simulation import assert_agrees
from vedette.evaluation.episodes import play, split
from vedette.games.mixture import Mixture
from vedette.games.payoffs import Payoffs
from vedette.games.sensors import SensorsGame
from vedette.policies.catalogue import policies
from vedette.policies.visitors import WatchingVisitor
from vedette.solvers.sensors.strategy import SensorsStrategy, from_days

GAME = SensorsGame(Payoffs([1, 1, 1], [-4, -2, -1], [-3, -3, -3], [4, 2, 1]), [(0, 1)], 1, 1)
# The sensor on the best target alerts just when it is backed. He should go there, and heed it.
BLUFFLESS = SensorsStrategy(GAME, Mixture([[2, 1, 0], [3, 0, 1]]), np.array([[1.0, 0], [0, 0], [0, 0]]))


@pytest.mark.parametrize("kind", policies(GAME).learners)
def test_a_learner_nears_the_best_response_and_never_passes_it(kind):
    best, random = (
        vedette.simulate(BLUFFLESS, k, rounds=60).expected.attacker for k in ("best-response", "random")
    )
    assert best == 2
    episodes = play(
        BLUFFLESS, policies(GAME).learners[kind](GAME), split(40 * 900, 40), np.random.SeedSequence(0)
    )
    assert 0.8 < (episodes.curve[-300:].mean() - random) / (best - random) < 1.05


@pytest.mark.parametrize(
    "attacker",
    [
        "best-response",
        "worst-ties",
        "random",
        {"kind": "quantal", "rationality": 1.5},
        {"kind": "suqr", "coverage": -5, "reward": 0.4, "penalty": 0.2},
    ],
    ids=str,
)
def test_each_visitor_earns_his_exact_value(attacker):
    scenario = vedette.load("starters/sensors")
    for strategy in (
        vedette.solve(scenario),
        *(policies(GAME).defenders[name](scenario.game) for name in ("uniform", "most-valuable")),
    ):
        assert_agrees(vedette.simulate(strategy, attacker, rounds=6000))


def test_quantal_response_follows_its_formula():
    game = SensorsGame(Payoffs([0, 0], [-1, -2]), [], 0, 0)
    chances = np.exp([1, 2]) / np.exp([1, 2]).sum()
    pairing = vedette.simulate(vedette.solve(game), {"kind": "quantal", "rationality": 1}, rounds=60)
    assert pairing.exact == pytest.approx(chances @ [-1, -2])


@pytest.mark.parametrize(
    ("settings", "patrolled"),
    [({}, 2 / 3), ({"forgetting": 0.5}, 0.75 / 1.75), ({"forgetting": 1}, 0), ({"surveillance": 0}, 1 / 6)],
)
def test_a_watcher_weighs_days_by_his_settings(settings, patrolled):
    watcher = WatchingVisitor(GAME, **settings)
    watcher.reset(1, np.random.default_rng(0))
    for day in ([1, 0, 0], [1, 0, 0], [0, 1, 0]):
        watcher.learn(np.zeros(1), np.array([day]))
    assert watcher.frequencies[0, 0, 1] == pytest.approx(patrolled)


def test_a_strategy_is_recovered_from_its_days():
    strategy = vedette.solve(vedette.load("border-uav")).strategy
    assert from_days(strategy.game, strategy._signaled).joint == pytest.approx(strategy.joint)


def test_a_margin_pays_against_a_learner():
    scenario = vedette.load("starters/sensors")
    plain, firm = (vedette.solve(scenario, margin=margin) for margin in (0, 0.3))
    assert firm.value < plain.value
    assert vedette.simulate(firm, "frequencies").ci_low > vedette.simulate(plain, "frequencies").ci_high


def test_a_users_own_agents_plug_in():
    class Stubborn(vedette.Attacker):
        def act(self, observation, mask, step):
            return np.full(len(mask), 8 * step)

    class Fixed(vedette.Strategy):
        game = vedette.load(CASES / "sensors-ring.toml").game

        def draw(self, size, rng):
            return np.tile(np.int8([1, 0, 0, 0, 0, 0, 0, 0]), (size, 1))

        def describe(self):
            return {}

    pairing = vedette.simulate(Fixed(), Stubborn(), rounds=100)
    assert (pairing.defender, pairing.attacker, pairing.mean, pairing.exact) == ("Fixed", "Stubborn", 1, None)
    informed = vedette.simulate(Fixed(), "best-response", rounds=100)
    assert (informed.mean, informed.exact) == (-5, None)
