"""The links from channels to voters, and made-up ones."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from vedette.arrays import Array, Floats
from vedette.errors import InputError
from vedette.games.checks import chances as checked_chances
from vedette.games.checks import whole

MOST_LINKS = 20_000_000
MOST_NODES = 2_000_000
"""The most channels, and the most voters."""

_CERTAIN = 40.0
"""The strength of a link whose chance is 1: exp(-40) is lost in rounding beside 1."""


class Product:
    """Multiplies rows by a fixed sparse matrix, which is stored in full only where that costs little."""

    def __init__(self, matrix: Any) -> None:
        rows, columns = matrix.shape
        self._matrix = matrix
        self._full = matrix.toarray() if rows * columns <= max(2**16, min(5 * matrix.nnz, 2**22)) else None

    def forward(self, rows: Array) -> Floats:
        """`rows @ matrix`. Of boolean rows, only the true entries cost anything."""
        product: Floats
        if self._full is not None:
            product = rows @ self._full
        elif rows.dtype == bool and rows.ndim == 2:
            row, column = np.divmod(np.flatnonzero(rows), rows.shape[1])
            chosen = sparse.csr_array((np.ones(len(row)), (row, column)), rows.shape)
            product = (chosen @ self._matrix).toarray()
        elif rows.dtype == bool:
            product = np.ones(rows.sum()) @ self._matrix[np.flatnonzero(rows)]
        else:
            product = rows @ self._matrix
        return product

    def back(self, rows: Array) -> Floats:
        """`rows @ matrix.T`."""
        product: Floats = (self._matrix @ rows.T).T if self._full is None else rows @ self._full.T
        return product


class Reach:
    """The independent chance that each channel (a row) gets one side's message to each voter (a column).

    Sets of channels are boolean arrays, a batch of them in rows.
    """

    def __init__(self, chances: Any) -> None:
        self.chances = chances
        self.channels, self.voters = map(int, chances.shape)
        self.links = int(chances.nnz)

    @classmethod
    def of(cls, matrix: Any, place: str) -> "Reach":
        """From a user's dense or sparse matrix."""
        given: Any = matrix if sparse.issparse(matrix) else checked_chances(matrix, place)
        if given.ndim != 2 or not all(given.shape):
            raise InputError("should have a row for each channel and a column for each voter", place)
        links = given.nnz if sparse.issparse(given) else np.count_nonzero(given)
        check_size(given.shape[0], given.shape[1], int(links))
        chances = sparse.csr_array(given, dtype=float, copy=True)
        chances.sum_duplicates()
        chances.eliminate_zeros()
        for bad in chances.data[~((chances.data >= 0) & (chances.data <= 1))][:1]:
            raise InputError(f"should be from 0 to 1, got {bad:g}", place)
        chances.data.setflags(write=False)
        return cls(chances)

    def like(self, data: Floats) -> Any:
        """A matrix with another number on each link."""
        return sparse.csr_array((data, self.chances.indices, self.chances.indptr), self.chances.shape)

    @cached_property
    def strengths(self) -> Any:
        """Minus the logarithm of each link's chance to fail, so that a set's links add up."""
        with np.errstate(divide="ignore"):
            return self.like(np.minimum(-np.log1p(-self.chances.data), _CERTAIN))

    @cached_property
    def by_voter(self) -> Any:
        return self.chances.T.tocsr()

    @cached_property
    def degrees(self) -> Array:
        """How many links each voter has."""
        return np.bincount(self.chances.indices, minlength=self.voters)

    @cached_property
    def _strengths(self) -> Product:
        return Product(self.strengths)

    @cached_property
    def _chances(self) -> Product:
        return Product(self.chances)

    def exposure(self, sets: Array) -> Floats:
        """The summed strength of each voter's links to a set."""
        return self._strengths.forward(sets)

    def reached(self, sets: Array) -> Floats:
        """Each voter's chance to get the message from a set."""
        values = self.exposure(sets)
        return np.negative(np.expm1(np.negative(values, out=values), out=values), out=values)

    def gains(self, weights: Floats) -> Floats:
        """The expected weight of the voters that each channel reaches alone."""
        return self._chances.back(weights)

    def reached_at_random(self, budget: int) -> Floats:
        """Each voter's chance to get the message, if every set of `budget` channels is equally likely."""
        links = self.by_voter
        order = np.argsort(-self.degrees, kind="stable")
        degrees, starts = self.degrees[order], links.indptr[order]
        # The chance that so many of a voter's links so far are in the set, and that all of them failed.
        missed = np.zeros((min(budget, degrees[0]) + 1, self.voters))
        missed[0] = 1
        left = budget - np.arange(len(missed))[:, None]
        reached = np.zeros(self.voters)
        for rank, count in enumerate(np.searchsorted(-degrees, -np.arange(degrees[0]))):
            chance = links.data[starts[:count] + rank]
            chosen = missed[:, :count] * (left / (self.channels - rank))
            reached[order[:count]] += chosen.sum(axis=0) * chance
            missed[:, :count] -= chosen
            missed[1:, :count] += chosen[:-1] * (1 - chance)
        return reached


