import csv
import io
import json
from pathlib import Path
from xml.etree import ElementTree

import pytest
import shapely

import vedette
from tests.support import CASES
from vedette.reports import rosters

GPX = "{http://www.topografix.com/GPX/1/1}"


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_the_three_formats_hold_the_same_routes(cli):
    for name in ("r.csv", "r.geojson", "r.GPX"):
        assert cli("sample", "starters/routes", "--days", 3, "--seed", 1, "--out", name).code == 0
    table = rows(Path("r.csv").read_text())
    assert [(row["day"], row["resource"], row["step"]) for row in table[5:7]] == [
        ("1", "patrol 1", "6"),
        ("1", "patrol 2", "1"),
    ]
    assert (table[0]["location"], table[0]["longitude"], table[0]["latitude"]) == ("camp", "20.0", "-20.0")
    places = [(float(row["longitude"]), float(row["latitude"])) for row in table]
    features = json.loads(Path("r.geojson").read_text())["features"]
    assert [point for f in features for point in shapely.geometry.shape(f["geometry"]).coords] == places
    assert [name for f in features for name in f["properties"]["locations"]] == [
        row["location"] for row in table
    ]
    routes = ElementTree.parse("r.GPX").findall(f"{GPX}rte")
    assert [route.findtext(f"{GPX}name") for route in routes][-1] == "day 3, patrol 2"
    assert [
        (float(p.get("lon")), float(p.get("lat"))) for r in routes for p in r.findall(f"{GPX}rtept")
    ] == places


def test_names_stay_text():
    name = "=<b>&Zürich]]>"
    cells = [{"name": name, "value": 1, "longitude": 180, "latitude": 0}]
    game = {"kind": "routes", "patrols": 1, "steps": 1, "targets": cells, "edges": []}
    roster = vedette.sample(vedette.load("starters/routes").variant({"game": game}), 1)
    assert rows(roster.csv())[0]["location"] == f"'{name}"
    [point] = ElementTree.fromstring("".join(roster.text("gpx"))).iter(f"{GPX}rtept")
    assert (point.findtext(f"{GPX}name"), point.get("lon")) == (f"1: {name}", "-180.000000")
    [feature] = json.loads("".join(roster.text("geojson")))["features"]
    assert (feature["properties"]["locations"], feature["geometry"]["type"]) == ([name], "Point")


def test_each_marshal_flies_out_and_back(cli):
    done = cli("sample", CASES / "flights-two-cities.toml", "--days", 20, "--sampler", "max-entropy")
    table = rows(done.out)
    assert {row["day"] for row in table} == set(map(str, range(1, 21)))
    for out, back in zip(table[::2], table[1::2], strict=True):
        assert (out["resource"], out["origin"], out["destination"]) == (
            back["resource"],
            "HUB",
            back["origin"],
        )
        assert out["departure"] < back["departure"]
    assert "Drawn by max-entropy: entropy" in done.err


@pytest.mark.parametrize("kind", ["routes", "flights", "targets"])
def test_the_sampler_reports_its_entropy_and_error(cli, kind):
    report = cli("sample", f"starters/{kind}", "--days", 1, "--sampler", "max-entropy", "--json").json[
        "sampler"
    ]
    assert report["name"] == "max-entropy"
    assert report["entropy"] > 0.5
    assert report["coverage_error"] < 1e-6


def test_only_a_seed_repeats_a_roster():
    first, second, third, fourth = (
        vedette.sample("starters/flights", 60, seed=s).csv() for s in (1, 1, None, None)
    )
    assert first == second != third != fourth


def test_long_rosters_come_in_pieces(monkeypatch):
    roster = vedette.sample("starters/routes", 5)
    whole = roster.csv()
    monkeypatch.setattr(rosters, "_BATCH_ROWS", 7)
    assert roster.csv() == whole
    monkeypatch.setattr(rosters, "MOST_BYTES", 480)
    with pytest.raises(vedette.InputError, match="at most 10 in a game this large"):
        vedette.sample("starters/routes", 11)


@pytest.mark.parametrize(
    ("scenario", "format", "message"),
    [
        ("starters/flights", "gpx", "no routes to put on a map"),
        (CASES / "routes-free.toml", "geojson", "the cells have no position"),
        ("starters/routes", "geojsn", "did you mean 'geojson'"),
    ],
)
def test_a_format_that_does_not_apply_writes_nothing(cli, scenario, format, message):
    done = cli("sample", scenario, "--days", 1, "--format", format, "--out", "roster")
    assert (done.code, done.out, list(Path().iterdir())) == (2, "", [])
    assert message in done.err


def test_a_post_is_found_by_its_position():
    scenario = vedette.load("starters/routes")
    game = scenario.variant({"game.post": {"longitude": 20.021, "latitude": -19.991}}).game
    assert game.cells[game.post] == "ford"
    with pytest.raises(vedette.InputError, match="are longitude and latitude swapped"):
        scenario.variant({"game.post": {"longitude": -20.0, "latitude": 20.0}})


def test_a_roster_says_when_its_strategy_is_not_the_one_solved_for(cli):
    assert vedette.sample("starters/routes", 1).notes == ()
    assert (
        "the sampler changes the value"
        in cli("sample", "starters/routes", "--days", 1, "--sampler", "card").err
    )
    hurried = vedette.load("starters/routes").variant({"defenders": [{"name": "hurried", "time_limit": 0}]})
    assert "ran out of time" in vedette.sample(hurried, 1, defender="hurried").notes[-1]


@pytest.mark.parametrize("name", ["r.kml", "r.XLSX", "r.json"])
def test_a_file_is_not_named_for_a_format_that_it_is_not_in(cli, name):
    assert cli("sample", "starters/routes", "--days", 1, "--out", name).code == 2
    assert not Path(name).exists()
    assert cli("sample", "starters/routes", "--days", 1, "--out", name, "--format", "csv").code == 0
    assert rows(Path(name).read_text())[0]["day"] == "1"


def test_json_does_not_silently_replace_a_map(cli):
    asked = "sample", "starters/routes", "--days", 1, "--json", "--format", "gpx"
    assert cli(*asked).code == 2
    assert json.loads(cli(*asked, "--out", "r.gpx").out)["roster"]
    assert ElementTree.parse("r.gpx").findall(f"{GPX}rte")


@pytest.mark.parametrize("patrols", [2, 5])
def test_teams_missing_from_the_roster_are_reported(patrols):
    cells = [{"name": name, "value": 1} for name in "ab"]
    game = {"kind": "routes", "patrols": patrols, "steps": 1, "targets": cells, "edges": []}
    scenario = vedette.load("starters/routes").variant({"game": game})
    assert len(vedette.sample(scenario, 1).rows()) == 2
    assert any("leave out the other 3" in note for note in scenario.notes) == (patrols == 5)
