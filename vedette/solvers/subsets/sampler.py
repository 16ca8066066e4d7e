"""What a sampler of subsets provides, and the one that draws from a list."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from vedette.arrays import Array, Bools, Floats, Ints, Rng
from vedette.games.mixture import Mixture
from vedette.solvers.leakage.joint import Joints, ListedJoints, fitting_sample
from vedette.solvers.sampling import SamplerReport, entropy_of, sampler_report

SPECK = 1e-12
"""Coverage this close to 0 or 1 is taken to be that."""


class Sampler(ABC):
    """A distribution over days, each a boolean for every target, made to have the `wanted` coverage."""

    name: str
    keeps_coverage = True
    effort = 1
    """Roughly the work of a draw for each target, which sets the size of a sample to fit on."""

    def __init__(self, wanted: Floats, resources: int) -> None:
        self.wanted, self.resources = wanted, resources
        self.guards = resources
        """The most targets that a day covers."""

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in self.__dict__.items() if key not in ("_sample", "_listed")}

    @abstractmethod
    def draw(self, size: int, rng: Rng) -> Bools: ...

    def _enumerate(self) -> Mixture | None:
        return None

    @cached_property
    def distribution(self) -> Mixture | None:
        """Every day with its probability, where they can be listed."""
        return self._enumerate()

    @cached_property
    def _sample(self) -> Bools:
        return fitting_sample(self.draw, len(self.wanted), self.effort)

    @cached_property
    def _listed(self) -> ListedJoints:
        listed = self.distribution
        return (
            ListedJoints(self._sample) if listed is None else ListedJoints(listed.days, listed.probabilities)
        )

    def joints(self, widest: int, looks: int = 1, tick: Callable[[], None] = lambda: None) -> Joints:
        """The joints for that many looks, each at up to `widest` targets. A slow one calls `tick`."""
        return self._listed

    def closed(self, widest: int, looks: int = 1) -> bool:
        """Whether those joints are exact, and not from a sample."""
        return self.distribution is not None

    @property
    def sample_size(self) -> int:
        return len(self._sample)

    @property
    def exact(self) -> bool:
        """Whether `coverage` is exact, and not from a sample."""
        return self.keeps_coverage or self.distribution is not None

    @property
    def coverage(self) -> Floats:
        return self.wanted if self.keeps_coverage else np.clip(self._listed.coverage, 0, 1)

    def entropy(self) -> float | None:
        """In nats. None where it has no closed form."""
        return None if self.distribution is None else entropy_of(self.distribution.probabilities)

    @cached_property
    def report(self) -> SamplerReport:
        coverage = self.coverage if self.exact else None
        report = sampler_report(self.name, self.wanted, self.draw, coverage, self.entropy(), self.effort)
        return report._replace(over_budget=max(0, self.guards - self.resources))


class Support(Sampler):
    """Draws from listed days."""

    name = "support"

    def __init__(self, mixture: Mixture, wanted: Floats | None = None, name: str = "support") -> None:
        self.mixture, self.name = mixture, name
        self._coverage = np.clip(mixture.mean(), 0, 1)
        super().__init__(self._coverage if wanted is None else wanted, int(mixture.days.sum(axis=1).max()))

    def draw(self, size: int, rng: Rng) -> Bools:
        return self.mixture.draw(size, rng)

    def _enumerate(self) -> Mixture:
        return self.mixture

    @property
    def coverage(self) -> Floats:
        return self._coverage


def split(wanted: Floats) -> tuple[Bools, Ints]:
    """The targets that are always covered, and the indices of those that chance decides."""
    sure = wanted >= 1 - SPECK
    return sure, np.flatnonzero((wanted > SPECK) & ~sure)


def filled(sure: Bools, free: Ints, chosen: Bools) -> Bools:
    """Whole days, from what was chosen among the `free` targets."""
    days = np.tile(sure, (len(chosen), 1))
    days[:, free] = chosen
    return days


def from_codes(sure: Bools, free: Ints, probabilities: Array) -> Mixture:
    """The distribution in which entry `c` is the chance of the free targets given by the bits of `c`."""
    codes = np.flatnonzero(probabilities)
    return Mixture(filled(sure, free, codes[:, None] >> np.arange(len(free)) & 1 > 0), probabilities[codes])
