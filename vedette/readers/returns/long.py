"""Files with a row for each unit and candidate."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import dropwhile

from vedette.readers.grid import fold
from vedette.readers.returns import words
from vedette.readers.returns.keys import Record, listed
from vedette.readers.returns.rows import (
    HOW,
    chosen,
    holds_modes,
    is_fraction,
    is_place,
    joined_cells,
    legible,
    name_units,
    one_race,
    without_shares,
)
from vedette.readers.returns.sheet import Sheet, is_number


def read_long(
    sheet: Sheet,
    named_by: list[str],
    votes: list[str],
    party: list[str],
    modes: list[str],
    given: list[str],
    ways: Sequence[str] = (),
) -> list[Record]:
    """`given` are the columns of places, if they are known. `ways` split a candidate's count."""
    used = [*named_by, *votes, *party, *ways]
    rows = one_race(sheet, range(len(sheet.lines)), [*used, *given])
    lines = joined_cells(sheet, party) or [""] * len(sheet.lines)
    fill = sheet.spec.defaults.candidate
    names = [name or fill or line for name, line in zip(joined_cells(sheet, named_by), lines, strict=True)]
    rest = [
        heading for heading in sheet.columns if heading not in used + given and not words.names_race(heading)
    ]
    held = [h for h in rest if holds_modes(sheet.columns[h]) and not words.names_place(h)]
    ways = [*ways, *(h for h in rest if words.names_mode_column(h) or h in held)]
    districts = [heading for heading in rest if words.names_district(heading)]
    for heading in districts:
        _one_seat(sheet, heading, rows, names)
    places = given or [h for h in rest if is_place(sheet, h) and h not in districts + ways]
    parts = [*party, *ways]
    if not given:
        unknown = [h for h in rest if h not in places + ways + modes and not words.is_share(h)]
        # After an office, a district splits a precinct's count. Otherwise it is an area like any other.
        after = list(dropwhile(lambda heading: not words.names_race(heading), sheet.columns))
        seats = [heading for heading in districts if places and heading in after]
        places += _also_needed(
            sheet, rows, names, places, parts + seats, [h for h in unknown if h not in seats]
        )
        places.sort(key=list(sheet.columns).index)
    if not places:
        raise sheet.error(f"has no column that names the precincts; {HOW}")
    parts += [heading for heading in districts if heading not in places]
    split = list(zip(*(sheet.columns[heading] for heading in parts), strict=True)) or [()] * len(names)
    units = name_units(
        sheet, places, rows, [f"{name}|{part}" for name, part in zip(names, split, strict=True)]
    )
    if party and not chosen(sheet, party[0]):
        _one_primary(sheet, party[0], rows, names, units)
    sheet.read_as = {"precinct": places, "candidate": named_by, "votes": votes}
    sheet.note(
        f"precincts are named by {listed(places)}, candidates by {listed(named_by)}, votes by {listed(votes)}"
    )
    if len(votes) == 1 and modes and votes[0] not in modes:
        _fill_from_modes(sheet, votes[0], modes, rows)
    figures = {name for name in set(names) if words.is_statistic(name) or words.is_only_share(name)}
    shares = {names[r] for r in rows if names[r] in figures and is_fraction(sheet.columns[votes[0]][r])}
    rows = without_shares(sheet, rows, {row for row in rows if names[row] in shares})
    rows = legible(sheet, rows, units, votes, names)
    counts = map(sum, zip(*(sheet.counts(heading, rows) for heading in votes), strict=True))
    return [
        Record(units[row], names[row], split[row], count, sheet.lines[row], sheet.path)
        for row, count in zip(rows, counts, strict=True)
    ]


