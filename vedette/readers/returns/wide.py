"""Files with a row for each unit."""

from collections import Counter
from collections.abc import Mapping
from itertools import pairwise

from vedette.readers.returns import words
from vedette.readers.returns.keys import Record, listed, title
from vedette.readers.returns.lines import without_line
from vedette.readers.returns.rows import (
    HOW,
    holds_modes,
    is_fraction,
    is_place,
    joined_cells,
    legible,
    may_count,
    name_units,
    one_race,
    without_shares,
)
from vedette.readers.returns.sheet import Sheet, is_number


def read_side_by_side(sheet: Sheet, groups: list[list[str]], votes: list[str]) -> list[Record]:
    """A row for each unit, with a name and a count for each candidate in turn."""
    headings = list(sheet.columns)
    before = headings[: min(headings.index(group[0]) for group in [*groups, votes])]
    places = sheet.find(sheet.spec.columns.precinct, "precinct") or list(filter(words.names_place, before))
    if not places:
        raise sheet.error(f"has no column that names the precincts; {HOW}")
    rows = one_race(sheet, range(len(sheet.lines)), headings[len(before) :])
    nobody = [""] * len(sheet.lines)
    units = name_units(sheet, places, rows, nobody)
    rows = legible(sheet, rows, range(len(nobody)), votes, nobody)
    sheet.note(f"precincts are named by {listed(places)}, with {len(votes)} names and counts side by side")
    records = []
    for number, heading in enumerate(votes):
        names = joined_cells(sheet, [group[number] for group in groups])
        for row, count in zip(rows, sheet.counts(heading, rows), strict=True):
            if names[row] or count:
                records.append(Record(units[row], names[row], (), count, sheet.lines[row], sheet.path))
    return sorted(records, key=lambda record: record.line)


def read_wide(sheet: Sheet, places: list[str], candidates: Mapping[str, str]) -> list[Record]:
    """`places`, and `candidates` from heading to name, are empty where they must be guessed."""
    guessed_places, guessed_votes = _wide_columns(sheet, [*places, *candidates], bool(places))
    places, votes = places or guessed_places, list(candidates) or guessed_votes
    if not places or len(votes) < 2:
        raise sheet.error(f"the columns {listed(sheet.columns, 12)} are not recognised; {HOW}")
    rows = one_race(sheet, range(len(sheet.lines)), places + votes)
    nobody = [""] * len(sheet.lines)
    ways = [
        heading
        for heading, cells in sheet.columns.items()
        if heading not in votes
        and places != [heading]
        and not words.names_place(heading)
        and holds_modes(cells)
    ][:1]
    places = [heading for heading in places if heading not in ways]
    parts = joined_cells(sheet, ways) or nobody
    units = name_units(sheet, places, rows, parts)
    sheet.read_as = {"precinct": places, "candidates": votes}
    sheet.note(f"precincts are named by {listed(places)}, with a column for each candidate")
    if unused := [heading for heading in sheet.columns if heading not in places + votes + ways]:
        sheet.note(f"skipped the column(s) {listed(unused)}: they hold no candidate's votes")
    rows, units = _sections(sheet, _without_recap(sheet, rows, units, votes), units, votes)
    if not ways and len(units[0]) > 1 and holds_modes([units[row][-1] for row in rows]):
        units, parts = [unit[:-1] for unit in units], [unit[-1] for unit in units]
    rows = without_shares(sheet, rows, {row for row in rows if _holds_shares(sheet, row, units[row], votes)})
    field = [heading for heading in votes if not words.is_statistic(heading)]
    rows = legible(sheet, rows, range(len(nobody)), field or votes, nobody)
    counts = {heading: sheet.counts(heading, rows) for heading in votes}
    split = {heading: without_line(heading) for heading in votes}
    twice = [heading for heading, (name, line) in split.items() if line.isdigit() and name in split]
    if not candidates and 2 * len(twice) >= len(votes) > 2:
        raise sheet.error(
            f"has several columns for every candidate, such as {twice[0]!r}; they may be two ballots or two "
            'years. Choose with the key \'columns\': { candidates = ["...", "..."] }'
        )
    shared = Counter(name for name, _ in split.values())
    figures = {heading for heading in votes if words.is_statistic(heading) or words.is_aside(heading, votes)}
    names = [
        candidates.get(heading)
        or (name if words.names_votes(line) and shared[name] < 2 and heading not in figures else heading)
        for heading, (name, line) in split.items()
    ]
    records, seen = [], dict[tuple[str, ...], list[list[int]]]()
    for at, row in enumerate(rows):
        place, cast = units[row], [counts[heading][at] for heading in votes]
        earlier = seen.setdefault((*place, parts[row]), [])
        if earlier and cast not in earlier and any(place):
            sheet.note(f"{title(place)!r} names several rows, which are read as separate precincts")
            place = (*place[:-1], f"{place[-1]} ({len(earlier) + 1})".lstrip())
        earlier.append(cast)
        for name, count in zip(names, cast, strict=True):
            records.append(Record(place, name, (parts[row],), count, sheet.lines[row], sheet.path))
    return records


def _holds_shares(sheet: Sheet, row: int, unit: tuple[str, ...], votes: list[str]) -> bool:
    cells = [cell for heading in votes if (cell := sheet.columns[heading][row])]
    return any(map(words.is_only_share, unit)) or (len(cells) > 1 and all("%" in cell for cell in cells))


