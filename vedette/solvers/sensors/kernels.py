"""Compiled searches over sets of patrollers.

Charging a `toll` for each sensor, in place of their budget, makes a set's worth a sum: something for each
target that it stands on, and something for each that it reaches. For any toll, that sum is an upper bound.
A camera pays no toll, and cannot be left out.
"""

from typing import TypeAlias

import numpy as np

from vedette.arrays import Array, Bools, Floats, Ints
from vedette.compiled import compiled

Rules: TypeAlias = tuple[Ints, Ints, int, int, Bools]
"""The starts and entries of the rows of `reach`, the numbers of patrollers and sensors, and the cameras."""


@compiled
def _fill(rules: Rules, worths: Floats, chosen: Bools, day: Array) -> tuple[float, float]:
    """Write the best day for these patrollers. Return its worth, and a toll at which the bound is tight."""
    starts, reached, _, sensors, cameras = rules
    count, total = len(day), 0.0
    for at in range(count):
        day[at] = 3
    for at in range(count):
        if chosen[at]:
            for entry in range(starts[at], starts[at + 1]):
                day[reached[entry]] = 2
    best, places, kept = np.zeros(sensors + 2), np.zeros(sensors + 2, np.int64), 0
    for at in range(count):
        gain = worths[day[at], at]
        if chosen[at]:
            total += worths[1, at]
        elif cameras[at]:
            total += gain
            day[at] += 4
        elif gain > best[sensors]:
            slot = kept
            while slot > 0 and best[slot - 1] < gain:
                best[slot], places[slot] = best[slot - 1], places[slot - 1]
                slot -= 1
            best[slot], places[slot], kept = gain, at, min(kept + 1, sensors + 1)
    for slot in range(min(kept, sensors)):
        total += best[slot]
        day[places[slot]] += 4
    for at in range(count):
        day[at] = 1 if chosen[at] else max(0, day[at] - 4)
    return total, (best[sensors] + best[max(0, sensors - 1)]) / 2


@compiled
def _split(worths: Floats, cameras: Bools, toll: float) -> tuple[Floats, Floats, float]:
    """The worth of standing on each target, of reaching it, and of the sensors with no patroller."""
    count, alone = worths.shape[1], 0.0
    stand, reach = np.empty(count), np.empty(count)
    for at in range(count):
        backed, unbacked = max(0.0, worths[2, at] - toll), max(0.0, worths[3, at] - toll)
        if cameras[at]:
            backed, unbacked = worths[2, at], worths[3, at]
        stand[at], reach[at] = worths[1, at] - backed, backed - unbacked
        alone += unbacked
    return stand, reach, alone


@compiled
def _move(rules: Rules, at: int, change: int, reach: Floats, cover: Ints, gains: Floats) -> None:
    """Add or remove a patroller, and keep each target's gain from one more up to date."""
    starts, reached = rules[0], rules[1]
    for entry in range(starts[at], starts[at + 1]):
        near = reached[entry]
        cover[near] += change
        if cover[near] == (change > 0) and reach[near] != 0:
            for other in range(starts[near], starts[near + 1]):
                gains[reached[other]] -= change * reach[near]


@compiled
def _gains(rules: Rules, stand: Floats, reach: Floats) -> Floats:
    starts, reached = rules[0], rules[1]
    gains = stand.copy()
    for at in range(len(gains)):
        for entry in range(starts[at], starts[at + 1]):
            gains[at] += reach[reached[entry]]
    return gains


@compiled
def _swap(rules: Rules, worths: Floats, toll: float, first: int, chosen: Bools) -> None:
    """Place patrollers greedily, after one on `first` if that is a target. Then move each while it helps."""
    stand, reach, _ = _split(worths, rules[4], toll)
    gains, cover = _gains(rules, stand, reach), np.zeros(len(chosen), np.int64)
    places = np.full(rules[2], -1)
    for at in range(len(chosen)):
        chosen[at] = False
    for sweep in range(6):
        moved = False
        for slot in range(len(places)):
            old, most = places[slot], 0.0
            if old >= 0:
                chosen[old] = False
                _move(rules, old, -1, reach, cover, gains)
                most = max(0.0, gains[old] * (1 + 1e-12))
            new = old if most > 0 else -1
            for at in range(len(gains)):
                if gains[at] > most and not chosen[at]:
                    new, most = at, gains[at]
            if slot == 0 and sweep < 2 and first >= 0:
                new = first
            if new >= 0:
                chosen[new] = True
                _move(rules, new, 1, reach, cover, gains)
            places[slot], moved = new, moved or new != old
        if not moved:
            return


@compiled
def swaps(rules: Rules, worths: Floats, firsts: Ints) -> tuple[Array, Floats]:
    """A day from each start, and its worth."""
    count = worths.shape[1]
    days, totals = np.zeros((len(firsts), count), np.int8), np.zeros(len(firsts))
    chosen = np.zeros(count, np.bool_)
    _, toll = _fill(rules, worths, chosen, days[0])
    _swap(rules, worths, toll, firsts[0], chosen)
    _, toll = _fill(rules, worths, chosen, days[0])
    for row in range(len(firsts)):
        _swap(rules, worths, toll, firsts[row], chosen)
        totals[row], found = _fill(rules, worths, chosen, days[row])
        toll = (toll + found) / 2
    return days, totals


