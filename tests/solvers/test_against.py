"""Plans against a quantal or SUQR attacker, checked by dense search over everything that she could play."""

from itertools import product
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import softmax

import vedette
from vedette.errors import InputError
from vedette.games.payoffs import Payoffs
from vedette.games.targets import TargetsGame
from vedette.games.team_routes import TeamRoutesGame

CASES = Path(__file__).parents[1] / "cases"
SUQR = {"kind": "suqr", "coverage": -6, "reward": 0.4, "penalty": 0.15}
PAIR = Payoffs([0, 0], [-6, -3], names=["a", "b"])
TRIES = 5_000
QUICK = settings(max_examples=30, deadline=None, derandomize=True)

seeds = st.integers(0, 10**6)
weights = st.sampled_from([-1.0, 0.0, 0.4])
floors = st.sampled_from([None, None, -3.0, -2.0])
attackers = st.fixed_dictionaries(
    {"kind": st.just("quantal"), "rationality": st.sampled_from([0.0, 0.5, 2.0]), "floor": floors}
) | st.fixed_dictionaries(
    {
        "kind": st.just("suqr"),
        "coverage": st.sampled_from([-9.0, -3.0, 0.0, 4.0]),
        "reward": weights,
        "penalty": weights,
        "floor": floors,
    }
)


def random_payoffs(rng, count):
    loss, gain, reward, fine = rng.integers(0, 6, (4, count))
    return Payoffs(gain - loss, -loss, reward - fine, reward)


def earnings(payoffs, against, coverage, struck=slice(None), abstain=False):
    """For each row of coverage, her utility and the worst that one attack leaves her."""
    defender, attacker = payoffs.expected(coverage)
    if against["kind"] == "quantal":
        scores = against["rationality"] * attacker
    else:
        scores = against["coverage"] * coverage + against["reward"] * payoffs.attacker_uncovered
        scores += against["penalty"] * payoffs.attacker_covered
    away = [(0, 0), (0, int(abstain))]
    chances = softmax(np.pad(scores[:, struck], away), axis=1)
    return (chances * np.pad(defender[:, struck], away)).sum(axis=1), defender[:, struck].min(axis=1)


def mixes(rng, covers):
    return np.vstack([covers, rng.dirichlet(np.full(len(covers), 1.5 / len(covers)), TRIES) @ covers])


def check(game, against, tried, **rules):
    values, worst = earnings(game.payoffs, against, tried, **rules)
    floor = -np.inf if against["floor"] is None else against["floor"]
    if floor > -np.inf and worst.max() < floor:
        try:
            solution = vedette.solve(game)
        except InputError as error:
            assert "highest floor" in str(error)  # noqa: PT017
            return
    else:
        solution = vedette.solve(game)
    (value,), (least,) = earnings(game.payoffs, against, solution.strategy.coverage[None], **rules)
    assert solution.status == "optimal"
    assert solution.value == pytest.approx(value, abs=1e-9)
    assert least >= floor - 1e-6
    assert solution.bound >= values[worst >= floor].max(initial=-np.inf) - 1e-9
    assert solution.bound - value <= 1e-4 * game.payoff_range + 1e-9


@QUICK
@given(seeds, attackers, st.integers(0, 3), st.booleans())
def test_guards_match_a_dense_search(seed, against, guards, abstain):
    rng = np.random.default_rng(seed)
    game = TargetsGame(random_payoffs(rng, 3), guards, attacker_may_abstain=abstain, against=against)
    grid = np.array(list(product(np.linspace(0, 1, 21), repeat=3)))
    check(game, against, grid[grid.sum(axis=1) <= guards + 1e-12], abstain=abstain)


@QUICK
@given(seeds, attackers, st.booleans())
def test_deployments_match_a_dense_search(seed, against, abstain):
    rng = np.random.default_rng(seed)
    payoffs, covers = random_payoffs(rng, 4), rng.random((4, 4)) < 0.5
    listed = [payoffs.names.where(day) for day in covers]
    game = TargetsGame(payoffs, deployments=listed, attacker_may_abstain=abstain, against=against)
    check(game, against, mixes(rng, covers), abstain=abstain)


