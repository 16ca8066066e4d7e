"""Seeded damage to every case and starter: the outcome is a right answer or a clear error, never a traceback.

`HYPOTHESIS_PROFILE=thorough` makes 25 times as many trials.
"""

import copy
import json
import random
import tomllib
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings

import vedette
from tests.support import CASES, ROOT
from tests.support.files import as_csv, saved, toml, workbook, write, write_scenario
from vedette.games.checks import Names
from vedette.scenarios.agents import check_entries
from vedette.scenarios.plans import load_plan, save_plan

STARTERS = sorted((ROOT / "scenarios" / "starters").glob("*.toml"))
SCENARIOS = [*sorted(CASES.glob("*.toml")), *STARTERS]
TRIALS = settings().max_examples

NUMBERS = [0, -1, 1, 2, 0.5, -0.0, 1e-320, 1e99, -1e308, 10**9, 2**63, 10**400, float("nan"), float("inf")]
OTHERS = [
    True,
    "",
    " ",
    "x",
    "1",
    "\0",
    "*",
    "a.csv",
    "=1+1",
    "x" * 300,
    [],
    [[]],
    [0],
    ["x"],
    [{}],
    {},
    {"x": 1},
]
NOT_NUMBERS = ["NaN", "inf", "-inf", "1e400", "#REF!", "ten", "1..2", "1/2", "TRUE", "5 or 6"]
DEBRIS = [
    b"",
    b'"',
    b",",
    b";",
    b"\t",
    b"\n",
    b"\r",
    b"\0",
    b"\xff",
    b"\xc3",
    b"\\",
    b"[",
    b"{",
    b"-",
    b"9" * 30,
]


def named(path):
    return f"{path.parent.name}/{path.stem}"


def document_of(path):
    return tomllib.loads(path.read_text(encoding="utf-8"))


def slots(value, trail=()):
    """Every place in a document, as its container, its key there, and the keys that lead to it."""
    for key, item in value.items() if isinstance(value, dict) else enumerate(value):
        here = (*trail, key if isinstance(key, str) else "")
        yield value, key, here
        if isinstance(item, dict | list):
            yield from slots(item, here)


def damaged_document(document, rng):
    document = copy.deepcopy(document)
    # Each key of the schema gets an equal share, however many rows the tables have.
    kinds = {}
    for container, key, trail in slots(document):
        kinds.setdefault(trail, []).append((container, key))
    container, key = rng.choice(rng.choice(list(kinds.values())))
    other, other_key = rng.choice(rng.choice(list(kinds.values())))
    roll = rng.random()
    if roll < 0.1:
        del container[key]
    elif roll < 0.2 and isinstance(container, list):
        container.append(container[key])
    elif roll < 0.35:
        container[key] = copy.deepcopy(other[other_key])
    else:
        container[key] = rng.choice(NUMBERS if roll < 0.65 else OTHERS)
    return document


def damaged_bytes(content, rng):
    start = rng.randrange(len(content))
    end = start + rng.choice([0, 1, 1, 5, 40, len(content)])
    return content[:start] + rng.choice([*DEBRIS, content[start:end] * 2]) + content[end:]


def outcome(path="game.toml"):
    """The game, or None after an error that names a file and a cause."""
    try:
        scenario = vedette.load(path)
        check_entries(scenario)
    except vedette.InputError as error:
        if not (error.file and error.cause):
            raise
        return None
    json.dumps(scenario.game.summary(), allow_nan=False)
    assert np.isfinite(scenario.game.extent).all()
    return scenario.game


def contents(value):
    """All that a game holds, in a form that can be compared."""
    if hasattr(value, "toarray"):
        value = value.toarray()
    if isinstance(value, np.ndarray):
        return value.tolist()
    if isinstance(value, list | tuple | Names):
        return [contents(item) for item in value]
    if isinstance(value, dict):
        return {key: contents(item) for key, item in value.items() if key != "verified"}
    return contents(vars(value)) if hasattr(value, "__dict__") else value


def tables(document):
    """The tables of plain rows in `[game]`: their keys, and their rows under a header."""
    for key, rows in document["game"].items():
        if isinstance(rows, list) and rows and all(isinstance(row, dict) for row in rows):
            header = list(dict.fromkeys(column for row in rows for column in row))
            cells = [[row.get(column, "") for column in header] for row in rows]
            if not any(isinstance(cell, list | dict) for row in cells for cell in row):
                yield key, [header, *cells]
        elif key == "edges" and isinstance(rows, list) and rows:
            yield key, [["from", "to"], *rows]


TABLES = [
    pytest.param(path, key, rows, id=f"{named(path)}-{key}")
    for path in SCENARIOS
    for key, rows in tables(document_of(path))
]


def move_to_file(path, key):
    document = document_of(path)
    document["game"][key] = "table.csv"
    write_scenario(document)