@compiled
def exhaust(rules: Rules, worths: Floats, chosen: Bools, effort: int) -> tuple[Array, float]:
    """Branch and bound from a good set. Gives the better days met, and the best worth if effort suffices."""
    starts, reached, patrollers, _, cameras = rules
    count, found = len(chosen), 0
    days, day = np.zeros((16, count), np.int8), np.zeros(count, np.int8)
    best, toll = _fill(rules, worths, chosen, day)
    stand, reach, alone = _split(worths, cameras, toll)
    hopeful = np.maximum(reach, 0.0)
    gains, cover = _gains(rules, stand, hopeful), np.zeros(count, np.int64)
    # Each depth holds its candidates in falling order of gain, how many there are, and which is next.
    options, ranked = np.zeros((patrollers + 2, count), np.int64), np.zeros((patrollers + 2, count))
    sizes, nexts = np.zeros(patrollers + 2, np.int64), np.zeros(patrollers + 2, np.int64)
    totals = np.zeros(patrollers + 2)
    for at in range(count):
        options[0, at], chosen[at] = at, False
    sizes[0], totals[1], depth, fresh = count, alone + toll * rules[3], 1, True
    while depth > 0:
        left = patrollers - depth + 1
        if fresh:
            if totals[depth] > best + 1e-10:
                effort -= 8 * count
                total, _ = _fill(rules, worths, chosen, day)
                if total > best:
                    best, found = total, found + 1
                    _fill(rules, worths, chosen, days[(found - 1) % len(days)])
            size = 0
            if left > 0:
                most = 0.0
                for slot in range(nexts[depth - 1], sizes[depth - 1]):
                    most = max(most, gains[options[depth - 1, slot]])
                needed = best + 1e-10 - totals[depth] - (left - 1) * most
                for slot in range(nexts[depth - 1], sizes[depth - 1]):
                    at, place = options[depth - 1, slot], size
                    if gains[at] > needed:
                        while place > 0 and ranked[depth, place - 1] < gains[at]:
                            ranked[depth, place] = ranked[depth, place - 1]
                            options[depth, place] = options[depth, place - 1]
                            place -= 1
                        ranked[depth, place], options[depth, place], size = gains[at], at, size + 1
                effort -= sizes[depth - 1] + 4 * size + 50
            sizes[depth], nexts[depth] = size, 0
            if effort < 0:
                return days[:found], np.inf
        slot, hope = nexts[depth], -np.inf
        if slot < sizes[depth]:
            hope = totals[depth] + ranked[depth, slot]
            for other in range(slot + 1, min(slot + left, sizes[depth])):
                hope += max(0.0, ranked[depth, other])
        fresh = hope > best + 1e-10
        if fresh:
            at = options[depth, slot]
            totals[depth + 1] = totals[depth] + stand[at]
            for entry in range(starts[at], starts[at + 1]):
                totals[depth + 1] += reach[reached[entry]] * (cover[reached[entry]] == 0)
            nexts[depth] += 1
        elif depth > 1:
            at = options[depth - 1, nexts[depth - 1] - 1]
        else:
            break
        chosen[at], change = fresh, 1 if fresh else -1
        _move(rules, at, change, hopeful, cover, gains)
        depth += change
    return days[:found], best + 1e-10


@compiled
def herd(
    rules: Rules, targets: Ints, table: Floats, rewards: Floats, wanted: Floats, pressure: Floats, days: Array
) -> None:
    """Fill `days` so that their average holds the attacker low, by regret matching against swap search.

    `pressure` is his regret for each linking row, and is updated. Rows past `rewards` are the reply's
    own, and are steered to the chances `wanted`.
    """
    count, rivals, toll = days.shape[1], len(rewards), 0.0
    chosen, gains = np.zeros(count, np.bool_), np.zeros(rivals)
    for day in days:
        worths = np.zeros((4, count))
        for row in range(len(targets)):
            for state in range(1, 4):
                worths[state, targets[row]] -= pressure[row] * table[row, state]
        if toll == 0:
            _, toll = _fill(rules, worths, chosen, day)
        _swap(rules, worths, toll, np.int64(-1), chosen)  # type: ignore[arg-type]  # A literal compiles twice.
        toll = (toll + _fill(rules, worths, chosen, day)[1]) / 2
        mean, total = 0.0, 1e-300
        for row in range(rivals):
            gains[row] = rewards[row] + table[row, day[targets[row]]]
            mean, total = mean + pressure[row] * gains[row], total + pressure[row]
        for row in range(rivals):
            pressure[row] = max(0.0, pressure[row] + gains[row] - mean / total)
        for row in range(rivals, len(targets)):
            pressure[row] += table[row, day[targets[row]]] - wanted[row - rivals]
