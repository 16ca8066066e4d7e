"""Each kind of mess in published results, rebuilt on made-up counts. The right totals are known."""

# ruff: noqa: E501 (a row of a file reads best on one line)

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vedette
from tests.support import ROOT, stated
from vedette.errors import InputError
from vedette.readers.returns import read_tallies
from vedette.readers.source import Source

NAMES = ["Gold", "Green", "Violet"]
COUNTIES = {
    "Ash": {"North": (412, 377, 31), "South": (1250, 1311, 87), "Mill": (96, 143, 12)},
    "Birch": {"North": (701, 655, 40), "Ash": (233, 198, 9), "Lake": (518, 402, 66), "Ford": (77, 91, 4)},
    "Cedar": {"Hill": (845, 790, 53), "Vale": (310, 364, 21), "Bay": (622, 540, 38)},
}
UNITS = [(county, town, votes) for county, towns in COUNTIES.items() for town, votes in towns.items()]
HEAD = "county,precinct,candidate,votes"
REAL = ROOT.parent / "shared" / "cases" / "real"


def total(county=None):
    return tuple(np.sum([votes for own, _, votes in UNITS if county in (None, own)], axis=0).tolist())


def long(units=UNITS, row="{county},{town},{name},{votes}", head=HEAD):
    lines = [
        row.format(county=county, town=town, name=name, votes=count, part=count // 3, rest=count - count // 3)
        for county, town, votes in units
        for name, count in zip(NAMES, votes, strict=True)
    ]
    return "\n".join([head, *lines]) + "\n"


def wide(units=UNITS, row="{county},{town},{a},{b},{c}", head="County,Precinct,Gold,Green,Violet"):
    lines = [
        row.format(
            county=county,
            town=town,
            a=a,
            b=b,
            c=c,
            n=n,
            part=a // 3,
            rest=a - a // 3,
            valid=a + b + c,
            bad=n % 4 + 1,
            cast=a + b + c + n % 4 + 1,
            roll=2 * (a + b) + 7 * n,
            share=round(100 * a / (a + b + c), 1),
        )
        for n, (county, town, (a, b, c)) in enumerate(units, 1)
    ]
    return "\n".join([head, *lines]) + "\n"


def subtotals(label, above=False):
    units = []
    for county in COUNTIES:
        own, summed = (
            [unit for unit in UNITS if unit[0] == county],
            (county, label.format(county), total(county)),
        )
        units += [summed, *own] if above else [*own, summed]
    return units


def read(text, name="results.csv", **keys):
    Path(name).write_text(text, encoding="utf-8")
    source = Source(Path())
    return read_tallies(source, {"file": name, **keys}), "\n".join(source.notes)


def assert_clean(tallies):
    assert tallies.votes.tolist() == [list(votes) for _, _, votes in UNITS]


SUMMARY = [("Ash", county, total(county)) for county in COUNTIES]
ONE_COLUMN = {"row": "{town} of {county},{name},{votes}", "head": "precinct,candidate,votes"}
MESSES = {
    "clean": long(),
    "labelled totals": long([*subtotals("TOTALS"), ("Total", "", total())]),
    "state total as a county": long([*UNITS, ("Utopia", "Total", total())]),
    "blank subtotals": long([("", "", total()), *subtotals("", above=True)]),
    "subtotals named for the county": long(subtotals("{} County")),
    "unlabelled at two levels": long([*subtotals("9999"), ("Utopia", "0", total())]),
    "grand total twice": long([("Ash", "X", total()), *UNITS, ("Ash", "Y", total())]),
    "subtotals in one column": long([*subtotals("Z"), ("U", "Z", total())], **ONE_COLUMN),
    "subtotals above in one column": long(subtotals("Z", above=True), **ONE_COLUMN),
    "summary at the end in one column": long([*UNITS, *((c, "Z", total(c)) for c in COUNTIES)], **ONE_COLUMN),
    "summary filed under a county": long([*SUMMARY, ("Ash", "TOTALS", total()), *subtotals("TOTALS")]),
    "summary under other names": long([*UNITS, *(("Zones", c[::-1], total(c)) for c in COUNTIES)]),
    "summary under a real town's name": long([*UNITS, *(("Birch", c, total(c)) for c in COUNTIES)]),
    "a precinct filed twice": long([*UNITS, UNITS[4]]),
    "the file twice": long() + long(),
    "stray headers": long()
    + 'County,Precinct,Candidate,Votes\nAsh,Ash County,Gold,"Gold, g"\nAsh,North,Green,Green\n',
    "blank rows of a blank unit": long() + "Ash,,Gold,\nAsh,,Green,\n",
    "figures": long(
        row="{county},{town},{name},{votes}\n{county},{town},Over Votes,1\n{county},{town},Registered Voters - Total,9000\n{county},{town},Blank/Void,2\n{county},{town},Times Cast,800"
    ),
    "turnout as an office": long(
        head="county,precinct,office,candidate,votes",
        row="{county},{town},Mayor,{name},{votes}\n{county},{town},Ballots Cast,,5",
    ),
    "party lines": long(
        head="county,precinct,candidate,party,votes",
        row="{county},{town},{name},A,{part}\n{county},{town},{name},B,{rest}",
    ),
    "party lines and their total": long(
        head="county,precinct,candidate,party,votes",
        row="{county},{town},{name},A,{part}\n{county},{town},{name},B,{rest}\n{county},{town},{name},Total,{votes}",
    ),
    "unlabelled parts": long(row="{county},{town},{name},{part}\n{county},{town},{name},{rest}"),
    "unlabelled parts and their sum": long(
        row="{county},{town},{name},{part}\n{county},{town},{name},{rest}\n{county},{town},{name},{votes}"
    ),
    "modes in rows": long(
        head="county,precinct,how,candidate,votes",
        row="{county},{town},Absentee,{name},{part}\n{county},{town},Election Day,{name},{rest}\n{county},{town},Total,{name},{votes}",
    ),
    "modes in columns": long(
        head="county,precinct,candidate,election_day,absentee", row="{county},{town},{name},{part},{rest}"
    ),
    "blank votes beside modes": long(
        head="county,precinct,candidate,election_day,mail,votes", row="{county},{town},{name},{part},{rest},"
    ),
    "precincts split by district": long(
        head="county,precinct,office,district,candidate,votes",
        row="{county},{town},Mayor,1,{name},{part}\n{county},{town},Mayor,2,{name},{rest}",
    ),
    "both votes and total votes": long(
        head="county,precinct,candidate,totalvotes,candidatevotes", row="{county},{town},{name},9999,{votes}"
    ),
    "thousands": long(row='{county},{town},{name},"{votes:,}"'),
    "case": long().replace("Bay,Gold", "BAY.,GOLD"),
    "unfamiliar place headings": long(head="Shire,Hamlet,Candidate,Votes"),
    "parties only": long(head="Kreis;Gemeinde;Partei;Stimmen", row="{county};{town};{name};{votes}"),
    "bilingual": long(
        head="Electoral District Name/Nom de circonscription,Polling Station Name/Nom du bureau de scrutin,Electors for Polling Station/Électeurs du bureau,Candidate's Family Name/Nom de famille du candidat,Candidate Poll Votes Count/Votes du candidat pour le bureau",
        row="{county},{town},3000,{name},{votes}",
    ),
    "camel case": long(
        head="StateAb,DivisionNm,PollingPlace,CandidateID,Surname,BallotPosition,PartyNm,OrdinaryVotes,Swing",
        row="U,{county},{town},7,{name},1,P,{votes},1.5",
    ),
    "kinds of ballot": long(
        row="{county},{town},{name},{votes}\n{county},{town},Public Counter,900\n{county},{town},Absentee / Military,3\n{county},{town},Manually Counted Emergency,0"
    ),
    "wide": wide(),
    "wide, right to left": wide(
        subtotals("Z"), head="Gold,Green,Violet,Precinct,County", row="{a},{b},{c},{town},{county}"
    ),
    "wide with codes and a winner": wide(
        head="Press ID Number,Constituency ID,Constituency Name,Member surname,First party,Electorate,Valid votes,Majority,Gold,Green,Violet",
        row="{roll},E{n},{town} {county},Lee,Gold,{roll},{valid},9,{a},{b},{c}",
    ),
    "wide with a title and totals": "Results of the count\n\n"
    + wide([*subtotals("Total"), ("Utopia", "Z", total())]),
    "wide with figures": wide(
        head="No,County,Precinct,Registered Voters,Gold,%,Green,%,Violet,Rejected,Total Votes,Winner",
        row="{n},{county},{town},{roll},{a},{share},{b},1,{c},{bad},{cast},Gold",
    ),
    "wide in an unknown language": wide(
        head="Aa;Bb;Cc;Dd;Ee;Ff;Gg;Gold;Green;Violet;Hh",
        row="{n};{county};{town};{roll};{cast};{bad};{valid};{a};{b};{c};{share}",
    ),
    "wide in German": wide(
        head="Kreis;Gemeinde;Wahlberechtigte;Ungültige Stimmen;Gold;Green;Violet",
        row="{county};{town};{roll};{bad};{a};{b};{c}",
    ),
    "wide with party lines": wide(
        head="County,Precinct,Gold (A),Gold (B),Green,Violet", row="{county},{town},{part},{rest},{b},{c}"
    ),
    "wide with modes": wide(
        head="County,Precinct,Gold Absentee,Gold Election Day,Gold Total,Green,Violet",
        row="{county},{town},{part},{rest},{a},{b},{c}",
    ),
    "wide with the county named once": wide(
        [(c if t in ("North", "Hill") else "", t.replace("Vale", "Mill"), v) for c, t, v in UNITS]
    ),
    "wide with repeated names": wide(head="Precinct,Gold,Green,Violet", row="{town},{a},{b},{c}"),
    "wide with remarks": wide() + "Ash,Pond,Merged with Mill,,\nCounty,Precinct,GOLD,GREEN,VIOLET\n",
    "wide with an unheaded first column": wide(
        head=",Gold,Green,Violet", row="{town} of {county},{a},{b},{c}"
    ),
    "side by side beyond the header": wide(
        head="Commune;Inscrits;N°Panneau;Nom;Voix;% Voix/Exp",
        row="{town} {n};{roll};1;Gold;{a};{share};2;Green;{b};1;3;Violet;{c};1",
    ),
    "wide with parties under the names": wide(head="County,Precinct,Gold,Green,Violet\n,,REP,DEM,LIB"),
    "wide with names above the header": wide(
        head=",,Gold,,Green,Violet\nCounty,Precinct,Absentee,Election Day,Total Votes,Total Votes",
        row="{county},{town},{part},{rest},{b},{c}",
    ),
    "side by side": wide(
        head="Commune;Inscrits;Nom;Voix;Nom;Voix;Nom;Voix",
        row="{town} {n};{roll};Gold;{a};Green;{b};Violet;{c}",
    ),
}


@pytest.mark.parametrize("mess", MESSES)
def test_a_mess_reads_like_the_clean_file(mess):
    tallies, _ = read(MESSES[mess])
    assert tallies.candidates == NAMES
    assert sorted(tallies.votes.tolist()) == sorted(list(votes) for _, _, votes in UNITS)


def test_names_come_out_as_they_went_in_and_counties_tell_them_apart():
    tallies, _ = read(
        "precinct,Ward,Blank Smith,Lee\n007,1,2,3\nNA,5,1,1\nZürich,9,9,1\n",
        columns={"precinct": "precinct", "candidates": ["Ward", "Blank Smith", "Lee"]},
    )
    assert (tallies.precincts, tallies.candidates) == (
        ["007", "NA", "Zürich"],
        ["Ward", "Blank Smith", "Lee"],
    )
    assert read("precinct,Blank Smith,Ward\n007,1,2\nNA,5,1\n")[0].candidates == ["Blank Smith", "Ward"]
    assert read(long())[0].precincts[:4] == ["Ash / North", "Ash / South", "Ash / Mill", "Birch / North"]


def test_everything_skipped_is_listed_with_its_reason():
    _, notes = read(
        long([*subtotals("TOTALS"), ("U", "Z", total())])
        + "Ash,Mill,Under Votes,3\nAsh,Pond,Gold,void\nAsh,Mill,Lee,\n"
    )
    for part in (
        "'Birch / TOTALS'",
        "labelled as totals",
        "'U / Z': each equals the sum",
        "'Under Votes'",
        "('void')",
        "1 blank",
    ):
        assert part in notes


def test_repeated_write_ins_add_up_even_when_equal():
    text = long(head="county,precinct,candidate,party,votes", row="{county},{town},{name},,{votes}")
    tallies, _ = read(
        text + "".join(f"{c},{t},Write-ins,,30\n{c},{t},Lee,Write-In,20\n" * 2 for c, t, _ in UNITS)
    )
    assert tallies.votes[:, 3:].tolist() == [[60, 40]] * len(UNITS)


@pytest.mark.parametrize(
    "place",
    [
        ("Ash", "Absentee Total"),
        ("Ash", "Countywide"),
        ("Ash", ""),
        ("Elm", "Total"),
        ("Elm", "Elm"),
        ("Cedar", "Birch"),
    ],
)
def test_votes_that_no_other_row_holds_are_kept(place):
    tallies, _ = read(long([*UNITS, (*place, (150, 120, 7))]))
    assert tallies.votes.sum(axis=0).tolist() == np.add(total(), (150, 120, 7)).tolist()


def test_a_county_of_one_precinct_keeps_it_and_loses_its_total():
    one = (150, 120, 7)
    for keys, label in (({}, "Total"), ({}, ""), (ONE_COLUMN, "Z")):
        tallies, _ = read(long([*subtotals(label), ("Elm", "Only", one), ("Elm", label, one)], **keys))
        assert len(tallies.precincts) == len(UNITS) + 1
        assert "Only" in tallies.precincts[-1]


def test_small_counts_that_add_up_by_chance_are_kept_with_a_note():
    tallies, notes = read("precinct,Gold,Green\na,3,1\nb,2,1\nc,5,2\n")
    assert len(tallies.precincts) == 3
    assert "may be chance" in notes


@pytest.mark.parametrize(("size", "field"), [(8, 2), (60, 2), (600, 2), (60, 4)])
def test_thousands_of_honest_precincts_lose_none(size, field):
    rng = np.random.default_rng(size)
    votes = rng.poisson(size * rng.lognormal(0, 0.6, (3000, 1)) * rng.dirichlet([20] * field, 3000))
    rows = [f"c{n // 6},p{n},{','.join(map(str, row))}" for n, row in enumerate(votes.tolist())]
    tallies, _ = read("\n".join(["county,precinct," + ",".join([*NAMES, "Lee"][:field]), *rows]))
    assert tallies.votes.tolist() == votes.tolist()


@pytest.mark.parametrize("label", ["Write-In Totals", "Rest"])
def test_a_subtotal_of_minor_candidates_takes_no_leader_with_it(label):
    text = long() + "".join(f"{c},{t},{label},{v[2] + 2}\n{c},{t},Lee,2\n" for c, t, v in UNITS)
    tallies, _ = read(text)
    assert tallies.candidates == [*NAMES, "Lee"]


def test_spellings_of_one_name_are_joined():
    text = long(UNITS[:3]).replace("Gold", '"Gold, Ann"') + long(UNITS[3:]).replace("Gold", "Ann B. Gold")
    tallies, notes = read(text)
    assert_clean(tallies)
    assert "counted 'Gold, Ann' as 'Ann B. Gold'" in notes


def test_keys_settle_what_is_ambiguous():
    text = long(UNITS[:3]).replace("Gold", "G.") + long(UNITS[3:])
    assert "use 'rename'" in read(text)[1]
    assert_clean(read(text, rename={"G.": "Gold"})[0])
    assert len(read(long([*UNITS, ("U", "Total", total())]), keep=["Total"])[0].precincts) == len(UNITS) + 1
    assert read(long(), skip=["Birch", "Violet", "Ash / Mill"])[0].votes.shape == (5, 2)
    text = long(head="a,b,c,d")
    assert_clean(read(text, columns={"precinct": ["a", "b"], "candidate": "c", "votes": "d"})[0])


TWO_OFFICES = long(
    head="county,precinct,office,candidate,votes",
    row="{county},{town},Mayor,{name},{votes}\n{county},{town},Clerk,Lee,5",
)
BY_SEAT = long(
    head="county,precinct,office,district,candidate,votes",
    row="{county},{town},House,{county},{name} {county},{votes}",
)


def test_where_picks_a_race():
    assert_clean(read(TWO_OFFICES, where={"office": "mayor"})[0])
    assert len(read(BY_SEAT, where={"district": "Cedar"})[0].precincts) == 3


@pytest.mark.parametrize(
    ("text", "keys", "cause"),
    [
        (TWO_OFFICES, {}, 'holds 2 races.*where = { "office" = "Mayor" }'),
        (BY_SEAT, {}, "races in 3 districts.*'where'"),
        (long(row="{county},{town},{name} {county},{votes}"), {}, "has no votes in precincts.*'where'"),
        (long(head="a,b,c,d", row="{name},{county},{town},{votes}"), {}, "not recognised.*'columns'"),
        (long().replace(",377", ",37x"), {}, "line 3.*should be a finite number"),
        (long().replace(",377", ",-377"), {}, "line 3.*should be a count"),
        (long().replace(",377", ",37.5"), {}, "line 3.*whole number"),
        (
            long([*UNITS, ("U", "Z", np.add(total(), 2))]),
            {},
            "'U / Z' disagrees.*5,066 against 5,064.*'skip' and 'keep'",
        ),
        (long(), {"skip": ["Nroth"]}, "did you mean 'North'"),
        (long(), {"columns": {"votes": "vote"}}, "did you mean 'votes'"),
        (
            wide(head="Gemeinde;Gold;Gold;Green;Green", row="{town};{a};{b};{c};{a}"),
            {},
            "two ballots.*'columns'",
        ),
        (wide(head="Gold,Green,Violet", row="{a},{b},{c}"), {}, "not recognised.*'columns'"),
        ("", {}, "is empty"),
        ("a,1,2\nb,3,4\n", {}, "no header"),
    ],
    ids=range(14),
)
def test_refusals_name_the_file_and_the_cure(text, keys, cause):
    with pytest.raises(InputError, match=f"results.csv.*{cause}"):
        read(text, **keys)


def test_several_files_make_one_race():
    for county in COUNTIES:
        units = [unit for unit in UNITS if unit[0] == county]
        Path(f"{county}.csv").write_text(long(units, "{town},{name},{votes}", "precinct,candidate,votes"))
    tallies = read_tallies(Source(Path()), "*.csv")
    assert_clean(tallies)
    assert tallies.precincts[3] == "Birch / North"


BALLOTS = """# TITLE: Hill
# NUMBER VOTERS: 10
# ALTERNATIVE NAME 1: Gold
# ALTERNATIVE NAME 2: Green
# ALTERNATIVE NAME 3: Total
4: 1,{2,3}
3: {1, 2}, 3
2: {},{1,2,3}
1: {1,2,3},{}
"""


def test_preflib_counts_the_first_category():
    Path("b.cat").write_text(BALLOTS.replace("Hill", "Vale").replace("4: 1,{2,3}", "4: 2,{1,3}"))
    read(BALLOTS, "a.cat")
    precincts, candidates, votes = read_tallies(Source(Path()), "*.cat")
    assert (precincts, candidates) == (["Hill", "Vale"], ["Gold", "Green", "Total"])
    assert votes.tolist() == [[8, 4, 1], [4, 8, 1]]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("1: {1,2,3},{}", "", "says it has 10 voters"),
        ("4: 1,", "4: 7,", "line 6.*has no name"),
        ("{2,3}\n", "{2,3\n", "line 6.*should look like"),
    ],
)
def test_damaged_ballots_are_refused(old, new, cause):
    with pytest.raises(InputError, match=cause):
        read(BALLOTS.replace(old, new), "a.cat")


