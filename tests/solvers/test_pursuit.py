"""The pursuit solver, against enumeration."""

import json
import pickle

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vedette
from tests.support import CASES, stated
from tests.support.pursuit import SIGHTS, best_gain, enumerated_value, gain_of, random_chase, random_game
from vedette.games.pursuit import UNSEEN, PursuitGame, PursuitStrategy
from vedette.solvers.pursuit import FAMILY, goals, holding, interception, oracles, response
from vedette.solvers.pursuit.response import best_walk
from vedette.solvers.pursuit.strategy import Policy, PolicyMix

seeds = st.integers(0, 10**6)
every_sight = pytest.mark.parametrize("sight", SIGHTS)


class Scrambled(PursuitStrategy):
    """Arbitrary policies that remember their sightings."""

    def __init__(self, game, seed):
        rng = np.random.default_rng(seed)
        self.game, self.support = game, (rng.integers(100, size=4), rng.dirichlet(np.ones(4)))

    def draw(self, size, rng):
        return rng.choice(self.support[0], size, p=self.support[1])

    def describe(self):
        return {}

    def pursue(self, days, steps, pursuers, sightings):
        memory = (days * 7 + sightings + steps) % 11
        return memory, self.game.moves[pursuers, memory[:, None] % self.game.masks.sum(axis=1)[pursuers]]


def saved(strategy):
    return json.loads(json.dumps(strategy.describe()))


@pytest.mark.parametrize("path", sorted(CASES.glob("pursuit-*.toml")), ids=lambda path: path.stem)
def test_each_case_has_its_stated_value(path):
    solution = vedette.solve(vedette.load(path))
    assert solution.status == "optimal"
    assert (solution.value, solution.bound) == pytest.approx([stated(path)] * 2, abs=1e-6)
    assert solution.strategy.explain()


@every_sight
@given(seeds)
def test_the_solver_and_its_saved_plan_match_enumeration(sight, seed):
    chase = random_chase(seed, sight)
    solution, truth = vedette.solve(PursuitGame(**chase)), enumerated_value(chase)
    assert solution.status == "optimal"
    assert (solution.value, solution.bound) == pytest.approx((truth, truth), abs=1e-6)
    read = FAMILY.read(PursuitGame(**chase), saved(solution.strategy))
    assert (-best_gain(read, chase), FAMILY.value(read)) == pytest.approx((truth, truth), abs=1e-6)


@every_sight
def test_the_random_games_often_need_a_mix(sight):
    games = [random_game(seed, sight) for seed in range(20)]
    values = [(vedette.solve(game).value, game) for game in games]
    assert sum(np.abs(game.worth + value).min() > 1e-6 for value, game in values) >= 8


@given(seeds)
def test_the_best_walk_against_any_strategy_matches_enumeration(seed):
    chase = random_chase(seed)
    strategy = Scrambled(PursuitGame(**chase), seed)
    walk, gain, ceiling = best_walk(strategy)
    assert walk[0] == strategy.game.origin
    assert gain == ceiling
    assert (gain_of(strategy, walk), best_gain(strategy, chase)) == pytest.approx((gain, gain))


@given(seeds)
def test_held_exits_prune_no_good_walk(seed):
    chase = random_chase(seed) | {"steps": 5}
    game, rng = PursuitGame(**chase), np.random.default_rng(seed)
    posts = rng.choice(game.exits, (3, len(game.starts))).tolist()
    policies = [Policy(tuple(row), rng.random(len(goals.goals_of(game)))) for row in posts]
    mix = PolicyMix(game, policies, rng.random(3))
    assert best_walk(mix).ceiling == pytest.approx(best_gain(mix, chase))


@given(seeds, st.sampled_from([1, 200]))
def test_a_deployed_strategy_recalls_the_moves_that_it_would_work_out(seed, size):
    game, rng = random_game(seed), np.random.default_rng(seed)
    deployed = vedette.solve(game).strategy
    fresh = FAMILY.read(game, saved(deployed))
    for _ in range(4):
        days, pursuers = deployed.draw(size, rng), np.tile(game.starts, (size, 1))
        nodes = sightings = np.full(size, game.origin)
        for step in range(game.steps):
            known = days, np.full(size, step), pursuers, sightings
            days, pursuers = deployed.pursue(*known)
            np.testing.assert_equal((days, pursuers), fresh.pursue(*known))
            onward = game.moves[nodes, rng.integers(game.masks.sum(axis=1)[nodes])]
            # A chase that would end goes on from where he is, unless he is met there too.
            nodes = np.where(game.is_exit[onward] | (onward == pursuers.T).any(axis=0), nodes, onward)
            if (nodes == pursuers.T).any():
                break
            sightings = np.where(game.watched[nodes], nodes, UNSEEN)
    assert saved(pickle.loads(pickle.dumps(deployed))) == saved(deployed)


