"""Rows that count other rows' votes again, told by sums that are exact and unlikely to be chance.

Each finder takes the units' names and their votes, with a row for each, and returns the rows that are totals.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from vedette.arrays import Ints
from vedette.readers.returns import words
from vedette.readers.returns.keys import Place, title

ODDS = 50
"""How many times less likely than chance a match must be, after allowing for the matches tried."""
_MOST_CHOSEN, _MOST_LARGE = 12, 300


def odds(total: Ints, rows: int) -> float:
    """Roughly how unlikely a unit is to equal a sum of `rows` others: in size, then in each share."""
    return float(total.sum() / rows * np.prod(1 + 2 * np.sqrt(np.sort(total)[:-1])))


def areas_of(places: Sequence[Place]) -> dict[Place, Ints]:
    """The rows in each area. The whole file is the area with no name."""
    areas = defaultdict(list)
    for row, place in enumerate(places):
        for depth in range(len(place)):
            areas[place[:depth]].append(row)
    return {area: np.array(rows) for area, rows in areas.items()}


def blocks(places: Sequence[Place], votes: Ints) -> list[int]:
    """A summary below or above an area's precincts that divides all their votes again, as by district."""
    found: list[int] = []
    for rows in (rows for rows in areas_of(places).values() if len(rows) > 5):
        found += rows[_block(votes[rows])].tolist() or rows[::-1][_block(votes[rows[::-1]])].tolist()
        if found and len(rows) == len(votes):
            break
    return found


def _block(votes: Ints) -> list[int]:
    running, sizes = np.cumsum(votes, axis=0), votes.sum(axis=1)
    overall = running.sum(axis=1)
    twice = overall.searchsorted(2 * overall).clip(max=len(votes) - 1)
    for last in np.flatnonzero((running[twice] == 2 * running).all(axis=1)).tolist():
        ends, whole = [last], running[last]
        while (end := int(overall.searchsorted((len(ends) + 1) * overall[last]))) < len(votes):
            if (running[end] != (len(ends) + 1) * whole).any():
                break
            ends.append(end)
        if 2 <= np.diff(ends).max() <= (last + 1) / 2 and odds(whole, last + 1) >= 4 * ODDS * len(votes):
            # Summaries of part of the area, such as its cities, may follow. They are few and large.
            rest = sizes[ends[-1] + 1 :]
            more = 0 < 2 * len(rest) <= last and np.median(rest) > 2 * np.median(sizes[: last + 1])
            return list(range(last + 1, len(votes) if more else ends[-1] + 1))
    return []


def area_sums(places: Sequence[Place], votes: Ints) -> list[int]:
    """Rows that equal the rest of their own area, or else the whole of another."""
    areas, found, sums = areas_of(places), list[int](), dict[bytes, int]()
    for area, members in sorted(areas.items(), key=lambda item: -len(item[0])):
        rows = members[~np.isin(members, found)] if found else members
        total, largest = votes[rows].sum(axis=0), votes[rows[votes[rows].sum(axis=1).argmax()]]
        copies = rows[(votes[rows] == largest).all(axis=1)]
        if len(rows) - len(copies) < 2 or (total != (len(copies) + 1) * largest).any():
            sums[total.tobytes()] = len(rows) * (len(rows) > 1)
        elif odds(largest, len(rows) - len(copies)) >= ODDS * (len(areas) ** 0.5 if any(area) else 1):
            found += copies.tolist()
    counts = ((row, sums.get(own.tobytes())) for row, own in enumerate(votes))
    return found or [row for row, count in counts if count and odds(votes[row], count) >= ODDS * len(sums)]


def stems(places: Sequence[Place], votes: Ints) -> list[int]:
    """Towns that equal the units whose names begin with their own, as `Alton 2` does with `Alton`."""
    names = [(place[:-1], words.words(place[-1])[:12]) for place in places]
    below = defaultdict(list)
    for row, (area, name) in enumerate(names):
        for length in range(1, len(name)):
            below[area, name[:length]].append(row)
    towns = {row: below[name] for row, name in enumerate(names) if name in below}
    equal = [town for town, parts in towns.items() if (votes[parts].sum(axis=0) == votes[town]).all()]
    habit = len(equal) > 2 and 2 * len(equal) > len(towns)
    return [town for town in equal if habit or odds(votes[town], len(towns[town])) >= ODDS * len(towns)]


def run_matches(votes: Ints) -> Iterator[tuple[int, int, int, int]]:
    """A row, the start and end of a run of rows that add up to it, and how many such runs were tried."""
    salt = np.random.default_rng(0).integers(2**63, size=votes.shape[1], dtype=np.uint64) | 1
    own, sizes = votes.astype(np.uint64) @ salt, votes.sum(axis=1)
    running = np.concatenate([np.zeros(1, np.uint64), np.cumsum(own)])
    at, ordered = {value: index for index, value in enumerate(running.tolist())}, np.sort(running)
    large = set(np.argsort(-sizes)[: min(_MOST_LARGE, (sizes > 1.5 * np.median(sizes)).sum())].tolist())
    pairs = zip((running[:-1] - own).tolist(), (running[1:] + own).tolist(), strict=True)
    for row, (before, after) in enumerate(pairs):
        if at.get(before, row) < row - 1:
            yield row, at[before], row, len(votes)
        elif at.get(after, row) > row + 2:
            yield row, row + 1, at[after], len(votes)
        elif row in large:
            ends = running + own[row]
            starts = np.flatnonzero(ordered.take(ordered.searchsorted(ends), mode="clip") == ends).tolist()
            for start in [start for start in starts if at[int(ends[start])] > start + 1][:1]:
                yield row, start, at[int(ends[start])], len(votes) * len(large)


def runs(places: Sequence[Place], votes: Ints) -> list[int]:
    """Rows that equal a run of other rows."""
    matches, covered, found = list(run_matches(votes)), np.zeros(len(votes), bool), []
    strength = [odds(votes[row], end - start) / tried for row, start, end, tried in matches]
    for row, start, end, _ in matches:
        covered[start:end] = covered[row] = True
    # Subtotals all down the file vouch for each other.
    habit = len(matches) > 1 and covered.mean() > 0.7 and np.log(strength).sum() >= np.log(ODDS)
    for (row, start, end, tried), against in zip(matches, strength, strict=True):
        name = set(words.words(title(places[row])))
        heads = all(name < set(words.words(title(place))) for place in places[start:end])
        if habit or against >= 4 * ODDS or (heads and against * tried >= ODDS):
            found.append(row)
    if habit:
        # The subtotal of an area with one precinct is a copy of it.
        below = Counter(row >= end for row, _, end, _ in matches).most_common(1)[0][0]
        twins = np.flatnonzero(~covered[:-1] & ~covered[1:] & (votes[:-1] == votes[1:]).all(axis=1))
        found += [row + below for row in twins.tolist() if odds(votes[row], 1) >= ODDS]
    return found


def largest(places: Sequence[Place], votes: Ints) -> list[int]:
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


FINDERS = {
    blocks: "they are a summary that counts the other rows' votes again",
    area_sums: "each equals the sum of an area's rows",
    stems: "each equals the sum of the rows whose names begin with its own",
    runs: "each equals the sum of a run of other rows",
    largest: "together they equal the sum of all other rows",
}