@given(
    st.sampled_from([*MESSES.values(), BALLOTS]),
    st.lists(
        st.tuples(st.integers(0, 400), st.integers(0, 30), st.text(',;"\n-9a {', max_size=3)), max_size=3
    ),
)
def test_damage_gives_an_answer_or_a_clear_error(text, edits):
    name = "a.cat" if text is BALLOTS else "a.csv"
    for at, length, new in edits:
        text = text[:at] + new + text[at + length :]
    try:
        tallies, _ = read(text, name)
    except InputError as error:
        assert error.file is not None  # noqa: PT017
    else:
        assert tallies.votes.shape == (len(set(tallies.precincts)), len(set(tallies.candidates)))


def scenario(game):
    Path("s.toml").write_text(f'format = 1\n[game]\nkind = "precincts"\nresources = 1\nattacks = 1\n{game}\n')
    return "s.toml"


def test_check_gives_the_count_the_totals_and_the_notes(cli):
    Path("r.csv").write_text(long(subtotals("Total")))
    facts = cli("check", scenario('tallies = "r.csv"'), "--json").json
    assert (facts["precincts"], facts["totals"]) == (10, dict(zip(NAMES, total(), strict=True)))
    assert "Cedar / Total" in json.dumps(facts["notes"])


def test_outcomes_are_matched_by_name():
    first = '{ probability = 0.25, tallies = [{ precinct = "a", x = 2 }, { precinct = "b", y = 1 }] }'
    second = '{ probability = 0.75, tallies = [["b", "y", 5], ["a", "z", 3]] }'
    game = vedette.load(scenario(f"outcomes = [{first}, {second}]")).game
    assert game.votes.tolist() == [[[2, 0, 0], [0, 1, 0]], [[0, 0, 3], [0, 5, 0]]]
    assert game.winners.tolist() == [0, 1]


