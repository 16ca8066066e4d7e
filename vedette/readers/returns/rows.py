"""What long and wide files share: choosing the race's rows, and naming their units."""

import re
from collections.abc import Collection, Sequence
from itertools import pairwise

from vedette.readers.grid import fold
from vedette.readers.returns import words
from vedette.readers.returns.keys import listed
from vedette.readers.returns.sheet import Sheet, is_blank, is_number

HOW = (
    'name them under the key \'columns\': { precinct = "...", candidate = "...", votes = "..." } for a row '
    'for each candidate, or { precinct = "...", candidates = ["...", "..."] } for a column for each'
)


def is_place(sheet: Sheet, heading: str) -> bool:
    """An `electorate` is a place in one country and a number of voters in another."""
    if words.abbreviates_precinct(heading):
        headings = list(sheet.columns)
        return all(
            words.names_place(h) or words.is_code(h) or words.names_race(h) or not sheet.numeric(h)
            for h in headings[: headings.index(heading)]
        )
    return words.names_place(heading) and not (words.is_statistic(heading) and sheet.numeric(heading))


def may_count(sheet: Sheet, heading: str) -> bool:
    unlikely = words.is_share(heading) or words.is_bookkeeping(heading) or words.names_race(heading)
    return not unlikely and sheet.numeric(heading)


def is_fraction(cell: str) -> bool:
    if re.fullmatch(r"\d[.,]\d+[eE][+-]?\d{1,2}", cell):
        return not float(cell.replace(",", ".")).is_integer()
    return bool(re.search(r"(^0[.,]|[.,](?!\d{3}(?:\D|$)))\d*[1-9]|%", cell))


def holds_modes(cells: Sequence[str]) -> bool:
    """Whether a column's cells are ways of voting, with or without their total."""
    values = set(cells) - {""}
    if len(values) >= 12 or not (modes := sum(map(words.is_mode, values))):
        return False
    return 2 * modes >= sum(not words.is_total(value) for value in values)


def without_shares(sheet: Sheet, rows: Sequence[int], shares: Collection[int]) -> list[int]:
    if shares:
        lines = ", ".join(str(sheet.lines[row]) for row in sorted(shares)[:50]) + (
            ", ..." if len(shares) > 50 else ""
        )
        sheet.note(f"skipped {len(shares):,} row(s) that hold percentages: line {lines}")
    return [row for row in rows if row not in shares]


def joined_cells(sheet: Sheet, headings: Sequence[str]) -> list[str]:
    return [
        " ".join(filter(None, cells)) for cells in zip(*(sheet.columns[h] for h in headings), strict=True)
    ]


def one_race(sheet: Sheet, rows: Sequence[int], used: Sequence[str]) -> list[int]:
    """The rows of the only race there is. Turnout figures are often filed as an office of their own."""
    for heading in sheet.columns:
        # A ballot position is no office, and `No - Election` holds the votes of election day.
        counts = ("position" in words.words(heading) or " - " in heading) and sheet.numeric(heading)
        if heading in used or counts or not words.names_race(heading):
            continue
        cells = sheet.columns[heading]
        present = [cell for cell in dict.fromkeys(cells[row] for row in rows) if fold(cell) != fold(heading)]
        figures = [cell for cell in present if words.is_statistic(cell)]
        races = {fold(cell): cell for cell in present if cell and cell not in figures}
        if len(races) > 1 and not chosen(sheet, heading):
            raise sheet.error(
                f"holds {len(races)} races: {listed(races.values(), 12)}. Choose with the key 'where', "
                f'as in where = {{ "{heading}" = "{next(iter(races.values()))}" }}'
            )
        if figures and races:
            sheet.note(f"skipped the rows of {listed(figures)}: they are not races")
            rows = [row for row in rows if cells[row] not in figures]
    return list(rows)


def chosen(sheet: Sheet, heading: str) -> bool:
    """Whether `where` picks among a column's values, so that whatever is left was asked for."""
    return fold(heading) in map(fold, sheet.spec.where)


def name_units(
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
    for code in [h for h in columns if words.is_code(h) and not sheet.spec.columns.precinct]:
        # A code adds nothing beside a name that says the same.
        for name in [h for h in columns if not words.is_code(h) and variety[h] == variety[code]]:
            if len({(columns[code][row], columns[name][row]) for row in rows}) == variety[code]:
                del columns[code]
                break
    # Ward numbers are few, but they start again in each town, so the file's order wins among those.
    narrow = {
        h: (words.narrowness(h), variety[h] * 4 > max(variety.values()) or sheet.numeric(h)) for h in columns
    }
    ordered = sorted(columns, key=narrow.__getitem__)
    places = list(zip(*(columns[heading] for heading in ordered), strict=True))
    fill = sheet.spec.defaults.precinct
    return [(*place[:-1], place[-1] or fill) for place in places] if fill else places


def legible(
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
        more = ", ..." if len(stray) > 50 else ""
        sheet.note(
            f"skipped {len(stray):,} row(s) with a heading or remark for a count: "
            f"line {', '.join(stray[:50])}{more}"
        )
    if not kept:
        raise sheet.error(f"has no counts under {listed(votes, 5)}")
    blanks = sum(is_blank(cells[row]) for cells in columns for row in kept)
    if blanks:
        sheet.note(f"{blanks:,} blank or withheld count(s) are read as 0")
    return kept
