"""Listing every day of a small game."""

import numpy as np

from vedette.arrays import Array
from vedette.games.tours import TourGame

_MOST_BYTES = 2**25


def every_day(game: TourGame, most: int) -> Array | None:
    """One day for each set of targets that can be covered, or None if there are more than about `most`."""
    days = np.full((1, game.resources, game.stops), game.outside, np.int32)
    tours = _every_tour(game, most) if game.resources else days[:0]
    if tours is None or len(tours) * game.outside > _MOST_BYTES:
        return None
    own, sets = (np.packbits(game.covered(some), axis=1) for some in (tours, days))
    for resource in range(game.resources):
        if len(sets) * own.size > _MOST_BYTES or len(sets) * len(own) > 50 * most:
            return None
        old, new = np.nonzero(game.may_share | ~(sets[:, None] & own).any(axis=2))
        grown = np.vstack([sets[: len(sets) * game.may_idle], sets[old] | own[new]])
        first = np.sort(np.unique(grown.view(f"V{grown.shape[1]}").ravel(), return_index=True)[1])
        if len(first) > most:
            return None
        kept = days[: len(days) * game.may_idle]
        added = first[len(kept) :] - len(kept)
        days = days[old[added]]
        days[:, resource] = tours[new[added], 0]
        days, sets = np.concatenate([kept, days]), grown[first]
    return days


def _every_tour(game: TourGame, most: int) -> Array | None:
    """Each tour, as a day of one resource."""
    tails, heads = game.links[np.argsort(game.links[:, 0], kind="stable")].T
    tours = np.full((1, 1), game.outside)
    for _ in range(game.stops):
        first = tails.searchsorted(tours[:, -1])
        counts = tails.searchsorted(tours[:, -1], "right") - first
        if counts.sum() > most:
            return None
        taken = np.arange(counts.sum()) + np.repeat(first - (counts.cumsum() - counts), counts)
        tours = np.column_stack([np.repeat(tours, counts, axis=0), heads[taken]])
    return tours[:, None, 1:].astype(np.int32)
