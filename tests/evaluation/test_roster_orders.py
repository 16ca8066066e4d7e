import csv
import json
from dataclasses import replace
from datetime import date
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely

import vedette
from vedette.reports.orders import variety
from vedette.reports.orders.places import planned_game
from vedette.scenarios.plans import save_plan

GPX = "{http://www.topografix.com/GPX/1/1}"
START = "2027-06-01T06:30+02:00"
MAP = '[game.map]\nsightings = "fixes.csv"\ncell_km = 1\nempty_cells = true\n'
KEYS = {
    "targets": "resources = 2",
    "warnings": "resources = 2",
    "sensors": "patrollers = 1\nsensors = 2",
    "routes": 'patrols = 1\nsteps = 3\nstep_minutes = 30\npost = "r0c0"',
    "park": 'theory = "sensors"\npatrollers = 1\nsensors = 2\nday_hours = 6\nposts = ["r0c0"]',
}


def on_a_map(kind, west=20.0, more=""):
    """Two rows of three cells."""
    fixes = [
        ((west + east + 180) % 360 - 180, -20 - south) for east in (0, 0.011, 0.022) for south in (0, 0.01)
    ]
    Path("fixes.csv").write_text("longitude,latitude\n" + "".join(f"{x},{y}\n" for x, y in fixes))
    Path("game.toml").write_text(f'format = 1\n[game]\nkind = "{kind}"\n{KEYS[kind]}\n{MAP}{more}')
    return "game.toml"


def features(path):
    return json.loads(Path(path).read_text())["features"]


def walked(route, longitudes=(20.0, 20.1), start=START, **keys):
    """One day on two cells that an edge of two steps joins."""
    cells = [
        {"name": name, "value": 1, "longitude": longitude, "latitude": -20.0}
        for name, longitude in zip("ab", longitudes, strict=True)
    ]
    edges = [{"from": "a", "to": "b", "minutes": 60}]
    game = {"kind": "routes", "patrols": 1, "steps": len(route), "targets": cells, "edges": edges}
    scenario = vedette.load("starters/routes").variant({"game": game | {"step_minutes": 30} | keys})
    roster = vedette.sample(scenario, 1, defender="uniform", start=start)
    return replace(roster, days=planned_game(scenario.game).read_day([route]).reshape(roster.days.shape))


@pytest.mark.parametrize("kind", KEYS)
def test_one_draw_gives_positions_and_times_in_every_format(cli, kind):
    outs = "--out", "r.csv", "--out", "r.gpx", "--out", "r.geojson", "--grid", "grid.geojson"
    done = cli("sample", on_a_map(kind), "--days", 9, "--start", START, *outs, "--json")
    table = list(csv.DictReader(Path("r.csv").read_text().splitlines()))
    assert table == [{key: str(value) for key, value in row.items()} for row in done.json["roster"]]
    assert (table[0]["date"], table[0]["time"], table[-1]["date"]) == (
        "2027-06-01",
        "06:30+02:00",
        "2027-06-09",
    )
    cells = {f["properties"]["name"]: shapely.geometry.shape(f["geometry"]) for f in features("grid.geojson")}
    places = [(float(row["longitude"]), float(row["latitude"])) for row in table]
    assert all(
        cells[row["location"]].contains(shapely.Point(at)) for row, at in zip(table, places, strict=True)
    )
    kept = [at for row, at in zip(table, places, strict=True) if kind != "park" or row["step"] in ("", "1")]
    assert [at for f in features("r.geojson") for at in shapely.geometry.shape(f["geometry"]).coords] == kept
    points = [each for each in ElementTree.parse("r.gpx").iter() if each.get("lat")]
    assert [(float(point.get("lon")), float(point.get("lat"))) for point in points] == kept
    assert points[0].findtext(f"{GPX}time") == "2027-06-01T04:30:00Z"
    assert {tuple(child.tag.removeprefix(GPX) for child in point) for point in points} == {
        ("time", "name", "desc")
    }