@QUICK
@given(seeds, attackers, st.integers(1, 2), st.sampled_from(["open", "closed"]))
def test_routes_match_a_dense_search(seed, against, teams, out_of_reach):
    rng = np.random.default_rng(seed)
    payoffs = random_payoffs(rng, 6)
    cells = list(payoffs.names)
    graph = nx.Graph([(cells[cell], cells[rng.integers(cell)]) for cell in range(1, 6)])
    posts = [cells[cell] for cell in rng.integers(6, size=teams)]
    keys = {"post": posts, "covers": "day", "out_of_reach": out_of_reach, "against": against}
    game = TeamRoutesGame(payoffs, graph, teams, 3, **keys)
    days = product(*([(post, cell) for cell in [post, *graph[post]]] for post in posts))
    covers = np.array([np.isin(cells, day) for day in days], float)
    check(game, against, mixes(rng, covers), struck=covers.any(axis=0) | (out_of_reach == "open"))


@pytest.mark.parametrize("name", ["against-suqr", "against-quantal", "routes-day-suqr"])
def test_simulation_agrees_with_the_value(name):
    scenario = vedette.load(CASES / f"{name}.toml")
    solution = vedette.solve(scenario)
    attacker = scenario.game.against.model_dump(exclude_none=True)
    played = vedette.simulate(solution, attacker).describe()
    assert played["exact"] == pytest.approx(solution.value)
    assert abs(played["mean"] - solution.value) <= played["ci_high"] - played["ci_low"]
    rational = vedette.simulate(solution, "best-response").describe()
    assert rational["exact"] == pytest.approx(solution.figures["rational_value"])


@pytest.mark.parametrize("rules", [{"resources": 1}, {"deployments": [["a"], ["b"]]}])
class TestTwoTargets:
    def test_a_floor_too_high_names_the_highest(self, rules):
        with pytest.raises(InputError, match=r"highest floor that can be had is -2$"):
            vedette.solve(TargetsGame(PAIR, **rules, against={**SUQR, "floor": -1}))

    @pytest.mark.parametrize("time_limit", [0, 10])
    def test_the_highest_floor_is_kept_however_short_the_time(self, rules, time_limit):
        game = TargetsGame(PAIR, **rules, against={**SUQR, "floor": -2})
        assert vedette.solve(game, time_limit=time_limit).strategy.coverage == pytest.approx([2 / 3, 1 / 3])

    @pytest.mark.parametrize("rationality", [1e3, 1e100])
    def test_a_nearly_rational_attacker_gives_the_rational_value(self, rules, rationality):
        game = TargetsGame(PAIR, **rules, against={"kind": "quantal", "rationality": rationality})
        solution = vedette.solve(game, time_limit=1)
        assert solution.value == pytest.approx(-2, abs=0.01)
        assert solution.bound >= -2


def test_what_does_not_suit_is_refused():
    game = TargetsGame(PAIR, 1, against=SUQR)
    with pytest.raises(InputError, match="takes no margin"):
        vedette.solve(game, margin=0.1)
    with pytest.raises(InputError, match="use level-search"):
        vedette.solve(game, "origami")
    with pytest.raises(InputError, match="needs the key 'against'"):
        vedette.solve(TargetsGame(PAIR, 1), "level-search")
    with pytest.raises(InputError, match="cannot be combined"):
        TargetsGame(PAIR, 1, against=SUQR, leakage={"model": "adversarial", "probability": 1.0})


@pytest.mark.parametrize("name", ["design-l1", "sensors-ring"])
def test_other_kinds_do_not_take_the_key(name):
    with pytest.raises(InputError, match="unknown key 'against'"):
        vedette.load(CASES / f"{name}.toml").game_with({"against": SUQR})


def test_an_attacker_with_his_own_leakage_meets_the_plan():
    scenario = vedette.load(CASES / "against-suqr.toml")
    spy = {"kind": "best-response", "leakage": {"model": "adversarial", "probability": 1.0}}
    played = vedette.simulate("equilibrium", spy, scenario=scenario, rounds=200).describe()
    assert played["exact"] < vedette.solve(scenario).figures["rational_value"]
