"""Tables as people save them: the same game as from a clean file, or a message that names the cause."""

import csv
import gzip
import io
import unicodedata
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.files import as_csv, load_game, refused, saved, workbook, write
from vedette import InputError
from vedette.readers import grid
from vedette.readers.numbers import read_number
from vedette.readers.table import Table

HEADER = ["name", "defender_covered", "defender_uncovered"]
ROWS = [["007", 2.5, -8], ["NA", 1, -1500.25], ["Zürich", 0, -6.125], ['Gate, "north"', 0.5, -2]]
CLEAN = as_csv([HEADER, *ROWS])


def read(content, name="targets.csv", **keys):
    scenario = load_game(resources=1, targets={"file": write(name, content), **keys})
    return [list(row.values())[:3] for row in scenario.game.payoffs.rows()], "\n".join(scenario.notes)


def values(*cells, delimiter=",", **keys):
    rows = [["name", "value"], *([f"t{at}", cell] for at, cell in enumerate(cells))]
    return [-row[2] for row in read(as_csv(rows, delimiter=delimiter), **keys)[0]]


def spelled(number, **dialect):
    return as_csv([HEADER, *([name, *map(number, cells)] for name, *cells in ROWS)], **dialect)


def headed(header, **dialect):
    return as_csv([header, *ROWS], **dialect)


def german(number):
    return f"{number:,}".translate(str.maketrans(",.", ".,"))


VARIANTS = {
    "clean": CLEAN,
    "byte-order mark": "\ufeff" + CLEAN,
    "two byte-order marks": "\ufeff\ufeff" + CLEAN,
    "mark before quotes": "\ufeff" + headed(HEADER, quoting=csv.QUOTE_ALL),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 big-endian": ("\ufeff" + CLEAN).encode("utf-16-be"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "utf-32": CLEAN.encode("utf-32"),
    "excel's unicode text": headed(HEADER, delimiter="\t", lineterminator="\r\n").encode("utf-16"),
    "cp1252": CLEAN.encode("cp1252"),
    "decomposed accents": unicodedata.normalize("NFD", CLEAN),
    "semicolons": headed(HEADER, delimiter=";"),
    "tabs": headed(HEADER, delimiter="\t"),
    "bars": headed(HEADER, delimiter="|"),
    "declared separator": "sep=;\r\n" + headed(HEADER, delimiter=";"),
    "decimal commas": spelled(lambda n: str(n).replace(".", ","), delimiter=";"),
    "quoted decimal commas": spelled(lambda n: str(n).replace(".", ",")),
    "german excel": spelled(german, delimiter=";", lineterminator="\r\n").encode("cp1252"),
    "thousands": spelled(lambda n: f"{n:,}"),
    "french thousands": spelled(lambda n: german(n).replace(".", "\u202f"), delimiter=";"),
    "swiss thousands": spelled(lambda n: f"{n:,}".replace(",", "'"), delimiter=";"),
    "true minus": spelled(lambda n: str(n).replace("-", "\u2212")),
    "accountant's minus": spelled(lambda n: f"({-n})" if n < 0 else n),
    "trailing minus": spelled(lambda n: f"{-n}-" if n < 0 else n),
    "full-width digits": spelled(lambda n: "".join(chr(ord(c) + 0xFEE0) for c in str(n))),
    "exponents": spelled(lambda n: f"{n:+E}"),
    "header case": headed(["NAME", "Defender Covered", "defender-Uncovered"]),
    "stray spaces": as_csv([[f" {cell}\u00a0" for cell in row] for row in [HEADER, *ROWS]]),
    "spaces around quotes": CLEAN.replace('\n"', '\n "').replace('""",', '"""  ,').replace("NA,", '"NA" , '),
    "spaces of no width": CLEAN.replace("007", "007\u200b"),
    "title": "Patrol values, 2024\n\n" + CLEAN,
    "padded title": "Patrol values;;\n;;\n" + headed(HEADER, delimiter=";"),
    "comments above": "# made up\n# name, then payoffs\n" + CLEAN,
    "blank rows": "\n" + CLEAN.replace("\n", "\n\n,,\n  \n"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "doubled cr": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.rstrip(),
    "dos end of file": CLEAN + "\x1a",
    "trailing commas": CLEAN.replace("\n", ",,\n"),
    "columns in another order": as_csv(row[::-1] for row in [HEADER, *ROWS]),
    "pandas index": as_csv([at or "", *row] for at, row in enumerate([HEADER, *ROWS])),
    "two files joined": as_csv([HEADER, *ROWS[:2]]) + "\ufeff" + as_csv([HEADER, *ROWS[2:]]),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_variant_reads_as_the_clean_file(variant):
    assert read(VARIANTS[variant])[0] == ROWS


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["São João", "Île-à-Vache", "Straße 5 \u2013 Süd"]),
        ("cp1251", ["Москва"]),
        ("cp1250", ["Plzeň", "České Budějovice"]),
        ("cp1254", ["İstanbul", "Eskişehir"]),
        ("gbk", ["仓库", "北门", "码头"]),
        ("mac_roman", ["Zürich", "Genève"]),
        ("cp1250", ["Łódź", "Białystok", "Gdańsk"]),
        ("cp1251", ["Москва", "Северные ворота", "Склад"]),
        ("cp1253", ["Αθήνα", "Θεσσαλονίκη", "Λιμάνι"]),
        ("cp932", ["東京駅", "北のゲート", "みなと倉庫"]),
        ("gbk", ["北京大学", "中国人民银行", "上海市中心"]),
        ("cp949", ["서울역", "부산 국제 시장", "인천 공항"]),
    ],
)
def test_a_code_page_is_guessed_aloud_or_asked_for(encoding, names):
    content = as_csv([["name", "value"], *([name, 1] for name in names)]).encode(encoding)
    expected = [[name, 0, -1] for name in names]
    assert read(content, encoding=encoding) == (expected, "")
    try:
        rows, message = read(content)
    except InputError as error:
        rows, message = expected, str(error)
    assert rows == expected
    assert "the key 'encoding'" in message
    assert names[0].split()[0] in message


