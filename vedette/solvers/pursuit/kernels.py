"""The compiled loops of `holding.py`. A set of goals is a whole number, with a bit for each goal."""

import numpy as np

from vedette.arrays import Array, Bools, Floats, Ints
from vedette.compiled import compiled

_MOST_TRIES = 2000
"""Once the pursuers have some way to share out the goals, they try only so many more."""


@compiled
def _size(goals: int) -> int:
    size = 0
    while goals:
        goals &= goals - 1
        size += 1
    return size


@compiled
def _include(sets: Ints, count: int, new: int) -> int:
    """Add to the first `count` sets, none of which is inside another. If they are full, a smallest goes."""
    kept = 0
    for at in range(count):
        if new & ~sets[at] == 0:
            return count
        if sets[at] & ~new:
            sets[kept] = sets[at]
            kept += 1
    if kept < len(sets):
        sets[kept] = new
        return kept + 1
    smallest = 0
    for at in range(kept):
        if _size(sets[at]) < _size(sets[smallest]):
            smallest = at
    if _size(new) > _size(sets[smallest]):
        sets[smallest] = new
    return kept


@compiled
def fill_row(
    rules: tuple[Ints, Ints, Ints, int],
    intruder: int,
    row: int,
    next_rows: Ints,
    places: Ints,
    sets: Ints,
    counts: Array,
) -> None:
    """Work out a row of the table from the next step's rows. `places` are the nodes that she can reach."""
    moves, degrees, goal_at, everything = rules
    width = sets.shape[2]
    after, so_far, both = np.empty(width, np.int64), np.empty(width, np.int64), np.empty(width, np.int64)
    for place in places:
        so_far[0], count = everything, 1
        for action in range(degrees[intruder]):
            onward = moves[intruder, action]
            later = next_rows[onward]
            if onward == place or (goal_at[onward] < 0 and later < 0):
                continue
            # What she can hold if he makes this move...
            options = 0
            if goal_at[onward] >= 0:
                options = _include(after, options, everything & ~(1 << goal_at[onward]))
            else:
                for reply in range(degrees[place]):
                    to = moves[place, reply]
                    for at in range(counts[later, to]):
                        options = _include(after, options, sets[later, to, at])
            # ...and if he makes any of the moves so far.
            merged = 0
            for first in range(count):
                for second in range(options):
                    merged = _include(both, merged, so_far[first] & after[second])
            so_far, both, count = both, so_far, merged
        counts[row, place] = count
        for at in range(count):
            sets[row, place, at] = so_far[at]


@compiled
def _weigh(goals: int, priorities: Floats) -> float:
    total, goal = 0.0, 0
    while goals:
        total += priorities[goal] * (goals & 1)
        goals >>= 1
        goal += 1
    return total


@compiled
def _share_out(options: Ints, counts: Ints, kept: int, priorities: Floats, work: Ints) -> None:
    """Put in `work[0]` one option for each pursuer, so that together they hold `kept` and the most else."""
    team = len(counts)
    chosen, trying, before, after = work[0], work[1], work[2], work[3]
    after[team] = 0
    for pursuer in range(team - 1, -1, -1):
        after[pursuer] = after[pursuer + 1]
        for at in range(counts[pursuer]):
            after[pursuer] |= options[pursuer, at]
    best, best_union, tries, pursuer = -1.0, 0, 0, 0
    trying[0], before[0] = -1, 0
    while pursuer >= 0 and tries < _MOST_TRIES:
        trying[pursuer] += 1
        if trying[pursuer] == counts[pursuer]:
            pursuer -= 1
            continue
        tries += best >= 0
        union = before[pursuer] | options[pursuer, trying[pursuer]]
        hope = union | after[pursuer + 1]
        if kept & ~hope or (best >= 0 and (hope & ~best_union == 0 or _weigh(hope, priorities) <= best)):
            continue
        if pursuer < team - 1:
            pursuer += 1
            trying[pursuer], before[pursuer] = -1, union
        else:
            best, best_union = _weigh(union, priorities), union
            for each in range(team):
                chosen[each] = options[each, trying[each]]


@compiled
def hold(
    table: tuple[Ints, Ints, Ints, Array, Array],
    rows: Ints,
    pursuers: Ints,
    allowed: Bools,
    priorities: Floats,
    held: Ints,
) -> None:
    """Move the pursuers of each chase, and add to what they hold. Both change in place."""
    moves, degrees, sets, counts, distances = table
    team = pursuers.shape[1]
    options = np.empty((team, moves.shape[1] * sets.shape[2]), np.int64)
    sizes, work = np.empty(team, np.int64), np.zeros((4, team + 1), np.int64)
    for chase in range(len(rows)):
        row = rows[chase]
        if row < 0:
            continue
        limits, weights = allowed[chase % len(allowed)], priorities[chase]
        for pursuer in range(team):
            place, size, own = pursuers[chase, pursuer], 0, options[pursuer]
            for action in range(degrees[place]):
                if limits[pursuer, action]:
                    to = moves[place, action]
                    for at in range(counts[row, to]):
                        size = _include(own, size, sets[row, to, at])
            sizes[pursuer] = size
        _share_out(options, sizes, held[chase], weights, work)
        shares, union = work[0], 0
        for pursuer in range(team):
            union |= shares[pursuer]
        held[chase] = union
        # Of the moves that keep her share, each takes the one that leaves most open, and then nears him.
        for pursuer in range(team):
            others = 0
            for other in range(team):
                if other != pursuer:
                    others |= shares[other]
            place, best = pursuers[chase, pursuer], -np.inf
            for action in range(degrees[place]):
                to, share, possible = moves[place, action], -1, 0
                for at in range(counts[row, to] * limits[pursuer, action]):
                    possible |= sets[row, to, at]
                    if union & ~others & ~sets[row, to, at] == 0:
                        share = sets[row, to, at]
                if share >= 0:
                    score = _weigh(possible & ~union, weights) + 1e-3 * _weigh(possible, weights)
                    score -= 1e-9 * distances[row, to]
                    if score > best:
                        best, pursuers[chase, pursuer], shares[pursuer] = score, to, share
