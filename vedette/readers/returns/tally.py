"""From records to one count for each precinct and candidate, saying what is left out and why."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from vedette.arrays import Bools, Ints
from vedette.errors import InputError, unknown
from vedette.readers.returns import words
from vedette.readers.returns.checks import check_copies, check_race, excess
from vedette.readers.returns.figures import figures
from vedette.readers.returns.keys import Counts, Note, Place, Record, ResultsFile, listed, title
from vedette.readers.returns.lines import join_lines, without_own_totals, without_repeats
from vedette.readers.returns.names import unify
from vedette.readers.returns.sums import ODDS, odds
from vedette.readers.returns.totals import Gap, Totals


class Tallies(NamedTuple):
    precincts: list[str]
    candidates: list[str]
    votes: Ints
    """A row for each precinct, and a column for each candidate."""


def plain(counts: Counts) -> Tallies:
    """The counts as they stand. A part of the name that every precinct shares is left off."""
    varied = [at for at, names in enumerate(zip(*counts.places, strict=True)) if len(set(names)) > 1] or [-1]
    uses, precincts = Counter[str](), []
    for place in counts.places:
        uses[name := title(place[depth] for depth in varied)] += 1
        precincts.append(name if uses[name] == 1 else f"{name} [{uses[name]}]")
    return Tallies(precincts, counts.names, counts.votes)


def _spellings(place: Place) -> set[str]:
    return {*place, *(title(place[depth:]) for depth in range(len(place)))}


def _among(places: Sequence[Place], names: Sequence[str]) -> Bools:
    return np.array([bool(names) and not _spellings(place).isdisjoint(names) for place in places], bool)


class Race:
    """The steps from records to tallies. `figures`, `skipped` and `joined` hold its guesses.

    `summary` has the totals that a workbook gives on another sheet.
    """

    def __init__(self, spec: ResultsFile, note: Note, seats: int | None, summary: Mapping[str, int]) -> None:
        self._spec, self._note, self._seats, self._summary = spec, note, seats, summary
        self._vouched = [*spec.keep, *(spec.columns.candidates or [])]
        self._ballots = Counter[Place]()
        self.figures: list[str] = []
        self.skipped: list[str] = []
        self.joined: dict[str, str] = {}
        self.verified = False

    def tallies(self, records: list[Record], published: bool) -> Tallies:
        """`published` results may hold totals and other figures. Ballots cannot."""
        spec = self._spec
        self._check_names(records)
        for record in records:
            record.candidate = spec.rename.get(record.candidate, record.candidate)
        if spec.skip:
            records = [record for record in records if record.candidate not in spec.skip]
            self._note(f"skipped {listed(spec.skip)}, as the key 'skip' asks")
        alike: dict[str, str] = {}
        if published:
            _unify_places(records)
            join_lines(records, spec.keep, self._note)
            alike = unify(records, spec.keep, self._note)
            records = without_repeats(
                self._without_figures(without_own_totals(records, self._note)), self._note
            )
        race = self._reconciled(Counts.of(records), alike, published)
        if published:
            check_copies(race, _among(race.places, spec.keep))
            check_race(race, self._vouched, self.verified, self._note)
            self._check_alike(race, alike)
        if cause := excess(race, np.array([self._ballots[place] for place in race.places]), self._seats):
            self._disagree(cause)
        return plain(race)

    def _check_names(self, records: Sequence[Record]) -> None:
        spec, candidates = self._spec, dict.fromkeys(record.candidate for record in records)
        for name in (name for name in spec.rename if name not in candidates):
            raise InputError(unknown("candidate", name, candidates), "rename")
        places = dict.fromkeys(record.place for record in records) if spec.skip or spec.keep else ()
        known = [
            *candidates,
            *spec.rename.values(),
            *(n for place in places for n in sorted(_spellings(place))),
        ]
        for key, names in (("skip", spec.skip), ("keep", spec.keep)):
            for name in set(names).difference(known):
                raise InputError(unknown("precinct or candidate", name, known), key)

    def _report(self, verb: str, reasons: Iterable[tuple[str, str]], key: str) -> None:
        grouped = defaultdict(list)
        for name, reason in reasons:
            grouped[reason].append(name)
        for reason, names in grouped.items():
            self._note(f"{verb} {listed(names)}: {reason}. The key {key!r} overrules this")

    def _without_figures(self, records: list[Record]) -> list[Record]:
        counts = Counts.of(records)
        found = figures(counts.names, counts.votes, [*self._vouched, *self._spec.totals])
        reasons = {counts.names[column]: reason for column, reason in found.items()}
        self.figures = list(reasons)
        self._report("skipped the counts for", reasons.items(), "keep")
        for column in [column for column in found if words.is_ballots_cast(counts.names[column])][:1]:
            self._ballots.update(dict(zip(counts.places, counts.votes[:, column].tolist(), strict=True)))
        return [record for record in records if record.candidate not in reasons]

    def _official(self, names: list[str]) -> Gap | None:
        given, stated = self._spec.totals or self._summary, np.full(len(names), -1)
        for name, votes in given.items():
            if (name := self.joined.get(name, name)) in names:
                stated[names.index(name)] = votes
            elif self._spec.totals:
                raise InputError(unknown("candidate", name, names), "totals")
        source = "the key 'totals'" if self._spec.totals else "the sheet 'Summary Results'"
        return Gap(source, stated, stated) if (stated >= 0).any() else None

    def _totals(self, counts: Counts, left_out: Bools, published: bool) -> Totals:
        kept = set(np.flatnonzero(_among(counts.places, self._spec.keep) | (not published)).tolist())
        write_ins = np.array([words.is_write_in(name) for name in counts.names])
        votes = counts.votes * ~left_out[:, None]
        return Totals(counts.places, votes, kept, write_ins, self._official(counts.names))

    def _reconciled(self, counts: Counts, alike: dict[str, str], published: bool) -> Counts:
        asked = _among(counts.places, self._spec.skip)
        repeats = _repeats(counts) & ~_among(counts.places, self._spec.keep)
        totals = self._totals(counts, asked | repeats, published)
        if alike and not totals.verified:
            self.joined = alike
            if (other := self._totals(joined := counts.renamed(alike), asked | repeats, published)).verified:
                self._note(f"counted {_pairs(alike)}, since the totals then agree")
                counts, totals = joined, other
            else:
                self.joined = {}
        reasons = dict.fromkeys(np.flatnonzero(repeats).tolist(), "they repeat earlier rows") | totals.reasons
        gone = {counts.places[row] for row in totals.reasons}
        for row in np.flatnonzero(~counts.votes.any(axis=1)).tolist():
            if not counts.places[row][-1] or counts.places[row] in gone:
                reasons.setdefault(row, "they name no precinct and have no votes")
        shown = {
            row: title(counts.places[row]) for row in sorted([*reasons, *totals.doubts]) if not asked[row]
        }
        self._report("skipped", ((shown[row], reasons[row]) for row in shown if row in reasons), "keep")
        self._report(
            "kept", ((shown[row], totals.doubts[row]) for row in shown if row not in reasons), "skip"
        )
        race = counts.only([row for row in np.flatnonzero(~asked).tolist() if row not in reasons], self._note)
        taken = {name for place in race.places for name in _spellings(place)}
        self.skipped = [
            shown[row] for row in shown if row in reasons and shown[row] not in taken | {"(blank)"}
        ]
        # A total that the key leaves out still bears the rest out.
        borne_out = (counts.votes[asked] == totals.read).all(axis=1).any() and totals.gap is None
        self.verified = totals.verified or bool(borne_out)
        if totals.gap is not None:
            explained = (
                asked.any() and not self._spec.totals and not self._totals(counts, repeats, published).gap
            )
            self._disagree(_both(totals.gap, counts.names), accepted=bool(explained))
        return race

    def _disagree(self, cause: str, accepted: bool = False) -> None:
        self.verified = False
        if not (accepted or self._spec.accept_difference):
            raise InputError(
                f"{cause}. Rows may be missing, or counted twice. Use the keys 'skip' and 'keep' if a row is "
                "misjudged, or read the precincts as they are with 'accept_difference = true'"
            )
        self._note(f"{cause}; the key {'skip' if accepted else 'accept_difference'!r} allows that")

    def _check_alike(self, race: Counts, alike: dict[str, str]) -> None:
        if not (alike := {name: to for name, to in alike.items() if {name, to} <= {*race.names}}):
            return
        cause = f"nothing shows whether to count {_pairs(alike)}. Join them with the key 'rename'"
        winners = {each.names[int(each.votes.sum(axis=0).argmax())] for each in (race, race.renamed(alike))}
        if len(winners) > 1 and not self._spec.totals:
            self.joined = alike
            raise InputError(f"{cause}, or list one under 'keep'. It decides who wins")
        self._note(f"{cause}; until then they are different candidates")


def _pairs(names: Mapping[str, str]) -> str:
    return ", ".join(f"{name[:80]!r} as {to[:80]!r}" for name, to in list(names.items())[:12])


def _both(gap: Gap, names: Sequence[str]) -> str:
    differing = [at for at in np.argsort(-gap.stated).tolist() if gap.read[at] != gap.stated[at] >= 0]
    pairs = (f"{names[at][:80]!r} {gap.stated[at]:,} against {gap.read[at]:,}" for at in differing[:4])
    more = f", and {len(differing) - 4:,} more differ" * (len(differing) > 4)
    return f"{gap.source} disagrees with the precincts that were read: {', '.join(pairs)}{more}"


def _unify_places(records: Sequence[Record]) -> None:
    first: dict[Place, Place] = {}
    same = {
        place: first.setdefault(
            tuple(normalize("NFKC", name).casefold().rstrip(".") for name in place), place
        )
        for place in dict.fromkeys(record.place for record in records)
    }
    for record in records:
        record.place = same[record.place]


def _repeats(counts: Counts) -> Bools:
    """The rows of a precinct that is filed again with the same counts for the leading candidates."""
    votes, first = (
        counts.votes[:, np.argsort(-counts.votes.sum(axis=0), kind="stable")[:2]],
        dict[Place, int](),
    )
    earlier = np.array([first.setdefault(place, row) for row, place in enumerate(counts.places)])
    again: Bools = (earlier < np.arange(len(votes))) & (votes == votes[earlier]).all(axis=1)
    again[again] = [odds(own[own > 0], 1) >= ODDS for own in counts.votes[again]]
    return again
