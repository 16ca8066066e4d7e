"""Independent sampling without replacement (Xu, 2019, section 8.3.2), and the form of Theorem 8.3.2."""

import numpy as np

from vedette.arrays import Bools, Floats, Rng
from vedette.games.mixture import Mixture
from vedette.solvers.subsets.sampler import SPECK, Sampler, filled, from_codes

MOST_ENUMERATED = 16


class Independent(Sampler):
    """Each guard in turn takes a target that is still free, in proportion to its wanted coverage.

    That evens coverage out, so the result is not the coverage that was asked for.
    """

    name = "independent"
    keeps_coverage = False

    def __init__(self, wanted: Floats, resources: int) -> None:
        super().__init__(wanted, resources)
        self._sure, draws = self._plan(resources)
        self._free = np.flatnonzero((wanted > SPECK) & ~self._sure)
        self._draws = min(draws, len(self._free))
        self.guards = int(self._sure.sum()) + self._draws

    def _plan(self, resources: int) -> tuple[Bools, int]:
        """The targets that are always covered, and how many others are drawn."""
        return np.zeros(len(self.wanted), bool), resources

    def draw(self, size: int, rng: Rng) -> Bools:
        chosen = np.zeros((size, len(self._free)), bool)
        if self._draws:
            # The first to finish a race of exponential clocks are a draw without replacement.
            times = rng.standard_exponential(chosen.shape) / self.wanted[self._free]
            np.put_along_axis(chosen, times.argpartition(self._draws - 1)[:, : self._draws], True, axis=1)
        return filled(self._sure, self._free, chosen)

    def _enumerate(self) -> Mixture | None:
        count = len(self._free)
        if self._draws in (0, count):
            return Mixture(filled(self._sure, self._free, np.full((1, count), self._draws > 0)))
        if count > MOST_ENUMERATED:
            return None
        bits, chances = 1 << np.arange(count), np.eye(1, 2**count).ravel()
        for _ in range(self._draws):
            codes = np.flatnonzero(chances)[:, None]
            weights = (codes & bits == 0) * self.wanted[self._free]
            moves = chances[codes] * weights / weights.sum(axis=1, keepdims=True)
            chances = np.bincount((codes | bits).ravel(), moves.ravel()).astype(float)
        return from_codes(self._sure, self._free, chances)


class ScaledIndependent(Independent):
    """Uses more guards than the budget, so that no sight of one target lowers another's coverage below plan.

    By Lemma 19, d draws keep a share (d - 2)/(d - 1) - 1/e of the coverage whatever is seen. Coverage is
    scaled up by the inverse, and targets that reach 1 are always covered. It takes the d that needs the
    fewest guards.
    """

    name = "independent-scaled"

    def _plan(self, resources: int) -> tuple[Bools, int]:
        rising = np.sort(self.wanted[self.wanted > SPECK])
        draws = np.arange(3, len(rising) + 4)
        kept = (draws - 2) / (draws - 1) - 1 / np.e
        drawn = rising.searchsorted(kept)
        enough = np.append(0.0, np.cumsum(rising))[drawn] / kept <= draws
        best = np.where(enough, len(rising) - drawn + np.minimum(draws, drawn), np.inf).argmin()
        return self.wanted >= kept[best], int(draws[best])
