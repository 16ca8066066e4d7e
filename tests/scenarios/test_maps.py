"""`[game.map]`, on made-up sightings."""

import json

import pytest

import vedette
from tests.support import ROOT
from tests.support.files import as_csv, load_game, refused, saved, workbook, write

# At 60 degrees south a kilometre is 0.018 degrees of longitude, and 0.009 of latitude.
FIXES = [(15.0, -60.0)] * 4 + [(15.027, -60.001)] * 2 + [(15.001, -60.0135)]
DENSITY = {"r0c0": 1.0, "r0c1": 0.5, "r1c0": 0.25}
SQUARE = [[14.9, -60.1], [15.1, -60.1], [15.1, -59.9], [14.9, -59.9], [14.9, -60.1]]
POLYGON = {"type": "Polygon", "coordinates": [SQUARE]}
MOVEBANK = [
    "event-id",
    "visible",
    "timestamp",
    "location-long",
    "location-lat",
    "individual-local-identifier",
]


def export(fixes=FIXES):
    rows = ([at, "true", "2009-02-07 00:01:00.000", *fix, "CM05"] for at, fix in enumerate(fixes))
    return [MOVEBANK, *rows]


def park(content=None, boundary=None, **keys):
    keys = {
        "sightings": write("fixes.csv", as_csv(export()) if content is None else content),
        "cell_km": 1,
        **keys,
    }
    if boundary is not None:
        keys["boundary"] = write(
            "park.geojson", boundary if isinstance(boundary, bytes) else json.dumps(boundary)
        )
    return load_game("sensors", patrollers=1, sensors=1, map=keys)


def density(scenario):
    return scenario.game.names.label(-scenario.game.payoffs.defender_uncovered)


def test_square_cells_four_neighbours_and_payoffs_by_density():
    game = park(covered={"defender": 1, "attacker": -3}, uncovered={"defender": -8, "attacker": 4}).game
    rows = [list(row.values()) for row in game.payoffs.rows()]
    assert rows == [["r0c0", 1, -8, -3, 4], ["r0c1", 1, -4, -3, 2], ["r1c0", 1, -2, -3, 1]]
    assert game.terrain.edges.tolist() == [[0, 1], [0, 2]]
    assert game.terrain.coordinates[1] == pytest.approx([15.027, -60.0045], abs=1e-4)


SAVES = {
    "movebank": as_csv(export()),
    "r": as_csv(
        [["", "location.lat", "location.long"], *([at, y, x] for at, (x, y) in enumerate(FIXES))], quoting=2
    ),
    "underscores": as_csv(
        [["location_long", "location_lat", "timestamp"], *([*f, "07/02/2009 00:01"] for f in FIXES)]
    ),
    "gbif": as_csv([["decimalLongitude", "decimalLatitude"], *FIXES], delimiter="\t"),
    "short": as_csv([["Lon", "LAT"], *FIXES]),
    "german excel": as_csv(export(), delimiter=";")
    .replace(".", ",")
    .replace("true", "WAHR")
    .encode("cp1252"),
    "workbook": saved(workbook(fixes=export())),
}


@pytest.mark.parametrize("save", SAVES)
def test_exports_and_re_saves_give_the_same_park(save):
    scenario = park(SAVES[save])
    assert density(scenario) == DENSITY
    assert scenario.notes == ["fixes.csv: read 7 fixes", "the map has 3 cells of 1 km, from 7 fixes"]


@pytest.mark.parametrize(
    ("fix", "reason"),
    [
        (("", ""), "without a position"),
        (("NA", -60), "without a position"),
        ((0, 0), "at an impossible position"),
        ((15, -95), "at an impossible position"),
        ((-60, 15), "over 50 km from the middle"),
        ((15, 60), "over 50 km from the middle"),
    ],
)
def test_missing_and_outlying_fixes_are_left_out_and_reported(fix, reason):
    scenario = park(as_csv(export([*FIXES[:2], fix, *FIXES[2:]])))
    assert density(scenario) == DENSITY
    assert scenario.notes[1].startswith(f"fixes.csv: skipped 1 fix(es) {reason}")
    assert scenario.notes[1].endswith("first on line 4")


@pytest.mark.parametrize(
    ("flags", "kept"),
    [
        ({"visible": "FALSE"}, False),
        ({"visible": "FALSCH"}, False),
        ({"manually-marked-outlier": "true"}, False),
        ({"import-marked-outlier": "true"}, False),
        ({"algorithm-marked-outlier": "true", "manually-marked-valid": "true"}, True),
        ({"algorithm-marked-outlier": "true", "visible": "true"}, True),
    ],
)
def test_movebanks_own_flags_are_obeyed(flags, kept):
    scenario = park(as_csv([["lon", "lat", *flags], *FIXES, [*FIXES[-1], *flags.values()]]))
    assert density(scenario) == DENSITY | {"r1c0": 0.5 if kept else 0.25}
    assert any("marked as outliers" in note for note in scenario.notes) != kept