def read_turned(sheet: Sheet, named_by: list[str], party: list[str], units: list[str]) -> list[Record]:
    """A row for each candidate, and a column for each unit."""
    rows = one_race(sheet, range(len(sheet.lines)), [*named_by, *party, *units])
    names, lines = joined_cells(sheet, named_by), joined_cells(sheet, party) or [""] * len(sheet.lines)
    for heading in filter(words.names_district, sheet.columns):
        if heading not in units:
            _one_seat(sheet, heading, rows, names)
    sheet.note(f"candidates are named by {listed(named_by)}, with a column for each precinct")
    if unused := [heading for heading in sheet.columns if heading not in [*named_by, *party, *units]]:
        sheet.note(f"skipped the column(s) {listed(unused)}: they hold no precinct's votes")
    rows = without_shares(sheet, rows, {row for row in rows if words.is_share(names[row])})
    rows = legible(sheet, rows, range(len(names)), units, names)
    return [
        Record((unit,), names[row], (lines[row],), count, sheet.lines[row], sheet.path)
        for unit in units
        for row, count in zip(rows, sheet.counts(unit, rows), strict=True)
    ]


def _fill_from_modes(sheet: Sheet, votes: str, modes: list[str], rows: Sequence[int]) -> None:
    cells = list(sheet.columns[votes])
    empty = [row for row in rows if not cells[row] and any(is_number(sheet.columns[h][row]) for h in modes)]
    for row, *counts in zip(empty, *(sheet.counts(heading, empty) for heading in modes), strict=True):
        cells[row] = str(sum(counts))
    if empty:
        sheet.columns[votes] = cells
        sheet.note(f"{len(empty):,} blank count(s) are read as the sum of {listed(modes)}")


def _one_seat(sheet: Sheet, heading: str, rows: Sequence[int], names: Sequence[str]) -> None:
    """Districts are one race if some candidate stands in them all, as a president does."""
    standing = defaultdict(set)
    for row in rows:
        if not words.is_statistic(names[row]) and not words.is_write_in(names[row]) and names[row]:
            standing[sheet.columns[heading][row]].add(fold(names[row]))
    seats = {seat: field for seat, field in standing.items() if seat and fold(seat) != fold(heading)}
    if len(seats) > 1 and not set.intersection(*seats.values()) and not chosen(sheet, heading):
        raise sheet.error(
            f"holds races in {len(seats)} districts: {listed(seats, 12)}. Choose with the key 'where', "
            f'as in where = {{ "{heading}" = "{next(iter(seats))}" }}'
        )


def _one_primary(
    sheet: Sheet, heading: str, rows: Sequence[int], names: Sequence[str], units: Sequence[object]
) -> None:
    """Parties that each have their own blank votes or total in a precinct are holding their own races."""
    cells = sheet.columns[heading]
    fields, figures = defaultdict(set), defaultdict(set)
    for row in rows:
        if cells[row] and words.is_race_figure(names[row]):
            figures[units[row], names[row]].add(cells[row])
        elif cells[row] and not (words.is_statistic(names[row]) or words.is_write_in(names[row])):
            fields[cells[row]].add(names[row])
    split = [parties for found in figures.values() if len(parties := sorted(found & fields.keys())) > 1]
    if 2 * len(split) > len(figures) and any(len(fields[party]) > 1 for party in split[0]):
        raise sheet.error(
            f"holds the primaries of {listed(split[0], 12)}. Choose with the key 'where', "
            f'as in where = {{ "{heading}" = "{split[0][0]}" }}'
        )


def _also_needed(
    sheet: Sheet,
    rows: Sequence[int],
    names: Sequence[str],
    places: list[str],
    parts: list[str],
    unknown: list[str],
) -> list[str]:
    """Columns with unfamiliar headings that tell units apart: each value is shared by several candidates."""

    def distinct(headings: list[str], *more: Sequence[str]) -> int:
        columns = [*(sheet.columns[heading] for heading in headings), *more]
        return len({tuple(cells[row] for cells in columns) for row in rows})

    needed: list[str] = []
    for heading in unknown:
        known = distinct(places + needed + parts, names)
        if known == len(rows) and places + needed:
            break
        wider = [*places, *needed, heading]
        counts = words.is_statistic(heading) or words.names_votes(heading)
        if (
            not counts
            and distinct(wider + parts, names) > known
            and distinct(wider, names) >= 1.8 * distinct(wider)
        ):
            if words.names_date(heading) and not chosen(sheet, heading):
                raise sheet.error(
                    "holds counts for several dates. Choose with the key 'where', "
                    f'as in where = {{ "{heading}" = "{sheet.columns[heading][rows[0]]}" }}'
                )
            needed.append(heading)
    return needed
