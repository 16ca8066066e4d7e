"""Expected losses and their slopes, compiled. Import this module late, since Numba is slow to load.

A side enters as its *misses*: each voter's chance, in each week, to get none of that side's messages.
"""

import numpy as np

from vedette.arrays import Array, Bools, Floats, Ints
from vedette.compiled import compiled
from vedette.games.campaign.kernels import miss
from vedette.games.campaign.rules import BELIEVING, IMMUNE, OPEN, Dynamics, Links

_IMMUNE_WORTH = 0.3
"""Roughly, what freeing an immune voter gains him, if keeping a believer gains 1. Any number is valid."""


@compiled
def misses(links: Links, schedules: Ints, voters: int) -> Floats:
    """By schedule, week and voter."""
    missed = np.empty((len(schedules), schedules.shape[1], voters))
    for number in range(len(schedules)):
        for week in range(schedules.shape[1]):
            miss(links, schedules[number, week], missed[number, week])
    return missed


@compiled
def forecast(
    rules: Dynamics,
    support: Floats,
    own: Floats,
    others: Floats,
    weights: Floats,
    attacking: bool,
    level: bool,
    slopes: Floats,
) -> Floats:
    """The loss from one side's misses against each of the other side's, as if voters were independent.

    Unless `slopes` is empty, the derivative of the weighted loss by each of `own` is added to it. With
    `level`, recovery is lowered to fading or fading is raised to recovery, for each voter and week. Either
    can only raise the loss.
    """
    weeks, voters = own.shape
    starts, contacts, spread = rules.contacts.starts, rules.contacts.ends, rules.spread
    lost = np.zeros(len(others))
    opened, unheard, quiet = np.empty((weeks, voters)), np.ones((weeks, voters)), np.empty((weeks, voters))
    recovery, fading = np.full((weeks, voters), rules.recovery), np.full((weeks, voters), rules.fading)
    believing, immune, pull = np.empty(voters), np.empty(voters), np.empty(voters)
    for number in range(len(others)):
        unshielded, unswayed = (others[number], own) if attacking else (own, others[number])
        believing[:], immune[:] = 0.0, 0.0
        for t in range(weeks):
            if level:
                for v in range(voters):
                    rate = rules.recovery if believing[v] > _IMMUNE_WORTH * immune[v] else rules.fading
                    recovery[t, v] = fading[t, v] = rate
            for v in range(voters):
                believing[v] *= 1.0 - recovery[t, v]
                immune[v] *= 1.0 - fading[t, v]
                opened[t, v] = 1.0 - believing[v] - immune[v]
            if spread and t:
                for v in range(voters):
                    quiet[t, v] = max(1.0 - spread * believing[v], 1e-12)
                _over_contacts(starts, contacts, quiet[t], unheard[t], True)
            for v in range(voters):
                believing[v] += opened[t, v] * unshielded[t, v] * (1.0 - unswayed[t, v] * unheard[t, v])
                immune[v] += opened[t, v] * (1.0 - unshielded[t, v])
        for v in range(voters):
            lost[number] += support[v] * believing[v]
        if not len(slopes):
            continue
        # Backwards, these two hold what a believer and an immune voter cost, beyond an open one.
        for v in range(voters):
            believing[v], immune[v] = weights[number] * support[v], 0.0
        for t in range(weeks - 1, -1, -1):
            for v in range(voters):
                swayed = 1.0 - unswayed[t, v] * unheard[t, v]
                by_sway = opened[t, v] * unshielded[t, v] * believing[v] * unheard[t, v]
                slopes[t, v] += -by_sway if attacking else opened[t, v] * (swayed * believing[v] - immune[v])
                pull[v] = by_sway * unswayed[t, v]
                of_open = unshielded[t, v] * swayed * believing[v] + (1.0 - unshielded[t, v]) * immune[v]
                believing[v] -= of_open
                immune[v] -= of_open
            if spread and t:
                _over_contacts(starts, contacts, pull, opened[t], False)
                for v in range(voters):
                    believing[v] += spread * opened[t, v] / quiet[t, v]
            for v in range(voters):
                believing[v] *= 1.0 - recovery[t, v]
                immune[v] *= 1.0 - fading[t, v]
    return lost


@compiled
def _over_contacts(starts: Ints, contacts: Array, values: Floats, out: Floats, multiply: bool) -> None:
    """Write the product or the sum of the values of each voter's contacts."""
    for voter in range(len(out)):
        total = 1.0 if multiply else 0.0
        for link in range(np.uint64(starts[voter]), np.uint64(starts[voter + 1])):
            value = values[np.uint32(contacts[link])]
            total = total * value if multiply else total + value
        out[voter] = total


@compiled
def by_channel(links: Links, values: Floats, wanted: Bools) -> Floats:
    """For the wanted weeks and channels, the sum over links of their chance times their voter's value."""
    sums = np.zeros(wanted.shape)
    for week in range(len(wanted)):
        row = values[week]
        for channel in np.flatnonzero(wanted[week]):
            total = 0.0
            for link in range(np.uint64(links.starts[channel]), np.uint64(links.starts[channel + 1])):
                total += links.chances[link] * row[np.uint32(links.ends[link])]
            sums[week, channel] = total
    return sums


