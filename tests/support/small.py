"""Hypothesis strategies for small games. Few distinct numbers make ties and zeros common."""

from itertools import combinations

from hypothesis import strategies as st

from vedette.games.payoffs import Payoffs


@st.composite
def payoffs(draw, most=5, least=1, zero_sum=None, signed=True):
    """With `signed`, gains are at least 0 and losses at most 0. Otherwise only their order holds."""
    count = draw(st.integers(least, most))

    def side():
        numbers = st.lists(st.integers(0, 5), min_size=count, max_size=count)
        shifts = [0] * count if signed else [shift - 2 for shift in draw(numbers)]
        return [
            [shift + sign * x for shift, x in zip(shifts, draw(numbers), strict=True)] for sign in (-1, 1)
        ]

    uncovered, covered = side()
    if draw(st.booleans()) if zero_sum is None else zero_sum:
        return Payoffs(covered, uncovered)
    return Payoffs(covered, uncovered, *side())


@st.composite
def edges(draw, count):
    return [pair for pair in combinations(range(count), 2) if draw(st.booleans())]


def subsets(things, most):
    """Every tuple of at most `most` of the things."""
    things = list(things)
    return [subset for size in range(min(most, len(things)) + 1) for subset in combinations(things, size)]
