"""Telling one candidate's spellings from two people."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import combinations

from vedette.readers.returns import words
from vedette.readers.returns.keys import Note, Record, listed

_MOST_COMPARED = 60


def unify(records: Sequence[Record], kept: Sequence[str], note: Note) -> dict[str, str]:
    """Give each name the spelling with the most votes, and return the names that only may be another's.

    Spellings differ in case and punctuation. If no unit has both, they may also differ in order, in a middle
    initial or in a running mate, as `Ames, Ann` and `Ann B. Ames / Bo Boyd` do.
    """
    votes, places = Counter[str](), defaultdict(set)
    for record in records:
        votes[record.candidate] += record.votes
        places[record.candidate].add(record.place)
    names, first = [name for name, _ in votes.most_common()], dict[str, str]()
    keys = {name: "".join(words.words(name)) + "+" * name.count("+") or name for name in names}
    same = {name: name if name in kept else first.setdefault(keys[name], name) for name in names}
    for name in names:
        places[same[name]] |= places[name]
    alike: dict[str, str] = {}
    for larger, smaller in combinations([n for n in names if same[n] == n][:_MOST_COMPARED], 2):
        free = same[larger] == larger and same[smaller] == smaller and smaller not in kept
        if free and larger not in kept and places[larger].isdisjoint(places[smaller]):
            if _same_name(larger, smaller):
                places[larger] |= places[smaller]
                same = {name: larger if to == smaller else to for name, to in same.items()}
            elif votes[smaller] and larger not in alike and _resemble(larger, smaller):
                alike.setdefault(smaller, larger)
    for name in dict.fromkeys(to for name, to in same.items() if name != to):
        note(f"counted {listed(other for other in names if same[other] == name != other)} as {name!r}")
    for record in records:
        record.candidate = same[record.candidate]
    return {name: same[to] for name, to in alike.items() if same[name] == name}


def _head(name: str) -> tuple[str, ...]:
    """The words for the head of a ticket, with the surname last."""
    return words.words(" ".join(re.split(r"[/&]|\sand\s", name)[0].split(",")[::-1]))


def _same_name(one: str, other: str) -> bool:
    """Two different running mates, or two different initials, make two names."""
    (short, long), heads = sorted((set(words.words(one)), set(words.words(other))), key=len), set()
    for name in (one, other):
        heads.add(tuple(word for word in _head(name) if len(word) > 1 or word.isdigit()))
    ticket = any("/" in name or "&" in name for name in (one, other))
    return short <= long and len(heads) == 1 and len(heads.pop()) > (0 if ticket else 1)


def _resemble(one: str, other: str) -> bool:
    """Whether one name lies within the other, or they share a surname and do not differ in their initial."""
    heads = [
        [w for w in _head(name.split("(")[0]) if w not in ("jr", "sr", "ii", "iii")] for name in (one, other)
    ]
    if not all(heads) or words.is_write_in(one) or words.is_write_in(other):
        return False
    (short, long), surname = sorted(map(set, heads), key=len), heads[0][-1]
    shared = surname == heads[1][-1] and bool(words.unfamiliar(surname)) and not words.names_party(surname)
    return (short <= long and len(short) > 1) or (shared and len({h[0][0] for h in heads if h[1:]}) < 2)
