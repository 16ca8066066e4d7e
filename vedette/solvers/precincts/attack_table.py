"""Every attack worth making, each with its chance of success as a polynomial in the guards' counts.

By inclusion and exclusion, "the deleted precincts suffice" is a signed sum, over subsets of the attack,
of "all of these are unguarded". With guards spread uniformly in each class, each term's chance is a
product over classes of hypergeometric *factors*. So one sparse matrix scores all attacks exactly.
"""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from vedette.arrays import Floats, Ints
from vedette.solvers.precincts.strategy import class_sizes
from vedette.solvers.precincts.threats import Threat, Threats

MOST_SUBSETS = 6_000_000
"""The most attacks times the subsets of each."""
_CELLS = 2**21
_MOST_FACTOR_VALUES = 30_000_000


class TooManyAttacksError(Exception):
    pass


class Factors:
    """Factor 0 is 1. The others are the chances that 1, 2, ... given members of a class have no guard."""

    def __init__(self, sizes: Ints, most: int) -> None:
        self.sizes = sizes
        depths = np.minimum(sizes, most)
        self.first = np.cumsum(depths) - depths + 1
        """Each class's first factor."""
        self.owner = np.append(0, np.repeat(np.arange(len(sizes)), depths))
        # Each factor has a run in one table: its value with 0, 1, ... guards, and a spare at each end.
        runs = [np.ones(sizes[0] + 3 if len(sizes) else 0)]
        for size, depth in zip(sizes.tolist(), depths.tolist(), strict=True):
            open_shares = 1 - np.arange(-1, size + 2) / (size - np.arange(depth)[:, None])
            runs.extend(np.cumprod(open_shares.clip(0), axis=0))
        self._table = np.concatenate(runs)
        self._starts = np.cumsum([1, *map(len, runs[:-1])])[:, None]

    def __len__(self) -> int:
        return len(self.owner)

    def __call__(self, counts: Ints) -> Floats:
        """A row for each factor, and a column for each row of counts."""
        if not len(self.sizes):
            return np.ones((1, len(counts)))
        values: Floats = self._table.take(counts.T[self.owner] + self._starts)
        return values


def products(factors: Floats, terms: Ints) -> Floats:
    """Each term's value (rows) for each column of factors."""
    values = factors[terms[:, 0]]
    for column in terms.T[1:]:
        values *= factors[column]
    return values


def distinct(rows: Ints) -> tuple[Ints, Ints]:
    """The distinct rows of small whole numbers, and which of them each row is."""
    base, keys = int(rows.max(initial=0)) + 1, np.zeros(len(rows), np.int64)
    for column in rows.T:
        if int(keys.max(initial=0)) * base > 2**61:
            keys = np.unique(keys, return_inverse=True)[1]
        keys = keys * base + column
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    return rows[first], which