def test_enough_text_settles_the_code_page():
    names = [
        "Северные ворота",
        "Центральный склад",
        "Торговый порт",
        "Вокзал на севере города",
        "Новая станция",
    ]
    content = as_csv([["name", "value"], *([name, 1] for name in names)]).encode("cp1251")
    assert [row[0] for row in read(content)[0]] == names


NAMES = st.text(
    st.characters(exclude_categories=["Cs", "Cc", "Cf"], include_characters=',;"\t\n|'), min_size=1
)


@given(
    st.lists(
        NAMES.map(lambda n: unicodedata.normalize("NFC", n).strip()).filter(bool), min_size=1, unique=True
    ),
    st.sampled_from(",;\t"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_any_names_come_out_as_they_went_in_with_plain_spaces(names, delimiter, encoding):
    # Values that no row is the total of, since a name may well be "Total".
    rows = ([name, 2 + at] for at, name in enumerate(["the first row of all", *names]))
    content = as_csv([["name", "value"], *rows, ["the last row of all", 10**6]], delimiter=delimiter)
    spaces = str.maketrans("\xa0\u2007\u202f", "   ")
    assert [row[0] for row in read(content.encode(encoding))[0][1:-1]] == [n.translate(spaces) for n in names]


@given(st.floats(-1e12, 1e12), st.integers(0, 6), st.booleans())
def test_any_number_is_read_under_either_mark(number, places, grouped):
    text = f"{number:{',' * grouped}.{places}f}"
    assert read_number(text, ".") == round(number, places)
    assert read_number(text.translate(str.maketrans(",.", ".,")), ",") == round(number, places)


def test_an_ambiguous_number_is_settled_by_its_column_or_by_a_key():
    assert values("1,234", "2,5") == [1.234, 2.5]
    assert values("1,234", "2.5") == [1234, 2.5]
    assert values("1.234", "2,5", delimiter=";") == [1234, 2.5]
    assert values("1.234", "5") == [1.234, 5]
    assert values("1.234", delimiter=";", decimal=",") == [1234]
    assert values("12.5%") == [0.125]
    assert "decimal marks" in read("name\tvalue\na\t1.234")[1]
    for cell, delimiter in [("1,234", ","), ("1,234", ";"), ("1.234", ";")]:
        with refused("targets.csv: line 3, column 'value'", "could be", "decimal"):
            values("5", cell, delimiter=delimiter)
    with refused("line 3", "could be"):
        values("", "1,234", defaults={"value": 0.5})
    with refused("line 2", "its decimal mark is not the table's"):
        values("1.5", decimal=",")


@pytest.mark.parametrize(
    "cell",
    ["NaN", "inf", "-Infinity", "1e999", "1e200", "n/a", "#DIV/0!", "1_0", "1.2.3", "0x10", "1 2", "--1"],
)
def test_a_cell_that_is_no_finite_number_is_named(cell):
    with refused("targets.csv: line 3, column 'value'", "finite number", cell):
        values("1", cell)


def test_a_default_fills_a_gap_but_does_not_hide_nan():
    assert Table({"cost": ["", "NA", "2"]}, [2, 3, 4], "targets").numbers("cost", 1).tolist() == [1, 1, 2]
    with refused("finite number, got 'NaN'"):
        Table({"cost": ["NaN"]}, [2], "targets").numbers("cost", 1)


def zipped(name, content):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr(name, content)
    return stream.getvalue()


BAD = {
    "is empty": "\n",
    "has a header but no rows": "name,value\n",
    "has none of the columns": "gate,1\ndock,2\n",
    "give its heading under the key 'columns' (unused: 'site')": "site,value\na,1",
    "needs the column 'value', or": "name,worth\na,1",
    "has 2 columns headed 'value'": "name,value,Value\na,1,2",
    "has both 'value' and": "name,value,defender_covered\na,1,2",
    "'atacker_covered' looks like 'attacker_covered'": as_csv([[*HEADER, "atacker_covered"], *ROWS]),
    "line 5, column 'name': the target name 'a' is used twice": 'name,value\na,1\n"b\nc",2\na,3',
    "line 2, column 'name': is blank": "name,value\n,1",
    "line 3, column 'value': is blank": "name,value\na,1\nb",
    "line 2, column 'value': should be at least 0": "name,value\na,-1",
    "line 2: has 3 cells under a header of 2": "name,value\na,1,5",
    "line 3: has 3 cells under a header of 2": "name,value,,\na,1,,\nb,1,5,",
    "line 2: is not valid CSV": 'name,value\n"a,1\nb,2\n',
    "line 4: is a total of the other rows": "name,value\na,1.25\nb,2\nTotal,3.25",
    "line 2: defender_uncovered (5) is above defender_covered": as_csv([HEADER, ["a", 0, 5]]),
    "line 3: is not UTF-8 text": "name,value\nZürich,1\n".encode() + "Genève,2".encode("cp1252"),
    "line 2: holds a NUL": "name,value\na\0,1\n",
    "is compressed": gzip.compress(CLEAN.encode()),
    "is an archive but not an .xlsx workbook": zipped("targets.csv", CLEAN),
    "is an old .xls workbook": b"\xd0\xcf\x11\xe0" + bytes(100),
    "is not a readable .xlsx workbook": saved(workbook(a=[HEADER]))[:500],
}


@pytest.mark.parametrize("cause", BAD)
def test_a_bad_table_is_refused_with_its_file_place_and_cause(cause):
    with refused("targets.csv: ", cause):
        read(BAD[cause])


def test_what_was_skipped_is_reported():
    assert read(CLEAN)[1] == ""
    assert "skipped 1 line(s) above the header on line 3" in read(VARIANTS["title"])[1]
    assert "skipped 1 repeat(s) of the header" in read(VARIANTS["two files joined"])[1]
    # Without the note, these headings would make a zero-sum game unannounced.
    rows = [[*HEADER, "penalty", "reward"], ["a", 1, -1, -2, 2]]
    assert "ignored the column(s) 'penalty', 'reward'" in read(as_csv(rows))[1]


def test_names_that_differ_by_a_slip_are_pointed_out():
    reach = write("reach.csv", "channel,voter,sway,shield\nradio,a,1,1\nradio,b,1,1\nRadio.,c,1,1")
    scenario = load_game("misinformation", resources=1, attacks=1, reach=reach)
    assert list(scenario.game.channels) == ["radio", "Radio."]
    assert "'radio' and 'Radio.' under 'channel' look alike" in scenario.notes[0]


SITES = (
    "Site,Name,Loss,Office,Zone\na,x,1,U.S. House,06\nb,x,,U.S House,6.0\nc,x,3,Senate,6\nd,x,4,us house,60\n"
)
MAPPED = {"columns": {"name": "site", "value": "Loss"}, "defaults": {"value": 9}}


def test_columns_where_and_defaults():
    rows, notes = read(SITES, where={"office": "US House", "zone": [6]}, **MAPPED)
    assert rows == [["a", 0, -1], ["b", 0, -9]]
    assert "'where' keeps 2 of 4 rows" in notes
    assert "'where' takes '06', '6.0' for the same zone" in notes
    assert read("name,value,ward\na,1,1.5\nb,2,15", where={"ward": "15"})[0] == [["b", 0, -2]]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"where": {"office": "Senat"}}, "where.office: unknown value 'Senat'; did you mean 'Senate'?"),
        ({"where": {"ofice": "Senate"}}, "unknown column 'ofice'; did you mean 'Office'?"),
        ({"columns": {"name": "Sight"}}, "columns.name: unknown column 'Sight'"),
        ({"columns": {"nmae": "Site"}}, "game.targets.columns: unknown key 'nmae'; did you mean 'name'?"),
        ({"encoding": "klingon"}, "unknown encoding 'klingon'"),
        ({"encoding": "a\0"}, "unknown encoding"),
        ({"shet": "a"}, "did you mean 'sheet'?"),
    ],
)
def test_a_bad_key_of_a_table_is_named(keys, message):
    with refused(message):
        read(SITES, **MAPPED | keys)


