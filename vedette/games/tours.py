"""Games in which each resource tours a few targets in order of time: patrol routes and round trips."""

from functools import cached_property

import numpy as np

from vedette.arrays import Array, Bools, Ints
from vedette.games.stakeout import StakeoutGame

MOST_LINKS = 5_000_000


class TourGame(StakeoutGame):
    """A day has a row for each resource: the targets that it covers, in order. `outside` pads an idle one."""

    resources: int
    stops: int
    """The targets in one tour."""
    stop_of: Ints
    """At which of its stops a tour can cover each target."""
    links: Ints
    """The pairs of targets that can follow each other. Tours start and end `outside`."""
    may_idle: bool
    may_share: bool
    """Whether two resources may be on one target."""

    def covered(self, days: Array) -> Bools:
        """Whether each target (columns) is covered on each day."""
        covered = np.zeros((len(days), self.outside + 1), bool)
        covered[np.arange(len(days))[:, None, None], days] = True
        return covered[:, :-1]

    def caught(self, days: Array, struck: Ints) -> Bools:
        caught: Bools = (days == struck[:, None, None]).any(axis=(1, 2))
        return caught

    @cached_property
    def _link_codes(self) -> tuple[Ints, Ints]:
        codes = self.links[:, 0] * (self.outside + 1) + self.links[:, 1]
        order = np.argsort(codes)
        return codes[order], order

    def link(self, tails: Array, heads: Array) -> Ints:
        """The index of each link, or -1 where the head cannot follow the tail."""
        codes, order = self._link_codes
        wanted = np.asarray(tails, np.int64) * (self.outside + 1) + heads
        at = np.minimum(codes.searchsorted(wanted), len(codes) - 1)
        return np.where(codes[at] == wanted, order[at], -1)

    def legs(self, days: Array) -> Ints:
        """The links that each tour takes, from outside to outside."""
        padded = np.pad(days, [(0, 0)] * (days.ndim - 1) + [(1, 1)], constant_values=self.outside)
        return self.link(padded[..., :-1], padded[..., 1:])