def test_a_slow_edge_shifts_no_step_and_no_time():
    roster = walked(["a", None, "b", "b"], covers="day", dwell_steps=2)
    assert [(row["step"], row["time"], row["activity"]) for row in roster.rows()] == [
        (1, "06:30+02:00", "pass"),
        (3, "07:30+02:00", "search"),
        (4, "08:00+02:00", "search"),
    ]
    waypoint, route = ElementTree.fromstring("".join(roster.text("gpx")))
    assert (waypoint.tag, route.tag) == (f"{GPX}wpt", f"{GPX}rte")
    assert waypoint.findtext(f"{GPX}name") == "day 1 (2027-06-01), patrol 1: search b"
    assert [(p.findtext(f"{GPX}name"), p.findtext(f"{GPX}time")) for p in route.findall(f"{GPX}rtept")] == [
        ("1: a", "2027-06-01T04:30:00Z"),
        ("3: b", "2027-06-01T05:30:00Z"),
        ("4: b", "2027-06-01T06:00:00Z"),
    ]
    [feature] = json.loads("".join(roster.text("geojson")))["features"]
    assert feature["properties"]["steps"] == [1, 3, 4]


def test_a_night_patrol_runs_into_the_next_date():
    rows = walked(["a", None, "b"], start="2027-12-31 23:30").rows()
    assert [(row["date"], row["time"]) for row in rows] == [("2027-12-31", "23:30"), ("2028-01-01", "00:30")]


def test_a_local_time_is_not_passed_off_as_utc(cli):
    done = cli("sample", on_a_map("routes"), "--days", 1, "--start", "2027-06-01T06:30", "--format", "gpx")
    assert "<time>" not in done.out
    assert "time: 07:00" in done.out
    assert "Add a UTC offset" in done.err


def test_a_date_alone_needs_no_step_length():
    row = vedette.sample("starters/routes", 2, start=date(2028, 2, 28)).rows()[-1]
    assert (list(row)[-1], row["date"]) == ("date", "2028-02-29")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--start", "1/6/2027"), "should be a date"),
        (("--start", "2027-06-01+02:00"), "should be a date"),
        (("--start", "9999-12-31"), "between the years"),
        (("--start", START), "set step_minutes"),
        (("--out", "./r.csv"), "named twice"),
        (("--out", "r.csv/r.gpx"), "both a file and the folder"),
        (("--out", "r.kml"), "cannot be written as .kml"),
        (("--out", "r.gpx", "--format", "csv"), "applies to one file"),
        (("--grid", "grid.shp"), "end the name in .geojson"),
        (("--grid", "."), "is a folder"),
    ],
)
def test_bad_options_are_refused_before_solving(cli, monkeypatch, options, message):
    monkeypatch.setattr("vedette.reports.rosters.deploy", None)
    done = cli("sample", "starters/routes", "--days", 2, "--out", "r.csv", *options)
    assert (done.code, list(Path().iterdir())) == (2, [])
    assert message in done.err


def test_a_game_with_no_map_writes_none_of_its_files(cli):
    done = cli("sample", "starters/targets", "--days", 1, "--out", "r.csv", "--grid", "grid.geojson")
    assert (done.code, list(Path().iterdir())) == (2, [])


@pytest.mark.parametrize("west", [20.0, 179.99])
def test_the_grid_tiles_the_map_and_keeps_to_rfc_7946(west):
    roster = vedette.sample(on_a_map("routes", west), 1)
    roster.save_grid("grid.geojson")
    grid = features("grid.geojson")
    parts = shapely.get_parts([shapely.geometry.shape(f["geometry"]) for f in grid])
    assert len(parts) == (6 if west == 20 else 8)
    assert all(part.exterior.is_ccw and np.abs(part.bounds).max() <= 180 for part in parts)
    area = 6 / 111.195**2 / np.cos(np.radians(20))
    assert shapely.union_all(parts).area == pytest.approx(area, rel=2e-3)
    cells = [f["properties"] for f in grid]
    assert {cell["name"] for cell in cells if not cell["out_of_reach"]} == {"r0c0", "r0c1", "r1c0"}
    assert sum(cell["coverage"] for cell in cells) == pytest.approx(1, abs=1e-5)


def test_a_route_is_cut_at_the_antimeridian():
    [feature] = json.loads("".join(walked(["a", None, "b"], (179.9, -179.9)).text("geojson")))["features"]
    assert feature["geometry"] == {
        "type": "MultiLineString",
        "coordinates": [[[179.9, -20], [180, -20]], [[-180, -20], [-179.9, -20]]],
    }


