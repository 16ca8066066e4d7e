"""From a sheet to records: which columns name the unit, the candidate and the votes."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise

from vedette.scenarios.grid import fold
from vedette.scenarios.results import words
from vedette.scenarios.results.keys import Record, listed, title
from vedette.scenarios.results.sheet import Sheet, is_blank, is_number

_HOW = (
    'name them under the key \'columns\': { precinct = "...", candidate = "...", votes = "..." } for a row '
    'for each candidate, or { precinct = "...", candidates = ["...", "..."] } for a column for each'
)


def read_records(sheet: Sheet) -> list[Record]:
    given, headings = sheet.spec.columns, list(sheet.columns)
    if given.candidates is not None:
        return _wide(sheet)
    named = sheet.find(given.precinct, "precinct")
    free = [heading for heading in headings if heading not in named]
    parties = [heading for heading in free if words.names_party(heading)]
    names = sheet.find(given.candidate, "candidate") or [
        heading for heading in free if words.names_candidate(heading) and not sheet.numeric(heading)
    ]
    counted = [heading for heading in free if words.names_votes(heading) and heading not in names]
    if given.votes is None and len(counted) > 1 and len({_stem(heading) for heading in counted}) == 1:
        groups = [[h for h in names or parties if _stem(h) == stem] for stem in map(_stem, names or parties)]
        groups = [list(group) for group in dict.fromkeys(map(tuple, groups)) if len(group) == len(counted)]
        if groups:
            return _side_by_side(sheet, groups, counted)
    if given.candidate is None and len(names) > 1:
        whole = [heading for heading in names if not words.names_part_of_name(heading)]
        names = whole[:1] or names
    if not names and counted:
        bare = [heading for heading in free if words.words(heading) == ("name",)]
        names = [heading for heading in bare + parties if not sheet.numeric(heading)][:1]
        if names and given.votes is None and not _repeats(sheet, names[0]):
            names = []
    modes = [heading for heading in free if words.is_mode(heading) and sheet.numeric(heading)]
    votes = sheet.find(given.votes, "votes") or sorted(counted, key=_preference)[:1] or modes
    if names and not votes:
        votes = [heading for heading in free if _may_count(sheet, heading) and not words.names_place(heading)]
        votes = votes if len(votes) == 1 else []
    if names and votes:
        return _long(sheet, names, votes, [h for h in parties if h not in names][:1], modes)
    if given.candidate is not None or given.votes is not None:
        raise sheet.error(f"the candidate or votes column is not recognised; {_HOW}")
    return _wide(sheet)


def _stem(heading: str) -> tuple[str, ...]:
    return tuple(word for word in words.words(heading) if not word.isdigit())


def _preference(heading: str) -> tuple[bool, bool]:
    """Beside `votes`, a `total votes` is the whole race's."""
    return "ballots" in words.words(heading), words.is_total(heading)


def _repeats(sheet: Sheet, heading: str) -> bool:
    """Whether a column names the candidate of each row, and not the winner of a wide one."""
    places = [sheet.columns[h] for h in sheet.columns if h != heading and words.names_place(h)]
    return not places or 1.5 * len(set(zip(*places, strict=True))) <= len(sheet.lines)


def _may_count(sheet: Sheet, heading: str) -> bool:
    unlikely = words.is_share(heading) or words.is_bookkeeping(heading) or words.names_race(heading)
    return not unlikely and sheet.numeric(heading)


def _joined(sheet: Sheet, headings: Sequence[str]) -> list[str]:
    return [
        " ".join(filter(None, cells)) for cells in zip(*(sheet.columns[h] for h in headings), strict=True)
    ]


