"""PrefLib's categorical ballots (`.cat`). A file is a precinct, and its first category is the approvals."""

import re
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from unicodedata import normalize

from vedette.errors import InputError, located
from vedette.readers.returns.keys import Record
from vedette.readers.text import decode

_CATEGORY = r"\d{1,9}|\{(?:\d{1,9}(?:,\d{1,9})*)?\}"
_BALLOT = re.compile(rf"(\d{{1,12}}):({_CATEGORY})(?:,(?:{_CATEGORY}))*", re.ASCII)


def read_ballots(
    path: Path, content: bytes, encoding: str | None, note: Callable[[str], None]
) -> list[Record]:
    with located(file=path):
        lines = [
            line.strip()
            for line in normalize("NFC", decode(content, encoding, note)).rstrip("\x1a").splitlines()
        ]
        pairs = (line[1:].partition(":") for line in lines if line.startswith("#"))
        facts = {" ".join(key.upper().split()): value.strip() for key, _, value in pairs}
        names = {
            int(found[1]): name
            for key, name in facts.items()
            if (found := re.fullmatch(r"ALTERNATIVE NAME (\d{1,9})", key))
        }
        if not names or len(set(names.values()) - {""}) < len(names):
            raise InputError(
                "needs a line '# ALTERNATIVE NAME 1: ...' for each candidate, with distinct names"
            )
        approvals: Counter[int] = Counter()
        voters = 0
        for number, line in enumerate(lines, 1):
            if not line or line.startswith("#"):
                continue
            ballot = _BALLOT.fullmatch(re.sub(r"\s*([:,{}])\s*", r"\1", line))
            if ballot is None:
                raise InputError(
                    f"should look like '3: {{1,4}},{{2,3}}', got {line[:60]!r}", f"line {number}"
                )
            ranked = [int(word) for word in re.findall(r"\d+", line)[1:]]
            if len(set(ranked)) < len(ranked) or not names.keys() >= set(ranked):
                raise InputError("lists an alternative twice, or one that has no name", f"line {number}")
            voters += int(ballot[1])
            approvals.update({int(word): int(ballot[1]) for word in re.findall(r"\d+", ballot[2])})
        if facts.get("NUMBER VOTERS", str(voters)) != str(voters):
            raise InputError(f"says it has {facts['NUMBER VOTERS'][:20]} voters, but holds {voters} ballots")
    if facts.get("NUMBER CATEGORIES", "2") != "2":
        note(f"only the first category, {facts.get('CATEGORY NAME 1', '1')!r}, counts as a vote")
    place = (facts.get("TITLE") or path.stem,)
    return [Record(place, name, (), approvals[index], 1, path) for index, name in names.items()]