@compiled
def joint_losses(rules: Dynamics, support: Floats, unshielded: Floats, unswayed: Floats) -> Floats:
    """The exact loss for each pair of misses, from the chance of every state of all the voters together.

    A state is a number with a digit in base 3 for each voter.
    """
    voters, starts, contacts = len(support), rules.contacts.starts, rules.contacts.ends
    powers, states = 3 ** np.arange(voters), 3**voters
    minds, unheard = np.empty((states, voters), np.int64), np.ones((states, voters))
    for state in range(states):
        minds[state] = state // powers % 3
        for v in range(voters):
            for contact in contacts[starts[v] : starts[v + 1]]:
                unheard[state, v] *= 1.0 - rules.spread * (minds[state, contact] == BELIEVING)
    lost = np.zeros((len(unshielded), len(unswayed)))
    ends, shares = np.empty(states, np.int64), np.empty(states)
    for pair in range(lost.size):
        defence, attack = pair // len(unswayed), pair % len(unswayed)
        chances = np.zeros(states)
        chances[0] = 1.0
        for t in range(unshielded.shape[1]):
            for v in range(voters):
                for state in range(states):
                    mind = minds[state, v]
                    if mind != OPEN:
                        moved = chances[state] * (rules.recovery if mind == BELIEVING else rules.fading)
                        chances[state] -= moved
                        chances[state - mind * powers[v]] += moved
            before, chances = chances, np.zeros(states)
            for state in range(states):
                if not before[state]:
                    continue
                ends[0], shares[0], count = state, before[state], 1
                for v in range(voters):
                    if minds[state, v] == OPEN:
                        exposed, spared = (
                            unshielded[defence, t, v],
                            unswayed[attack, t, v] * unheard[state, v],
                        )
                        for at in range(count):
                            ends[count + at] = ends[at] + BELIEVING * powers[v]
                            shares[count + at] = shares[at] * exposed * (1.0 - spared)
                            ends[2 * count + at] = ends[at] + IMMUNE * powers[v]
                            shares[2 * count + at] = shares[at] * (1.0 - exposed)
                            shares[at] *= exposed * spared
                        count *= 3
                for at in range(count):
                    chances[ends[at]] += shares[at]
        for state in range(states):
            for v in range(voters):
                lost[defence, attack] += chances[state] * support[v] * (minds[state, v] == BELIEVING)
    return lost


@compiled
def exposures(strengths: Links, shares: Floats, voters: int) -> Floats:
    """Each voter's summed strength of links in each week, if channels can be picked in part."""
    exposed = np.zeros((len(shares), voters))
    for week in range(len(shares)):
        row = exposed[week]
        for channel in np.flatnonzero(shares[week]):
            share = shares[week, channel]
            for link in range(np.uint64(strengths.starts[channel]), np.uint64(strengths.starts[channel + 1])):
                row[np.uint32(strengths.ends[link])] += share * strengths.chances[link]
    return exposed


@compiled
def _threshold(values: Floats, floors: Floats, room: float) -> float:
    """The least amount, from 0, to take off all values so that, cut to 0..1, they sum to at most `room`."""
    low, high = 0.0, 0.0
    for value in values:
        high = max(high, value)
    for halving in range(32):
        middle, total = (low + high) / 2 if halving else 0.0, 0.0
        for at in range(len(values)):
            total += min(1.0, max(0.0, values[at] - max(middle, floors[at])))
        if total > room:
            low = middle
        elif not halving:
            return 0.0
        else:
            high = middle
    return high


@compiled
def project(values: Floats, weeks: Ints, room: Ints, total: int) -> Floats:
    """The nearest shares that fit each week's room and the total. `weeks` is each value's, and rises."""
    floors, edges = np.zeros(len(values)), np.searchsorted(weeks, np.arange(len(room) + 1))
    for week in range(len(room)):
        first, last = edges[week], edges[week + 1]
        floors[first:last] = _threshold(values[first:last], floors[first:last], room[week])
    return np.minimum(1.0, np.maximum(0.0, values - np.maximum(floors, _threshold(values, floors, total))))


@compiled
def best_picks(gains: Floats, weeks: Ints, room: Ints, total: int) -> tuple[Bools, Floats]:
    """The picks with the most gain that fit, and for each candidate, what deciding it the other way costs."""
    picked, left = np.zeros(len(gains), np.bool_), room.copy()
    least, spare = np.full(len(room), np.inf), np.zeros(len(room))
    for at in np.argsort(-gains):
        week = weeks[at]
        if total and left[week]:
            picked[at], least[week] = True, gains[at]
            left[week] -= 1
            total -= 1
        else:
            spare[week] = max(spare[week], gains[at])
    anywhere, displaced = 0.0, 0.0 if total else least.min()
    for week in np.flatnonzero(left):
        anywhere = max(anywhere, spare[week])
    costs = np.empty(len(gains))
    for at, week in enumerate(weeks):
        if picked[at]:
            costs[at] = gains[at] - max(anywhere, spare[week])
        else:
            costs[at] = (displaced if left[week] else least[week]) - gains[at]
    return picked, costs
