"""Telling a sheet's layout from its headings."""

import re
from itertools import takewhile

from vedette.readers.returns import words
from vedette.readers.returns.exports import read_export
from vedette.readers.returns.keys import Record
from vedette.readers.returns.long import read_long, read_turned
from vedette.readers.returns.rows import HOW, may_count
from vedette.readers.returns.sheet import Sheet, is_number
from vedette.readers.returns.wide import read_side_by_side, read_wide


def read_records(sheet: Sheet) -> list[Record]:
    given, headings = sheet.spec.columns, list(sheet.columns)
    named = sheet.find(given.precinct, "precinct")
    if given.candidates is not None:
        return read_wide(sheet, named, dict.fromkeys(sheet.find(given.candidates, "candidates"), ""))
    if not given.model_fields_set and (records := read_export(sheet)) is not None:
        return records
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
            return read_side_by_side(sheet, groups, counted)
    if given.candidate is None and len(names) > 1:
        whole = [heading for heading in names if not words.names_part_of_name(heading)]
        names = whole[:1] or names
    if not names and counted:
        bare = [heading for heading in free if words.words(heading) == ("name",)]
        names = [heading for heading in bare + parties if not sheet.numeric(heading)][:1]
        if names and given.votes is None and not _repeats(sheet, names[0]):
            names = []
    if not names and given.votes is None:
        names = _crossed(sheet, free)
    modes = [heading for heading in free if words.is_mode(heading) and sheet.numeric(heading)]
    if names and not named and given.votes is None and (units := _unit_columns(sheet, names[0])):
        return read_turned(sheet, names, [h for h in parties if h not in names][:1], units)
    votes = sheet.find(given.votes, "votes") or _own_votes(sheet, counted, modes) or _run(sheet, modes, named)
    if names and not votes:
        votes = [heading for heading in free if may_count(sheet, heading) and not words.names_place(heading)]
        votes = votes if len(votes) == 1 else []
    if names and votes:
        return read_long(sheet, names, votes, [h for h in parties if h not in names][:1], modes, named)
    if given.candidate is not None or given.votes is not None:
        raise sheet.error(f"the candidate or votes column is not recognised; {HOW}")
    return read_wide(sheet, named, {})


def _stem(heading: str) -> tuple[str, ...]:
    return tuple(word for word in words.words(heading) if not word.isdigit())


def _preference(heading: str) -> tuple[bool, bool]:
    """Beside `votes`, a `total votes` is the whole race's."""
    return "ballots" in words.words(heading), words.is_total(heading)


def _own_votes(sheet: Sheet, counted: list[str], modes: list[str]) -> list[str]:
    """Which of the columns headed like votes is the candidate's whole count. `Vote For` is not."""
    varied = [h for h in counted if len(set(filter(is_number, set(sheet.columns[h])))) > 1]
    usable = [h for h in varied or counted if words.words(h) != ("vote", "for")]
    ranked = sorted(usable, key=_preference)
    places = [sheet.columns[h] for h in sheet.columns if words.names_place(h)]

    def variety(heading: str) -> int:
        return len(set(zip(sheet.columns[heading], *places, strict=True)))

    # A total that differs between a unit's candidates is each one's own, with the other ways of voting.
    own = [h for h in ranked[1:] if modes and places and words.is_total(h)]
    return ([h for h in own if variety(h) >= 0.95 * variety(ranked[0])] or ranked)[:1]


def _run(sheet: Sheet, modes: list[str], named: list[str]) -> list[str]:
    """The ways of voting. A column of counts among them is one too, though its heading is unfamiliar."""

    def counts(heading: str) -> bool:
        other = words.names_place(heading) or words.names_district(heading) or words.is_statistic(heading)
        return heading in modes or (may_count(sheet, heading) and not other and heading not in named)

    headings = list(sheet.columns)
    first = headings.index(modes[0]) if modes else len(headings)
    return list(dict.fromkeys([*takewhile(counts, headings[first:]), *modes]))


def _unit_columns(sheet: Sheet, names: str) -> list[str]:
    """The columns that are units, in a file with a row for each candidate and no column of places."""
    headings = list(sheet.columns)
    start = headings.index(names)
    for at, heading in enumerate(headings):
        placed = words.names_place(heading) and not words.names_district(heading)
        if placed and (at < start or not (sheet.numeric(heading) and re.search(r"\d", heading))):
            return []
    units = [
        heading
        for heading in headings[start + 1 :]
        if may_count(sheet, heading)
        and not words.names_party(heading)
        and words.words(heading) != ("district",)
    ]
    proper = [h for h in units if not (words.names_votes(h) or words.is_mode(h) or words.is_statistic(h))]
    others = [sheet.columns[h] for h in headings if words.names_race(h) or words.names_party(h)]
    once = len(set(zip(sheet.columns[names], *others, strict=True))) > 0.6 * len(sheet.lines)
    return units if once and len(proper) > 1 else []


def _crossed(sheet: Sheet, free: list[str]) -> list[str]:
    """Under unfamiliar headings: a few names that recur in every unit, beside the only column of counts."""
    counts = [h for h in free if may_count(sheet, h) and not words.names_place(h)]
    text = [h for h in sheet.columns if h not in counts and not words.is_share(h)]
    if len(counts) != 1 or len(text) < 2 or text[-1] not in free or words.names_place(text[-1]):
        return []
    units = len(set(zip(*(sheet.columns[h] for h in text[:-1]), strict=True)))
    field = len(set(sheet.columns[text[-1]]))
    return text[-1:] if 2 <= field <= units / 2 and units * field == len(sheet.lines) else []


def _repeats(sheet: Sheet, heading: str) -> bool:
    """Whether a column names the candidate of each row, and not the winner of a wide one."""
    places = [sheet.columns[h] for h in sheet.columns if h != heading and words.names_place(h)]
    return not places or 1.5 * len(set(zip(*places, strict=True))) <= len(sheet.lines)
