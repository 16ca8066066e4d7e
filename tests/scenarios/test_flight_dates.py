"""Timetables of several days: the usual spellings are read, and two days never pass for one."""

from pathlib import Path

import pytest

import vedette

LEGS = ("HUB,NOR,0700,0830,5", "NOR,HUB,1230,1400,5")
TWO_DAYS = [420, 750, 1860, 2190]


def load(rows, heading, keys="", table=""):
    Path("days.csv").write_text("\n".join([f"origin,destination,departure,arrival,value,{heading}", *rows]))
    Path("s.toml").write_text(
        'format = 1\n[game]\nkind = "flights"\nmarshals = 1\nbases = ["HUB"]\nlayover_minutes = [45, 300]\n'
        f'{keys}\n[game.targets]\nfile = "days.csv"\n{table}'
    )
    return vedette.load("s.toml")


def days(heading, *dates, **keys):
    return load([f"{leg},{date}" for date in dates for leg in LEGS], heading, **keys)


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("date", "2024-01-12", "2024/1/13"),
        ("date", "20240112", "20240113.0"),
        ("date", "1/12/2024", "1/13/2024"),
        ("date", "12/01/2024", "13/01/2024"),
        ("date", "12/01/24", "13/01/24"),
        ("date", "12.01.2024", "13.01.2024"),
        ("date", "12-JAN-24", "13JAN2024"),
        ("date", '"Fri, January 12th, 2024"', "Sat 13 Jan 2024"),
        ("date", "45303", "45304"),
        ("date", "2024-01-12T00:00:00", "2024-01-13 00:00"),
        ("FL_DATE", "1/12/2024 12:00:00 AM", "1/13/2024 12:00:00 AM"),
        ("day", "2024-01-12", "2024-01-13"),
        ("DEP_DATE", "2024-01-12", "2024-01-13"),
        ("Service day", "12 Jan 2024", "13 Jan 2024"),
        ("Year,Month,DayofMonth,DayOfWeek", "2024,1,12,5", "2024,01,13,6"),
        ("YEAR,MONTH,DAY_OF_MONTH", "2024,Jan,12", "2024,Jan,13"),
        ("updated,op_date", "2023-03-03,2024-01-12", "2023-01-01,2024-01-13"),
    ],
)
def test_the_usual_spellings_give_two_days(heading, first, second):
    game = days(heading, first, second).game
    assert (game.times.tolist(), len(game.trips)) == (TWO_DAYS, 2)
    assert game.names[2] == "HUB-NOR 2024-01-13 07:00"


def test_the_same_day_of_two_months_is_two_days():
    game = days("Year,Month,DayofMonth", "2024,1,12", "2024,2,12").game
    assert (game.times[2] - game.times[0], len(game.trips)) == (31 * 1440, 2)


def test_dates_that_read_two_ways_need_a_format():
    with pytest.raises(vedette.InputError, match=r"line 2.*could be 2024-02-01 or 2024-01-02.*date_format"):
        days("date", "1/2/2024", "1/3/2024")
    for pattern, apart in (("%m/%d/%Y", 1), ("%d/%m/%Y", 29)):
        game = days("date", "1/2/2024", "1/3/2024", keys=f'date_format = "{pattern}"').game
        assert game.times[2] - game.times[0] == apart * 1440
    assert days("FL_DATE", "1/2/2024", "1/3/2024").game.times.tolist() == TWO_DAYS


@pytest.mark.parametrize(
    ("heading", "first", "second", "message"),
    [
        ("when", "2024-01-12", "2024-01-13", "several dates under 'when'"),
        ("sold_on,flown_on", "2024-01-12,2024-01-01", "2024-01-13,2024-01-02", "several dates under"),
        ("travel date", "12JAN", "13JAN", "should be a date"),
        ("date", "2024-01-12", "", "line 4.*should be a date"),
        ("date", "13/01/2024", "01/14/2024", "should be a date"),
        ("DayOfWeek", "5", "6", "add a column of dates"),
        ("day", "Fri", "Sat", "should be a date"),
        ("Year,Month", "2024,1", "2024,2", "no column gives the day"),
        ("Year,Month,Day", "2023,2,28", "2023,2,29", "line 4.*not a date"),
    ],
)
def test_days_that_cannot_be_told_apart_are_refused(heading, first, second, message):
    with pytest.raises(vedette.InputError, match=message):
        days(heading, first, second)


def test_keys_settle_what_the_headings_leave_open():
    dates = "2024-01-12", "2024-01-13"
    assert len(days("when", *dates, table='columns = { date = "when" }').game.trips) == 2
    assert len(days("when", *dates, table='defaults = { date = "2024-01-12" }').game.trips) == 4
    game = days("DayofMonth", "12", "13", table="defaults = { year = 2024, month = 1 }").game
    assert game.times.tolist() == TWO_DAYS
    assert len(days("last updated", *dates).game.trips) == 4


def test_times_may_carry_dates_in_any_spelling():
    rows = ["HUB,NOR,1/12/2024 11:00 PM,1/13/2024 1:00 AM,5,", "NOR,HUB,1/13/2024 03:00,1/13/2024 05:00,5,"]
    game = load(rows, "remark").game
    assert (game.times.tolist(), game.arrivals.tolist()) == ([1380, 1620], [1500, 1740])


def test_an_arrival_date_is_believed():
    rows = ["HUB,NOR,0700,0830,5,12 Jan 2024,13 Jan 2024", "NOR,HUB,1230,1400,5,13 Jan 2024,13 Jan 2024"]
    assert load(rows, "DEP_DATE,ARR_DATE").game.arrivals.tolist() == [1950, 2280]


def test_times_stamped_with_one_date_do_not_hide_a_column_of_days():
    rows = [f"HUB,NOR,1900-01-01T07:00,1900-01-01T08:00,5,2024-01-{day}" for day in (12, 13)]
    with pytest.raises(vedette.InputError, match="holds several days"):
        load(rows, "date")


def test_a_no_break_space_in_a_name_is_a_space():
    rows = (
        "channel,voter,sway,shield\nradio,Voter A,0.5,0.8\nvideo,Voter\xa0A,0.3,0.7\nvideo,Voter\u202fB,1,1\n"
    )
    Path("reach.csv").write_text(rows, encoding="utf-8")
    Path("s.toml").write_text(
        'format = 1\n[game]\nkind = "misinformation"\nresources = 1\nattacks = 1\nreach = "reach.csv"'
    )
    voters = vedette.load("s.toml").game.voters
    assert (list(voters), voters.find("Voter\xa0B")) == (["Voter A", "Voter B"], 1)
