"""A day's voters, and what becomes of them given the outages."""

from typing import NamedTuple

import numpy as np

from vedette.arrays import Bools, Floats, Ints, Rng
from vedette.games.polling.rules import HOUR, PollingRules


class Queues(NamedTuple):
    """What became of each voter. `joined` and `left` have a row for each try, with 0 for one not made."""

    bounds: Ints
    joined: Floats
    left: Floats
    """When she left the line: to vote, because she gave up, or because the polls closed on an outage."""
    voted: Bools

    def lost(self) -> Ints:
        """The voters of each precinct who never voted."""
        return np.diff(np.searchsorted(np.flatnonzero(~self.voted), self.bounds))

    def waits(self) -> Floats:
        """The minutes in line of each voter who voted, over both her tries."""
        waits: Floats = (self.left[0] - self.joined[0] + self.left[1] - self.joined[1])[self.voted]
        return waits

    def lengths(self, minutes: Floats) -> Ints:
        """How many stand in each precinct's line (rows) at each of these rising times."""
        count, width = len(self.bounds) - 1, len(minutes) + 1
        rows = width * np.repeat(np.arange(count), np.diff(self.bounds))
        came, went = (
            np.bincount((rows + np.searchsorted(minutes, times)).ravel(), minlength=count * width)
            for times in (self.joined, self.left)
        )
        return (came - went).reshape(count, width).cumsum(axis=1)[:, :-1]


class Voters:
    """All the chance in the queues of some precincts, drawn ahead so that any outages can be tried on it.

    A precinct may be listed several times, for independent days. Its voters lie between two of the `bounds`,
    in order of arrival. `comeback` is the share of the remaining day after which a voter who has given up
    tries again, or at least 1 if she does not.
    """

    def __init__(self, game: PollingRules, outcome: int, precincts: Ints, rng: Rng) -> None:
        from vedette.games.polling import kernels

        frictions, self._closing = game.frictions, game.closing
        self.stations, self.stopped = game.stations[outcome, precincts], game.stopped[outcome, precincts]
        self.bounds = np.append(0, game.ballots[outcome, precincts].cumsum())
        count = int(self.bounds[-1])
        gaps = rng.standard_exponential(count + len(precincts))
        self.arrivals = HOUR * kernels.arrival_times(gaps, self.bounds, game.arrived_by)
        self.service, self.comeback = np.zeros(count), np.ones(count)
        if frictions.service_minutes:
            self.service = rng.exponential(frictions.service_minutes, count)
        if frictions.patience_minutes is None:
            self.patience = np.full((2, count), np.inf)
        else:
            self.patience = rng.exponential(frictions.patience_minutes, (2, count))
        if frictions.return_chance:
            self.comeback = rng.random(count) / max(frictions.return_chance, 1e-300)

    def queue(self, outages: Floats, part: slice = slice(None)) -> Queues:
        """Play the day, at a run of the precincts or at all.

        `outages` has a row for each of those: when its stations stop and when they work again, which is
        infinite if that is not by closing. Two equal times are no outage.
        """
        from vedette.games.polling import kernels

        first, last, _ = part.indices(len(self.stations))
        own, bounds = slice(self.bounds[first], self.bounds[last]), self.bounds[first : last + 1]
        bounds = bounds - bounds[0]
        patience = np.ascontiguousarray(self.patience[:, own])
        drawn = self.arrivals[own], self.service[own], patience, self.comeback[own]
        places = bounds, self.stations[part], self.stopped[part], outages
        return Queues(bounds, *kernels.serve(*drawn, *places, self._closing))


def ballots_of(votes: Ints, lost: Ints, rng: Rng) -> Ints:
    """Each candidate's share of the lost votes. A voter's choice has no bearing on her luck in the line."""
    votes, lost = votes[lost > 0], lost[lost > 0]
    others, totals = votes.sum(axis=1), np.zeros(votes.shape[1], np.int64)
    for candidate, own in enumerate(votes.T):
        others = others - own
        drawn = rng.hypergeometric(own, others, lost)
        totals[candidate], lost = drawn.sum(), lost - drawn
    return totals
