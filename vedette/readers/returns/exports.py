"""The common exports, known by their exact headings. Nothing about their layout is guessed."""

from collections.abc import Sequence
from typing import NamedTuple

from vedette.readers.grid import fold
from vedette.readers.returns import words
from vedette.readers.returns.keys import Record
from vedette.readers.returns.long import read_long
from vedette.readers.returns.sheet import Sheet
from vedette.readers.returns.wide import read_wide


class _Export(NamedTuple):
    """Headings without their case and punctuation. Of those for places and parts, a file has some."""

    name: str
    required: str
    candidate: str
    votes: str
    places: str
    party: str = "party"
    parts: str = ""


_MIT_PARTY, _MIT_PLACES = "partydetailed party", "state countyname county jurisdictionname precinct"
ALL_RESULTS = _Export(
    "All Results", "officename contestid choiceid", "ballotname", "total", "precinct", parts="group"
)
_EXPORTS = (
    ALL_RESULTS,
    _Export(
        "MIT Election Lab",
        "year office",
        "candidate",
        "candidatevotes",
        _MIT_PLACES,
        _MIT_PARTY,
        "mode writein",
    ),
    _Export(
        "MIT Election Lab", "dataverse office", "candidate", "votes", _MIT_PLACES, _MIT_PARTY, "mode writein"
    ),
    _Export("OpenElections", "office district party", "candidate", "votes", "county precinct"),
)
_CLARITY_TOTAL = " - total votes"


def _own(sheet: Sheet, folded: str) -> list[str]:
    known = {fold(heading): heading for heading in sheet.columns}
    return [known[name] for name in folded.split() if name in known]


def export_of(sheet: Sheet) -> _Export | None:
    for export in _EXPORTS:
        needed = f"{export.required} {export.candidate} {export.votes}"
        if len(_own(sheet, needed)) == len(needed.split()) and _own(sheet, export.places):
            others = sheet.columns.keys() - _own(sheet, f"{needed} {export.places}")
            # Its volunteers add columns freely, and any but a way of voting may be part of a place's name.
            if export.name != "OpenElections" or all(map(words.is_mode, others)):
                return export
    return None


def read_export(sheet: Sheet) -> list[Record] | None:
    """None if the headings are those of no export."""
    if (export := export_of(sheet)) is None:
        return _read_clarity(sheet)
    sheet.note(f"has the headings of {export.name}")
    places = _own(sheet, export.places)
    # Virginia has a city and a county of several names, which only their codes tell apart.
    for name, code in zip(_own(sheet, "countyname"), _own(sheet, "countyfips"), strict=False):
        columns: list[Sequence[str]] = [sheet.columns[heading] for heading in places]
        if len(set(zip(*columns, sheet.columns[code], strict=True))) > len(set(zip(*columns, strict=True))):
            places.insert(places.index(name) + 1, code)
    modes = [heading for heading in sheet.columns if words.is_mode(heading) and sheet.numeric(heading)]
    named_by, votes, party = (
        _own(sheet, each)[:1] for each in (export.candidate, export.votes, export.party)
    )
    return read_long(sheet, named_by, votes, party, modes, places, _own(sheet, export.parts))


def _read_clarity(sheet: Sheet) -> list[Record] | None:
    """Each name stands over its own ways of voting, the last of which is `Total Votes`."""
    places, suffix = _own(sheet, "precinct county")[:1], len(_CLARITY_TOTAL)
    names = {h: h[:-suffix] for h in sheet.columns if h[-suffix:].casefold() == _CLARITY_TOTAL}
    others = [h for h in sheet.columns if not h.startswith(tuple(f"{name} - " for name in names.values()))]
    known = _own(sheet, "registeredvoters total") + places
    if not (places and names) or any(
        h not in known and (sheet.numeric(h) or words.names_place(h)) for h in others
    ):
        return None
    sheet.note("has the headings of Clarity")
    return read_wide(sheet, places, names)
