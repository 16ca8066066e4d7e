"""The queues, compiled. Import this module late, since Numba is slow to load."""

import heapq

import numpy as np

from vedette.arrays import Bools, Floats, Ints
from vedette.compiled import compiled


@compiled
def arrival_times(gaps: Floats, bounds: Ints, arrived_by: Floats) -> Floats:
    """Each precinct's arrivals in rising order, in hours, from exponential gaps with one to spare for each.

    The running sums of n + 1 such gaps, as shares of their total, are n sorted uniform draws.
    """
    times = np.empty(bounds[-1])
    for precinct in range(len(bounds) - 1):
        first, last = bounds[precinct], bounds[precinct + 1]
        total, running, hour = gaps[first + precinct : last + precinct + 1].sum(), 0.0, 0
        for voter in range(first, last):
            running += gaps[voter + precinct]
            share = min(running / total, 1 - 1e-15)
            while share >= arrived_by[hour + 1]:
                hour += 1
            times[voter] = hour + (share - arrived_by[hour]) / (arrived_by[hour + 1] - arrived_by[hour])
    return times


@compiled
def _occupy(free: Floats, until: float) -> None:
    """In a heap of the times at which stations are free, take the first station until then."""
    at = 0
    while 2 * at + 1 < len(free):
        child = 2 * at + 1
        if child + 1 < len(free) and free[child + 1] < free[child]:
            child += 1
        if free[child] >= until:
            break
        free[at] = free[child]
        at = child
    free[at] = until


@compiled
def serve(
    arrivals: Floats,
    service: Floats,
    patience: Floats,
    comeback: Floats,
    bounds: Ints,
    stations: Ints,
    stopped: Ints,
    outages: Floats,
    closing: float,
) -> tuple[Floats, Floats, Bools]:
    """Serve each precinct's line in order. The arguments are as in `Voters`, and the results as in `Queues`.

    Nobody is passed in line, so a voter's turn depends only on those who joined before her.
    """
    joined, left = np.zeros((2, len(arrivals))), np.zeros((2, len(arrivals)))
    voted = np.zeros(len(arrivals), np.bool_)
    returning = [(0.0, 0)]
    returning.pop()
    for precinct in range(len(bounds) - 1):
        down, up = outages[precinct]
        exposed = np.zeros(stopped[precinct] if down < up else 0)
        spared = np.zeros(stations[precinct] - len(exposed))
        coming, last = bounds[precinct], bounds[precinct + 1]
        while coming < last or len(returning):
            if len(returning) and (coming == last or returning[0][0] < arrivals[coming]):
                now, voter = heapq.heappop(returning)
                attempt = 1
            else:
                now, voter, attempt = arrivals[coming], coming, 0
                coming += 1
            at_spared = max(now, spared[0]) if len(spared) else np.inf
            at_exposed = max(now, exposed[0]) if len(exposed) else np.inf
            if down <= at_exposed < up:
                at_exposed = up
            turn, limit = min(at_spared, at_exposed), now + patience[attempt, voter]
            joined[attempt, voter] = now
            if limit < min(turn, closing):
                left[attempt, voter] = limit
                if attempt == 0 and comeback[voter] < 1:
                    heapq.heappush(returning, (limit + comeback[voter] * (closing - limit), voter))
            elif turn == np.inf:
                left[attempt, voter] = closing
            else:
                left[attempt, voter], voted[voter] = turn, True
                _occupy(spared if at_spared <= at_exposed else exposed, turn + service[voter])
    return joined, left, voted