@pytest.mark.parametrize(
    ("game", "cause"),
    [
        ("", "either 'tallies' or 'outcomes'"),
        ("tallies = []", "at least one row"),
        ('tallies = [["a", "x", 1], ["a", "x", 2]]', "row 2.*a second time"),
        ('tallies = [{ precinct = "a", candidate = "x", vote = 1 }]', "did you mean 'votes'"),
        ('tallies = [["a", "x", 1]]\nnoise = 1', "go together"),
        ('tallies = { generate = "uniform", count = 1000000000 }', "is the limit"),
        ('outcomes = [{ probability = 0.5, tallies = [["a", "x", 1]] }]', "sum to 0.5"),
        (
            'outcomes = [{ probability = 1, tallies = [["a", "x", 1]] }, { probability = 0, tallies = [["b", "x", 1]] }]',
            "not in both",
        ),
    ],
)
def test_bad_scenarios(game, cause):
    with pytest.raises(InputError, match=cause):
        vedette.load(scenario(game))


@pytest.mark.skipif(not REAL.is_dir(), reason="the public results are not shipped")
@pytest.mark.parametrize(
    ("name", "precincts", "leaders"),
    [
        ("iowa-2000", 99, [638_517, 634_373]),
        ("miami-dade-2020", 183, [104_619, 104_588]),
        ("jefferson-2018", 111, [37_128, 36_731]),
        ("sacramento-2018", 593, [220_897, 220_319]),
        ("clinton-county-2014", 54, [8_981, 8_940]),
        ("chester-2020", 230, [182_372, 128_565]),
        ("france-2002", 6, [1_051, 945]),
    ],
)
def test_real_races(name, precincts, leaders):
    game = vedette.load(path := REAL / f"{name}.toml").game
    assert (len(game.names), list(game.summary()["totals"].values())[:2]) == (precincts, leaders)
    if (value := stated(path)) is not None:
        solution = vedette.solve(game)
        assert (solution.value, solution.bound) == pytest.approx((value, value), abs=1e-5)
