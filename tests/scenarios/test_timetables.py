from pathlib import Path

import pytest

import vedette

HEADER = "origin,destination,departure,arrival,value"


def load(*rows, header=HEADER, keys='bases = ["HUB"]\nlayover_minutes = [45, 300]'):
    Path("day.csv").write_text("\n".join([header, *rows]))
    Path("s.toml").write_text(
        f'format = 1\n[game]\nkind = "flights"\nmarshals = 1\ntargets = "day.csv"\n{keys}'
    )
    return vedette.load("s.toml")


def trips(game):
    return [(game.names[out], game.names[back]) for out, back in game.trips]


@pytest.mark.parametrize(
    "times",
    [
        ("00:05", "09:30", "13:00", "24:00"),
        ("0:05:00", "9:30:00", "13:00:00", "0:00:00"),
        ("0005", "0930", "1300", "2400"),
        ("5", "930", "1300.0", "0"),
        ("12:05 AM", "9:30 am", "1:00 PM", "12:00 a.m."),
        ("00:05", "09:30", "13:00", "00:00+1"),
        ("2024-05-01T00:05", "2024-05-01 09:30:00", "20240501T1300", "2024-05-02T00:00"),
        ("2024-05-01T00:05Z", "2024-05-01T11:30+02:00", "2024-05-01T15:00+02:00", "2024-05-02T00:00Z"),
    ],
)
def test_every_way_to_write_a_time_gives_the_same_minutes(times):
    game = load(
        "HUB,AAA,{},{},1".format(*times[:2]),
        "AAA,HUB,{},{},1".format(*times[2:]),
        "X,Y,{},{},1".format(*times[1:3]),
    ).game
    assert (game.times.tolist(), game.arrivals.tolist()) == ([5, 780], [570, 1440])


def test_toml_times_are_read():
    Path("s.toml").write_text(
        'format = 1\n[game]\nkind = "flights"\nmarshals = 1\nbases = ["A"]\nlayover_minutes = [0, 60]\n'
        "targets = [\n"
        '{ origin = "A", destination = "B", departure = 07:00:00, arrival = 08:00:00, value = 1 },\n'
        '{ origin = "B", destination = "A", departure = 830, arrival = 930, value = 1 }]'
    )
    assert trips(vedette.load("s.toml").game) == [("A-B 07:00", "B-A 08:30")]


def test_a_flight_that_lands_after_midnight_misses_that_mornings_returns():
    scenario = load("HUB,AAA,2300,0100,1", "HUB,AAA,0030,0200,1", "AAA,HUB,0500,0700,1")
    assert trips(scenario.game) == [("HUB-AAA 00:30", "AAA-HUB 05:00")]
    assert (
        "1 flight(s) are taken to land after midnight, on the next day, first on line 2" in scenario.notes[0]
    )
    assert "left out 1 of 3 flights" in scenario.notes[1]


def test_a_short_flight_west_lands_on_the_same_day():
    scenario = load("HUB,AAA,10:00,09:55,1", "AAA,HUB,10:40,12:35,1")
    assert scenario.game.arrivals.tolist() == [595, 755]
    assert "across a time zone" in scenario.notes[0]


def test_layovers_include_both_ends():
    game = load(
        "HUB,AAA,07:00,08:00,1", *(f"AAA,HUB,{t},15:00,1" for t in ("08:44", "08:45", "13:00", "13:01"))
    ).game
    assert [back for _, back in trips(game)] == ["AAA-HUB 08:45", "AAA-HUB 13:00"]


@pytest.mark.parametrize(
    ("bases", "trip"), [('"A", "B"', ("A-B 07:00", "B-A 09:00")), ('"B", "A"', ("B-A 09:00", "A-B 11:00"))]
)
def test_between_two_bases_the_first_is_home(bases, trip):
    rows = "A,B,07:00,08:00,1", "B,A,09:00,10:00,1", "A,B,11:00,12:00,1"
    assert trips(load(*rows, keys=f"bases = [{bases}]\nlayover_minutes = [45, 300]").game) == [trip]


def test_flights_connect_across_dates_and_twins_get_distinct_names():
    rows = ["HUB,AAA,2300,0100,1,2024-05-01"] * 2 + [f"AAA,HUB,0500,0700,1,2024-05-0{day}" for day in (1, 2)]
    out, back = "HUB-AAA 2024-05-01 23:00", "AAA-HUB 2024-05-02 05:00"
    assert trips(load(*rows, header=f"{HEADER},FL_DATE").game) == [(out, back), (f"{out} (2)", back)]
    with pytest.raises(vedette.InputError, match="span several days"):
        load("HUB,AAA,0700,0800,1,7", "AAA,HUB,0900,1000,1,8", header=f"{HEADER},DayofMonth")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        *(
            (f"AAA,HUB,{time},11:00,1", "line 3, column 'departure': should be a time")
            for time in (
                "0975",
                "2401",
                "9.30",
                "",
                "NA",
                "13:00 PM",
                "-900",
                "2024-05-01",
                "2024-13-01T09:00",
            )
        ),
        ("AAA,HUB,2024-05-01T09:00,11:00,1", "write all times one way"),
        ("AAA,HUB.,09:00,11:00,1", "is also written"),
        ("aaa,HUB,09:00,11:00,1", "is also written"),
        (",HUB,09:00,11:00,1", "line 3, column 'origin': is blank"),
        ("AAA,HUB,20:00,22:00,1", "no flight from a base has a flight back"),
    ],
)
def test_bad_rows_are_refused(row, message):
    with pytest.raises(vedette.InputError, match=message):
        load("HUB,AAA,07:00,08:00,1", row)


def test_whole_hours_are_not_taken_for_minutes():
    with pytest.raises(vedette.InputError, match="could be hours"):
        load("HUB,AAA,7,8,1", "AAA,HUB,9,10,1")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            'bases = ["HUBB"]\nlayover_minutes = [45, 300]',
            "game.bases: unknown airport 'HUBB'; did you mean 'HUB'",
        ),
        ('bases = ["HUB"]\nlayover_minutes = [300, 45]', "game.layover_minutes: should be the shortest and"),
        ('bases = ["HUB"]\nlayover_minutes = [45, 300]\nattack_legs = ["back"]', "unknown leg 'back'"),
        (
            'bases = ["HUB"]\nlayover_minutes = [45, 300]\n'
            'leakage = { model = "watched", targets = ["AAA-HUB 09:00"] }',
            "cannot be watched",
        ),
    ],
)
def test_bad_keys_are_refused(keys, message):
    with pytest.raises(vedette.InputError, match=message):
        load("HUB,AAA,07:00,08:00,1", "AAA,HUB,09:00,10:00,1", keys=keys)


@pytest.mark.parametrize("form", ["2024-05-0{day}T{time}", "{time}+{day}"])
def test_a_dated_arrival_long_before_its_departure_is_never_silent(form):
    def flights(landing_day):
        times = (3, "23:00"), (landing_day, "01:00"), (landing_day, "05:00"), (landing_day, "07:00")
        cells = [form.format(day=day, time=time) for day, time in times]
        return load("HUB,AAA,{},{},1".format(*cells[:2]), "AAA,HUB,{},{},1".format(*cells[2:]))

    assert not flights(4).notes
    [note] = flights(3).notes
    assert "1 flight(s) are taken to cross the date line" in note
    assert "line 2" in note
    with pytest.raises(vedette.InputError, match="before the flight's departure"):
        flights(2)
