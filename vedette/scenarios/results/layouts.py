"""Telling a sheet's layout from its headings."""

from vedette.scenarios.results import words
from vedette.scenarios.results.keys import Record
from vedette.scenarios.results.long import read_long
from vedette.scenarios.results.rows import (
    HOW,
    may_count,
)
from vedette.scenarios.results.sheet import Sheet
from vedette.scenarios.results.wide import read_side_by_side, read_wide


def read_records(sheet: Sheet) -> list[Record]:
    given, headings = sheet.spec.columns, list(sheet.columns)
    if given.candidates is not None:
        return read_wide(sheet)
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
            return read_side_by_side(sheet, groups, counted)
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
        votes = [heading for heading in free if may_count(sheet, heading) and not words.names_place(heading)]
        votes = votes if len(votes) == 1 else []
    if names and votes:
        return read_long(sheet, names, votes, [h for h in parties if h not in names][:1], modes)
    if given.candidate is not None or given.votes is not None:
        raise sheet.error(f"the candidate or votes column is not recognised; {HOW}")
    return read_wide(sheet)


def _stem(heading: str) -> tuple[str, ...]:
    return tuple(word for word in words.words(heading) if not word.isdigit())


def _preference(heading: str) -> tuple[bool, bool]:
    """Beside `votes`, a `total votes` is the whole race's."""
    return "ballots" in words.words(heading), words.is_total(heading)


def _repeats(sheet: Sheet, heading: str) -> bool:
    """Whether a column names the candidate of each row, and not the winner of a wide one."""
    places = [sheet.columns[h] for h in sheet.columns if h != heading and words.names_place(h)]
    return not places or 1.5 * len(set(zip(*places, strict=True))) <= len(sheet.lines)
