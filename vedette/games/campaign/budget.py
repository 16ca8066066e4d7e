"""One side's budget, and the schedules that it allows.

A *schedule* has a row for each week, which lists that week's channels. Rows are padded with the number of
channels, which is also the action that passes.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product
from math import comb
from typing import Literal, TypeAlias

import numpy as np

from vedette.arrays import Array, Bools, Ints

Pace: TypeAlias = Literal["evenly", "early", "late"]
MANY = 1e18


@dataclass(frozen=True)
class Budget:
    """At most `weekly` channels in a week, and `total` in all weeks. Neither is more than can be spent."""

    channels: int
    weeks: int
    weekly: int
    total: int

    @classmethod
    def of(cls, channels: int, weeks: int, weekly: int, total: int | None) -> "Budget":
        weekly = min(weekly, channels, weekly if total is None else total)
        return cls(channels, weeks, weekly, weekly * weeks if total is None else min(total, weekly * weeks))

    @property
    def width(self) -> int:
        """The length of a schedule's rows, and the decisions in a week."""
        return max(1, self.weekly)

    @property
    def binds(self) -> bool:
        """Whether the total is too small to fill every week."""
        return self.total < self.weekly * self.weeks

    def idle(self, *count: int) -> Ints:
        """The schedule that picks nothing, or so many of them."""
        return np.full((*count, self.weeks, self.width), self.channels)

    def pack(self, picked: Bools) -> Ints:
        """The schedule of a table of weeks by channels."""
        schedule, (weeks, channels) = self.idle(), np.nonzero(picked)
        schedule[weeks, np.arange(len(weeks)) - np.searchsorted(weeks, weeks)] = channels
        return schedule

    def unpack(self, rows: Ints) -> Bools:
        """Whether each channel is picked, for a week's row, a schedule or any batch of them."""
        picked = np.zeros((*rows.shape[:-1], self.channels + 1), bool)
        np.put_along_axis(picked, rows, True, axis=-1)
        return picked[..., :-1]

    def paced(self, pace: Pace) -> Ints:
        """How many channels each week gets, if the whole total is spent at this pace."""
        if pace == "evenly":
            return np.diff(np.arange(self.weeks + 1) * self.total // self.weeks)
        early: Ints = np.clip(self.total - self.weekly * np.arange(self.weeks), 0, self.weekly)
        return early if pace == "early" else early[::-1]

    @cached_property
    def count(self) -> float:
        """How many schedules spend the whole total, or `MANY` if there are more."""
        sets = [float(min(comb(self.channels, size), int(MANY))) for size in range(self.weekly + 1)]
        ways: Array = np.ones(1)
        for _ in range(self.weeks):
            ways = np.minimum(np.convolve(ways, sets)[: self.total + 1], MANY)
        return float(ways[self.total])

    def every(self) -> Ints:
        """The schedules that spend the whole total. One more channel never hurts the side that picks it."""

        def rows(size: int) -> list[tuple[int, ...]]:
            padding = (self.channels,) * (self.width - size)
            return [chosen + padding for chosen in combinations(range(self.channels), size)]

        splits = self._splits(self.weeks, self.total)
        return np.array([schedule for sizes in splits for schedule in product(*map(rows, sizes))], np.int64)

    def _splits(self, weeks: int, total: int) -> Iterator[tuple[int, ...]]:
        if not weeks:
            yield ()
            return
        for first in range(max(0, total - self.weekly * (weeks - 1)), min(total, self.weekly) + 1):
            yield from ((first, *rest) for rest in self._splits(weeks - 1, total - first))
