"""Telling candidates from the figures that are filed among them, such as ballots cast."""

from collections.abc import Collection, Sequence
from itertools import combinations

import numpy as np

from vedette.arrays import Ints
from vedette.errors import InputError
from vedette.readers.returns import words


def figures(names: Sequence[str], votes: Ints, kept: Collection[str]) -> dict[int, str]:
    """The columns of `votes` that are not candidates, and why. `names` are in the file's order."""
    if "approved" in map(str.casefold, names):
        # On a referendum, `Rejected` is one of the two answers.
        kept = [*kept, *(name for name in names if name.casefold() == "rejected")]
    found = {
        column: "they are figures about the count, not candidates" if name else "they name no candidate"
        for column, name in enumerate(names)
        if not name or words.is_statistic(name) or words.is_aside(name, names)
    }
    sums = _sums(votes)
    for column, parts in sums.items():
        spoilt = column in found and not (words.is_total(names[column]) or words.is_total_cast(names[column]))
        if spoilt and names[column] and 10 * votes[:, column].sum() < votes.sum(axis=0).max():
            for part in parts:
                found.setdefault(part, f"they add up to {names[column]!r}")
        found.setdefault(column, "each equals a sum of other columns")
        if any(part in sums and 2 * votes[:, part].sum() > votes[:, column].sum() for part in parts):
            # What is added to the valid votes, such as spoilt ballots, is no candidate either.
            for part in parts:
                if not words.is_write_in(names[part]) and _beside(part, parts, sums):
                    found.setdefault(part, "they are added to the total of the candidates' votes")
    inside = {part for parts in sums.values() for part in parts}
    wholes = [
        total for total in sums if not words.is_write_in(names[total]) and "other" not in names[total].lower()
    ]
    for column in range(len(names)):
        if column not in inside and any(
            _covers(votes, column, total, sums[total], found) for total in wholes
        ):
            found.setdefault(column, "they exceed the total of the votes everywhere, as an electorate does")
    for column in _before_the_field(names, votes, sums, found, kept):
        found.setdefault(
            column, "they stand before the candidates, and the total of the votes leaves them out"
        )
    for column in _shadows(votes, found):
        found[column] = "they are just above the sum of the candidates everywhere, as ballots cast are"
    return {column: reason for column, reason in found.items() if names[column] not in kept}


def _before_the_field(
    names: Sequence[str],
    votes: Ints,
    sums: dict[int, list[int]],
    found: Collection[int],
    kept: Collection[str],
) -> list[int]:
    """A total of the votes shows which columns are the candidates, whatever language the others are in."""
    totals = votes.sum(axis=0)
    valid = {
        part
        for whole, parts in sums.items()
        for part in parts
        if len(parts) <= 3 and totals[part] > 0.9 * totals[whole]
    }
    fields = {
        total: field
        for total, parts in sums.items()
        if (total in valid or words.is_total_cast(names[total]))
        and len(field := [part for part in parts if part not in found]) > 1
        and 2 * totals[field].sum() > totals[total]
    }
    for one, other in combinations(fields, 2):
        apart = set(fields[one]).isdisjoint(fields[other])
        if apart and 2 * totals[other] > totals[one] and names[one] not in kept:
            raise InputError(
                f"{names[one]!r} and {names[other]!r} add up different candidates, so there seem to be two "
                "races. Choose with the key 'columns': { candidates = [\"...\", \"...\"] }, or use 'skip'"
            )
    start = min((field[0] for field in fields.values()), default=0)
    # A small total may be that of the minor candidates.
    largest = max((totals[total] for total in fields), default=0)
    if any(column not in found and 3 * largest < totals[column] for column in range(start)):
        return []
    return [
        column
        for column in range(start)
        if (votes[:, column] > 0).mean() > 0.5 and not words.is_write_in(names[column])
    ]


def _shadows(votes: Ints, found: Collection[int]) -> list[int]:
    """The leader, if he has a shade over half of the votes in every precinct, as no real one does."""
    columns = [column for column in range(votes.shape[1]) if column not in found]
    field = votes[:, columns]
    field = field[field.sum(axis=1) >= 100]
    if len(field) < 10 or len(columns) < 3:
        return []
    leader = int(field.sum(axis=0).argmax())
    own = field[:, leader]
    rest = field.sum(axis=1) - own
    shadow = ((own >= rest) & (own <= 1.1 * rest)).mean() > 0.95 and (own >= rest).all()
    contested = np.sort(field.sum(axis=0))[-3] > 0.1 * rest.sum()
    return [columns[leader]] if shadow and contested else []


def like_electorate(votes: Ints) -> bool:
    """Whether the largest column exceeds the rest together, and follows their sum however they divide it.

    Turnout differs little between precincts. A real winner's share differs about as much as his rivals' do.
    """
    ranked = votes[:, np.argsort(-votes.sum(axis=0), kind="stable")]
    ranked = ranked[ranked[:, 1:].sum(axis=1) >= 100]
    if len(ranked) < 10 or ranked.shape[1] < 3:
        return False
    own, rest = ranked[:, 0], ranked[:, 1:].sum(axis=1)
    if (own < rest).any() or 4 * ranked[:, 2].sum() < rest.sum():
        return False
    division = np.log((ranked[:, 1] + 1) / (ranked[:, 2] + 1))
    return bool(np.log(rest / own).std() < min(0.2, 0.4 * division.std()))


def _beside(part: int, parts: Sequence[int], sums: dict[int, list[int]]) -> bool:
    """Whether `part` is one of a few columns, and is in no total of plain columns."""
    plain = [others for others in sums.values() if sums.keys().isdisjoint(others)]
    return len(parts) <= 3 and not any(part in others for others in plain)


def _covers(votes: Ints, column: int, total: int, parts: list[int], found: Collection[int]) -> bool:
    """A leader exceeds a subtotal of minor candidates too, but by more than any turnout would explain."""
    whole = len(set(parts) - set(found)) > 1 and 4 * votes[:, total].sum() > votes[:, column].sum()
    return whole and column != total and bool((votes[:, column] >= votes[:, total]).mean() > 0.95)


def _sums(votes: Ints) -> dict[int, list[int]]:
    """Columns that equal a run of other columns in nearly every unit, with that run."""
    votes = votes[votes.any(axis=1)]
    votes = votes[:: max(1, len(votes) // 200)]
    totals = votes.sum(axis=0)
    sums = {}
    for column in np.argsort(-totals)[:12].tolist():
        present = votes[:, column] > 0
        if present.sum() < 2 or np.log1p(votes[:, column]).sum() < 12:
            continue
        others = np.flatnonzero((np.arange(len(totals)) != column) & (totals > 0) & (totals < totals[column]))
        running = np.cumsum(
            np.column_stack([np.zeros(present.sum(), np.int64), votes[present][:, others]]), axis=1
        )
        wanted, overall = votes[present, column], running.sum(axis=0)
        close = np.abs(overall - overall[:, None] - wanted.sum()) <= 0.02 * wanted.sum()
        for start, end in np.argwhere(close)[::-1][:500].tolist():
            if end > start + 1 and (running[:, end] - running[:, start] == wanted).mean() >= 0.9:
                sums[column] = others[start:end].tolist()
                break
    return sums
