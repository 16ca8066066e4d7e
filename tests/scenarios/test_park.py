from pathlib import Path

import networkx as nx
import pytest

import vedette
from vedette.games import generators
from vedette.games.park import ParkGame
from vedette.games.sensors import SensorsGame
from vedette.scenarios.builtin import starter


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("poacher", 2, "game: unknown key 'poacher'; did you mean 'poachers'"),
        ("sensor", 2, "did you mean 'sensors'"),
        ("theory", "targets", "game.theory: should be 'sensors' or 'routes'"),
        ("poachers", 0, "game.poachers: should be a whole number of at least 1"),
        ("poachers", 10**6, "at most 1,000 poachers"),
        ("steps", 10**9, "at most 1,000 steps"),
        ("day_hours", 24, "game.day_hours: should be from 1 to 23"),
        ("posts", ["rigde"], "game.posts: unknown target 'rigde'; did you mean 'ridge'"),
        ("frictions", True, "game.frictions: should be"),
        ("frictions.travel", False, "game.frictions: unknown key 'travel'"),
        ("frictions.miss_chance", 10, "game.frictions.miss_chance: should be less than or equal to 1"),
        ("frictions.miss_chance", True, "game.frictions.miss_chance: should be a valid number"),
        ("frictions.travel_minutes", float("nan"), "game.frictions.travel_minutes"),
        ("frictions.chargers", 0, "game.frictions.chargers"),
        ("frictions.trail_minutes", [["ford", "ridge", 5]], "trail_minutes, row 1: .* is not an edge"),
        ("frictions.trail_minutes", [["ford", "pan", 5], ["pan", "ford", 6]], "row 2: .* is listed twice"),
        ("frictions.trail_minutes", [["ford", "pan", -5]], "should take from 0"),
        ("frictions.trail_minutes", [["ford", "pam", 5]], "did you mean 'pan'"),
    ],
)
def test_bad_keys_are_named(key, value, message):
    with pytest.raises(vedette.InputError, match=message):
        vedette.load("starters/park").variant({f"game.{key}": value})


def test_every_friction_can_be_switched_off():
    scenario = vedette.load("starters/park")
    keys = list(scenario.document["game"]["frictions"])
    assert set(keys) == {"trail_minutes", *type(scenario.game.frictions).model_fields}
    assert scenario.variant({"game.frictions": False}).game.frictionless
    for left_on in [None, *keys]:
        changes = {f"game.frictions.{key}": False for key in keys if key != left_on}
        assert scenario.variant(changes).game.frictionless == (left_on is None)


def test_trails_come_from_a_file_or_a_graph():
    Path("trails.csv").write_text("From;To;Minutes\npan;ford;12,5\n")
    Path("park.toml").write_text(starter("park").read_text())
    game = vedette.load("park.toml").variant({"game.frictions.trail_minutes": "trails.csv"}).game
    assert [minutes for *_, minutes in game.ground.graph.edges(data="minutes")] == [12.5, 20, 20, 20]

    graph = nx.cycle_graph(4)
    nx.set_edge_attributes(graph, {(0, 1): 100, (1, 2): 1, (2, 3): 2, (0, 3): 3}, "minutes")
    game = ParkGame(SensorsGame(generators.covariant_payoffs(4), graph, 1, 1), trail_minutes=graph)
    ways = game.ground.ways(1)
    assert (ways.onward, ways.minutes) == ([3, 1, 1, 2], [3, 0, 1, 2])


def test_the_post_is_central_and_the_border_is_open_by_default():
    ground = ParkGame(SensorsGame(generators.covariant_payoffs(35), generators.grid(35, 7), 1, 1)).ground
    assert ground.posts == [17]
    assert ground.entries == [cell for cell in range(35) if cell % 7 in (0, 6) or cell // 7 in (0, 4)]


def test_an_unconnected_part_gets_its_own_post_and_says_so():
    edges = [["ford", "pan"], ["ridge", "spring"], ["spring", "thicket"]]
    scenario = vedette.load("starters/park").variant({"game.edges": edges})
    assert scenario.game.summary()["posts"] == ["ridge", "ford"]
    assert scenario.notes == ["1 unconnected part(s) hold none of the posts, and got their own"]


def test_a_park_comes_from_a_map():
    fixes = [
        (15 + column / 100, -19 + row / 100)
        for row in range(5)
        for column in range(5)
        for _ in range(row + 1)
    ]
    Path("fixes.csv").write_text("longitude,latitude\n" + "".join(f"{x},{y}\n" for x, y in fixes))
    Path("map.toml").write_text(
        'format = 1\n[game]\nkind = "park"\n'
        "patrollers = 1\nsensors = 1\nfrictions = { travel_minutes = 30 }\n"
        'map = { sightings = "fixes.csv", cell_km = 2 }\n'
    )
    pairings = vedette.run("map.toml", rounds=30).pairings
    assert len(pairings) == 12
    assert all(
        pairing.episodes.extras["animals_lost"] for pairing in pairings if pairing.attacker == "random"
    )


def test_a_plan_saved_from_the_sensors_game_deploys(cli):
    value = cli("solve", "starters/sensors", "--out", "plan.json", "--json").json["value"]
    Path("park.toml").write_text(
        starter("park").read_text() + '[[defenders]]\nplan = "plan.json"\n[[attackers]]\n'
    )
    assert vedette.run("park.toml", rounds=30).pairings[0].episodes.extras["theory"] == pytest.approx(value)
    roster = cli("sample", "park.toml", "--days", 1, "--defender", "plan.json", "--json").json["roster"]
    assert [row["step"] for row in roster if row["resource"] == "ranger 1"] == list(range(1, 13))


def test_check_lists_only_the_methods_of_the_theory(cli):
    park, sensors = (cli("check", f"starters/{kind}", "--json").json for kind in ("park", "sensors"))
    assert park["methods"] == sensors["methods"]
