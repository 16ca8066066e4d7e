"""More layouts of published results, and rows that only look like totals. The counts are made up."""

# ruff: noqa: E501 (a row of a file reads best on one line)

import numpy as np
import pytest

from tests.scenarios.test_results import (
    COUNTIES,
    NAMES,
    UNITS,
    assert_clean,
    long,
    read,
    total,
    wide,
)
from vedette.errors import InputError

FLAT = [("Ash", f"{town}{county}", votes) for county, town, votes in UNITS]


def summed(name, units):
    return "Ash", name, np.sum([votes for *_, votes in units], axis=0).tolist()


def extra(name, count):
    return long() + "".join(f"{county},{town},{name},{count(votes)}\n" for county, town, votes in UNITS)


def rows(units):
    return wide(units, "{town},{a},{b},{c}", "")[1:]


DISTRICTS = [summed("District A", FLAT[::2]), summed("District B", FLAT[1::2])]
SPLIT = [(f"Town {n}", 90 + n * 137 % 400, 120 + n * n * 53 % 370) for n in range(14)]
HEAD = "Town,Gold,Green,Violet\n"
# fmt: off
MESSES = {
    "seats to fill": long(row="{county},{town},{name},1,{part},{rest},{votes}", head="county,precinct,choice,Vote For,Election Day,Mail,Total Votes"),
    "own total beside votes": long(row="{county},{town},{name},{part},{rest},{votes}", head="county,precinct,candidate,votes,absentee,total"),
    "unfamiliar way of voting": long(row="{county},{town},{name},{part},{rest},0", head="county,precinct,candidate,election_day,curbside,mail"),
    "ways of voting in wide rows": wide(row="{county},{town},Polling,{part},{b},0\n{county},{town},Mail,{rest},0,{c}\n{county},{town},Total,{a},{b},{c}", head="County,Precinct,Group,Gold,Green,Violet"),
    "precincts heading their ways of voting": wide(FLAT, "{town},,,\nElection Day,{part},{b},0\nMail,{rest},0,{c}\nTotal,{a},{b},{c}", HEAD.strip()),
    "counties heading their towns": HEAD + "".join(f"{county},,,\n" + rows([u for u in UNITS if u[0] == county]) for county in COUNTIES),
    "percentages and a remark at the foot": HEAD + rows(FLAT) + "Percent,49,47,4\nAll,49.1%,47.2%,3.7%\nSource: the clerk\n",
    "turnout as a candidate": extra("Turnout", lambda votes: "61.5%"),
    "figures with other words": extra("Wahlberechtigte mit Wahlschein", lambda votes: votes[2] + 9),
    "margin": wide(row="{county},{town},{a},{b},{c},-{n}", head="County,Precinct,Gold,Green,Violet,Gold lead"),
    "unfamiliar figures before a total": wide(row="{county},{town},{roll},{bad},{a},{b},{c},{valid}", head="County,Precinct,REG7AM,EDR,Gold,Green,Violet,MAYORTOTAL"),
    "ballots cast under an unfamiliar name": extra("Pollbook", lambda votes: sum(votes) + 3),
    "merged poll with an electorate": wide(row="{county},{town},{a},{b},{c},{roll}", head="County,Precinct,Gold,Green,Violet,Electors") + "Cedar,Dell,Merged with No. 3,,,300\n",
    "pct is a precinct": wide(row="{county},{n}7,{a},{b},{c}", head="County,Pct,Gold,Green,Violet"),
    "turned": "Candidate," + ",".join(town for _, town, _ in FLAT) + ",Total\n" + "".join(f"{name}," + ",".join(str(v[at]) for *_, v in FLAT) + f",{total()[at]}\n" for at, name in enumerate(NAMES)),
    "names over votes and shares": wide(FLAT, "{town},{a},{share},{b},{share},{c},{share}", "Town,Gold,,Green,,Violet,\n,Votes,%,Votes,%,Votes,%"),
    "a Clarity sheet on a question": wide(FLAT, "{town},{roll},{part},{rest},{a},0,{b},{b},{c},0,{c},{valid}", ",,Yes,,,No,,,Violet,,,\nPrecinct,Registered Voters,Absentee,Election,Total Votes,Absentee,Election,Total Votes,Absentee,Election,Total Votes,Total"),
    "nearly a Clarity sheet": wide(FLAT, "{town},{part},{rest},{a},0,{b},{b},{c},0,{c},x", ",Yes,,,No,,,Violet,,,\nPRECINCT,ABSENTEE,ELECTION,TOTAL VOTES,ABSENTEE,ELECTION,TOTAL VOTES,ABSENTEE,ELECTION,TOTAL VOTES,NOTE"),
    "no familiar heading": long(FLAT, "{town},{name},{votes}", "Alue,Nimi,Summa2x"),
    "lines in long labels": long(row="{county},{town},{name} (A),{part}\n{county},{town},{name} (B),{rest}"),
    "lines before names": wide(row="{county},{town},{part},{rest},{b},{c}", head="County,Precinct,DEM Ann Gold,WOR Ann Gold,REP Bo Green,LIB Cy Violet"),
    "lines spelt out": wide(row="{county},{town},{part},{rest},{b},{c}", head="County,Precinct,Ann Gold Democratic,Ann Gold Working Families,Green,Violet"),
    "unlabelled total of lines": long(row="{county},{town},{name},A,{part}\n{county},{town},{name},B,{rest}\n{county},{town},{name},,{votes}", head="county,precinct,candidate,party,votes"),
    "capitals are not party lines": wide(head="County,Precinct,JOHN LEE,JOHN DOE,JOHN FOX"),
    "two independents": wide(head="County,Precinct,Independent (Ames),Independent (Boyd),Violet"),
    "approved or rejected": wide(head="County,Precinct,Approved,Rejected,Violet"),
    "exponents": wide(row="{county},{town},{a:.4E},{b},{c}"),
    "short headings": wide(head="County,Precinct,For,S,Long"),
    "a candidate named Ward": wide(head="County,Precinct,Ward,Green,Violet"),
    "one county names the ticket": long(UNITS[:7]) + long(UNITS[7:], "{county},{town},{name} / Pine,{votes}", "")[1:],
    "districts below": long([*FLAT, *DISTRICTS]),
    "districts above": long([*DISTRICTS, *FLAT]),
    "districts twice, and a city": long([*FLAT, *DISTRICTS, summed("X", FLAT[::3]), summed("Y", FLAT[1::3] + FLAT[2::3]), summed("City", FLAT[1:8:2])]),
    "totals by way of voting": long([*FLAT, ("Ash", "Election Day Total", np.subtract(total(), 90)), ("Ash", "Absentee Total", (90, 90, 90))]),
    "towns named like their wards": long([*(("Ash", f"{c} {t}", v) for c, t, v in UNITS[:5]), *(("Ash", c, total(c)) for c in COUNTIES), *(("Ash", f"{c} {t}", v) for c, t, v in UNITS[5:])]),
    "large subtotals anywhere": long([FLAT[0], DISTRICTS[0], *FLAT[1:6], DISTRICTS[1], *FLAT[6:]]),
    "no vote": extra("No Vote", lambda votes: votes[2] + 2),
    "no votes in a column": wide(row="{county},{town},{a},{b},{c},{bad}", head="County,Precinct,Gold,Green,Violet,No Votes"),
    "no votes beside yes votes": wide(head="County,Precinct,Yes Votes,No Votes,Violet"),
    "straight party": extra("Straight Party", lambda votes: votes[0] // 2),
    "rejected ballots by cause": "Town,Gold,Green,Violet,Rejected,Torn,Signed\n" + "".join(f"{t},{a},{b},{c},{a % 7 + b % 9},{a % 7},{b % 9}\n" for _, t, (a, b, c) in FLAT),
    "totals again at the foot": HEAD + rows([*FLAT, summed("Total", FLAT)]) + "\nCandidate,Party,Votes,Share\n" + "".join(f"{name},A,{count},33.3\n" for name, count in zip(NAMES, total(), strict=True)),
    "a district leads the row": long(row="{county},Mayor,{name},{votes},{town}", head="district,office,candidate,votes,precinct"),
    "a district before the office": long(row="{county},{town},Mayor,7,{name},{votes}", head="county,district,office,district,candidate,votes"),
    "registered voters by party": long(row="{county},{town},{name},{name},{votes}\n{county},{town},Registered Voters,{name},900", head="county,precinct,candidate,party,votes"),
    "a polling place named Total": long([("Ash", "Total Fitness Center", UNITS[0][2]), *UNITS[1:]]),
}
REFUSED = {
    "two ballots.*'columns'": wide(row="{county},{town},{a},{b},{rest},{c}", head="Kreis,Gemeinde,Gold Erststimmen,Green Erststimmen,Gold Zweitstimmen,Green Zweitstimmen"),
    "two races.*'columns'": "Town,Gold,Green,Total,Ames,Boyd,Total\n" + "".join(f"{t},{a},{b},{a + b},{a - c},{b + 1},{a + b - c + 1}\n" for _, t, (a, b, c) in FLAT),
    "primaries of 'A', 'B'.*'where'": long(row="{county},{town},A,{name},{votes}\n{county},{town},B,{name}son,{rest}\n{county},{town},A,Blank Votes,1\n{county},{town},B,Blank Votes,2", head="county,precinct,party,candidate,votes"),
    "several dates.*'where'": long(row="2016-11-08,{county},{town},{name},{votes}\n2020-11-03,{county},{town},{name},{rest}", head="date,county,precinct,candidate,votes"),
    "several races.*'columns.candidate'": long(FLAT + [(c, t + "x", (a + 5, b, v)) for c, t, (a, b, v) in FLAT], "{town},{name}{town},{name},{votes}", "constituency,candidate,party,votes"),
}
# fmt: on


@pytest.mark.parametrize("mess", MESSES)
def test_the_counts_survive(mess):
    assert_clean(read(MESSES[mess])[0])


@pytest.mark.parametrize("cause", REFUSED)
def test_two_races_are_not_added_up(cause):
    with pytest.raises(InputError, match=cause):
        read(REFUSED[cause])


@pytest.mark.parametrize(
    ("mess", "said"),
    [
        ("districts below", "'Ash / District A', 'Ash / District B': they are a summary"),
        ("unfamiliar figures before a total", "'EDR'"),
        ("percentages and a remark at the foot", "2 row(s) that hold percentages"),
        ("percentages and a remark at the foot", "'Source: the clerk'"),
    ],
)
def test_what_is_skipped_is_listed(mess, said):
    assert said in read(MESSES[mess])[1]


def with_first_column(count):
    lines = (f"{town},{count(n, a, b)},{a},{b}\n" for n, (town, a, b) in enumerate(SPLIT))
    return "Town,Lista,Gold,Green\n" + "".join(lines)


def test_an_unknown_electorate_is_asked_about():
    text = with_first_column(lambda n, a, b: (a + b) * (14 + n % 3) // 10)
    with pytest.raises(InputError, match=r"'Lista'.*electorate.*'skip'.*'keep'"):
        read(text)
    assert read(text, skip=["Lista"])[0].votes.tolist() == [[a, b] for _, a, b in SPLIT]
    assert read(text, keep=["Lista"])[0].candidates == ["Lista", "Gold", "Green"]


def test_a_landslide_is_only_noted():
    tallies, notes = read(with_first_column(lambda n, a, b: (a + b) * (12 + 7 * (n % 4)) // 10))
    assert tallies.candidates == ["Lista", "Gold", "Green"]
    assert "'Lista' has a majority in every precinct" in notes


def test_a_small_second_race_is_noted():
    notes = read(long() + "Dale,Weir,Ames,90\nDale,Weir,Boyd,70\n")[1]
    assert "'Dale / Weir' have no votes for either leader" in notes
