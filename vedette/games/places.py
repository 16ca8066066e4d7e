"""Observations as a row of features for each place on a map."""

import numpy as np

from vedette.arrays import Array, Observations
from vedette.games.payoffs import Payoffs
from vedette.games.scale import span


def stakes_by_place(payoffs: Payoffs) -> Array:
    """The four payoffs of each place, with each side's running from 0 to 1."""
    extents = [payoffs.extent(with_zero=True)] * 2 + [payoffs.attacker_extent(with_zero=True)] * 2
    pairs = zip(payoffs.columns(), extents, strict=True)
    return np.column_stack([(column - low) / span(low, high) for column, (low, high) in pairs])


def by_place(fixed: Array, observations: Array, layers: int) -> Observations:
    """For each episode and place: the `fixed` features, the observed layers, and whatever else is observed.

    An observation starts with `layers` runs of one number for each place. The rest is the same at all places.
    """
    size, (count, width) = len(observations), fixed.shape
    split = layers * count
    rows = np.empty((size, count, width + layers + observations.shape[1] - split), np.float32)
    rows[:, :, :width] = fixed
    rows[:, :, width : width + layers] = observations[:, :split].reshape(size, layers, count).swapaxes(1, 2)
    rows[:, :, width + layers :] = observations[:, None, split:]
    return rows


def gathered(marks: Array, places: Array, count: int) -> Array:
    """Marks over targets (columns) as marks over the `count` places where those targets are."""
    found = np.zeros((len(marks), count), np.float32)
    rows, columns = np.nonzero(marks)
    found[rows, places[columns]] = 1
    return found
