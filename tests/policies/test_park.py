import networkx as nx
import numpy as np
import pytest

from vedette import InputError
from vedette.games import generators
from vedette.games.park import ParkGame
from vedette.games.payoffs import Payoffs
from vedette.games.routes import RoutesGame
from vedette.games.sensors import SensorsGame
from vedette.policies.park.patrols import border_sweep, fixed_route, random_walk

PAYOFFS = Payoffs(np.zeros(25), -np.arange(25.0))
GRID = generators.grid(25)
STATIONS = ParkGame(SensorsGame(PAYOFFS, GRID, 2, 2), steps=8)
TOURS = ParkGame(RoutesGame(PAYOFFS, GRID, 2, 9, post="t12"))


def routes(strategy):
    return strategy.game.split(strategy.draw(300, np.random.default_rng(0)))[0]


@pytest.mark.parametrize("game", [STATIONS, TOURS])
@pytest.mark.parametrize("baseline", [fixed_route, random_walk, border_sweep])
def test_rangers_move_one_edge_a_step_and_return_to_the_post(game, baseline):
    days = routes(baseline(game))
    assert np.abs(np.diff(np.divmod(days, 5), axis=-1)).sum(axis=0).max() == 1
    assert game is STATIONS or (days[:, :, [0, -1]] == 12).all()


def test_the_fixed_route_is_fixed_and_goes_for_value():
    days = routes(fixed_route(TOURS))
    assert (days == days[0]).all()
    assert days[0, 0].tolist()[:5] == [12, 17, 22, 23, 24]


def test_the_sweep_covers_the_border_and_nothing_else():
    days = routes(border_sweep(STATIONS))
    assert set(days.ravel()) == {cell for cell in range(25) if {*divmod(cell, 5)} & {0, 4}}
    assert all(len(set(day.ravel())) == 16 for day in days)


def test_a_random_walk_takes_each_move_about_as_often():
    second = routes(random_walk(STATIONS))[:, :, 1]
    assert np.bincount(second.ravel())[[7, 11, 12, 13, 17]] / second.size == pytest.approx(0.2, abs=0.07)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ([], "a route for each of 1 rangers"),
        ([["t0", "t0"]], "each of 3 steps"),
        ([["t0", "t1", "t1"]], "end at the post"),
        ([["t0", "t2", "t0"]], "no edge joins 't0' and 't2'"),
        ([["t0", "x", "t0"]], "unknown target 'x'"),
    ],
)
def test_a_given_route_is_checked(given, cause):
    game = ParkGame(RoutesGame(Payoffs([0] * 3, [-1] * 3), nx.path_graph(3), 1, 3, post="t0"))
    with pytest.raises(InputError, match=cause):
        fixed_route(game, routes=given)
