import json
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import vedette
from vedette.envs.layout import laid_out
from vedette.errors import InputError
from vedette.games.pursuit import PursuitGame
from vedette.policies.pursuit.baselines import Chase
from vedette.reports.pictures import picture

STREETS = """<?xml version='1.0' encoding='utf-8'?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="t" for="edge" attr.name="travel_time" attr.type="string"/>
<key id="x" for="node" attr.name="x" attr.type="string"/>
<key id="y" for="node" attr.name="y" attr.type="string"/>
<key id="c" for="graph" attr.name="crs" attr.type="string"/>
<graph edgedefault="directed"><data key="c">epsg:4326</data>
<node id="1"><data key="x">10.00</data><data key="y">60.00</data></node>
<node id="2"><data key="x">10.02</data><data key="y">60.00</data></node>
<node id="3"><data key="x">10.02</data><data key="y">60.01</data></node>
<edge source="1" target="2" id="0"><data key="t">300</data></edge>
<edge source="1" target="2" id="1"><data key="t">110</data></edge>
<edge source="2" target="1" id="0"><data key="t">400</data></edge>
<edge source="3" target="2" id="0"><data key="t">45.5</data></edge>
</graph></graphml>
"""


def load(extra="", **keys):
    game = {"edges": [[1, 2], [2, 3]], "pursuers": [2], "intruder": 1, "exits": [3], "steps": 4} | keys
    lines = [f"{key} = {json.dumps(value)}" for key, value in game.items() if value is not None]
    Path("chase.toml").write_text("\n".join(["format = 1", "[game]", 'kind = "pursuit"', *lines, extra]))
    return vedette.load("chase.toml")


def saved(name, text):
    Path(name).write_text(text)
    return name


def notes(scenario):
    return "\n".join(scenario.notes)


def test_rows_and_files_give_the_same_slow_roads():
    games = [
        load(edges=[[1, 2, 2.5], [2, 3, 1]], step_minutes=1).game,
        load(
            "edges = [{from=1, to=2, minutes=2.5}, {from=2, to=3, minutes=1}]", edges=None, step_minutes=1
        ).game,
        load(edges=saved("roads.csv", "Roads\nMinutes;U;V\n2,5;1;2\n1;2;3\n"), step_minutes=1).game,
    ]
    for game in games:
        assert game.arrivals[:3].tolist() == [0, 3, 4]


@pytest.mark.parametrize(
    ("text", "step_minutes", "cause"),
    [
        ("1,2\n2,3\n", None, "roads.csv: has none of the columns from, to"),
        ("a,b\nb,1\n1,2\n2,3\n", None, "its header could be a road"),
        ("from,to\n1,2\n2,\n", None, "line 3, column 'to': is blank"),
        ("from,to,minutes\n1,2,1\n2,3,\n", 1, "line 3, column 'minutes': is blank"),
        ("from,to,minutes\n1,2,1\n2,3,-1\n", 1, "line 3, column 'minutes': should be at least 0"),
        ("from,to,minuts\n1,2,1\n2,3,1\n", None, "'minuts' looks like 'minutes'"),
        ("from,to,time\n1,2,1\n2,3,1\n", 1, "no column 'minutes'.*unused: 'time'"),
        ("from,to,minutes\n1,2,1\n2,3,1\n", None, "'step_minutes' must say"),
        ("from,to\n1,2\n2,3\n", 1, "step_minutes: changes nothing"),
        ("from,to,minutes\n1,2,1e12\n2,3,1\n", 1, "make step_minutes longer"),
    ],
)
def test_a_doubtful_edge_file_is_refused(text, step_minutes, cause):
    with pytest.raises(InputError, match=cause):
        load(edges=saved("roads.csv", text), step_minutes=step_minutes)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"intruder": "nowhere"}, "chase.toml: game.intruder: unknown node 'nowhere'"),
        ({"watched": [9]}, "game.watched: unknown node '9'"),
        ({"pursuers": [2] * 9}, "game.pursuers: should list 1 to 8"),
        ({"steps": 61}, "game.steps: should be at most 60"),
        ({"edges": []}, "there are no roads"),
        ({"edges": None}, "give either 'edges' or"),
        ({"edges": [[1, 2, 3], [2, 3]], "step_minutes": 1}, "row 2, column 'minutes': is blank"),
        ({"nodes": [[1, 0, 0], [2, 1, 0]]}, "no position for 1 node.*'3'"),
        ({"nodes": [[1, 0, 0], [1, 1, 0]]}, "row 2.*used twice"),
    ],
)
def test_bad_keys_are_refused(keys, cause):
    with pytest.raises(InputError, match=cause):
        load(**keys)


def test_notes_say_what_he_cannot_reach_and_what_looks_mistyped():
    assert not load().notes
    assert "can reach no exit in 1 step(s), so the value is 0; the nearest takes 2" in notes(load(steps=1))
    assert "no road leads to one" in notes(load(edges=[[1, 2], [3, 4]]))
    assert "cannot reach 1 of the 2 exits" in notes(load(exits=[2, 3]))
    assert "'2' and '02' look alike" in notes(load(edges=[[1, 2], ["02", 3]]))
    assert "look alike" in notes(load(edges=[[1, 2], [2, "old mill"], ["Old\xa0mill.", 3]]))


