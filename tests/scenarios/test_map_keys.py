"""What a map makes of weights, dates, no-go areas, roads and rivers."""

from pathlib import Path

import pytest
import shapely

from tests.support.files import as_csv, load_game, refused, write

KM = 1 / 111.195


def park(rows, **keys):
    keys = {"sightings": write("fixes.csv", as_csv(rows)), "cell_km": 1, **keys}
    return load_game("sensors", patrollers=1, sensors=0, map=keys)


def density(scenario):
    return scenario.game.names.label(-scenario.game.payoffs.defender_uncovered)


def at(east, south):
    return 30 + east * KM, -south * KM


def drawn(name, shape):
    return write(name, shapely.to_geojson(shape))


def line(name, *points):
    return drawn(name, shapely.LineString([at(*point) for point in points]))


SQUARE = [["lon", "lat"], at(0, 0), at(1.5, 0), at(0, 1.5), at(1.5, 1.5)]
HERE, THERE = at(0, 0), at(1.5, 0)


def test_each_point_of_a_risk_grid_keeps_its_own_cell_and_value():
    risks = {(row, column): (row * 9 + column) / 80 for row in range(9) for column in range(9)}
    rows = [["lon", "lat", "risk"], *([*(f"{d:.5f}" for d in at(c, r)), v] for (r, c), v in risks.items())]
    assert density(park(rows, weight="risk")) == pytest.approx(
        {f"r{r}c{c}": v for (r, c), v in risks.items()}
    )
    assert "'risk' were ignored" in " ".join(park(rows).notes)
    assert "adds up the weights" in " ".join(park(rows, weight="risk", cell_km=2).notes)


@pytest.mark.parametrize(("cell", "cause"), [("", "is blank"), (-9999, "negative"), ("many", "number")])
def test_a_bad_weight_is_refused(cell, cause):
    with refused("fixes.csv: line 3, column 'Snares'", cause):
        park([["lon", "lat", "Snares"], [*HERE, 2], [*THERE, cell]], weight="snares")


def test_a_default_fills_blank_weights_and_a_count_of_nothing_is_an_absence():
    rows = [["lon", "lat", "count"], [*HERE, 4], [*THERE, ""], [*at(5, 0), 0]]
    sightings = {"file": "fixes.csv", "defaults": {"weight": 1}}
    assert density(park(rows, weight="count", sightings=sightings)) == {"r0c0": 1, "r0c1": 0.25}
    assert density(park(rows)) == {"r0c0": 1, "r0c1": 1}


def test_dates_keep_both_ends_and_are_never_guessed():
    days = ["2024-01-31", "2024-02-01 00:00", "2024-02-29T23:59:00Z", "2024-03-01", "2024", "2024-02-02/05"]
    period = {"since": "2024-02-01", "until": "2024-02-29"}
    scenario = park([["lon", "lat", "eventDate"], *([*HERE, day] for day in days)], **period)
    assert scenario.notes[-1].endswith("from 2 fixes")
    rows = [["lon", "lat", "date"], [*HERE, "03/02/2024 10:00"], [*THERE, "02/03/2024 10:00"]]
    assert density(park(rows, date_format="%d/%m/%Y", **period)) == {"r0c0": 1}
    with refused("line 2, column 'date'", "date_format"):
        park(rows, **period)
    with refused("fixes.csv: has no dates"):
        park(SQUARE, **period)


def test_a_run_takes_a_date_without_quotes(cli):
    park([["lon", "lat", "date"], [*HERE, "2024-02-03"], [*THERE, "2024-02-04"]], since="2024-02-01")
    write("game.toml", Path("game.toml").read_text().replace('"2024-02-01"', "2024-02-01"))
    done = cli("run", "game.toml", "--rounds", "20", "--json")
    assert done.code == 0, done.err


@pytest.mark.parametrize(
    ("second", "repeat"),
    [
        ([1, "A", "t1", "2024-01-01 10:00:00"], True),
        ([2, "A", "t1", "2024-01-01 10:00:00"], True),
        ([2, "B", "t2", "2024-01-01 10:00:00"], False),
        ([2, "A", "t1", "2024-01-01 10:00:30"], False),
    ],
)
def test_what_counts_as_a_repeat(second, repeat):
    header = ["lon", "lat", "event-id", "animal", "tag", "timestamp"]
    scenario = park([header, [*HERE, 1, "A", "t1", "2024-01-01 10:00:00"], [*HERE, *second]])
    assert scenario.notes[-1].endswith(f"from {2 - repeat} fixes")


def test_the_grid_covers_the_whole_boundary_but_for_no_go_areas():
    keys = {
        "boundary": drawn("park.json", shapely.box(*at(-1.2, 2.7), *at(2.7, -1.2))),
        "whole_boundary": True,
    }
    whole = density(park(SQUARE, **keys))
    assert (len(whole), whole["r1c1"], whole["r0c0"]) == (16, 1, 0)
    scenario = park(SQUARE, no_go=drawn("lake.json", shapely.box(*at(0, 0.6), *at(0.6, 0))), **keys)
    assert density(scenario) == {name: value for name, value in whole.items() if name != "r1c1"}
    assert "25.0% of the map's value" in " ".join(scenario.notes)


def test_roads_and_rivers_set_the_minutes_of_each_move():
    def minutes(**keys):
        terrain = park(SQUARE, off_road_kmh=3, **keys).game.terrain
        assert terrain.edges.tolist() == [[0, 1], [0, 2], [1, 3], [2, 3]]
        return terrain.minutes.tolist()

    road = {"roads": line("road.json", (0.1, 0.2), (1.9, 0.2)), "road_kmh": 30}
    river = {"rivers": line("river.json", (0.9, -1), (0.9, 3)), "river_minutes": 45}
    assert park(SQUARE).game.terrain.minutes is None
    assert minutes() == [20, 20, 20, 20]
    assert minutes(**road) == [2, 20, 20, 20]
    assert minutes(**river) == [65, 20, 20, 65]
    assert minutes(**road, **river) == [2, 20, 20, 65]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"roads": "a.shp"}, "roads: needs 'road_kmh' and 'off_road_kmh'"),
        ({"river_minutes": 0}, "river_minutes: needs 'rivers'"),
        ({"whole_boundary": True}, "needs 'boundary'"),
        ({"weight": "risk"}, "fixes.csv: weight: unknown column 'risk'"),
        ({"since": "1/2/2024"}, "since: should be a date"),
        ({"since": "2024-02-01", "until": "2024-01-01"}, "is before 'since'"),
    ],
)
def test_keys_that_cannot_work_are_refused(keys, message):
    with refused(message):
        park(SQUARE, **keys)
