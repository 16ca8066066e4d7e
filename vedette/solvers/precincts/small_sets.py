"""Listing and counting the subsets of up to a given size."""

from collections.abc import Sequence
from itertools import combinations
from math import comb


def subsets(things: Sequence[int], most: int) -> list[tuple[int, ...]]:
    return [subset for size in range(min(most, len(things)) + 1) for subset in combinations(things, size)]


def count_subsets(things: int, most: int, limit: int) -> int:
    """How many sets of at most `most` things there are, counted until it passes `limit`."""
    total = 0
    for size in range(min(most, things) + 1):
        if (total := total + comb(things, size)) > limit:
            break
    return total
