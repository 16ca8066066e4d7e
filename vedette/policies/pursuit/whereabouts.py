"""Where the pursuers may be, for each of many walks of one length, if he is still free at its end."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Self

import numpy as np

from vedette.arrays import Floats, Ints
from vedette.games.pursuit import UNSEEN
from vedette.games.pursuit.rules import PursuitRules
from vedette.policies.pursuit.movers import Mover
from vedette.policies.pursuit.work import Work


@dataclass(frozen=True)
class Joint:
    """For any defender whose moves have known chances. Equal situations are kept, and asked about, once."""

    game: PursuitRules
    mover: Mover
    work: Work
    situations: Ints
    chances: Any
    """A sparse matrix: the chance that a walk (rows) is still free and she is in a situation (columns)."""

    @classmethod
    def start(cls, game: PursuitRules, mover: Mover, work: Work) -> Self:
        situations, chances = mover.start()
        count = len(chances)
        first = _sparse(chances, np.zeros(count, np.int64), np.arange(count), (1, count))
        return cls(game, mover, work, situations, first)

    def pursued(self, step: int) -> Self:
        """After her moves in the step that follows so many."""
        situations, chances = self.situations, self.chances
        for turn in range(self.mover.turns):
            if len(situations):
                self.work.spend(2 * situations.size)
                rows, after, odds = self.mover.move(situations, step, turn)
                self.work.spend(after.size + np.bincount(rows)[chances.indices].sum())
                distinct, columns = _distinct(after)
                chances = chances @ _sparse(odds, rows, columns, (len(situations), len(distinct)))
                situations = distinct
        return replace(self, situations=situations, chances=chances)

    def extended(self, walks: Ints, nodes: Ints) -> Self:
        """For longer walks, each of which goes on from one of these to a node."""
        self.work.spend(2 * np.diff(self.chances.indptr)[walks].sum())
        chances = self.chances[walks]
        his = nodes.repeat(np.diff(chances.indptr))
        for number in range(len(self.game.starts)):
            chances.data[self.situations[chances.indices, number] == his] = 0
        chances.eliminate_zeros()
        return replace(self, chances=chances)

    def sighted(self, walks: Ints, nodes: Ints, step: int) -> Self:
        """For some of the walks only, once she has looked for him at the nodes where they end."""
        entries, count = self.chances[walks].tocoo(), len(self.situations)
        self.work.spend(2 * entries.nnz)
        sightings = np.where(self.game.watched[nodes], nodes, UNSEEN)[entries.row]
        pairs, columns = np.unique(sightings * count + entries.col, return_inverse=True)
        self.work.spend(len(pairs) * self.situations.shape[1])
        situations = self.situations[pairs % count]
        self.mover.see(situations, pairs // count, step)
        situations, merged = _distinct(situations)
        chances = _sparse(entries.data, entries.row, merged[columns], (len(walks), len(situations)))
        return replace(self, situations=situations, chances=chances)

    def only(self, walks: Ints) -> Self:
        return replace(self, chances=self.chances[walks])

    def pooled(self, groups: Ints, weights: Floats) -> Self:
        """With one row for each group of walks, which is their weighted sum."""
        pooling = _sparse(weights, groups, np.arange(len(groups)), (groups.max(initial=-1) + 1, len(groups)))
        return replace(self, chances=pooling @ self.chances)

    def free(self) -> Floats:
        """The chance that each walk has not been caught."""
        return np.asarray(self.chances.sum(axis=1)).ravel()

    def keys(self) -> list[bytes]:
        """Equal for walks that leave her with the same chances."""
        columns, odds = self.chances.indices, self.chances.data
        return [
            columns[a:b].tobytes() + odds[a:b].tobytes() for a, b in pairwise(self.chances.indptr.tolist())
        ]


@dataclass(frozen=True)
class Independent:
    """For pursuers who move at random. None heeds him or another, so each is followed alone."""

    work: Work
    drift: Any
    """A sparse matrix: the chance of a step from each node (rows) to each other."""
    chances: Floats
    """By walk, pursuer and node: the chance that she is there, and has not met him."""

    @classmethod
    def start(cls, game: PursuitRules, work: Work) -> Self:
        count, (nodes, actions) = len(game.names), np.nonzero(game.masks)
        drift = _sparse(1 / game.masks.sum(axis=1)[nodes], nodes, game.moves[nodes, actions], (count, count))
        return cls(work, drift, (game.starts[None, :, None] == np.arange(count)).astype(np.float64))

    def pursued(self, step: int) -> Self:
        moved = self.chances.reshape(-1, self.chances.shape[2]) @ self.drift
        return replace(self, chances=moved.reshape(self.chances.shape))

    def extended(self, walks: Ints, nodes: Ints) -> Self:
        self.work.spend(len(walks) * self.chances[0].size)
        chances = self.chances[walks]
        chances[np.arange(len(walks)), :, nodes] = 0
        return replace(self, chances=chances)

    def sighted(self, walks: Ints, nodes: Ints, step: int) -> Self:
        return self.only(walks)

    def only(self, walks: Ints) -> Self:
        return replace(self, chances=self.chances[walks])

    def free(self) -> Floats:
        free: Floats = self.chances.sum(axis=2).prod(axis=1)
        return free

    def keys(self) -> list[bytes]:
        return [walk.tobytes() for walk in self.chances]


def _sparse(values: Floats, rows: Ints, columns: Ints, shape: tuple[int, int]) -> Any:
    from scipy.sparse import csr_array

    return csr_array((values, (rows, columns)), shape=shape)


def _distinct(rows: Ints) -> tuple[Ints, Ints]:
    """The different rows, and which of them each row is. It is quicker than `np.unique` along an axis."""
    keys, bound = np.zeros(len(rows), np.int64), 1
    for column in rows.T if len(rows) else ():
        span = int(column.max()) - int(column.min()) + 1
        digits = column - column.min()
        if bound * span >= 2**63:
            keys, digits = (np.unique(each, return_inverse=True)[1] for each in (keys, column))
            bound, span = int(keys.max()) + 1, int(digits.max()) + 1
        keys, bound = keys * span + digits, bound * span
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    return rows[first], which