@pytest.mark.parametrize("path", SCENARIOS, ids=named)
def test_a_damaged_scenario(path):
    rng, document = random.Random(named(path)), document_of(path)
    outcomes = [outcome(write_scenario(damaged_document(document, rng))) for _ in range(2 * TRIALS)]
    outcomes += [
        outcome(write("game.toml", damaged_bytes(path.read_bytes(), rng))) for _ in range(TRIALS // 2)
    ]
    assert outcome(write_scenario(document)) is not None
    assert None in outcomes


@pytest.mark.parametrize("path", SCENARIOS, ids=named)
def test_no_number_in_a_game_may_be_nan_and_no_key_may_be_unknown(path):
    document, seen = document_of(path), set()
    for container, key, trail in list(slots(document["game"])):
        value = container[key]
        if trail not in seen and type(value) in (int, float):
            container[key] = float("nan")
            assert outcome(write_scenario(document)) is None, trail
            container[key] = value
        elif trail not in seen and isinstance(value, dict):
            value["misspelt"] = "x"
            assert outcome(write_scenario(document)) is None, trail
            del value["misspelt"]
        seen.add(trail)


@pytest.mark.parametrize(("path", "key", "rows"), TABLES)
def test_a_table_gives_the_same_game_however_it_is_saved(path, key, rows):
    rng, expected = random.Random(named(path)), contents(outcome(path))
    move_to_file(path, key)
    write("table.csv", saved(workbook(table=rows)))
    assert contents(outcome()) == expected
    for _ in range(TRIALS // 8):
        mark, pad = rng.choice(".,"), rng.choice(["", " "])
        header = [rng.choice([str.upper, str.title, str])(h) if h.islower() else h for h in rows[0]]
        body = [[f"{c:.12f}".replace(".", mark) if type(c) is float else c for c in row] for row in rows[1:]]
        lines = [[f"{pad}{cell}{pad}" for cell in row] for row in [header, *body]]
        lines.insert(rng.randrange(len(lines)), [""] * rng.randrange(3))
        dialect = {"delimiter": rng.choice(",;\t"), "lineterminator": rng.choice(["\n", "\r\n", "\r"])}
        text = as_csv([["Made up"]] * rng.randrange(2) + lines, **dialect)
        write("table.csv", text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))
        assert contents(outcome()) == expected, text


@pytest.mark.parametrize(("path", "key", "rows"), TABLES)
def test_a_damaged_table(path, key, rows):
    rng = random.Random(named(path))
    move_to_file(path, key)
    for _ in range(TRIALS // 4):
        write("table.csv", damaged_bytes(as_csv(rows).encode(), rng))
        outcome()
        changed = copy.deepcopy(rows)
        row, column = rng.randrange(1, len(rows)), rng.randrange(len(rows[0]))
        changed[row][column] = toml(rng.choice(NUMBERS))
        write("table.csv", as_csv(changed))
        outcome()
        if type(rows[row][column]) in (int, float):
            # Published returns mark a withheld count with NaN, which is read as 0 with a note.
            changed[row][column] = rng.choice(NOT_NUMBERS[key == "tallies" :])
            write("table.csv", as_csv(changed))
            assert outcome() is None, changed[row]


def test_a_damaged_map_and_a_damaged_workbook():
    rng = random.Random(0)
    rows = [
        ["lon", "lat", "visible"],
        *([15 + rng.random() / 9, -19 - rng.random() / 9, "true"] for _ in range(9)),
    ]
    boundary = {"type": "Polygon", "coordinates": [[[14, -20], [16, -20], [16, -18], [14, -18], [14, -20]]]}
    boundary = {"type": "FeatureCollection", "features": [{"type": "Feature", "geometry": boundary}]}
    park = {"sightings": "fixes.csv", "boundary": "park.json", "cell_km": 2, "empty_cells": True}
    document = {"format": 1, "game": {"kind": "sensors", "patrollers": 1, "sensors": 1, "map": park}}
    sound = {"fixes.csv": as_csv(rows), "park.json": json.dumps(boundary)}
    book, outcomes = saved(workbook(fixes=rows)), []
    for _ in range(TRIALS):
        for name, content in [
            ("fixes.csv", damaged_bytes(sound["fixes.csv"].encode(), rng)),
            ("fixes.csv", damaged_bytes(book, rng)),
            ("park.json", json.dumps(damaged_document(boundary, rng))),
            ("park.json", damaged_bytes(sound["park.json"].encode(), rng)),
            ("game.toml", Path(write_scenario(damaged_document(document, rng))).read_bytes()),
        ]:
            write_scenario(document)
            for file in (sound | {name: content}).items():
                write(*file)
            outcomes.append(outcome())
    assert {game is None for game in outcomes} == {True, False}


@pytest.mark.parametrize("path", STARTERS, ids=named)
def test_a_damaged_plan(path):
    rng, game = random.Random(named(path)), vedette.load(path).game
    save_plan(vedette.solve(game, time_limit=0), "plan.json")
    plan, refusals = json.loads(Path("plan.json").read_text(encoding="utf-8")), 0
    for _ in range(2 * TRIALS):
        write("plan.json", json.dumps(plan | damaged_document({"strategy": plan["strategy"]}, rng)))
        try:
            strategy = load_plan("plan.json", game)
        except vedette.InputError as error:
            if error.file is None:
                raise
            refusals += 1
        else:
            json.dumps(strategy.describe(), allow_nan=False, default=np.ndarray.tolist)
    assert refusals
