"""The GIS formats and projections that a map reads."""

import io
import json
import pickle
import shutil
import sys
import zipfile
from pathlib import Path

import numpy as np
import pyogrio
import pytest
import shapely

import vedette
from tests.support import ROOT
from tests.support.files import load_game, refused, write

FAULTS = ROOT / "tests" / "faults" / "maps"
TWO_CELLS = {"r0c0": 1, "r0c2": 0.5}
RING = [(29.9, -10.1), (30.1, -10.1), (30.1, -9.9), (29.9, -9.9), (29.9, -10.1)]
POINTS = [(30.0, -10.0), (30.0, -10.0), (30.05, -10.0)]
SHAPEFILE = ["park.shp", "park.shx", "park.dbf", "park.prj"]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(FAULTS, tmp_path / "maps"))
    write("four.csv", Path("three.csv").read_text() + "30.2,-10\n")


def park(sightings="four.csv", **keys):
    return load_game("sensors", patrollers=1, sensors=0, map={"sightings": sightings, "cell_km": 2, **keys})


def density(scenario):
    return scenario.game.names.label(-scenario.game.payoffs.defender_uncovered)


def zipped(name, members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for member, content in members.items():
            archive.writestr(member, content)
    return write(name, stream.getvalue())


def kml(body):
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'


def save(name, shapes, layer=None, crs="EPSG:4326", **columns):
    values = [np.array(cells) for cells in columns.values()]
    keys = {"layer": layer, "crs": crs, "geometry_type": shapes[0].geom_type}
    pyogrio.raw.write(name, shapely.to_wkb(shapes), values, list(columns), **keys)
    return name


@pytest.mark.parametrize("case", sorted(path.name for path in FAULTS.glob("*.toml")))
def test_a_file_that_was_misread_or_refused(case):
    scenario = vedette.load(case)
    if case == "far-fix.toml":
        assert len(scenario.game.names) == 400
    else:
        value = float(Path(case).read_text().split("# value: ")[1].split()[0])
        assert vedette.solve(scenario.game).value == pytest.approx(value, abs=1e-6)
    reasons = {
        "coarse.toml": "6 fix(es) uncertain by more than a cell",
        "counts.toml": "4 fix(es) recorded as absences",
        "far-fix.toml": "1 fix(es) over",
        "repeats.toml": "2 fix(es) repeating an earlier one",
    }
    assert reasons.get(case, "the map has") in " ".join(scenario.notes)


def test_a_boundary_in_every_format():
    corners = " ".join(f"{x},{y},0" for x, y in RING)
    area = kml(
        "<Placemark><Polygon><outerBoundaryIs><LinearRing>"
        f"<coordinates>{corners}</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark>"
    )
    walk = "".join(f'<trkpt lon="{x}" lat="{y}"/>' for x, y in RING)
    members = {f"gis/{name.upper()}": Path(name).read_bytes() for name in SHAPEFILE}
    for name in (
        "park.shp",
        "park.gpkg",
        "park-utm.geojson",
        zipped("park.zip", members | {"__MACOSX/._park.shp": b""}),
        write("park.kml", area),
        zipped("park.kmz", {"doc.kml": area}),
        write("park.gpx", f"<gpx><trk><trkseg>{walk}</trkseg></trk></gpx>"),
    ):
        assert density(park(boundary=name)) == TWO_CELLS, name


def test_weighted_sightings_in_every_format():
    points = [shapely.Point(point) for point in POINTS]
    marks = "".join(
        f'<Placemark><ExtendedData><Data name="herd"><value>{herd}</value></Data></ExtendedData>'
        f"<Point><coordinates>{x},{y}</coordinates></Point></Placemark>"
        for (x, y), herd in zip(POINTS, [1, 1, 8], strict=True)
    )
    names = [save(f"herds.{suffix}", points, herd=[1, 1, 8]) for suffix in ("shp", "gpkg", "geojson")]
    for name in [*names, write("herds.kml", kml(marks))]:
        assert density(park(name, weight="herd")) == {"r0c0": 0.25, "r0c2": 1}, name
        assert density(park({"file": name, "where": {"herd": "8"}})) == {"r0c0": 1}
        assert "'herd' were ignored" in " ".join(park(name).notes)


def test_several_layers_need_a_choice():
    save("both.gpkg", [shapely.Polygon(RING)], "park")
    save("both.gpkg", [shapely.box(30.1, -11, 31, -9)], "farms")
    assert density(park(boundary={"file": "both.gpkg", "layer": "park"})) == TWO_CELLS
    with refused("both.gpkg: has 2 layers", "layer ="):
        park(boundary="both.gpkg")
    with refused("both.gpkg: layer: unknown layer 'prak'; did you mean 'park'"):
        park(boundary={"file": "both.gpkg", "layer": "prak"})


def test_a_shapefile_with_no_projection_needs_crs():
    Path("park.prj").unlink()
    with refused("park.shp", "'crs'"):
        park(boundary="park.shp")
    assert density(park(boundary={"file": "park.shp", "crs": "EPSG:32736"})) == TWO_CELLS


def test_projected_tables():
    rows = ["171071,3;8893091,1", "171071,3;8893091,1", "176558;8893140,7"]
    write("metres.csv", "\n".join(["Easting;Northing", *rows]))
    assert density(park("metres.csv", crs="EPSG:32736")) == TWO_CELLS
    points = [f"SRID=32736;POINT({row.replace(',', '.').replace(';', ' ')})" for row in rows]
    assert density(park(write("wkt.csv", "id,geom\n" + "".join(f"1,{p}\n" for p in points)))) == TWO_CELLS
    with refused("three.csv", "look like degrees"):
        park("three.csv", crs="EPSG:32736")
    with refused("utm.csv", "is unknown"):
        park("utm.csv", crs="UTM 36")


def test_a_projected_boundary_across_the_180th_meridian():
    save("fiji.gpkg", [shapely.box(810_000, 8_110_000, 830_000, 8_130_000)], crs="EPSG:32760")
    write("fiji.csv", "lon,lat\n179.99,-17\n-179.99,-17\n170,-17\n")
    scenario = park("fiji.csv", boundary="fiji.gpkg", whole_boundary=True)
    assert sum(density(scenario).values()) == 2
    assert 90 <= len(density(scenario)) <= 110


def test_a_scenario_carries_side_files_and_matched_files_with_it():
    scenario = park("collar-*.csv", boundary="park.shp")
    assert set(scenario.source.digests()) == {*SHAPEFILE, "park.cpg", "collar-a.csv", "collar-b.csv"}
    sent = pickle.dumps(scenario)
    for path in Path().iterdir():
        path.unlink()
    assert density(pickle.loads(sent).variant({"game.patrollers": 2})) == TWO_CELLS


@pytest.mark.parametrize(
    ("name", "what"),
    [("park.shp", "a shapefile"), ("park.gpkg", "a GeoPackage"), ("park-utm.geojson", "32736")],
)
def test_without_the_extra_the_error_names_the_format_and_the_command(name, what, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    monkeypatch.setitem(sys.modules, "pyproj", None)
    with refused(name, what, "pip install pyogrio pyproj"):
        park(boundary=name)
    assert density(park("track.gpx")) == TWO_CELLS


VIRTUAL = (
    "<OGRVRTDataSource><OGRVRTLayer name='park'><SrcDataSource>park.shp</SrcDataSource>"
    "</OGRVRTLayer></OGRVRTDataSource>"
)


@pytest.mark.parametrize("suffix", ["vrt", "shp", "gpkg", "kml", "gpx", "zip", "kmz", "geojson"])
def test_a_file_that_points_to_another_never_reaches_gdal(suffix, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    with refused(f"other.{suffix}: is not"):
        park(boundary=write(f"other.{suffix}", VIRTUAL))


def test_damaged_and_unsuitable_files_are_refused():
    with refused("link.kml: has a network link"):
        park(boundary=write("link.kml", kml("<NetworkLink><Link><href>a.kml</href></Link></NetworkLink>")))
    with refused("is not a local file"):
        park(boundary="file:///park.shp")
    with refused("park.gpkg: holds no point, only: Polygon"):
        park("park.gpkg")
    with refused("cut.gpkg: cannot be read as a GeoPackage"):
        park(boundary=write("cut.gpkg", Path("park.gpkg").read_bytes()[:5000]))
    with refused("line.json: holds no polygon"):
        park(boundary=write("line.json", json.dumps({"type": "LineString", "coordinates": RING})))
    write("park.shp", Path("park.shp").read_bytes()[:150])
    with refused("park.shp: is cut short"):
        park(boundary="park.shp")
    Path("park.shx").unlink()
    with refused("park.shp: has no .shx"):
        park(boundary="park.shp")
