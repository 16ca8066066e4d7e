"""Scenario files as people save them, bad input, and the games at the edge of what is valid."""

import os
from pathlib import Path

import pytest

import vedette
from tests.support import CASES, stated
from tests.support.files import load_game, refused, write, write_scenario
from vedette.games.payoffs import COLUMNS
from vedette.readers.text import load_json, load_toml

TEXT = """format = 1
name = "Zürich"
[game]
kind = "targets"
resources = 1
targets = [{ name = "007", value = 1 }, { name = "Zürich", value = 3 }]
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_any_unicode_encoding_and_line_ending(encoding, ending):
    scenario = vedette.load(write("game.TOML", TEXT.replace("\n", ending).encode(encoding)))
    assert (scenario.name, list(scenario.game.names)) == ("Zürich", ["007", "Zürich"])


@pytest.mark.parametrize(
    "path",
    [
        r'"data\new\târgets.csv"',
        r'"data\\new\\târgets.csv"',
        r"'data\new\târgets.csv'",
        r'".\data/new\târgets.csv"',
        r'"..\study\data\new\t\u00e2rgets.csv"',
        r'{ file = "data\new\târgets.csv" }',
    ],
)
def test_windows_paths_lead_from_the_scenarios_folder(path):
    write("study/data/new/târgets.csv", "name,value\ngate,2")
    scenario = write("study/game.toml", TEXT[: TEXT.index("targets = ")] + f"targets = {path}")
    assert list(vedette.load(scenario).game.names) == ["gate"]


@pytest.mark.parametrize(
    ("line", "value"),
    [
        (r'file = "\u7be1\u8fd4.csv"', "篡返.csv"),
        (r'file = "C:\Users\unit 1\a.csv"', "C:/Users/unit 1/a.csv"),
        (r'file = "\\server\share\a.csv"', "//server/share/a.csv"),
        (r'file = "\\\\server\\share\\a.csv"', "//server/share/a.csv"),
        (r'file = ["a\b.csv", "c\t*.cat"]', ["a/b.csv", "c/t*.cat"]),
        (r'description = "One\nfrom a.csv"', "One\nfrom a.csv"),
    ],
)
def test_only_the_backslashes_of_paths_become_slashes(line, value):
    assert list(load_toml(line.encode()).values()) == [value]


BAD = [
    ("format = 1", "format = 2", "format: 2 is newer than this release reads"),
    ("format = 1", 'format = "1"', "format: should be a whole number"),
    ("format = 1", "", "the key 'format' is missing"),
    ("resources = 1", "resorces = 1", "game: unknown key 'resorces'; did you mean 'resources'?"),
    ("resources = 1", "resources = -1", "game.resources: should be greater than or equal to 0"),
    ("resources = 1", "resources = 1.5", "game.resources: should be a valid integer"),
    ("resources = 1", "resources = true", "game.resources: should be a valid integer"),
    ("resources = 1", "resources = 1\nresources = 2", "line 6"),
    ("resources = 1", "resources =\u00a01", "no-break"),
    ("resources = 1", "resources = 0x" + "f" * 5000, "more than 400 digits"),
    ('"targets"', '"target"', "game.kind: unknown kind 'target'; did you mean 'targets'?"),
    ('"targets"', "\u201ctargets\u201d", "curly quotes"),
    ("value = 3", "value = nan", "game.targets, row 2, column 'value': should be a finite number"),
    ("value = 3", "value = inf", "game.targets, row 2, column 'value': should be a finite number"),
    ("value = 3", "value = true", "game.targets, row 2, column 'value': should be a finite number"),
    ("value = 3", "valeu = 3", "game.targets, row 2: unknown key 'valeu'; did you mean 'value'?"),
    (
        '"Zürich", value',
        '"007", value',
        "game.targets, row 2, column 'name': the target name '007' is used twice",
    ),
    ('name = "Zürich"\n', "x = " + "[" * 40 + "]" * 40 + "\n", "nested more than 32 levels"),
    ('name = "Zürich"\n', "x = " + "[" * 100_000 + "\n", "nested more than 32 levels"),
    ('name = "Zürich"\n', "x" + ".x" * 100_000 + " = 1\n", "nested more than 32 levels"),
    ("}]\n", '}]\n[[defenders]]\nsupport = [{ probability = 0.9, cover = ["007"] }]', "sum to 0.9, not 1"),
    ("}]\n", '}]\n[[defenders]]\nsupport = [{ probability = 1, cover = ["7"] }]', "unknown target '7'"),
]


@pytest.mark.parametrize(("old", "new", "message"), BAD, ids=[message for *_, message in BAD])
def test_bad_input_exits_2_with_the_file_and_the_cause(cli, old, new, message):
    done = cli("check", write("game.toml", TEXT.replace(old, new)), "--json")
    assert (done.code, done.out) == (2, "")
    assert done.err.startswith("error: game.toml: ")
    assert message in done.err


def test_a_scenario_in_a_code_page_is_refused_at_its_line():
    with refused("game.toml: line 2: is not UTF-8 text; save it as UTF-8"):
        vedette.load(write("game.toml", TEXT.encode("cp1252")))


def test_an_unknown_name_in_inline_edges():
    targets = [{"name": name, "value": 1} for name in ("gate", "dock")]
    with refused("game.edges, row 2", "unknown target 'dok'; did you mean 'dock'?"):
        load_game(
            "sensors", patrollers=1, sensors=0, targets=targets, edges=[["gate", "dock"], ["gate", "dok"]]
        )


@pytest.mark.parametrize(
    ("path", "message"),
    [
        ("data/target.csv", "did you mean 'targets.csv'?"),
        ("datas/targets.csv", "did you mean 'data'?"),
        ("data", "is a folder"),
        ("x" * 5000, "cannot be read"),
        ("~\0", "game.targets: '~\\x00' is not a path"),
    ],
    ids=["file", "folder", "is a folder", "too long", "nul"],
)
def test_a_path_that_leads_nowhere(path, message):
    write("data/targets.csv", "name,value\ngate,2")
    with refused(message):
        load_game(resources=1, targets=path)


@pytest.mark.skipif(os.name == "nt", reason="needs pipes, and paths with no drives")
def test_a_pipe_and_a_windows_drive_are_refused():
    os.mkfifo("pipe.csv")
    with refused("pipe.csv: is not a regular file"):
        load_game(resources=1, targets="pipe.csv")
    with refused("names a Windows drive"):
        load_game(resources=1, targets="C:\\data\\targets.csv")


@pytest.mark.parametrize(("name", "megabytes"), [("game.toml", 32), ("targets.csv", 512)])
def test_a_file_past_the_limit_is_refused_unread(monkeypatch, name, megabytes):
    write_scenario({"format": 1, "game": {"kind": "targets", "resources": 1, "targets": "targets.csv"}})
    with Path(name).open("wb") as stream:
        stream.truncate((megabytes + 1) * 2**20)
    read = Path.read_bytes
    monkeypatch.setattr(
        Path, "read_bytes", lambda path: pytest.fail("read") if path.name == name else read(path)
    )
    with refused(name, f"the limit is {megabytes} MB"):
        vedette.load("game.toml")


def test_generators_past_the_limit_are_refused():
    with refused("game.targets.count", "10000000"):
        load_game(resources=1, targets={"generate": "covariant", "count": 10**12})
    targets, edges = {"generate": "covariant", "count": 10**5}, {"generate": "random", "mean_degree": 1e4}
    with refused("game.edges", "the limit"):
        load_game("sensors", patrollers=1, sensors=1, targets=targets, edges=edges)


def test_damaged_json():
    with refused("the key 'a' is given twice"):
        load_json(b'{"coverage": {"a": 0.1, "a": 0.9}}')
    with refused("nested more than"):
        load_json(b"[" * 100_000)


@pytest.mark.parametrize(
    ("values", "resources", "value"),
    [([1, 3], 0, -3), ([1, 3], 99, 0), ([3], 1, 0), ([3], 0, -3), ([0], 1, 0)],
)
def test_extreme_budgets_and_a_single_target(values, resources, value):
    targets = [{"name": f"t{at}", "value": each} for at, each in enumerate(values)]
    for scenario in (
        load_game(resources=resources, targets=targets),
        load_game("sensors", patrollers=resources, sensors=resources, targets=targets, edges=[]),
    ):
        solution = vedette.solve(scenario)
        assert (solution.value, solution.status) == (pytest.approx(value), "optimal")


@pytest.mark.parametrize("factor", [1e-6, 1e6])
@pytest.mark.parametrize(
    "case", ["targets-twelve", "targets-lure", "sensors-triangle", "warnings-three-deployments"]
)
def test_scaled_payoffs_scale_the_value(case, factor):
    path = CASES / f"{case}.toml"
    document = load_toml(path.read_bytes())
    for row in document["game"]["targets"]:
        row.update({key: row[key] * factor for key in (*COLUMNS, "value") if key in row})
    solution = vedette.solve(vedette.load(write_scenario(document)))
    assert (solution.value / factor, solution.status) == (pytest.approx(stated(path), abs=1e-5), "optimal")