def _without_recap(
    sheet: Sheet, rows: list[int], units: list[tuple[str, ...]], votes: list[str]
) -> list[int]:
    """Below the total there may be a second table, with a row for each candidate and his total again."""
    foot = rows[-len(votes) - 10 :]
    for total in (row for row in foot if any(map(words.is_total, units[row]))):
        below = [{cells[row] for cells in sheet.columns.values()} for row in foot if row > total]
        pairs = [{h, sheet.columns[h][total]} for h in votes if not words.is_statistic(h)]
        if sum(any(pair <= cells for cells in below) for pair in pairs) >= max(2, len(pairs) / 2):
            sheet.note(f"skipped the rows below line {sheet.lines[total]}: they give the totals again")
            return [row for row in rows if row <= total]
    return rows


def _sections(
    sheet: Sheet, rows: list[int], units: list[tuple[str, ...]], votes: list[str]
) -> tuple[list[int], list[tuple[str, ...]]]:
    """A row with nothing but a name may head the rows below it. At the foot, it is a remark."""
    alone = {
        row
        for row in rows
        if not any(sheet.columns[heading][row] for heading in votes)
        and sum(bool(cells[row]) for cells in sheet.columns.values()) == 1
    }
    counted = [row for row in rows if row not in alone]
    if not alone or not counted:
        return rows, units
    heads = {row for row in alone if row < counted[-1]}
    if rows[0] in heads and len(heads) > 1:
        area, units = "", units.copy()
        for row, unit in enumerate(units):
            area = title(unit) if row in heads else area
            units[row] = (area, *unit)
        sheet.note(
            f"read {listed(units[row][0] for row in sorted(heads))} as headings of the rows below them"
        )
    else:
        alone -= heads
    if remarks := sorted(alone - heads):
        texts = (cells[row] for row in remarks for cells in sheet.columns.values() if cells[row])
        sheet.note(f"skipped {listed(texts)}: they stand at the foot, with no counts")
    return [row for row in rows if row not in alone], units


def _wide_columns(sheet: Sheet, taken: list[str], named: bool) -> tuple[list[str], list[str]]:
    """Codes stand on the left, so a column of numbers headed `Ward` further right is a candidate."""
    places: list[str] = []
    votes: list[str] = []
    free = [
        h
        for h in sheet.columns
        if h not in taken and (is_place(sheet, h) or not words.is_share(h)) and not words.names_race(h)
    ]
    text = [heading for heading in free if not sheet.numeric(heading) and any(sheet.columns[heading])]
    # With no names at all, or just before the names, a first column of rising numbers holds codes.
    opening = not named and (not text or text[0] in free[1:2])
    for heading in free:
        cells = sheet.columns[heading]
        filled = [cell for cell in cells if is_number(cell)]
        if heading in text:
            if not votes or words.names_place(heading):
                places.append(heading)
        elif not votes and filled and _numbers_units(sheet, heading, places, opening and not places):
            places.append(heading)
        elif may_count(sheet, heading) and not (words.names_place(heading) and len(words.words(heading)) > 1):
            signed = sum(cell[0] in "+-\u2212" for cell in filled)
            margin = signed > (0 if words.is_statistic(heading) else max(1, len(filled) / 10))
            if 2 * sum(map(is_fraction, filled)) < len(filled) and not margin:
                votes.append(heading)
    known = [heading for heading in places if words.names_place(heading)]
    if known and len(set(zip(*(sheet.columns[heading] for heading in known), strict=True))) == len(
        sheet.lines
    ):
        return known, votes
    # Rows that name candidates belong to a long file whose votes column was not recognised.
    return places, [] if any(map(words.names_candidate, places)) else votes


def _numbers_units(sheet: Sheet, heading: str, places: list[str], opening: bool) -> bool:
    """Whether a column of numbers, left of all the counts, is part of the units' names."""
    cells = [cell for cell in sheet.columns[heading] if is_number(cell)]
    if _are_codes(cells, opening) or words.is_code(heading):
        return True
    named = len(set(zip(*(sheet.columns[h] for h in places), strict=True))) == len(sheet.lines)
    values = {int(cell[:18]) for cell in cells if cell.isascii() and cell.isdigit()}
    top = max(values, default=0)
    if is_place(sheet, heading):
        # Wards are shared or numbered in turn. A Mr Ward's counts are neither.
        scattered = len(values) > 0.7 * len(cells) and top - min(values) > 5 * len(cells)
        return not (named and scattered and words.words(heading) in [("ward",), ("booth",), ("parish",)])
    return not named and len(cells) >= 8 and 0 not in values and len(values) >= 0.9 * top > 1


def _are_codes(cells: list[str], opening: bool) -> bool:
    """Whether a column of numbers on the left, under an unfamiliar heading, numbers the units."""
    if not all(cell.isascii() and cell.isdigit() for cell in cells):
        return False
    steps = [int(after[:18]) - int(before[:18]) for before, after in pairwise(cells)]
    padded = any(len(cell) > 1 and cell[0] == "0" for cell in cells)
    rising = opening and sum(step > 0 for step in steps) >= 0.8 * len(steps)
    return padded or rising or (steps.count(1) >= 4 and 2 * steps.count(1) > len(steps))
