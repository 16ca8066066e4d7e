"""The defender's replies to a mix of attacks: how many guards each class gets."""

from functools import cached_property
from math import log1p

import numpy as np
from scipy import sparse

from vedette.arrays import Floats, Ints, Rng
from vedette.solvers.highs import Program
from vedette.solvers.precincts.attack_table import AttackTable, distinct, products
from vedette.solvers.search import Search

_MOST_HALF = 400_000
_BLOCK = 2**17


class Risk:
    """The chance that a mix of attacks succeeds, as a polynomial in the counts of guards."""

    def __init__(self, attack_table: AttackTable, weights: Floats) -> None:
        """`weights` has one for each of the attack table's terms."""
        used = np.abs(weights) > 1e-15
        self._factors, self._terms, self._weights = (
            attack_table.factors,
            attack_table.terms[used],
            weights[used],
        )
        self._monotone, self._resources = attack_table.threats.monotone, attack_table.threats.game.resources
        self._sizes = attack_table.factors.sizes
        self._attacked = np.unique(attack_table.factors.owner[self._terms[self._terms > 0]])

    def __call__(self, counts: Ints) -> Floats:
        risks: Floats = self._weights @ products(self._factors(counts), self._terms)
        return risks

    @cached_property
    def _gather(self) -> sparse.csr_array:
        columns = np.arange(self._terms.size)
        data = np.tile(self._weights, self._terms.shape[1])
        return sparse.csr_array((data, (self._terms.T.ravel(), columns)), (len(self._factors), len(columns)))

    def _changes(self, counts: Ints, step: int) -> Floats:
        """What `step` more guards in each class (columns) would do to the risk. Infinite where barred."""
        factors = self._factors(counts)
        parts = factors[self._terms.T]
        others = np.ones_like(parts)
        for slot in range(len(parts)):
            for other in range(len(parts)):
                if other != slot:
                    others[slot] *= parts[other]
        slopes = self._gather @ others.reshape(-1, len(counts))
        moved = counts + step
        changes = np.add.reduceat(slopes * (self._factors(moved) - factors), self._factors.first).T
        return np.where((moved < 0) | (moved > self._sizes), np.inf, changes)

    def descend(self, starts: Ints, steps: int, rng: Rng) -> Ints:
        """Local search from each start: lift a guard who does little, and put him where he does most."""
        counts, rows = starts.copy(), np.arange(len(starts))
        for step in range(steps if self._resources else 0):
            loss = self._changes(counts, -1)
            lifted = ((loss.clip(0) + 1e-4) * rng.lognormal(0, 1 + step % 2, loss.shape)).argmin(axis=1)
            counts[rows, lifted] -= counts.sum(axis=1) >= self._resources
            gain = self._changes(counts, 1)
            best = (gain + 1e-12 * rng.random(gain.shape)).argmin(axis=1)
            counts[rows, best] += gain[rows, best] <= 1e-12
        return counts

    def filled(self, counts: Ints) -> Ints:
        """Spare guards go to the most dangerous classes that nobody attacks, where they can do no harm."""
        room = self._sizes - counts
        if not self._monotone:
            room[:, self._attacked] = 0
        spare = self._resources - counts.sum(axis=1, keepdims=True)
        filled: Ints = counts + (spare - (np.cumsum(room, axis=1) - room)).clip(0, room)
        return filled

    @cached_property
    def _halves(self) -> list[Ints]:
        return [self._attacked[half] for half in _halve(self._sizes[self._attacked], self._resources)]

    @property
    def _budget(self) -> int:
        return min(self._resources, int(self._sizes[self._attacked].sum()))

    @cached_property
    def ways(self) -> float:
        return count_ways(self._sizes[self._attacked], self._resources, self._monotone)

    def exhaust(self, search: Search, keep: int) -> tuple[Ints, float]:
        """Some of the best deployments, and the least risk of all.

        The risk is a short sum of products of a function of each half, so matrix products score every
        pair of half deployments.
        """
        sides = [_spreads(self._sizes[half], self._budget) for half in self._halves]
        readers = self._split()
        features: list[dict[int, Floats]] = [{}, {}]

        def side(number: int, total: int) -> Floats:
            if total not in features[number]:
                terms, weights = readers[number]
                rows, batch, blocks = (
                    sides[number][total],
                    max(1, 8 * _BLOCK // max(len(terms), len(self._factors))),
                    [],
                )
                for start in range(0, len(rows), batch):
                    search.tick()
                    counts = np.zeros((len(rows[start : start + batch]), len(self._sizes)), np.int64)
                    counts[:, self._halves[number]] = rows[start : start + batch]
                    blocks.append((weights @ products(self._factors(counts), terms)).T)
                features[number][total] = np.concatenate(blocks)
            return features[number][total]

        found: list[tuple[float, Ints, Ints]] = []
        for first in sides[0]:
            for second in sides[1]:
                if first + second > self._budget or (self._monotone and first + second < self._budget):
                    continue
                lefts, rights = side(0, first), side(1, second)
                least, partner = _least(lefts, rights, search)
                for row in np.argsort(least)[:keep].tolist():
                    found.append((least[row], sides[0][first][row], sides[1][second][partner[row]]))
            features[0].clear()
            if self._monotone:
                features[1].clear()
        found = sorted(found, key=lambda entry: entry[0])[:keep]
        counts = np.zeros((len(found), len(self._sizes)), np.int64)
        for row, (_, left, right) in zip(counts, found, strict=True):
            row[self._halves[0]], row[self._halves[1]] = left, right
        return self.filled(counts), float(found[0][0])

    def _split(self) -> list[tuple[Ints, sparse.csr_array]]:
        """For each half, terms and a matrix over them, such that the halves' rows multiply to the risk."""
        on_left = np.isin(self._factors.owner[self._terms], self._halves[0]) & (self._terms > 0)
        parts = [np.sort(self._terms * chosen, axis=1) for chosen in (on_left, ~on_left)]
        (lefts, left), (rights, right) = map(distinct, parts)
        # Each term is filed under its shorter part, of which there are few.
        by_left = (parts[0] > 0).sum(axis=1) <= (parts[1] > 0).sum(axis=1)
        keys, first, row = np.unique(
            np.where(by_left, left, len(lefts) + right), return_index=True, return_inverse=True
        )
        leading = np.zeros(len(row))
        leading[first] = 1
        return [
            (
                terms,
                sparse.csr_array(
                    (np.where(filed, leading, self._weights), (row, column)), (len(keys), len(terms))
                ),
            )
            for terms, column, filed in ((lefts, left, by_left), (rights, right, ~by_left))
        ]

    @property
    def plain(self) -> bool:
        return bool((self._sizes[self._attacked] == 1).all())

    def solve(self, search: Search, seconds: float) -> tuple[Ints, float]:
        """For a `plain` risk, a deployment and a proven floor under the risk, by a MILP over its terms."""
        program = Program()
        guards = program.add_variables(len(self._attacked), upper=1, integer=True)
        program.add_row(guards, upper=self._resources)
        terms = program.add_variables(len(self._terms), upper=1, objective=-self._weights)
        term, slot = np.nonzero(self._terms)
        guard = self._attacked.searchsorted(self._factors.owner[self._terms[term, slot]])
        members = sparse.csr_array((np.ones(len(term)), (term, guard)), (len(terms), len(guards)))
        program.add_rows([(1.0, terms), (members, guards)], lower=1)
        if (rewarded := self._weights[term] < 0).any():
            program.add_rows([(1.0, terms[term[rewarded]]), (1.0, guards[guard[rewarded]])], upper=1)
        result = program.solve(search, seconds)
        counts = np.zeros((1, len(self._sizes)), np.int64)
        if len(result.values):
            counts[0, self._attacked] = result.values[guards] > 0.5
        return self.filled(counts), -result.bound


def _halve(sizes: Ints, budget: int) -> list[Ints]:
    """The classes in two halves with about as many ways to be guarded."""
    halves: list[list[int]] = [[], []]
    loads = [0.0, 0.0]
    for own in np.argsort(-sizes, kind="stable").tolist():
        lighter = int(loads[1] < loads[0])
        halves[lighter].append(own)
        loads[lighter] += log1p(min(sizes[own], budget))
    return [np.array(half, np.int64) for half in halves]


def count_ways(sizes: Ints, resources: int, monotone: bool) -> float:
    """How many deployments `Risk.exhaust` would compare. Infinite if their halves do not fit in memory."""
    budget, tallies = min(resources, int(sizes.sum())), []
    for half in _halve(sizes, budget):
        tally = np.eye(1, budget + 1).ravel()
        for size in sizes[half].tolist():
            tally = np.convolve(tally, np.ones(min(size, budget) + 1))[: budget + 1]
            if tally.sum() > _MOST_HALF or tally.sum() * len(half) > 20 * _MOST_HALF:
                return np.inf
        tallies.append(tally)
    return float(tallies[0] @ (tallies[1] if monotone else np.cumsum(tallies[1]))[::-1])


def _least(lefts: Floats, rights: Floats, search: Search) -> tuple[Floats, Ints]:
    """For each left row, its least product with a right row, and that row. Blocks stay in the cache."""
    least, partner = np.full(len(lefts), np.inf), np.zeros(len(lefts), np.int64)
    width = min(len(rights), 2048)
    for column in range(0, len(rights), width):
        block = np.ascontiguousarray(rights[column : column + width].T)
        for start in range(0, len(lefts), _BLOCK // width):
            search.tick()
            rows = slice(start, start + _BLOCK // width)
            table = lefts[rows] @ block
            best = table.argmin(axis=1)
            values = table[np.arange(len(best)), best]
            partner[rows] = np.where(values < least[rows], column + best, partner[rows])
            least[rows] = np.minimum(values, least[rows])
    return least, partner


def _spreads(sizes: Ints, budget: int) -> dict[int, Ints]:
    """Every way to put at most `budget` guards in classes of these sizes, by the number of guards."""
    rows, totals = np.zeros((1, len(sizes)), np.int32), np.zeros(1, np.int64)
    for own, size in enumerate(sizes.tolist()):
        parent, count = np.nonzero(totals[:, None] + np.arange(1, min(size, budget) + 1) <= budget)
        grown = rows[parent]
        grown[:, own] = count + 1
        rows, totals = np.vstack([rows, grown]), np.append(totals, totals[parent] + count + 1)
    return {total: rows[totals == total] for total in np.unique(totals).tolist()}
