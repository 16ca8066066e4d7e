"""Rows that count other rows' votes again, told by their sums. `votes` has a row for each unit."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from vedette.arrays import Array, Ints
from vedette.readers.returns import words

Place = tuple[str, ...]

ODDS = 50
"""How many times less likely than chance a match must be, after allowing for the matches tried."""
_MOST_CHOSEN = 12


def odds(total: Ints, rows: int) -> float:
    """Roughly how unlikely a unit is to equal a sum of `rows` others: in size, then in each share."""
    return float(total.sum() / rows * np.prod(1 + 2 * np.sqrt(np.sort(total)[:-1])))


def near(votes: Ints, total: Array, share: float) -> bool:
    return bool(total.any() and (np.abs(votes - total) <= share * total).all())


def blocks(votes: Ints) -> list[int]:
    """A summary below or above the precincts that divides all their votes again, as by district."""
    return _block_below(votes) or [len(votes) - 1 - row for row in _block_below(votes[::-1])]


def _block_below(votes: Ints) -> list[int]:
    running, sizes = np.cumsum(votes, axis=0), votes.sum(axis=1)
    overall = running.sum(axis=1)
    twice = overall.searchsorted(2 * overall).clip(max=len(votes) - 1)
    for last in np.flatnonzero((running[twice] == 2 * running).all(axis=1)).tolist():
        ends, whole = [last], running[last]
        while (end := int(overall.searchsorted((len(ends) + 1) * overall[last]))) < len(votes):
            if (running[end] != (len(ends) + 1) * whole).any():
                break
            ends.append(end)
        longest = int(np.diff(ends).max())
        if 2 <= longest <= (last + 1) / 2 and odds(whole, last + 1) >= 4 * ODDS * len(votes):
            # Summaries of part of the area, such as its cities, may follow. They are few and large.
            rest = sizes[ends[-1] + 1 :]
            more = 0 < 2 * len(rest) <= last and np.median(rest) > 2 * np.median(sizes[: last + 1])
            return list(range(last + 1, len(votes) if more else ends[-1] + 1))
    return []


def stems(places: Sequence[Place], votes: Ints) -> list[int]:
    """Towns that equal the units whose names begin with their own, as `Alton 2` does with `Alton`."""
    names = [(place[:-1], words.words(place[-1])[:12]) for place in places]
    known, below = set(names), defaultdict(list)
    for unit, (area, name) in enumerate(names):
        for length in range(1, len(name)):
            if (area, name[:length]) in known:
                below[area, name[:length]].append(unit)
    towns = {unit: below[name] for unit, name in enumerate(names) if name in below}
    equal = [town for town, parts in towns.items() if (votes[parts].sum(axis=0) == votes[town]).all()]
    if len(equal) > 2 and 2 * len(equal) > len(towns):
        return equal
    return [town for town in equal if odds(votes[town], len(towns[town])) >= ODDS * len(towns)]


def largest(votes: Ints) -> list[int]:
    """Subtotals in no order, and with no telling names, together hold exactly half of every count."""
    order = np.argsort(-votes.sum(axis=1), kind="stable")
    running = np.cumsum(votes[order], axis=0)
    for last in np.flatnonzero((2 * running == running[-1:]).all(axis=1)).tolist():
        if 2 <= last + 1 <= len(votes) / 3 and odds(running[last], last + 1) >= 20 * ODDS:
            return sorted(order[: last + 1].tolist())
    # A small area's subtotal ranks below a large precinct, so try each choice among the first few.
    top = order[: min(_MOST_CHOSEN, len(votes) // 2)]
    choices = np.arange(2 ** len(top))[:, None] >> np.arange(len(top)) & 1
    choices = choices[(choices.sum(axis=1) >= 2) & (choices.sum(axis=1) <= len(votes) / 3)]
    for choice in choices[(2 * choices @ votes[top] == running[-1:]).all(axis=1)]:
        if odds(running[-1] // 2, int(choice.sum())) >= 20 * ODDS * len(choices):
            return sorted(top[choice > 0].tolist())
    return []