class AttackTable:
    """The attacks of each threat, as rows of precincts padded with -1, against guards in these classes."""

    def __init__(
        self,
        threats: Threats,
        classes: Ints,
        attacks: Sequence[Ints] | None = None,
        tick: Callable[[], None] = lambda: None,
    ) -> None:
        """Unless `attacks` gives them, it lists enough of them to hold a best reply to any such strategy."""
        self.threats, self.classes = threats, classes
        if (
            class_sizes(classes) @ np.minimum(class_sizes(classes), threats.game.attacks)
            > _MOST_FACTOR_VALUES
        ):
            raise TooManyAttacksError
        self.factors = Factors(class_sizes(classes), threats.game.attacks)
        lists, room = [], MOST_SUBSETS
        for number, threat in enumerate(threats):
            tick()
            if attacks is None:
                lists.append(
                    winning(
                        threat,
                        _chains(threats, threat, classes),
                        threats.game.attacks,
                        room,
                        tick,
                        len(threat.margins) == 1,
                    )
                )
            else:
                lists.append(attacks[number])
            if (room := room - (len(lists[-1]) << lists[-1].shape[1])) < 0:
                raise TooManyAttacksError
        width = max(rows.shape[1] for rows in lists)
        kept, entries, terms, signs = [], [], [], []
        self.starts = [0]
        """Where each threat's attacks begin, and where the last one's end."""
        for threat, rows in zip(threats, lists, strict=True):
            done = self.starts[-1]
            batch = max(1, _CELLS // len(threat.margins) >> rows.shape[1])
            for start in range(0, len(rows), batch):
                tick()
                part, entry, term, sign = self._expand(threat, rows[start : start + batch], attacks is None)
                kept.append(np.pad(part, ((0, 0), (0, width - part.shape[1])), constant_values=-1))
                terms.append(np.pad(term, ((0, 0), (width - term.shape[1], 0))))
                entries.append(entry + done)
                signs.append(sign)
                done += len(part)
            self.starts.append(done)
        self.attacks: Ints = np.concatenate(kept)
        self.owners: Ints = np.repeat(np.arange(len(threats)), np.diff(self.starts))
        self.terms, columns = distinct(np.concatenate(terms))
        shape = len(self.attacks), len(self.terms)
        self.signs = sparse.csr_array(
            (np.concatenate(signs).astype(float), (np.concatenate(entries), columns)), shape
        )

    def _expand(self, threat: Threat, rows: Ints, prune: bool) -> tuple[Ints, Ints, Ints, Ints]:
        """The attacks, then for each term of theirs: its attack, its factors and its coefficient."""
        classes = np.append(self.classes, -1)
        rows = np.take_along_axis(rows, np.argsort(classes[rows], axis=1, kind="stable"), axis=1)
        width = rows.shape[1]
        members = (np.arange(2**width)[:, None] >> np.arange(width) & 1).astype(bool)
        leads = np.vstack([threat.leads, np.zeros_like(threat.margins)]).astype(float)
        signs = np.zeros((len(rows), 2**width), np.int32)
        for lead, margin in zip(leads.T, threat.margins, strict=True):
            signs |= lead[rows] @ members.T >= margin
        for bit in range(width):
            pairs = signs.reshape(len(rows), -1, 2, 2**bit)
            pairs[:, :, 1] -= pairs[:, :, 0]
        if prune and len(threat.margins) > 1:
            # An attack with a member that never counts is listed without it too.
            needed = (((signs != 0) @ members.astype(np.float32) > 0) | (rows < 0)).all(axis=1)
            rows, signs = rows[needed], signs[needed]
        entry, subset = np.nonzero(signs)
        owners = classes[rows].astype(np.int32)[entry]
        inside = members[subset] & (owners >= 0)
        terms = np.where(inside, np.append(self.factors.first, 0).astype(np.int32)[owners], 0)
        # Members of one class are side by side, and the last of them takes the factor for them all.
        for slot in range(1, width):
            joined = (owners[:, slot] == owners[:, slot - 1]) & (terms[:, slot - 1] > 0)
            terms[joined, slot] = terms[joined, slot - 1] + inside[joined, slot]
            terms[joined, slot - 1] = 0
        return rows, entry, np.sort(terms, axis=1), signs[entry, subset]

    @cached_property
    def _stems(self) -> tuple[Ints, Ints]:
        """The terms without their last factor, which a matrix product then supplies."""
        return distinct(np.column_stack([np.zeros(len(self.terms), np.int64), self.terms[:, :-1]]))

    def success(self, counts: Ints, weights: Floats) -> Floats:
        """Each attack's chance of success, summed over rows of counts with these weights."""
        factors, (stems, which) = self.factors(counts), self._stems
        moments = np.empty(len(self.terms))
        batch = max(1, _CELLS // max(factors.shape))
        for start in range(0, len(stems), batch):
            low, high = which.searchsorted([start, start + batch])
            table = (products(factors, stems[start : start + batch]) * weights) @ factors.T
            moments[low:high] = table[which[low:high] - start, self.terms[low:high, -1]]
        chances: Floats = self.signs @ moments
        return chances

    def table(self, counts: Ints, attacks: Sequence[int]) -> Floats:
        """The chance of success of some attacks (columns) against each row of counts."""
        signs = self.signs[np.asarray(attacks)]
        used, columns = np.unique(signs.indices, return_inverse=True)
        compact = sparse.csr_array((signs.data, columns, signs.indptr), (len(attacks), len(used)))
        terms, batch = self.terms[used], max(16, 2**16 // max(1, len(used)))
        chances = np.empty((len(counts), len(attacks)))
        for start in range(0, len(counts), batch):
            rows = slice(start, start + batch)
            chances[rows] = (compact @ products(self.factors(counts[rows]), terms)).T
        return chances

    def best(self, chances: Floats) -> Ints:
        """Each threat's best attack."""
        ends = zip(self.starts, self.starts[1:], strict=False)
        return np.array([start + chances[start:end].argmax() for start, end in ends])


def _chains(threats: Threats, threat: Threat, classes: Ints) -> list[Ints]:
    """Lists of precincts from each of which he only ever needs the first few."""
    alone = len(threat.margins) == 1
    members = np.flatnonzero(threat.useful & (alone | (threats.classes >= 0)))
    members = members[np.argsort(-(threat.leads[members] / threat.margins).max(axis=1), kind="stable")]
    labels = classes[members] if alone else (classes[members] + 1) * len(classes) + threats.classes[members]
    chains: dict[int, list[int]] = {}
    for label, member in zip(labels.tolist(), members.tolist(), strict=True):
        chains.setdefault(label, []).append(member)
    return [np.array(chain[: threats.game.attacks]) for chain in chains.values()]


def winning(
    threat: Threat, chains: list[Ints], most: int, room: int, tick: Callable[[], None], full: bool = False
) -> Ints:
    """The sets of at most `most` precincts, taken from the heads of chains, of which some part can win.

    With `full`, only the largest sets. Sets are grown a precinct at a time, while a margin is in reach.
    """
    items = np.concatenate(chains)
    most, count = min(most, len(items)), len(items)
    if not room >> most:
        raise TooManyAttacksError
    heads = np.zeros(count, bool)
    heads[np.cumsum([0, *map(len, chains[:-1])])] = True
    gains = threat.leads[items].clip(0)
    # further[left][i] is the most that `left` of the items after the i-th can add.
    further = [np.zeros_like(gains)]
    for _ in range(most - 1):
        onward = np.maximum.accumulate((gains + further[-1])[::-1])[::-1]
        further.append(np.vstack([onward[1:], np.zeros_like(gains[:1])]))
    sets, sums = np.full((1, 1), -1, np.int32), np.zeros_like(gains[:1])
    found: list[Ints] = []
    positions, batch = np.arange(count), max(1, _CELLS // count)
    for size in range(1, most + 1):
        needs, grown, total = threat.margins - gains - further[most - size], [], sum(map(len, found))
        for start in range(0, len(sets), batch):
            tick()
            last = sets[start : start + batch, -1:]
            reach = np.zeros((len(last), count), bool)
            for rival in range(len(threat.margins)):
                reach |= sums[start : start + batch, rival, None] >= needs[:, rival]
            reach &= ((positions > last) & heads) | (positions == last + 1)
            if full:
                reach[:, count - most + size :] = False
            grown.append(np.argwhere(reach) + np.array([start, 0]))
            if (total := total + len(grown[-1])) > room >> most:
                raise TooManyAttacksError
        if not grown:
            break
        parent, item = np.concatenate(grown).T
        sets, sums = np.column_stack([sets[parent], item.astype(np.int32)]), sums[parent] + gains[item]
        if size == most or not full:
            enough = items[sets[(sums >= threat.margins).any(axis=1), 1:]]
            found.append(np.pad(enough, ((0, 0), (0, most - size)), constant_values=-1))
    return np.concatenate(found)
