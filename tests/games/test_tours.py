import numpy as np
import pytest
from hypothesis import given

import vedette
from tests.support import tours
from vedette.arrays import draw_rows
from vedette.games.payoffs import Payoffs
from vedette.games.routes import RoutesGame
from vedette.solvers.family import family

CELLS = Payoffs(1, [-1, -2, -3], names=["post", "near", "far"])
PATH = [("post", "near"), ("near", "far")]
RNG = np.random.default_rng


@given(tours.either())
def test_the_defenders_turn_reaches_only_deployments_and_all_of_a_few(case):
    game, rng = case.make(), RNG(0)
    shape, turn = game.shape("defender"), game.defend(3000 if len(case.sets) <= 8 else 100, rng)
    for _ in range(shape.steps):
        assert turn.observe().shape[1] == shape.features
        turn.play(draw_rows(turn.legal(), rng))
    found = {frozenset(game.names.where(row)) for row in np.unique(game.covered(turn.days()), axis=0)}
    assert found == set(case.sets) if len(case.sets) <= 8 else found <= set(case.sets)


def test_the_poacher_sees_a_cell_after_its_step_and_only_then_may_strike():
    game = RoutesGame(
        CELLS, PATH, 1, 4, post="post", leakage={"model": "watched", "targets": ["near"], "step": 2}
    )
    routes = [["post", "near", "near", "post"], ["post", "post", "post", "post"]]
    turn, wait = game.attack(np.array([game.read_day([route]) for route in routes]), RNG(0)), np.array([3, 3])
    for _ in range(2):
        assert turn.observe()[:, :2].tolist() == [[1, 0], [1, 0]]
        assert turn.legal().tolist() == [[False, False, False, True]] * 2
        turn.play(wait)
    assert turn.observe()[:, :2].tolist() == [[1, 1], [1, 0]]
    assert turn.legal().tolist() == [[True, True, False, True]] * 2
    turn.play(np.array([3, 1]))
    assert turn.legal().tolist() == [[True, False, False, False], [False, False, False, True]]
    turn.play(wait)
    assert [side.tolist() for side in turn.payoffs()] == [[1, -2], [-1, 2]]


def test_targets_out_of_reach_are_left_out():
    game = RoutesGame(CELLS, PATH, 1, 4, post="post")
    assert list(game.names) == ["post@1", "post@2", "near@2", "post@3", "near@3", "post@4"]
    assert (game.summary()["targets_left_out"], game.summary()["cells_reached"]) == (6, 2)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"steps": 0}, "steps: should be a whole number of at least 1"),
        ({"steps": 10**9}, "the limits are 1,000 steps"),
        ({"patrols": -1}, "patrols: should be a whole number"),
        ({"post": "posy"}, "did you mean 'post'"),
        ({"attack_steps": [5]}, "attack_steps: there is no step 5"),
        ({"attack_steps": []}, "at least one step"),
        (
            {"leakage": {"model": "watched", "targets": ["near"]}},
            "leakage.targets: 'near' is a cell; give 'step'",
        ),
        ({"leakage": {"model": "watched", "targets": ["far"], "step": 2}}, "no route is at 'far' at step 2"),
        ({"leakage": {"model": "watched", "targets": ["post@4"]}}, "nothing is left to attack"),
        ({"leakage": {"model": "watched", "count": 1, "step": 4}}, "in time to attack afterwards"),
        ({"leakage": {"model": "watched", "count": 1, "step": 9}}, "leakage.step: there is no step 9"),
    ],
)
def test_bad_routes_are_refused(keys, message):
    with pytest.raises(vedette.InputError, match=message):
        RoutesGame(CELLS, PATH, **{"patrols": 1, "steps": 4, "post": "post", **keys})


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("routes", {"routes": [["camp"] * 6]}, "should have 2 route"),
        (
            "routes",
            {"routes": [["ford"] + ["camp"] * 5] * 2},
            "no route from the post and back is at 'ford' at step 1",
        ),
        (
            "routes",
            {"routes": [["camp", "ford", "ridge", "camp", "camp", "camp"]] * 2},
            "no edge joins 'ford' and 'ridge'",
        ),
        ("flights", {"cover": ["N1"]}, r"1 flight\(s\) out and 0 back"),
        ("flights", {"cover": ["N1", "N4"]}, "'N1' and 'N4' do not connect"),
        ("flights", {"cover": ["N1", "N2", "S1", "S2", "S3", "S4"]}, r"there are 2 marshal"),
    ],
)
def test_an_illegal_day_is_refused(name, data, message):
    game = vedette.load(f"starters/{name}").game
    with pytest.raises(vedette.InputError, match=f"support: row 1: .*{message}"):
        family(game).read(game, {"support": [{"probability": 1.0, **data}]})


@pytest.mark.parametrize(
    ("amounts", "back", "message"),
    [
        ((1, 1, 1), "N4", "no tour goes to 'N4'"),
        ((1, 0.5, 1), "N2", "is not what leaves"),
        ((2, 2, 2), "N2", "more than 1"),
        ((3, 3, 3), "N2", "uses 3 resources"),
    ],
)
def test_an_illegal_flow_is_refused(amounts, back, message):
    game, links = vedette.load("starters/flights").game, [(None, "N1"), ("N1", back), (back, None)]
    flow = [{"after": a, "to": b, "amount": amount} for (a, b), amount in zip(links, amounts, strict=True)]
    with pytest.raises(vedette.InputError, match=message):
        family(game).read(game, {"flow": flow})
