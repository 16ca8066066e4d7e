"""Files with a row for each unit."""

import re
from collections import Counter
from itertools import pairwise

from vedette.scenarios.grid import fold
from vedette.scenarios.results import words
from vedette.scenarios.results.keys import Record, listed, title
from vedette.scenarios.results.rows import (
    HOW,
    is_place,
    joined_cells,
    legible,
    may_count,
    name_units,
    one_race,
)
from vedette.scenarios.results.sheet import Sheet, is_number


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


def read_wide(sheet: Sheet) -> list[Record]:
    given = sheet.spec.columns
    places, votes = sheet.find(given.precinct, "precinct"), sheet.find(given.candidates, "candidates")
    guessed_places, guessed_votes = _wide_columns(sheet, places + votes, bool(places))
    places, votes = places or guessed_places, votes or guessed_votes
    if not places or len(votes) < 2:
        raise sheet.error(f"the columns {listed(sheet.columns, 12)} are not recognised; {HOW}")
    rows = one_race(sheet, range(len(sheet.lines)), places + votes)
    nobody = [""] * len(sheet.lines)
    units = name_units(sheet, places, rows, nobody)
    sheet.note(f"precincts are named by {listed(places)}, with a column for each candidate")
    if unused := [heading for heading in sheet.columns if heading not in places + votes]:
        sheet.note(f"skipped the column(s) {listed(unused)}: they hold no candidate's votes")
    rows = legible(sheet, rows, range(len(nobody)), votes, nobody)
    counts = {heading: sheet.counts(heading, rows) for heading in votes}
    split = {heading: words.without_line(heading) for heading in votes}
    shared = Counter(fold(name) for name, _ in split.values())
    twice = [heading for heading, (name, line) in split.items() if line.isdigit() and name in split]
    if given.candidates is None and 2 * len(twice) >= len(votes) > 2:
        raise sheet.error(
            f"has several columns for every candidate, such as {twice[0]!r}; they may be two ballots or two "
            'years. Choose with the key \'columns\': { candidates = ["...", "..."] }'
        )
    for heading, (name, line) in split.items():
        # `Write-in (Ames)` and `Write-in (Boyd)` are two candidates, and `ANN LEE` has no party line.
        alone = shared[fold(name)] < 2 and not words.names_votes(line)
        if alone or words.is_write_in(name) or words.is_statistic(heading):
            split[heading] = heading, ""
    if joined := [
        heading for heading, (name, _) in split.items() if shared[fold(name)] > 1 and name != heading
    ]:
        sheet.note(f"the columns {listed(joined)} are read as parts of their candidates' counts")
    records, seen = [], dict[tuple[str, ...], list[list[int]]]()
    for at, row in enumerate(rows):
        place, cast = units[row], [counts[heading][at] for heading in votes]
        earlier = seen.setdefault(place, [])
        if earlier and cast not in earlier and any(place):
            sheet.note(f"{title(place)!r} names several rows, which are read as separate precincts")
            place = (*place[:-1], f"{place[-1]} ({len(earlier) + 1})".lstrip())
        earlier.append(cast)
        for (name, line), count in zip(split.values(), cast, strict=True):
            records.append(Record(place, name, (line,), count, sheet.lines[row], sheet.path))
    return records


def _wide_columns(sheet: Sheet, taken: list[str], named: bool) -> tuple[list[str], list[str]]:
    """Codes stand on the left, so a column of numbers headed `Ward` further right is a candidate."""
    places: list[str] = []
    votes: list[str] = []
    free = [h for h in sheet.columns if h not in taken and not words.is_share(h) and not words.names_race(h)]
    text = [heading for heading in free if not sheet.numeric(heading) and any(sheet.columns[heading])]
    # With no names at all, or just before the names, a first column of rising numbers holds codes.
    opening = not named and (not text or text[0] in free[1:2])
    for heading in free:
        cells = sheet.columns[heading]
        filled = [cell for cell in cells if is_number(cell)]
        if heading in text:
            if not votes or words.names_place(heading):
                places.append(heading)
        elif (
            not votes
            and filled
            and (_heads_codes(sheet, heading) or _are_codes(filled, opening and not places))
        ):
            places.append(heading)
        elif may_count(sheet, heading) and not (words.names_place(heading) and len(words.words(heading)) > 1):
            fractions = sum(bool(re.search(r"[.,](?!\d{3}(?:\D|$))\d*[1-9]|%", cell)) for cell in filled)
            if 2 * fractions < len(filled):
                votes.append(heading)
    known = [heading for heading in places if words.names_place(heading)]
    if known and len(set(zip(*(sheet.columns[heading] for heading in known), strict=True))) == len(
        sheet.lines
    ):
        return known, votes
    # Rows that name candidates belong to a long file whose votes column was not recognised.
    return places, [] if any(map(words.names_candidate, places)) else votes


def _heads_codes(sheet: Sheet, heading: str) -> bool:
    return is_place(sheet, heading) or words.is_code(heading)


def _are_codes(cells: list[str], opening: bool) -> bool:
    """Whether a column of numbers on the left, under an unfamiliar heading, numbers the units."""
    if not all(cell.isascii() and cell.isdigit() for cell in cells):
        return False
    steps = [int(after[:18]) - int(before[:18]) for before, after in pairwise(cells)]
    padded = any(len(cell) > 1 and cell[0] == "0" for cell in cells)
    rising = opening and sum(step > 0 for step in steps) >= 0.8 * len(steps)
    return padded or rising or (len(steps) >= 4 and 2 * steps.count(1) > len(steps))