FEATURE = {"type": "Feature", "properties": {"name": "Zürich"}, "geometry": POLYGON}
GATE = {"type": "Feature", "geometry": {"type": "Point", "coordinates": [15, -60]}}
BOUNDARIES = {
    "polygon": POLYGON,
    "feature": FEATURE,
    "collection": {
        "type": "FeatureCollection",
        "features": [GATE, {"type": "Feature", "geometry": None}, FEATURE],
    },
    "multipolygon": {"type": "MultiPolygon", "coordinates": [[SQUARE]]},
    "heights, clockwise, open": {"type": "Polygon", "coordinates": [[[*p, 1100] for p in SQUARE[:0:-1]]]},
    "byte-order mark": json.dumps(FEATURE).encode("utf-8-sig"),
    "cp1252": json.dumps(FEATURE, ensure_ascii=False).encode("cp1252"),
}


@pytest.mark.parametrize("form", BOUNDARIES)
def test_a_boundary_drops_the_fixes_outside_it(form):
    scenario = park(as_csv(export([*FIXES, (15.2, -60)])), BOUNDARIES[form])
    assert density(scenario) == DENSITY
    assert "fixes.csv: skipped 1 fix(es) outside the boundary, first on line 9" in scenario.notes


def test_empty_cells_fill_the_box_but_not_a_hole_in_the_boundary():
    assert density(park(empty_cells=True)) == DENSITY | {"r1c1": 0}
    lake = [[15.02, -60.02], [15.04, -60.02], [15.04, -60.01], [15.02, -60.01]]
    assert (
        density(park(None, {"type": "Polygon", "coordinates": [SQUARE, lake]}, empty_cells=True)) == DENSITY
    )


def test_a_park_across_the_180th_meridian():
    moved = [((x + 164.99 + 180) % 360 - 180, y) for x, y in FIXES]
    assert density(park(as_csv(export(moved)))) == DENSITY


def test_one_fix_is_a_park_and_parts_are_reported():
    assert density(
        load_game(resources=1, map={"sightings": [{"longitude": 1, "latitude": 2}], "cell_km": 1})
    ) == {"r0c0": 1}
    assert "3 unconnected parts" in park(cell_km=0.1).notes[-1]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"content": as_csv(export([fix[::-1] for fix in FIXES])), "boundary": POLYGON}, "swapped"),
        ({"content": as_csv(export([(500_000, 7_900_000)]))}, "not in degrees"),
        ({"content": as_csv(export([("1.502.700", -60)]))}, "fixes.csv: line 2, column 'longitude'"),
        ({"content": "lat,x\n1,2"}, "there is no column 'longitude'"),
        ({"sightings": []}, "there are no sightings"),
        ({"cell_km": 0}, "game.map.cell_km"),
        ({"cell_km": 0.001, "empty_cells": True}, "the limit is 1,000,000"),
        ({"covered": {"defender": 1, "attacker": -1}}, "give 'attacker' in both"),
        ({"uncovered": {"defender": 10}}, "is a sign missing"),
        ({"boundary": b"<kml/>"}, "park.geojson: is not valid JSON"),
        ({"boundary": [SQUARE]}, "park.geojson: is not valid GeoJSON"),
        ({"boundary": GATE}, "park.geojson: holds no polygon"),
        ({"boundary": {"type": "Polygon", "coordinates": [[[0, 0], [1, 1], [2, 2]]]}}, "holds no polygon"),
        ({"boundary": {"type": "Polygon", "coordinates": [[[0, 0], [1, float("nan")], [2, 0]]]}}, "finite"),
        ({"boundary": {"type": "Polygon", "coordinates": [[[0, 0], [5e5, 8e6], [6e5, 0]]]}}, "WGS 84"),
    ],
)
def test_a_bad_map_is_refused(keys, message):
    with refused(message):
        park(**keys)


ETOSHA = ROOT.parent / "shared" / "cases" / "real" / "etosha-sensors.toml"


@pytest.mark.skipif(not ETOSHA.is_file(), reason="the public data does not ship with the project")
def test_etosha():
    notes = vedette.load(ETOSHA).notes
    assert notes == [
        "etosha_jackals.csv: read 21,208 fixes",
        "the map has 74 cells of 3 km, from 21,208 fixes",
    ]
