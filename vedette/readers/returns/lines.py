"""A candidate's count in parts: party lines, ways of voting, and the total of those."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

from vedette.errors import InputError
from vedette.readers.grid import fold
from vedette.readers.returns import words
from vedette.readers.returns.keys import Note, Record, listed

_PARTY_WORDS = frozenset(
    words.words(
        "dem rep con wor wf wfp ind lib lbt grn gre wep ref sam democrat democratic republican conservative "
        "working families independence independent libertarian green reform liberal women s equality party "
        "other others"
    )
)


def _is_party(label: str) -> bool:
    found = words.words(label)
    return bool(found) and _PARTY_WORDS.issuperset(found)


def without_line(label: str) -> tuple[str, str]:
    """A label as a candidate and a part of his count: `Ames (DEM)`, `DEM Ames`, `Ames - Absentee`."""
    bracketed = re.fullmatch(r"(.+?)\s*[(\[](.+)[)\]]", label)
    if bracketed:
        return bracketed[1], bracketed[2]
    gaps = [
        (label[: gap.start()], gap[0], label[gap.end() :]) for gap in re.finditer(r"[\s_:-]+", label[:200])
    ]
    for line, _, rest in gaps[:1]:
        if len(line) <= 3 and line.isupper() and _is_party(line) and " " in rest and not _is_party(rest):
            return rest, line
    for name, gap, rest in gaps:
        # Capitals are no sign of a party in `ANN LEE`, nor is a colour in `Ann Green`.
        marked = bool(gap.strip())
        short = re.fullmatch("(?!III)[A-Z]{3}", rest) and (marked or not name.isupper())
        party = _is_party(rest) and (marked or " " in name or rest.isupper())
        mode = words.is_mode(rest) or (marked and fold(rest) == "election")
        if name and (short or party or mode or words.names_votes(rest)):
            return name, rest
    return next(((rest, line) for line, _, rest in gaps if line.isupper() and _is_party(line)), (label, ""))


def join_lines(records: Sequence[Record], kept: Sequence[str], note: Note) -> None:
    """Labels that differ only in a party line or a way of voting become parts of one candidate's count."""
    split = {label: without_line(label) for label in dict.fromkeys(record.candidate for record in records)}
    shared = Counter(fold(name) for name, _ in split.values())
    # `Write-in (Ames)` and `Write-in (Boyd)` are two candidates, and so are two independents.
    parts = {
        label: (name, line)
        for label, (name, line) in split.items()
        if line
        and shared[fold(name)] > 1
        and not (words.is_write_in(name) or words.is_statistic(label) or label in kept)
        and not (_is_party(name) and len(line) > 3 and words.unfamiliar(line) and not _is_party(line))
    }
    counts: dict[tuple[str, bool], str] = {}
    for label, (name, line) in parts.items():
        if words.names_votes(line):
            other = counts.setdefault((fold(name), words.is_total(line)), label)
            if fold(other) != fold(label):
                raise InputError(
                    f"{other!r} and {label!r} may be two ballots or two years. Choose with the key "
                    "'columns': { candidates = [\"...\", \"...\"] }, or add them up with the key 'rename'"
                )
    if parts:
        note(f"{listed(parts)} are read as parts of their candidates' counts")
        for record in records:
            record.candidate, line = parts.get(record.candidate, (record.candidate, ""))
            record.part = (*record.part, line)


def without_own_totals(records: list[Record], note: Note) -> list[Record]:
    """Where a candidate's count comes both in parts and as their total, the total stands for them."""
    kinds = {record.part for record in records}
    if len(kinds) < 2:
        return records
    totals = {part for part in kinds if any(map(words.is_total, part))} or _unlabelled(records)
    summed = {
        (record.place, record.candidate) for record in records if record.part in totals and record.votes
    }
    kept = [r for r in records if r.part in totals or (r.place, r.candidate) not in summed]
    if len(kept) < len(records):
        note(
            f"skipped {len(records) - len(kept):,} count(s) by party line or way of voting, for their totals"
        )
    return kept


def _unlabelled(records: Sequence[Record]) -> set[tuple[str, ...]]:
    """The parts that equal the sum of two or more others, nearly everywhere that they meet."""
    counts: dict[object, Counter[tuple[str, ...]]] = defaultdict(Counter)
    for record in records:
        if record.votes:
            counts[record.place, record.candidate][record.part] += record.votes
    fits = defaultdict(list)
    for parts in counts.values():
        whole = parts.total()
        for part, votes in parts.items() if len(parts) > 2 else ():
            fits[part].append(votes * (2 * votes == whole))
    return {
        part
        for part, found in fits.items()
        if sum(map(bool, found)) >= max(2, 0.9 * len(found)) and sum(found) > 100
    }


def without_repeats(records: list[Record], note: Note) -> list[Record]:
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