def check_size(channels: int, voters: int, links: int) -> None:
    sizes = {"channels": (channels, MOST_NODES), "voters": (voters, MOST_NODES), "links": (links, MOST_LINKS)}
    for what, (count, most) in sizes.items():
        if count > most:
            raise InputError(f"has {count:,} {what}; the limit is {most:,}")


def heavy_tailed(
    channels: int,
    voters: int,
    links: int,
    sway: float = 0.2,
    shield: float = 0.2,
    skew: float = 0.8,
    seed: int = 0,
) -> tuple[Any, Any]:
    """Made-up `sway` and `shield` matrices, with chances uniform from 0 to the given ones.

    Channels' audiences follow Zipf's law with exponent `skew`, and voters' appetites a Pareto law. Every
    voter has a link, so with as many links as voters the audiences are disjoint.
    """
    check_size(whole(channels, "channels", 1), whole(voters, "voters", 1), whole(links, "links"))
    if not voters <= links <= channels * voters:
        raise InputError(f"should be from {voters:,} to {channels * voters:,}, got {links:,}", "links")
    if not 0 <= skew <= 1.5:
        raise InputError(f"should be from 0 to 1.5, got {skew}", "skew")
    most = checked_chances(sway, "sway", 1), checked_chances(shield, "shield", 1)
    rng = np.random.default_rng(seed)
    popularity, appetite = np.arange(1, channels + 1) ** -float(skew), 1 + rng.pareto(2.5, voters)
    popularity, appetite = popularity / popularity.sum(), appetite / appetite.sum()
    cells = rng.choice(channels, voters, p=popularity) * voters + np.arange(voters)
    while len(cells) < links:
        # Channels get the missing links by popularity, as far as they have room. Repeats are drawn again.
        room = voters - np.bincount(cells // voters, minlength=channels)
        wanted = popularity * (room > 0)
        shares = np.minimum(rng.multinomial(links - len(cells), wanted / wanted.sum()), room)
        crowded = (shares > 0) & (room - shares < voters / 2)
        sparse_rows = np.arange(channels).repeat(shares * ~crowded)
        drawn = [cells, sparse_rows * voters + rng.choice(voters, len(sparse_rows), p=appetite)]
        cells.sort()
        for channel in np.flatnonzero(crowded):
            # Blind draws would take too long to find the last voters here, so they race on clocks.
            clocks = rng.exponential(size=voters) / appetite
            first, last = np.searchsorted(cells, [channel * voters, (channel + 1) * voters])
            clocks[cells[first:last] % voters] = np.inf
            drawn.append(channel * voters + np.argsort(clocks)[: shares[channel]])
        cells = np.sort(np.concatenate(drawn))
        cells = cells[np.append(True, np.diff(cells) > 0)]
    ends = np.divmod(np.sort(cells), voters)
    swaying, shielding = (
        sparse.csr_array((top * rng.random(links), ends), (channels, voters)) for top in most
    )
    return swaying, shielding
