"""Sums over ordered matchings of flights, and draws from them (Xu, 2019, Algorithms 8 and 9).

Running sums make each table cell constant work. Groups of flights that share no trip have a table each,
and meet only through the number of marshals that they use.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.special import logsumexp

from vedette.arrays import Array, Floats, Ints, Rng, draw_rows
from vedette.errors import InputError
from vedette.games.flights import FlightsGame
from vedette.solvers.tours.flows import Face

MOST_CELLS = 40_000_000
_ALWAYS = 200.0
"""The log weight of a flight that is always covered. Days without it are too rare for a float to count."""
_running = np.logaddexp.accumulate


class Stack(NamedTuple):
    """Groups of about the same size, padded to one shape so that they are summed together."""

    groups: slice
    out: Ints
    back: Ints
    barred: Floats
    """For each group, flight out and flight back: 0 if they make a trip, and else minus infinity."""
    depth: int


class Table(NamedTuple):
    """Log weights of the matchings of one size, by their last trip. A row and a column go with each trip."""

    ending: Floats
    along: Floats
    """Summed over the flights back up to each."""
    within: Floats
    """And also over the flights out up to each."""


class MatchingCounter:
    def __init__(self, game: FlightsGame, face: Face) -> None:
        self._game, self._full, self._always = game, face.full, face.always
        self._stacks = list(_stacks(game, game.trips[face.links[: len(game.trips)]]))
        self._depths = [stack.depth for stack in self._stacks for _ in stack.out]
        cells = sum(stack.barred.size * stack.depth for stack in self._stacks) // 3
        self.pass_seconds = 5e-4 + 1e-7 * cells + sum(5e-5 * stack.depth for stack in self._stacks)
        self.pass_seconds += len(self._depths) * (1.5e-5 + 1e-8 * game.marshals)

    def _tables(self, log_weights: Floats) -> tuple[list[Floats], list[list[Table]], Floats]:
        """Each stack's trip weights and tables, and each group's total for each number of marshals."""
        padded = np.append(log_weights + _ALWAYS * self._always, -np.inf)
        totals = np.full((len(self._depths), max(self._depths, default=0) + 1), -np.inf)
        totals[:, 0] = 0
        weights, tables = [], []
        for stack in self._stacks:
            trips = padded[stack.out][:, :, None] + padded[stack.back][:, None, :] + stack.barred
            own: list[Table] = []
            for size in range(stack.depth):
                ending = trips[:, size:, size:] + own[-1].within[:, :-1, :-1] if size else trips
                along = _running(ending, axis=2)
                own.append(Table(ending, along, _running(along, axis=1)))
                totals[stack.groups, size + 1] = own[-1].within[:, -1, -1]
            weights.append(trips)
            tables.append(own)
        return weights, tables, totals

    def _share_out(self, totals: Floats) -> tuple[float, Floats, Floats]:
        """The log of the total weight; each group's chances of each number, were it alone; and the weight of
        the groups from each on, for each number already used.

        A price on marshals brings the groups' mean total near the budget, so plain floats can hold it all.
        """
        budget, sizes = self._game.marshals, np.arange(totals.shape[1])

        def chances(price: float) -> Floats:
            logs = totals - price * sizes
            weights: Floats = np.exp(logs - logs.max(axis=1, keepdims=True))
            weights /= weights.sum(axis=1, keepdims=True)
            return weights

        low, high, price = -5 * _ALWAYS * self._full, 5 * _ALWAYS, 0.0
        for _ in range(40):
            alone = chances(price)
            means = alone @ sizes
            excess, spread = means.sum() - budget + 0.25 * self._full, (alone @ sizes**2 - means**2).sum()
            if excess**2 < 0.04 + spread or (excess < 0 and not price and not self._full):
                break
            low, high = (price, high) if excess > 0 else (low, price)
            newton = price + excess / max(spread, 1e-9)
            price = newton if low < newton < high else (low + high) / 2
        else:
            alone = chances(price)
        ahead = np.zeros((len(totals) + 1, budget + len(sizes)))
        spare = np.arange(budget, -1, -1)
        ahead[-1, : budget + 1] = spare == 0 if self._full else np.exp(-price * spare)
        for group, depth in reversed(list(enumerate(self._depths))):
            later = ahead[group + 1, : budget + 1 + depth]
            ahead[group, : budget + 1] = np.correlate(later, alone[group, : depth + 1])
        if not ahead[0, 0] > 1e-250:
            return -np.inf, alone, ahead
        total = logsumexp(totals - price * sizes, axis=1).sum() + price * budget + np.log(ahead[0, 0])
        return float(total), alone, ahead

    def count(self, log_weights: Floats) -> tuple[float, Floats]:
        weights, tables, totals = self._tables(log_weights)
        total, chances, ahead = self._share_out(totals)
        coverage, budget = np.zeros(len(log_weights) + 1), self._game.marshals
        if total == -np.inf:
            return total, coverage[:-1]
        used = np.eye(1, budget + 1)[0] / ahead[0, 0]
        for group, depth in enumerate(self._depths):
            alone = chances[group, : depth + 1]
            rest = np.correlate(ahead[group + 1, : budget + 1 + depth], used)
            used = np.convolve(used, alone)[: budget + 1]
            alone *= rest
        with np.errstate(divide="ignore"):
            # What one unit of a group's weight adds to the probability, for each number of marshals.
            worth = np.log(chances) - np.where(totals > -np.inf, totals, 0)
        for stack, trips, own in zip(self._stacks, weights, tables, strict=True):
            taken, after = np.zeros(trips.shape), None
            for size in reversed(range(stack.depth)):
                onward = np.broadcast_to(
                    worth[stack.groups, size + 1, None, None], own[size].ending.shape
                ).copy()
                if after is not None:
                    onward[:, :-1, :-1] = np.logaddexp(onward[:, :-1, :-1], after)
                taken[:, size:, size:] += np.exp(own[size].ending + onward)
                backwards = (trips[:, size:, size:] + onward)[:, ::-1, ::-1]
                after = _running(_running(backwards, axis=2), axis=1)[:, ::-1, ::-1]
            coverage[stack.out], coverage[stack.back] = taken.sum(axis=2), taken.sum(axis=1)
        return total - _ALWAYS * int(self._always.sum()), coverage[:-1]

    def drawer(self, log_weights: Floats) -> "_Drawer":
        _, tables, totals = self._tables(log_weights)
        return _Drawer(self._game, self._stacks, tables, *self._share_out(totals)[1:])


def _stacks(game: FlightsGame, trips: Ints) -> Iterator[Stack]:
    graph = sparse.csr_array((np.ones(len(trips)), tuple(trips.T)), (game.outside, game.outside))
    group_of = connected_components(graph, directed=False)[1]
    flights = np.unique(trips)
    flights = flights[np.lexsort((game.rank[flights], group_of[flights]))]
    shapes: dict[int, list[tuple[Ints, Ints]]] = {}
    for group in np.split(flights, np.flatnonzero(np.diff(group_of[flights])) + 1) if len(trips) else []:
        out, back = group[game.outbound[group]], group[~game.outbound[group]]
        shapes.setdefault(int(np.log(max(len(out), len(back), 3)) / np.log(1.25)), []).append((out, back))
    first = cells = 0
    for groups in shapes.values():
        depth = min(game.marshals, max(min(map(len, group)) for group in groups))
        out, back = (_padded([group[side] for group in groups], game.outside) for side in (0, 1))
        cells += len(groups) * sum((out.shape[1] - size) * (back.shape[1] - size) for size in range(depth))
        first += len(groups)
        if cells + first * game.marshals // 3 > MOST_CELLS:
            cause = f"max-entropy would need tables of over {MOST_CELLS:,} cells, which is the limit"
            raise InputError(f"{cause}; use the sampler 'card' or 'shuffled-comb'", "sampler")
        allowed = np.isin(game.link(out[:, :, None], back[:, None, :]), game.link(*trips.T))
        yield Stack(slice(first - len(groups), first), out, back, np.where(allowed, 0.0, -np.inf), depth)


def _padded(rows: list[Ints], filler: int) -> Ints:
    padded = np.full((len(rows), max(map(len, rows))), filler)
    for into, row in zip(padded, rows, strict=True):
        into[: len(row)] = row
    return padded


class _Drawer:
    """Draws how many marshals each group gets, and then their trips from the last to the first."""

    def __init__(
        self, game: FlightsGame, stacks: list[Stack], tables: list[list[Table]], alone: Floats, ahead: Floats
    ) -> None:
        self._game, self._stacks, self._alone, self._ahead = game, stacks, alone, ahead
        self._sums = [[(table.along, table.within) for table in own] for own in tables]

    def draw(self, size: int, rng: Rng) -> Array:
        days = np.full((size, self._game.marshals, 2), self._game.outside, np.int32)
        batch = max(1, 2**23 // self._game.outside)
        for first in range(0, size, batch):
            self._fill(days[first : first + batch], rng)
        return days

    def _fill(self, days: Array, rng: Rng) -> None:
        used = np.zeros((len(self._alone) + 1, len(days)), np.int64)
        for stack, sums in zip(self._stacks, self._sums, strict=True):
            sizes = np.arange(stack.depth + 1)
            for at in range(stack.groups.start, stack.groups.stop):
                weights = self._alone[at, sizes] * self._ahead[at + 1].take(used[at, :, None] + sizes)
                used[at + 1] = used[at] + draw_rows(weights, rng)
            counts = used[1:][stack.groups] - used[stack.groups]
            groups, rows = np.nonzero(counts)
            counts, slots = counts[groups, rows], used[stack.groups][groups, rows]
            last_out, last_back = stack.out.shape[1] - counts, stack.back.shape[1] - counts
            for size in reversed(range(counts.max(initial=0))):
                (along, within), live = sums[size], np.flatnonzero(counts > size)
                group, limit = groups[live], last_back[live]
                out = last_out[live] = _pick(within[group, :, limit], last_out[live], rng)
                back = last_back[live] = _pick(along[group, out], limit, rng)
                days[rows[live], slots[live] + size, 0] = stack.out[group, out + size]
                days[rows[live], slots[live] + size, 1] = stack.back[group, back + size]


def _pick(running: Floats, last: Ints, rng: Rng) -> Ints:
    """A column up to `last` for each row of running sums of weights, in logs."""
    cut = running[np.arange(len(last)), last] - rng.standard_exponential(len(last))
    picks: Ints = (running >= cut[:, None]).argmax(axis=1)
    return picks