def test_positions_leave_the_numbering_alone():
    scenario = load(nodes=saved("nodes.csv", "id,lat,lon\n3,60.01,10.02\n2,60,10.02\n1,60,10\n4,0,0\n"))
    assert list(scenario.game.names) == ["1", "2", "3"]
    assert np.diff(scenario.game.terrain.positions, axis=0) == pytest.approx(np.eye(2) * 1.112, abs=1e-3)
    assert "left out 1 node(s)" in notes(scenario)


def test_streets_run_both_ways_a_step_each_and_lie_in_kilometres():
    scenario = load(edges=saved("streets.graphml", STREETS))
    assert scenario.game.arrivals.tolist() == [0, 1, 2]
    assert np.diff(scenario.game.terrain.positions, axis=0) == pytest.approx(np.eye(2) * 1.112, abs=1e-3)
    for said in ("1 one-way street(s)", "several streets", "set step_minutes"):
        assert said in notes(scenario)


def test_travel_times_are_seconds_and_the_quickest_street_counts():
    assert load(edges=saved("a.graphml", STREETS), step_minutes=1).game.arrivals[:3].tolist() == [0, 2, 3]
    in_minutes = saved("b.graphml", STREETS.replace("travel_time", "minutes"))
    assert load(edges=in_minutes, step_minutes=50).game.arrivals[:3].tolist() == [0, 3, 4]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("</graph></graphml>", "", "line 16: is not valid XML"),
        (STREETS, "", "is empty"),
        (STREETS, "<osm/>", "is not GraphML"),
        ("<graphml ", '<!DOCTYPE g [<!ENTITY a "b">]><graphml ', "line 2: has a DOCTYPE"),
        ("utf-8", "utf-9", "encoding"),
        ('source="3"', 'source="4"', "line 14: the edge ends at '4'"),
        ('source="3"', "", "line 14: the edge has no 'source'"),
        ('node id="3"', 'node id="2"', "line 10: the node '2' is declared twice"),
        ("</graph>", "</graph><graph/>", "second graph"),
        ('key="c"', 'key="z"', "not valid GraphML"),
        ('"string"', '"text"', "not valid GraphML"),
        ("60.01", "160.01", "the node '3': its 'y' should be a latitude"),
        ("45.5", "nan", "the edge from '3' to '2': its 'travel_time' should be a number"),
        ('<data key="t">45.5</data>', "", "has no 'travel_time'"),
        ("travel_time", "length", "no edge has 'minutes' or 'travel_time'"),
    ],
)
def test_damaged_graphml_is_refused(old, new, cause):
    with pytest.raises(InputError, match=f"streets.graphml: .*{cause}"):
        load(edges=saved("streets.graphml", STREETS.replace(old, new)), step_minutes=1)


def test_a_map_gives_the_roads():
    table = "[game.map]\ncell_km = 1\nempty_cells = true\nsightings = 'fixes.csv'"
    saved("fixes.csv", "lon,lat\n10,1\n10.02,1.01\n")
    keys = {"edges": None, "pursuers": ["r1c0"], "intruder": "r0c0", "exits": ["r1c2"]}
    game = load(table, **keys).game
    assert (len(game.names), game.arrivals[game.exits[0]]) == (6, 3)
    assert picture(Chase(game)).image
    with pytest.raises(InputError, match="remove 'step_minutes'"):
        load(table, step_minutes=2, **keys)


@pytest.mark.parametrize(
    "keys", [{}, {"steps": 1}, {"watched": [2]}, {"nodes": [[n, 0, 0] for n in (1, 2, 3)]}]
)
def test_any_chase_has_a_picture(keys):
    drawn = picture(Chase(load(**keys).game))
    assert drawn.image
    assert ("not a map" in drawn.caption) == ("nodes" not in keys)


@pytest.mark.parametrize("side", [6, 30])
def test_a_layout_keeps_neighbours_together_and_others_apart(side):
    game = PursuitGame(nx.grid_2d_graph(side, side), [(0, 1)], (0, 0), [(1, 1)], 2)
    points = laid_out(side * side, game.terrain.edges)
    lengths = np.hypot(*np.diff(points[game.terrain.edges], axis=1)[:, 0].T)
    assert lengths.max() < 2.5 * np.ptp(points, axis=0).min() / side


def test_the_built_in_chase_needs_chance_and_beats_the_baselines():
    scenario = vedette.load("border-chase")
    solution = vedette.solve(scenario)
    assert (solution.status, solution.value) == ("optimal", pytest.approx(-0.2))
    for defender in ("chase", "guard-exits", "random"):
        assert vedette.score(scenario, "random", defender=defender)["best_response"] > 0.7
