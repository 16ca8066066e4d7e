"""Comb sampling for round trips, plain and with the city pairs shuffled.

The outbound flights' coverage is laid along one line, and the return flights' along another, both in
order of time. Teeth one apart then meet a legal trip each, because a matching never needs to cross.
"""

from functools import cached_property

import numpy as np

from vedette.arrays import Array, Floats, Ints, Rng
from vedette.games.flights import FlightsGame
from vedette.games.mixture import Mixture
from vedette.solvers.leakage.joint import Joints
from vedette.solvers.sampling import entropy_of
from vedette.solvers.tours.flows import through
from vedette.solvers.tours.strategy import MOST_LISTED, ListedTours, TourStrategy


def flow_of(game: FlightsGame, trips: Floats) -> Floats:
    """The amount on every link, from the amount on each round trip."""
    load = np.bincount(game.trips.ravel(), np.repeat(trips, 2), game.outside)
    return np.concatenate([trips, load[game.outbound], load[~game.outbound]])


class Comb(TourStrategy):
    game: FlightsGame
    sampler = "comb"

    def __init__(self, game: FlightsGame, flow: Floats, source: TourStrategy | None = None) -> None:
        self.game, self.source = game, source
        trips = flow[: len(game.trips)]
        # Lengths are whole numbers, so that rounding can never pair two flights that do not connect.
        self._unit = min(2**50, 2 ** (61 - game.marshals.bit_length()))
        excess = max(1.0, through(game, flow_of(game, trips)).max(), trips.sum() / max(game.marshals, 1e-300))
        ticks = (trips * (self._unit * (1 - 1e-14) / excess)).astype(np.int64)
        self.flow = flow_of(game, ticks / self._unit)
        load = through(game, self.flow)
        self.coverage = np.where(load > 1 - 1e-12, 1.0, load)
        lengths = np.zeros(game.outside, np.int64)
        np.add.at(lengths, game.trips, ticks[:, None])
        order = np.argsort(game.rank)
        self._flights = [np.append(order[game.outbound[order] == way], game.outside) for way in (True, False)]
        self._ends = [lengths[flights[:-1]].cumsum() for flights in self._flights]
        self._pairs = np.zeros(game.city_pair.max() + 1, np.int64)
        np.add.at(self._pairs, game.city_pair[game.trips[:, 0]], ticks)

    def _under(self, teeth: Ints) -> Array:
        lines = zip(self._flights, self._ends, strict=True)
        days = np.stack([flights[ends.searchsorted(teeth, "right")] for flights, ends in lines], axis=-1)
        return days.astype(np.int32)

    def _days(self, offsets: Ints) -> Array:
        return self._under(offsets[:, None] + self._unit * np.arange(self.game.marshals))

    def draw(self, size: int, rng: Rng) -> Array:
        return self._days(rng.integers(self._unit, size=size))

    @cached_property
    def _pieces(self) -> tuple[Ints, Floats]:
        """An offset for each day that the comb can give, and its chance."""
        cuts = np.unique(np.concatenate([[0], *self._ends]) % self._unit)
        chances = np.diff(cuts, append=self._unit) / self._unit
        return cuts[chances > 1e-12], chances[chances > 1e-12]

    @property
    def entropy(self) -> float | None:
        return entropy_of(self._pieces[1] / self._pieces[1].sum())

    def joints(self, passes: float) -> Joints | None:
        offsets, chances = self._pieces
        if len(offsets) * self.game.outside > MOST_LISTED:
            return None
        return ListedTours(self.game, Mixture(self._days(offsets), chances)).joints(passes)


class ShuffledComb(Comb):
    """Each day the city pairs are laid along the comb in a new random order."""

    sampler = "shuffled-comb"

    @property
    def entropy(self) -> float | None:
        return None

    def joints(self, passes: float) -> Joints | None:
        return None

    def draw(self, size: int, rng: Rng) -> Array:
        used, unit = np.flatnonzero(self._pairs), self._unit
        order = rng.permuted(np.tile(used, (size, 1)), axis=1)
        lengths = self._pairs[order]
        starts = lengths.cumsum(axis=1) - lengths
        offsets = rng.integers(unit, size=(size, 1))
        teeth = offsets + unit * np.arange(self.game.marshals)
        counts = (lengths - (offsets - starts) % unit + unit - 1) // unit
        busy = np.arange(self.game.marshals) < counts.sum(axis=1, keepdims=True)
        # Each tooth moves to the same spot in its city pair's own stretch of the unshuffled line.
        teeth[busy] += np.repeat(
            ((self._pairs.cumsum() - self._pairs)[order] - starts).ravel(), counts.ravel()
        )
        return self._under(teeth)


def uniform(game: FlightsGame) -> Comb:
    """Marshals spread over the round trips as evenly as the flights' connections allow."""
    trips = 1 / np.bincount(game.trips.ravel())[game.trips].max(axis=1)
    return Comb(game, flow_of(game, trips))
