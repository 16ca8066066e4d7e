"""The rules of routes on real ground, against walks that are listed from the model alone."""

import math
from itertools import groupby, product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vedette
from tests.support import ROOT, small
from vedette.errors import InputError
from vedette.games.payoffs import Payoffs
from vedette.games.team_routes import TeamRoutesGame
from vedette.games.terrain import Terrain

OUT_OF_REACH = ROOT / "tests/faults/routes-value-out-of-reach.toml"


def walks(lengths, cells, steps, posts):
    """Every route of one team, with -1 for a step on a slow edge."""
    found, growing = set(), [(cell,) for cell in posts or range(cells)]
    while growing:
        route = growing.pop()
        if len(route) == steps and (not posts or route[-1] == route[0]):
            found.add(route)
        if len(route) < steps:
            growing.append((*route, route[-1]))
            ways = [(b if a == route[-1] else a, n) for (a, b), n in lengths.items() if route[-1] in (a, b)]
            growing += [(*route, *[-1] * (n - 1), cell) for cell, n in ways]
    return found


@given(st.data())
def test_her_legal_moves_make_exactly_the_legal_routes(data):
    cells, steps = data.draw(st.integers(1, 4)), data.draw(st.integers(1, 5))
    edges = sorted({tuple(sorted(edge)) for edge in data.draw(small.edges(cells))})
    minutes = [data.draw(st.sampled_from([0, 10, 30, 31, 75])) for _ in edges]
    posts = data.draw(st.lists(st.integers(0, cells - 1), max_size=2, unique=True))
    dwell = data.draw(st.integers(1, min(2, steps)))
    game = TeamRoutesGame(
        Payoffs(0, [-1] * cells),
        Terrain(cells, np.array(edges), minutes=np.array(minutes)),
        1,
        steps,
        post=[[f"t{post}" for post in posts]] if posts else None,
        step_minutes=30,
        covers="day",
        dwell_steps=dwell,
    )
    lengths = {edge: max(1, math.ceil(time / 30)) for edge, time in zip(edges, minutes, strict=True)}
    legal = walks(lengths, cells, steps, posts)

    actions = np.array(list(product(range(cells), repeat=steps)))
    turn = game.defend(len(actions), np.random.default_rng(0))
    for column in actions.T:
        turn.play(column)
    assert set(map(tuple, turn.days()[:, 0].tolist())) == legal

    searched = set()
    for route in legal:
        day = game.read_day([[None if cell < 0 else f"t{cell}" for cell in route]])
        stays = {cell for cell, run in groupby(route) if cell >= 0 and len(list(run)) >= dwell}
        assert set(np.flatnonzero(game.covered(day[None])[0])) == stays
        searched |= stays
    assert set(np.flatnonzero(game.within_reach)) == searched


def slow_line(**keys):
    terrain = Terrain(3, np.array([[0, 1], [1, 2]]), minutes=np.array([60, 10]))
    return TeamRoutesGame(
        Payoffs(0, [-1, -2, -7], names="abc"), terrain, 1, 5, **{"post": "a", "step_minutes": 30, **keys}
    )


@pytest.mark.parametrize(
    ("route", "cause"),
    [
        (["a", "b", "b", "b", "a"], "takes 2 step"),
        (["a", None, "c", None, "a"], "no edge joins"),
        (["b", "b", "b", "b", "b"], "should start at 'a'"),
        (["a", "a", "a", "a", None], "start and end in a cell"),
    ],
)
def test_an_impossible_route_is_refused(route, cause):
    with pytest.raises(InputError, match=cause):
        slow_line().read_day([route])


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"post": ["a", "b"]}, "an entry for each of the 1 team"),
        ({"post": [[]]}, "at least one post"),
        ({"dwell_steps": 2}, "needs covers"),
        ({"covers": "day", "dwell_steps": 6}, "longer than the day"),
        ({"covers": "day", "attack_steps": [2]}, "no meaning"),
        ({"covers": "day", "leakage": {"model": "watched", "count": 1, "step": 2}}, "no meaning"),
        ({"against": {"kind": "quantal", "rationality": 1}}, "needs covers"),
        ({"step_minutes": 0}, "above 0"),
    ],
)
def test_keys_that_do_not_fit_are_refused(keys, cause):
    with pytest.raises(InputError, match=cause):
        slow_line(**keys)


def test_what_is_out_of_reach_is_counted():
    assert slow_line(covers="day").beyond_reach() == (1, pytest.approx(0.7), "c", 7, -7, True)
    late = TeamRoutesGame(Payoffs(0, [-1, -2], names="ab"), [("a", "b")], 1, 3, post=["a"])
    assert late.beyond_reach() == (0, 0, "b", 2, -2, False)


def test_every_output_says_what_is_out_of_reach(cli):
    for command in ("check", "solve"):
        facts = cli(command, OUT_OF_REACH, "--json").json
        assert facts["share_out_of_reach"] == pytest.approx(150 / 151)
        assert facts["gain_out_of_reach"] == 100
        done = cli(command, OUT_OF_REACH)
        assert "would take 100 at “herd”" in done.out + done.err
    assert "would take 100 at “herd”" in cli("run", OUT_OF_REACH, "--out", "o").out
    assert "would take 100 at “herd”" in Path("o/report.html").read_text(encoding="utf-8")


def test_a_sweep_says_what_is_out_of_reach_at_its_ends():
    Path("s.toml").write_text(OUT_OF_REACH.read_text() + '[sweep]\n"game.steps" = [3, 5]\nsimulate = false\n')
    finding = " ".join(vedette.evaluate("s.toml").finding)
    assert "At game.steps = 3: No team can reach 2 of 4" in finding
    assert "At game.steps = 5: No team can reach 1 of 4" in finding


def test_a_team_that_the_value_does_not_need_still_guards_what_is_at_stake():
    payoffs = Payoffs(0, [0, -9, -9, 0, 0, -1], names=["west", "a", "b", "east", "empty", "herd"])
    edges = [("west", "a"), ("west", "b"), ("east", "empty"), ("east", "herd")]
    solution = vedette.solve(TeamRoutesGame(payoffs, edges, 2, 3, post=["west", "east"], covers="day"))
    assert solution.value == pytest.approx(-4.5)
    assert solution.strategy.coverage[-1] == pytest.approx(1)