def test_a_workbook_is_read_as_it_looks():
    rows = [
        ["Patrol values"],
        [],
        [None, *HEADER],
        *([None, *row] for row in ROWS),
        [None] * 6 + ["a remark"],
    ]
    book = workbook(about=[["Made up"]], data=rows, old=[HEADER, ["x", 0, 0]])
    book["data"]["B4"], book["data"]["B4"].number_format = 7, "000"
    book["data"]["G5"] = "check this"
    book["old"].sheet_state = "hidden"
    assert read(saved(book), "targets.xlsx")[0] == ROWS
    assert read(saved(book), "targets.xlsx", sheet="old")[0] == [["x", 0, 0]]


def test_an_unclear_workbook_is_refused():
    with refused("several sheets could hold the table (a, b)", "'sheet'"):
        read(saved(workbook(a=[HEADER, *ROWS], b=[HEADER, *ROWS])), "t.xlsx")
    with refused("line 2, column 'value'", "=1+1", "formulas"):
        read(saved(workbook(a=[["name", "value"], ["a", "=1+1"]])), "t.xlsx", defaults={"value": 1})


@pytest.mark.parametrize(
    ("limit", "content", "message"),
    [
        ("MOST_CELLS", "name,value\n" + "a,1\n" * 60, "more than 100 cells"),
        ("MOST_CELLS", "name,value" + ",x" * 30 + "\na" * 9, "more than 100 cells"),
        ("MOST_CELLS", saved(workbook(a=[HEADER] * 40)), "more than 100 cells"),
        ("MOST_LINES", "name,value\r" + "a,1\r" * 100, "has 101 lines; the limit is 100"),
        ("MOST_TEXTS", "name,value" + "".join(f"\nt{n},{n}" for n in range(50)), "100 different cells"),
        ("MOST_COLUMNS", "name,value" + ",x" * 99, "line 1: has 101 columns; the limit is 100"),
        ("MOST_SHEET_ROWS", saved(workbook(a=[HEADER] * 101)), "more than 100 rows"),
        ("MOST_BYTES", saved(workbook(a=[HEADER])), "unpacks to more than"),
    ],
    ids=["rows", "padding", "sheet cells", "lines", "texts", "columns", "sheet rows", "unpacked"],
)
def test_a_table_past_a_limit_is_refused(monkeypatch, limit, content, message):
    monkeypatch.setattr(grid, limit, 100)
    with refused("targets.csv", message):
        read(content)


def edges(content):
    targets = [{"name": name, "value": 1} for name in "abc"]
    scenario = load_game(
        "sensors", patrollers=1, sensors=1, targets=targets, edges=write("edges.csv", content)
    )
    return scenario.game.terrain.edges.tolist()


def test_edges_from_a_file():
    assert edges("from,to\na,b\nc,b\nb,a") == edges("Target;Source\na;b\nb;c") == [[0, 1], [1, 2]]
    with refused("edges.csv: line 3", "unknown target 'd'"):
        edges("from,to\na,b\nc,d")
    with refused("edges.csv", "its header could be an edge"):
        edges("a,b\nb,c")