def _one_race(sheet: Sheet, rows: Sequence[int], used: Sequence[str]) -> list[int]:
    """The rows of the only race there is. Turnout figures are often filed as an office of their own."""
    for heading in sheet.columns:
        ranking = "position" in words.words(heading) and sheet.numeric(heading)
        if heading in used or ranking or not words.names_race(heading):
            continue
        cells = sheet.columns[heading]
        present = [cell for cell in dict.fromkeys(cells[row] for row in rows) if fold(cell) != fold(heading)]
        figures = [cell for cell in present if words.is_statistic(cell)]
        races = {fold(cell): cell for cell in present if cell and cell not in figures}
        if len(races) > 1 and not _chosen(sheet, heading):
            raise sheet.error(
                f"holds {len(races)} races: {listed(races.values(), 12)}. Choose with the key 'where', "
                f'as in where = {{ "{heading}" = "{next(iter(races.values()))}" }}'
            )
        if figures and races:
            sheet.note(f"skipped the rows of {listed(figures)}: they are not races")
            rows = [row for row in rows if cells[row] not in figures]
    return list(rows)


def _chosen(sheet: Sheet, heading: str) -> bool:
    """Whether `where` picks among a column's values, so that whatever is left was asked for."""
    return fold(heading) in map(fold, sheet.spec.where)


def _places(
    sheet: Sheet, headings: Sequence[str], rows: Sequence[int], within: Sequence[str]
) -> list[tuple[str, ...]]:
    """Each row's unit. Columns go from the widest area to the narrowest."""
    columns = {heading: list(sheet.columns[heading]) for heading in headings}

    def distinct() -> int:
        return len({(*(cells[row] for cells in columns.values()), within[row]) for row in rows})

    for heading, cells in list(columns.items()):
        # A spreadsheet names an area once, beside the first of its rows.
        if cells[rows[0]] and 2 * sum(not cells[row] for row in rows) >= len(rows):
            before, filled = distinct(), cells.copy()
            for above, row in pairwise(rows):
                filled[row] = filled[row] or filled[above]
            columns[heading] = filled
            if before < distinct() == len(rows):
                sheet.note(f"a blank under {heading!r} is read as the name above it")
            else:
                columns[heading] = cells
    variety = {heading: len({cells[row] for row in rows}) for heading, cells in columns.items()}
    # Ward numbers are few, but they start again in each town, so the file's order wins among those.
    ordered = sorted(
        columns, key=lambda heading: variety[heading] * 4 > max(variety.values()) or sheet.numeric(heading)
    )
    places = list(zip(*(columns[heading] for heading in ordered), strict=True))
    fill = sheet.spec.defaults.precinct
    return [(*place[:-1], place[-1] or fill) for place in places] if fill else places


def _legible(
    sheet: Sheet, rows: Sequence[int], units: Sequence[object], votes: Sequence[str], names: Sequence[str]
) -> list[int]:
    """The rows without stray headers, and without units that have a remark in place of any count."""
    columns = [sheet.columns[heading] for heading in votes]
    counted = {units[row] for row in rows if any(is_number(cells[row]) for cells in columns)}
    headings = set(map(fold, sheet.columns))
    kept, stray = [], []
    for row in rows:
        text = [cells[row] for cells in columns if not is_number(cells[row]) and not is_blank(cells[row])]
        echo = text and (fold(text[0]) in headings or (names[row] and fold(names[row]) in fold(text[0])))
        remark = text and units[row] not in counted and re.search(r"[^\W\d_]{2}", text[0])
        if echo or remark:
            stray.append(f"{sheet.lines[row]} ({text[0][:30]!r})")
        else:
            kept.append(row)
    if stray:
        more = ", ..." * (len(stray) > 50)
        sheet.note(
            f"skipped {len(stray):,} row(s) with a heading or remark for a count: line {', '.join(stray[:50])}{more}"
        )
    if not kept:
        raise sheet.error(f"has no counts under {listed(votes, 5)}")
    blanks = sum(is_blank(cells[row]) for cells in columns for row in kept)
    if blanks:
        sheet.note(f"{blanks:,} blank or withheld count(s) are read as 0")
    return kept