@pytest.mark.parametrize(
    "limits",
    [
        [(module, name, 1) for module in (response, oracles) for name in ("EFFORT", "QUICK")],
        [(interception, "EFFORT", 2)],
        [(holding, "MOST_CELLS", 0)],
        [(holding, "MOST_SETS", 1)],
        [(goals, "MOST_GOALS", 2)],
    ],
    ids=["walks", "replies", "cells", "sets", "goals"],
)
@given(seed=seeds)
def test_the_value_and_bound_stay_proven_past_each_limit(limits, seed):
    chase = random_chase(seed)
    with pytest.MonkeyPatch.context() as patch:
        for limit in limits:
            patch.setattr(*limit)
        solution = vedette.solve(PursuitGame(**chase))
        earned = -best_gain(solution.strategy, chase)
        assert solution.value - 1e-7 <= earned <= enumerated_value(chase) + 1e-7 <= solution.bound + 2e-7
        assert best_walk(solution.strategy).ceiling >= -earned - 1e-7


@given(seeds, st.sampled_from(SIGHTS))
def test_a_plan_is_refused_or_legal_in_another_game(seed, sight):
    chase = random_chase(seed)
    plan = saved(vedette.solve(PursuitGame(**chase)).strategy)
    other = random_chase(seed, sight) | {"steps": 5}
    other["roads"].remove_edge(*list(other["roads"].edges)[seed % 8])
    try:
        strategy = FAMILY.read(PursuitGame(**other), plan)
    except vedette.InputError:
        assert plan["support"] != [row | {"orders": []} for row in plan["support"]]
    else:
        assert FAMILY.value(strategy) == pytest.approx(-best_gain(strategy, other))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"probability": 0.5}, "sum to"),
        ({"posts": []}, "a node for each"),
        ({"posts": ["nowhere"]}, "nowhere"),
        ({"priorities": {"nowhere": 1}}, "nowhere"),
        ({"priorities": {"d": -1}}, "priorities"),
        ({"orders": [{"seen": "a", "to": ["a"]}]}, "no road leads"),
        ({"orders": [{"after": 0, "to": ["c"]}]}, "earlier order"),
        ({"orders": [{"to": ["c"]}, {"to": ["d"]}]}, "the same"),
        ({"route": []}, "route"),
    ],
)
def test_a_damaged_plan_is_refused(change, cause):
    game = PursuitGame(["ab", "bc", "cd"], ["c"], "a", ["d"], 3)
    with pytest.raises(vedette.InputError, match=cause):
        FAMILY.read(game, {"support": [{"probability": 1, "posts": ["d"]} | change]})


@pytest.mark.parametrize(("exits", "steps"), [(["d"], 2), ({"d": 0}, 3)])
def test_an_intruder_with_nowhere_to_go_is_worth_nothing(exits, steps):
    solution = vedette.solve(PursuitGame(["ab", "bc", "cd"], ["c"], "a", exits, steps))
    assert (solution.value, solution.bound, solution.status) == (0, 0, "optimal")
    assert "cannot reach any exit" in solution.notes[0]
    assert best_walk(FAMILY.read(solution.strategy.game, saved(solution.strategy))).ceiling == 0


@pytest.mark.parametrize(("watched", "limit"), [(None, 0), (None, 1), ([], 1)])
def test_a_large_game_is_answered_in_time(watched, limit):
    roads = nx.convert_node_labels_to_integers(nx.grid_2d_graph(70, 70))
    exits = [*range(3, 70, 7), *range(4833, 4900, 7), *range(210, 4900, 490), *range(279, 4900, 490)]
    pursuers = [70 * row + column for row in (15, 35, 55) for column in (15, 35, 55)]
    game = PursuitGame(roads, pursuers[:4] + pursuers[5:], pursuers[4], exits, 60, watched=watched)
    solution = vedette.solve(game, time_limit=limit)
    assert -1 <= solution.value <= solution.bound <= 0
    assert solution.seconds < limit + 2
