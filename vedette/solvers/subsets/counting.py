"""Independent coins, conditioned on how many come up: the table of Algorithm 7 (Xu, 2019).

The table holds chances, where the thesis has sums of products of weights, so nothing overflows. It is kept
in blocks of about the square root of the coins, which makes every loop that short.
"""

from math import isqrt

import numpy as np

from vedette.arrays import Bools, Floats, Rng, draw_rows

_NEGLIGIBLE = 1e-100
"""Smaller chances become 0, since arithmetic that underflows is very slow."""


class Counting:
    """Coins that come up with `chances`, of which at most `most` may."""

    def __init__(self, chances: Floats, most: int) -> None:
        self._count = len(chances)
        width = min(128, isqrt(self._count) + 1)
        blocks = max(1, -(-self._count // width))
        self._chances = np.append(chances, np.zeros(blocks * width - self._count)).reshape(blocks, width).T
        # within[i, b, c] is the chance that c come up in block b from its coin i on.
        self._within = within = np.zeros((width + 1, blocks, width + 1))
        within[width, :, 0] = 1
        for coin in reversed(range(width)):
            chance = self._chances[coin, :, None]
            within[coin] = (1 - chance) * within[coin + 1]
            within[coin, :, 1:] += chance * within[coin + 1, :, :-1]
            _flush(within[coin])
        # across[b, c] is the chance that c come up from block b on.
        self._across = across = np.zeros((blocks + 1, most + 1))
        across[blocks, 0] = 1
        for block in reversed(range(blocks)):
            across[block] = _flush(np.convolve(across[block + 1], within[0, block])[: most + 1])
        self.totals: Floats = across[0]
        """The chance of each total, before any conditioning."""

    def marginals(self, factors: Floats) -> Floats:
        """Each coin's chance of coming up, when an outcome's chance is multiplied by its total's factor."""
        width, blocks = self._chances.shape
        inner = np.empty((blocks, width + 1))
        for block in range(blocks):
            padded = np.append(factors, np.zeros(width))
            inner[block] = np.correlate(padded, self._across[block + 1], "valid")
            factors = _flush(np.correlate(padded, self._within[0, block], "valid"))
        marginals = np.empty((width, blocks))
        for coin in range(width):
            chance = self._chances[coin, :, None]
            up = chance * inner[:, 1:]
            inner = up + (1 - chance) * inner[:, :-1]
            marginals[coin] = (up * self._within[coin + 1, :, : up.shape[1]]).sum(axis=1)
        return marginals.T.ravel()[: self._count]

    def draw(self, factors: Floats, size: int, rng: Rng) -> Bools:
        width, blocks = self._chances.shape
        running = np.cumsum(self.totals * factors)
        left = running.searchsorted(rng.random(size) * running[-1], "right")
        owed = np.empty((size, blocks), np.int64)
        for block in range(blocks):
            later = left[:, None] - np.arange(width + 1)
            weights = self._within[0, block] * self._across[block + 1].take(later, mode="clip") * (later >= 0)
            owed[:, block] = draw_rows(weights, rng)
            left -= owed[:, block]
        chosen = np.empty((size, blocks, width), bool)
        cells = owed + np.arange(blocks) * (width + 1)
        for coin in range(width):
            down = (1 - self._chances[coin, :, None]) * self._within[coin + 1]
            up = rng.random(cells.shape) * self._within[coin].take(cells) > down.take(cells)
            chosen[:, :, coin] = up
            cells -= up
        return chosen.reshape(size, -1)[:, : self._count]


def _flush(values: Floats) -> Floats:
    values[values < _NEGLIGIBLE] = 0
    return values