def _long(
    sheet: Sheet, named_by: list[str], votes: list[str], party: list[str], modes: list[str]
) -> list[Record]:
    used = [*named_by, *votes, *party]
    given = sheet.find(sheet.spec.columns.precinct, "precinct")
    rows = _one_race(sheet, range(len(sheet.lines)), [*used, *given])
    lines = _joined(sheet, party) or [""] * len(sheet.lines)
    fill = sheet.spec.defaults.candidate
    names = [name or fill or line for name, line in zip(_joined(sheet, named_by), lines, strict=True)]
    rest = [
        heading for heading in sheet.columns if heading not in used + given and not words.names_race(heading)
    ]
    ways = [h for h in rest if words.names_mode_column(h) or _holds_modes(sheet.columns[h], h)]
    districts = [heading for heading in rest if words.names_district(heading)]
    for heading in districts:
        _one_seat(sheet, heading, rows, names)
    places = given or [h for h in rest if words.names_place(h) and h not in districts + ways]
    parts = [*party, *ways]
    if not given:
        unknown = [h for h in rest if h not in places + ways + modes and not words.is_share(h)]
        # Beside an office, a district splits a precinct's count. Otherwise it is an area like any other.
        seats = districts if places and any(map(words.names_race, sheet.columns)) else []
        places += _also_needed(
            sheet, rows, names, places, parts + seats, [h for h in unknown if h not in seats]
        )
        places.sort(key=list(sheet.columns).index)
    if not places:
        raise sheet.error(f"has no column that names the precincts; {_HOW}")
    parts += [heading for heading in districts if heading not in places]
    split = list(zip(*(sheet.columns[heading] for heading in parts), strict=True)) or [()] * len(names)
    units = _places(sheet, places, rows, [f"{name}|{part}" for name, part in zip(names, split, strict=True)])
    sheet.note(
        f"precincts are named by {listed(places)}, candidates by {listed(named_by)}, votes by {listed(votes)}"
    )
    if len(votes) == 1 and modes and votes[0] not in modes:
        _fill_from_modes(sheet, votes[0], modes, rows)
    rows = _legible(sheet, rows, units, votes, names)
    counts = map(sum, zip(*(sheet.counts(heading, rows) for heading in votes), strict=True))
    return [
        Record(units[row], names[row], split[row], count, sheet.lines[row], sheet.path)
        for row, count in zip(rows, counts, strict=True)
    ]


