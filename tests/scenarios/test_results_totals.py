"""Returns are reconciled with their totals, and what is not one race is refused. The counts are made up."""

import json
import re
import tomllib
from pathlib import Path

import numpy as np
import pytest

import vedette
from tests.scenarios.test_results import (
    MESSES,
    NAMES,
    SUMMARY,
    UNITS,
    assert_clean,
    long,
    read,
    scenario,
    subtotals,
    total,
    wide,
)
from tests.support import ROOT
from vedette.errors import InputError

FAULTS = sorted((ROOT / "tests" / "faults" / "results").glob("*.toml"))
OFF = {
    "wrong labelled total": long([*UNITS, ("Cedar", "County Total", (1, 2, 3))]),
    "blank total, a little off": long([*UNITS, ("", "", np.add(total(), 9))]),
    "summary with a slip": long([*SUMMARY[:2], ("Ash", "Cedar", np.add(total("Cedar"), 3)), *UNITS]),
    "subtotals all a little off": long(
        [(c, t, (v[0] + 7 * (t == "9999"), *v[1:])) for c, t, v in subtotals("9999")]
    ),
    "a minor candidate is off": long([*UNITS, ("U", "Total", np.add(total(), (0, 0, 1)))]),
}


def checked(text, **keys):
    Path("r.csv").write_text(text)
    loaded = vedette.load(scenario('tallies = [["a", "x", 1]]'))
    return loaded.game_with({"tallies": {"file": "r.csv", **keys}}).summary()


@pytest.mark.parametrize("path", FAULTS, ids=lambda path: path.stem)
def test_files_that_were_once_misread(cli, path):
    done = cli("check", path, "--json")
    if wanted := re.search("# check: (.*)", path.read_text()):
        top = list(done.json["totals"].values())[:2]
        assert {"precincts": done.json["precincts"], "top": top} == json.loads(wanted[1])
    else:
        assert done.code == 2
        assert "[game.tallies]" in done.err


@pytest.mark.parametrize("mess", OFF)
def test_a_total_that_disagrees_is_refused_until_a_key_accepts_it(mess):
    with pytest.raises(InputError, match=r"disagrees.* [\d,]+ against [\d,]+.*accept_difference"):
        read(OFF[mess])
    tallies, notes = read(OFF[mess], accept_difference=True)
    assert_clean(tallies)
    assert "disagrees" in notes
    assert checked(OFF[mess], accept_difference=True)["verified"] is False


@pytest.mark.parametrize("label", ["Total", "", "{} County", "9999"])
@pytest.mark.parametrize("missing", range(len(UNITS)))
def test_no_precinct_goes_missing_unnoticed_under_a_subtotal(label, missing):
    text = long([unit for unit in subtotals(label) if unit != UNITS[missing]])
    with pytest.raises(InputError, match="disagrees"):
        read(text)


@pytest.mark.parametrize(
    ("text", "keys", "verified"),
    [
        (long(), {}, False),
        (long(subtotals("Total")), {}, True),
        (long([*UNITS, ("Cedar", "Total", total("Cedar"))]), {}, False),
        (long([*UNITS, ("U", "Z", total())]), {}, True),
        (long([*UNITS, ("U", "Z", total())]), {"skip": ["Z"]}, True),
        (long([*UNITS, ("U", "Total", total())]), {"skip": ["Birch"]}, False),
        (long(), {"totals": dict(zip(NAMES, total(), strict=True))}, True),
        (OFF["blank total, a little off"], {"totals": dict(zip(NAMES, total(), strict=True))}, True),
        (long() + "Ash,North,Ballots Cast,900\n", {}, False),
    ],
    ids=range(9),
)
def test_only_the_candidates_totals_verify(text, keys, verified):
    assert checked(text, **keys)["verified"] is verified


def test_the_key_totals_is_compared_too():
    with pytest.raises(InputError, match=r"key 'totals' disagrees.*'Gold' 5,000 against 5,064"):
        read(long(), totals={"Gold": 5000})
    with pytest.raises(InputError, match="did you mean 'Gold'"):
        read(long(), totals={"Gald": 5064})


def test_ballots_cast_are_an_upper_limit_for_each_seat():
    text = long() + "".join(
        f"{county},{town},Ballots Cast,{max(votes) + 5}\n" for county, town, votes in UNITS
    )
    assert_clean(read(text)[0])
    assert_clean(read(text, seats=2)[0])
    with pytest.raises(InputError, match=r"10,296 votes from 5,290 ballots cast for 1 seat"):
        read(text, seats=1)
    with pytest.raises(InputError, match="'Gold' has 412 votes from 400 ballots"):
        read(long() + "Ash,North,Ballots Cast,400\n")


def test_like_names_are_joined_only_if_the_totals_then_agree():
    text = long(UNITS[:1]).replace("Violet", "V. Violet") + long(UNITS[1:]).replace("Violet", "Vera Violet")
    tallies, notes = read(text)
    assert len(tallies.candidates) == 4
    assert "nothing shows whether to count 'V. Violet' as 'Vera Violet'" in notes
    assert_clean(read(text, totals={"Vera Violet": total()[2]})[0])
    assert_clean(read(text + long([("U", "Total", total())]).replace("Violet", "Vera Violet"))[0])


def test_like_names_that_decide_the_winner_are_asked_about():
    text = long(UNITS[:1]).replace("Gold", "A. Gold") + long(UNITS[1:]).replace("Gold", "Ann Gold")
    with pytest.raises(InputError, match="It decides who wins"):
        read(text)
    assert len(read(text, keep=["A. Gold"])[0].candidates) == 4


@pytest.mark.parametrize(
    ("text", "cause", "keep"),
    [
        ("precinct,candidate,votes\na,Gold,5\nb,Gold,7\n", "only one candidate", ["Gold"]),
        (wide([*UNITS, *(("Dale", town, (9303, 13041, 77)) for town in "abc")]), "the same 22,421", ["Dale"]),
        ("town,A,B,C,D\na,400,310,,\nb,520,300,,\nc,,,410,380\nd,,,290,377\n", "several races", ["A"]),
        (wide(row="{county},{town},{a},{b},3100{n:02}"), "look like codes", ["Violet"]),
    ],
    ids=range(4),
)
def test_what_cannot_be_one_race_is_refused_and_keys_are_final(text, cause, keep):
    with pytest.raises(InputError, match=cause):
        read(text)
    assert read(text, keep=keep)[0].votes.any()


@pytest.mark.parametrize("mess", MESSES)
def test_the_keys_that_check_prints_read_the_file_in_the_same_way(cli, mess):
    Path("r.csv").write_text(MESSES[mess], encoding="utf-8")
    first = cli("check", scenario('tallies = "r.csv"'), "--json").json
    block = first.get("keys", '[game.tallies]\nfile = "r.csv"')
    assert tomllib.loads(block)["game"]["tallies"]["file"] == "r.csv"
    second = cli("check", scenario(block), "--json").json
    assert (second["precincts"], second["totals"]) == (first["precincts"], first["totals"])


@pytest.mark.parametrize(
    ("units", "said"), [(UNITS, "are not verified"), (subtotals("Total"), "are verified")]
)
def test_a_report_says_whether_the_returns_are_verified(cli, units, said):
    Path("r.csv").write_text(long(units))
    assert cli("run", scenario('tallies = "r.csv"'), "--rounds", 100, "--out", "out").code == 0
    assert said in Path("out/report.html").read_text()
