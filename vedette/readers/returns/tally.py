"""From records to one count for each precinct and candidate, saying what is left out and why."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeAlias
from unicodedata import normalize

import numpy as np

from vedette.arrays import Ints
from vedette.errors import InputError, unknown
from vedette.games.precincts import check_size
from vedette.readers.returns import words
from vedette.readers.returns.candidates import figures, like_electorate, unify
from vedette.readers.returns.keys import Record, ResultsFile, listed, title
from vedette.readers.returns.lines import join_lines, without_own_totals
from vedette.readers.returns.summaries import Place, odds
from vedette.readers.returns.totals import Totals

Note: TypeAlias = Callable[[str], None]


class Tallies(NamedTuple):
    precincts: list[str]
    candidates: list[str]
    votes: Ints
    """A row for each precinct, and a column for each candidate."""


def _add_up(
    records: Sequence[Record], by_copy: bool = False
) -> tuple[list[tuple[Place, int]], list[str], Ints]:
    units: dict[tuple[Place, int], int] = {}
    names: dict[str, int] = {}
    rows = [units.setdefault((record.place, record.copy * by_copy), len(units)) for record in records]
    columns = [names.setdefault(record.candidate, len(names)) for record in records]
    if not rows:
        raise InputError("no votes are left once totals and other figures are skipped")
    check_size(1, len(units), len(names))
    votes = np.zeros((len(units), len(names)), np.int64)
    np.add.at(votes, (rows, columns), [record.votes for record in records])
    return list(units), list(names), votes


def plain(records: Sequence[Record]) -> Tallies:
    """The records as they stand. A part of the name that every precinct shares is left off."""
    units, candidates, votes = _add_up(records)
    places = [place for place, _ in units]
    varied = [depth for depth, names in enumerate(zip(*places, strict=True)) if len(set(names)) > 1] or [-1]
    uses: Counter[str] = Counter()
    precincts = []
    for place in places:
        name = title(place[depth] for depth in varied)
        uses[name] += 1
        precincts.append(name if uses[name] == 1 else f"{name} [{uses[name]}]")
    return Tallies(precincts, candidates, votes)


def cleaned(records: list[Record], spec: ResultsFile, note: Note, published: bool = True) -> Tallies:
    """`published` results may hold totals and other figures. Ballots cannot."""
    _check_names(records, spec)
    for record in records:
        record.candidate = spec.rename.get(record.candidate, record.candidate)
    if spec.skip:
        records = [r for r in records if r.candidate not in spec.skip and not _among(r.place, spec.skip)]
        note(f"skipped {listed(spec.skip)}, as the key 'skip' asks")
    if not published:
        return plain(records)
    _unify_places(records)
    join_lines(records, spec.keep, note)
    unify(records, note)
    records = without_own_totals(records, note)
    _, names, votes = _add_up(records)
    kept = [*spec.keep, *(spec.columns.candidates or [])]
    not_candidates = {names[column]: reason for column, reason in figures(names, votes, kept).items()}
    _report("skipped the counts for", not_candidates.items(), "keep", note)
    records = _without_repeats([r for r in records if r.candidate not in not_candidates], note)
    records = _without_totals(records, spec, note)
    _check_one_race(records, spec, note)
    return plain(records)


def _spellings(place: Place) -> set[str]:
    return {*place, *(title(place[depth:]) for depth in range(len(place)))}


def _among(place: Place, names: Sequence[str]) -> bool:
    return bool(names) and not _spellings(place).isdisjoint(names)


def _check_names(records: Sequence[Record], spec: ResultsFile) -> None:
    candidates = dict.fromkeys(record.candidate for record in records)
    for name in spec.rename:
        if name not in candidates:
            raise InputError(unknown("candidate", name, candidates), "rename")
    if spec.skip or spec.keep:
        places = dict.fromkeys(record.place for record in records)
        known = [
            *candidates,
            *spec.rename.values(),
            *(name for place in places for name in sorted(_spellings(place))),
        ]
        for key, names in (("skip", spec.skip), ("keep", spec.keep)):
            for name in set(names).difference(known):
                raise InputError(unknown("precinct or candidate", name, known), key)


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


def _report(verb: str, reasons: Iterable[tuple[str, str]], key: str, note: Note) -> None:
    grouped = defaultdict(list)
    for name, reason in reasons:
        grouped[reason].append(name)
    for reason, names in grouped.items():
        note(f"{verb} {listed(names)}: {reason}. The key {key!r} overrules this")


def _without_repeats(records: list[Record], note: Note) -> list[Record]:
    """Settle counts that share a unit, a candidate and a part. Those of write-ins always add up."""
    groups = defaultdict(list)
    write_ins = {
        pair for pair in {(r.candidate, *r.part) for r in records} if any(map(words.is_write_in, pair))
    }
    for record in records:
        if (record.candidate, *record.part) not in write_ins:
            groups[record.place, record.candidate, record.part].append(record)
    repeated = [group for group in groups.values() if len(group) > 1 and any(r.votes for r in group)]
    if len(repeated) < 0.3 * len(groups) or len({group[0].place for group in repeated}) < 2:
        # A few repeats may be a summary under a real unit's name, so each is judged as a unit of its own.
        for group in repeated:
            for copy, record in enumerate(group):
                record.copy = copy
        return records
    counts = [[record.votes for record in group] for group in repeated]
    for why, fits in (
        ("they repeat another row", lambda votes: len(set(votes)) == 1),
        ("another row holds their sum", lambda votes: sum(votes) == 2 * max(votes)),
    ):
        matching = [group for group, votes in zip(repeated, counts, strict=True) if fits(votes)]
        if len(matching) >= 0.9 * len(repeated) and sum(group[0].votes for group in matching) > 20:
            spare = {id(r) for group in matching for r in sorted(group, key=lambda r: -r.votes)[1:]}
            note(f"skipped {len(spare):,} row(s), first on line {matching[0][1].line}: {why}")
            return [record for record in records if id(record) not in spare]
    note(
        f"added up {len(repeated):,} count(s) that come in several rows, first on line {repeated[0][1].line}"
    )
    return records


def _without_totals(records: list[Record], spec: ResultsFile, note: Note) -> list[Record]:
    units, _, votes = _add_up(records, by_copy=True)
    shares = votes.sum(axis=0)
    order = np.argsort(-shares, kind="stable")[:8]
    leading = np.ascontiguousarray(
        votes[:, order[(shares[order] >= 0.002 * shares.sum()) | (np.arange(len(order)) < 2)]]
    )
    index = {unit: row for row, unit in enumerate(units)}
    kept = {row for row, (place, _) in enumerate(units) if _among(place, spec.keep)}
    repeats = {
        row: "they repeat earlier rows"
        for row, (place, copy) in enumerate(units)
        if copy
        and row not in kept
        and odds(leading[row], 1) >= 50
        and (leading[row] == leading[index[place, 0]]).all()
    }
    leading[list(repeats)] = 0
    totals = Totals([place for place, _ in units], leading, kept)
    reasons = repeats | totals.reasons
    for row, (place, copy) in enumerate(units):
        if copy and not leading[row].any() and index[place, 0] in reasons:
            reasons.setdefault(row, reasons[index[place, 0]])
        elif not any(place) and not votes[row].any():
            reasons.setdefault(row, "they have no name and no votes")
        elif not place[-1] and row not in reasons and not votes[row].any():
            reasons[row] = "they name no precinct and have no votes"
    _report("skipped", ((title(units[row][0]), reasons[row]) for row in sorted(reasons)), "keep", note)
    _report("kept", ((title(units[row][0]), why) for row, why in totals.doubts.items()), "skip", note)
    left = Counter(place for row, (place, _) in enumerate(units) if row not in reasons)
    if twice := [title(place) for place, times in left.items() if times > 1]:
        note(f"added up the repeated rows of {listed(twice)}")
    return [record for record in records if index[record.place, record.copy] not in reasons]


def _check_one_race(records: Sequence[Record], spec: ResultsFile, note: Note) -> None:
    """Leaders who never meet are in different races, or are one person under two names."""
    units, names, votes = _add_up(records)
    sizes, order = votes.sum(axis=1), np.argsort(-votes.sum(axis=0), kind="stable")
    leader = names[order[0]]
    if leader not in [*spec.keep, *(spec.columns.candidates or [])] and like_electorate(votes):
        raise InputError(
            f"{leader!r} exceeds the others' sum everywhere and rises and falls with it, as an electorate "
            "does. If it is one, list it under the key 'skip'; if it is a candidate, under 'keep'"
        )
    if (sizes > 0).sum() >= 8 and len(names) > 2 and (2 * votes[:, order[0]] >= sizes).all():
        note(f"{leader!r} has a majority in every precinct. If it is no candidate, use 'skip'")
    apart = (sizes >= 100) & ~votes[:, order[:2]].any(axis=1)
    if apart.any():
        note(
            f"{listed((title(units[row][0]) for row in np.flatnonzero(apart)), 5)} have no votes for either "
            "leader. If they are in another race, use the key 'where'; if names are spelt otherwise, 'rename'"
        )
    for column in order[:4].tolist():
        absent = sizes[votes[:, column] == 0].sum() / max(1, sizes.sum())
        least = 200 if column == order[0] else max(200, 0.1 * sizes.sum())
        if absent < 0.2 or votes[:, column].sum() < least or names[column] in spec.keep:
            continue
        cause = f"{names[column]!r} has no votes in precincts that hold {absent:.0%} of them"
        advice = "If there are several races, use the key 'where'; if a name has two spellings, use 'rename'"
        listed_in = {record.place for record in records if record.candidate == names[column]}
        if column == order[0] and len(listed_in) < 0.8 * len(votes):
            raise InputError(
                f"{cause}. {advice}; to count by party, give its column as 'columns.candidate'; "
                "otherwise list the name under 'keep'"
            )
        note(f"{cause}. {advice}")