def _holds_modes(cells: Sequence[str], heading: str) -> bool:
    values = set(cells) - {""}
    return (
        not words.names_place(heading)
        and len(values) < 12
        and 2 * sum(map(words.is_mode, values)) >= len(values) > 0
    )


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
    if len(seats) > 1 and not set.intersection(*seats.values()) and not _chosen(sheet, heading):
        raise sheet.error(
            f"holds races in {len(seats)} districts: {listed(seats, 12)}. Choose with the key 'where', "
            f'as in where = {{ "{heading}" = "{next(iter(seats))}" }}'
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
            needed.append(heading)
    return needed


def _side_by_side(sheet: Sheet, groups: list[list[str]], votes: list[str]) -> list[Record]:
    """A row for each unit, with a name and a count for each candidate in turn."""
    headings = list(sheet.columns)
    before = headings[: min(headings.index(group[0]) for group in [*groups, votes])]
    places = sheet.find(sheet.spec.columns.precinct, "precinct") or list(filter(words.names_place, before))
    if not places:
        raise sheet.error(f"has no column that names the precincts; {_HOW}")
    rows = _one_race(sheet, range(len(sheet.lines)), headings[len(before) :])
    nobody = [""] * len(sheet.lines)
    units = _places(sheet, places, rows, nobody)
    rows = _legible(sheet, rows, range(len(nobody)), votes, nobody)
    sheet.note(f"precincts are named by {listed(places)}, with {len(votes)} names and counts side by side")
    records = []
    for number, heading in enumerate(votes):
        names = _joined(sheet, [group[number] for group in groups])
        for row, count in zip(rows, sheet.counts(heading, rows), strict=True):
            if names[row] or count:
                records.append(Record(units[row], names[row], (), count, sheet.lines[row], sheet.path))
    return sorted(records, key=lambda record: record.line)


def _wide(sheet: Sheet) -> list[Record]:
    given = sheet.spec.columns
    places, votes = sheet.find(given.precinct, "precinct"), sheet.find(given.candidates, "candidates")
    guessed_places, guessed_votes = _wide_columns(sheet, places + votes, bool(places))
    places, votes = places or guessed_places, votes or guessed_votes
    if not places or len(votes) < 2:
        raise sheet.error(f"the columns {listed(sheet.columns, 12)} are not recognised; {_HOW}")
    rows = _one_race(sheet, range(len(sheet.lines)), places + votes)
    nobody = [""] * len(sheet.lines)
    units = _places(sheet, places, rows, nobody)
    sheet.note(f"precincts are named by {listed(places)}, with a column for each candidate")
    if unused := [heading for heading in sheet.columns if heading not in places + votes]:
        sheet.note(f"skipped the column(s) {listed(unused)}: they hold no candidate's votes")
    rows = _legible(sheet, rows, range(len(nobody)), votes, nobody)
    counts = {heading: sheet.counts(heading, rows) for heading in votes}
    split = {heading: words.without_line(heading) for heading in votes}
    shared = Counter(fold(name) for name, _ in split.values())
    for heading, (name, line) in split.items():
        # `Write-in (Ames)` and `Write-in (Boyd)` are two candidates, and `ANN LEE` has no party line.
        alone = shared[fold(name)] < 2 and not words.names_votes(line)
        if alone or words.is_write_in(name) or words.is_statistic(heading):
            split[heading] = heading, ""
    records, seen = [], dict[tuple[str, ...], list[list[int]]]()
    for at, row in enumerate(rows):
        place, cast = units[row], [counts[heading][at] for heading in votes]
        earlier = seen.setdefault(place, [])
        if earlier and cast not in earlier and any(place):
            sheet.note(f"{title(place)!r} names several rows, which are read as separate precincts")
            place = (*place[:-1], f"{place[-1]} ({len(earlier) + 1})")
        earlier.append(cast)
        for (name, line), count in zip(split.values(), cast, strict=True):
            records.append(Record(place, name, (line,), count, sheet.lines[row], sheet.path))
    return records


def _wide_columns(sheet: Sheet, taken: list[str], named: bool) -> tuple[list[str], list[str]]:
    """Names and codes stand on the left, so a column of numbers headed `Ward` further right is a candidate."""
    places: list[str] = []
    votes: list[str] = []
    free = [h for h in sheet.columns if h not in taken and not words.is_share(h) and not words.names_race(h)]
    text = [heading for heading in free if not sheet.numeric(heading) and any(sheet.columns[heading])]
    # With no names at all, or just before the names, a first column of numbers can only be codes.
    opening = not named and (not text or text[0] in free[1:2])
    for heading in free:
        cells = sheet.columns[heading]
        filled = [cell for cell in cells if is_number(cell)]
        if heading in text:
            if not votes or (words.names_place(heading) and not places):
                places.append(heading)
        elif words.names_place(heading) and not votes and not words.is_statistic(heading):
            places.append(heading)
        elif not votes and filled and ((opening and not places) or _is_code(filled)):
            places.append(heading)
        elif _may_count(sheet, heading) and not (
            words.names_place(heading) and len(words.words(heading)) > 1
        ):
            fractions = sum(bool(re.search(r"[.,](?!\d{3}(?:\D|$))\d*[1-9]|%", cell)) for cell in filled)
            if 2 * fractions < len(filled):
                votes.append(heading)
    # Rows that name candidates belong to a long file whose votes column was not recognised.
    return places, [] if any(map(words.names_candidate, places)) else votes


def _is_code(cells: list[str]) -> bool:
    """Whether a column of numbers on the left, under an unfamiliar heading, numbers the units."""
    if not all(cell.isascii() and cell.isdigit() for cell in cells):
        return False
    steps = [int(after[:18]) - int(before[:18]) for before, after in pairwise(cells)]
    padded = any(len(cell) > 1 and cell[0] == "0" for cell in cells)
    return padded or (len(steps) >= 4 and 2 * steps.count(1) > len(steps))