def test_a_sortie_is_one_flight_and_waits_for_the_charger():
    frictions = (
        "[game.frictions]\nflight_minutes = 2\nendurance_minutes = 60\ncharge_minutes = 45\nchargers = 1\n"
    )
    rows = vedette.sample(on_a_map("park", more=frictions), 3, start="2027-06-01T06:00", seed=1).rows()
    for day in (1, 2, 3):
        flown = [row for row in rows if row["day"] == day and row["resource"].startswith("UAV")]
        each = ([row for row in flown if row["resource"] == f"UAV {number}"] for number in (1, 2))
        # They land together, so either may reach the charger first.
        first, second = sorted(each, key=lambda flights: flights[1]["launch_minute"])
        assert [row["sortie"] for row in first] == [1, 2, 3, 4]
        assert [row["launch_time"] for row in first[:2]] == ["06:00", "07:45"]
        assert [row["launch_time"] for row in second[:2]] == ["06:00", "08:30"]
        assert all(
            row["post"] == "r0c0" and row["landing_minute"] - row["launch_minute"] <= 60 for row in flown
        )
        assert all(
            after["launch_minute"] >= before["landing_minute"] + 45 for before, after in pairwise(first)
        )
    assert [row["time"] for row in rows[:2]] == ["06:00", "06:30"]


def test_a_station_beyond_the_battery_gets_no_sortie():
    frictions = "[game.frictions]\nflight_minutes = 40\nendurance_minutes = 60\n"
    roster = vedette.sample(on_a_map("park", more=frictions), 9, seed=1)
    far = [row for row in roster.rows() if row["resource"].startswith("UAV") and row["location"] != "r0c0"]
    assert {row["sortie"] for row in far} == {0}
    assert "does not fly" in "".join(roster.text("gpx"))


def test_a_saved_plan_that_ran_out_of_time_says_so(cli):
    save_plan(vedette.solve(vedette.load("starters/routes"), time_limit=0), "plan.json")
    done = cli("sample", "starters/routes", "--days", 1, "--defender", "plan.json", "--json")
    assert "ran out of time" in done.err
    assert "ran out of time" in done.json["notes"][-1]


def test_what_is_out_of_reach_is_said_once(cli):
    done = cli("sample", on_a_map("routes"), "--days", 1, "--json")
    assert done.err.count("No team can reach 3 of 6 cells") == 1
    assert done.json["share_out_of_reach"] == pytest.approx(0.5)


def without_a_leak():
    return vedette.load("starters/routes").variant({"game.leakage": {"model": "none"}})


def test_routes_are_as_varied_as_the_plan_allows():
    scenario = without_a_leak()
    varied, listed = (vedette.sample(scenario, 60, sampler=name, seed=1) for name in (None, "support"))
    assert [each.strategy.sampling().name for each in (varied, listed)] == ["max-entropy", "support"]
    assert varied.distinct_days > 2 * listed.distinct_days
    value = vedette.simulate(varied.strategy, "best-response", rounds=30).exact
    assert value == pytest.approx(vedette.solve(scenario).value)


def test_a_plan_against_a_leak_keeps_its_days(cli):
    done = cli("sample", "starters/routes", "--days", 30, "--json")
    assert done.json["sampler"]["name"] == "support"
    assert f"Distinct days: {done.json['distinct_days']} of 30" in done.err


def test_a_sampler_that_is_refused_leaves_the_plan_as_it_is(monkeypatch):
    def refuse(strategy, sampler):
        raise vedette.InputError("the game is too large")

    monkeypatch.setattr(variety, "resample", refuse)
    roster = vedette.sample(without_a_leak(), 1)
    assert roster.strategy.sampling().name == "support"
    assert roster.notes == ("The days are not drawn by max-entropy: the game is too large.",)


def test_staggered_launches_show_in_the_sorties():
    scenario = on_a_map("park", more="[game.frictions]\nstagger_minutes = 25\n")
    rows = vedette.sample(scenario, 1, start="2027-06-01T06:00", seed=1).rows()
    assert [row["launch_time"] for row in rows if row["sortie"]] == ["06:00", "06:25"]


def test_a_park_of_routes_keeps_its_steps_on_a_slow_edge():
    roster = walked(["a", None, "b", "b"], kind="park", theory="routes", covers="day", dwell_steps=2)
    assert [(row["location"], row["time"], row["activity"]) for row in roster.rows()] == [
        ("a", "06:30+02:00", "pass"),
        ("b", "07:30+02:00", "search"),
        ("b", "08:00+02:00", "search"),
    ]


def test_a_park_of_routes_gets_varied_days():
    roster = vedette.sample(
        without_a_leak().variant({"game.kind": "park", "game.theory": "routes"}), 30, seed=1
    )
    assert roster.strategy.sampling().name == "max-entropy"
    assert roster.distinct_days > 15
