"""Air marshals fly round trips, and the attacker strikes one flight (Xu, 2019, section 9.3)."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from vedette.arrays import Array, Bools, Ints, Observations, Rng, frozen
from vedette.errors import InputError, choose, unknown
from vedette.games.base import DefenderTurn, Scene, Shape
from vedette.games.checks import finite, whole
from vedette.games.leakage import Leakage, LeakageLike
from vedette.games.payoffs import Payoffs
from vedette.games.timetable import Timetable, clock
from vedette.games.tours import MOST_LINKS, TourGame


class FlightsGame(TourGame):
    """A marshal flies from a base and back on the reverse leg, leaving within `layover_minutes` of landing.

    `payoffs` has a row for each flight of the timetable. Between two bases, the one listed first is home.
    Flights in no round trip are left out. A day has an outbound and a return flight for each marshal.
    """

    kind = "flights"
    stops = 2
    may_idle = True
    may_share = False

    def __init__(
        self,
        payoffs: Payoffs,
        timetable: Timetable,
        marshals: int,
        bases: Iterable[str],
        layover_minutes: Sequence[float],
        *,
        attack_legs: Iterable[str] = ("outbound", "return"),
        leakage: LeakageLike = None,
    ) -> None:
        count = len(payoffs)
        if not count == len(timetable.origins) == len(timetable.destinations):
            raise InputError(
                f"should have an origin and a destination for each of {count} flights", "timetable"
            )
        departures = finite(timetable.departures, "departure", count)
        arrivals = finite(timetable.arrivals, "arrival", count)
        self.bases, self.layover = list(map(str, bases)), layover(layover_minutes)
        city_pair, outbound = self._city_pairs(timetable)
        # A layover starts when the outbound flight lands, and ends when the return flight leaves.
        turns = np.where(outbound, arrivals, departures)
        trips = self._round_trips(city_pair, outbound, turns)
        kept = np.unique(trips)
        self.left_out = payoffs.names.where(~np.isin(np.arange(count), kept))
        self.off_base = int((city_pair < 0).sum())
        """How many of the flights left out touch no base."""

        self.payoffs = payoffs.take(kept)
        self.names = self.payoffs.names
        self.origins, self.destinations = (
            [str(airports[at]) for at in kept] for airports in (timetable.origins, timetable.destinations)
        )
        self.labels = [timetable.labels[at] if timetable.labels else clock(departures[at]) for at in kept]
        self.times, self.arrivals = frozen(departures[kept]), frozen(arrivals[kept])
        self.outbound: Bools = frozen(outbound[kept], bool)
        self.stop_of = frozen(~self.outbound, np.int64)
        self.city_pair: Ints = frozen(np.unique(city_pair[kept], return_inverse=True)[1], np.int64)
        self.rank: Ints = frozen(np.argsort(np.lexsort((turns[kept], self.city_pair))), np.int64)
        """The order by city pair, then by the time at the far airport. Matchings never need to cross it."""
        self.trips: Ints = frozen(kept.searchsorted(trips), np.int64)
        flights, outside = np.arange(len(kept)), np.full(len(kept), len(kept))
        starts, ends = np.column_stack([outside, flights]), np.column_stack([flights, outside])
        self.links = frozen(
            np.concatenate([self.trips, starts[self.outbound], ends[~self.outbound]]), np.int64
        )
        most = int(min(self.outbound.sum(), (~self.outbound).sum()))
        self.marshals = self.resources = min(whole(marshals, "marshals"), most)

        legs = [choose("leg", leg, {"outbound": True, "return": False}, "attack_legs") for leg in attack_legs]
        if not legs:
            raise InputError("should list 'outbound', 'return' or both", "attack_legs")
        self.attackable = frozen(np.isin(self.outbound, legs), bool)
        self.agenda, self.known_from = flights[None], np.zeros(len(kept), np.int64)
        model = leakage.get("model") if isinstance(leakage, Mapping) else getattr(leakage, "model", None)
        self.leakage = Leakage.of(
            leakage, self.names, self.outbound if model == "watched" else None, self.timing
        )

    def _city_pairs(self, timetable: Timetable) -> tuple[Ints, Bools]:
        """A number for each flight's pair of airports, or -1 if it touches no base; and its direction."""
        airports = dict.fromkeys(map(str, [*timetable.origins, *timetable.destinations]))
        if not self.bases:
            raise InputError("should list at least one airport", "bases")
        for base in self.bases:
            if base not in airports:
                raise InputError(unknown("airport", base, airports), "bases")
        order = {airport: at for at, airport in enumerate(dict.fromkeys([*self.bases, *airports]))}
        origin, destination = (
            np.array([order[str(airport)] for airport in ends])
            for ends in (timetable.origins, timetable.destinations)
        )
        home, away = np.minimum(origin, destination), np.maximum(origin, destination)
        return np.where(home < len(set(self.bases)), home * len(order) + away, -1), origin < destination

    def _round_trips(self, city_pair: Ints, outbound: Bools, turns: Array) -> Ints:
        order = np.lexsort((turns, city_pair))
        out, back = (order[(city_pair[order] >= 0) & (outbound[order] == way)] for way in (True, False))
        # Complex numbers sort by their real part first, which keeps each search within one city pair.
        leaving, landing = (city_pair[side] + 1j * turns[side] for side in (back, out))
        first = leaving.searchsorted(landing + 1j * (self.layover[0] - 1e-6))
        counts = leaving.searchsorted(landing + 1j * (self.layover[1] + 1e-6)) - first
        if not 0 < counts.sum() <= MOST_LINKS:
            cause = f"allows {counts.sum():,} round trips; the limit is {MOST_LINKS:,}"
            none = "no flight from a base has a flight back within these minutes of landing"
            raise InputError(cause if counts.any() else none, "layover_minutes")
        returns = np.arange(counts.sum()) + np.repeat(first - (counts.cumsum() - counts), counts)
        return np.column_stack([np.repeat(out, counts), back[returns]])

    def ordered(self, days: Array) -> Array:
        """The same flights, with the marshals in order and each city pair matched first in, first out."""
        ranks = np.sort(np.append(self.rank, self.outside)[days], axis=-2)
        flights: Array = np.append(np.argsort(self.rank), self.outside).astype(np.int32)[ranks]
        return flights

    def summary(self) -> dict[str, Any]:
        return {
            "flights": len(self.names),
            "flights_left_out": len(self.left_out),
            "city_pairs": int(self.city_pair.max()) + 1,
            "round_trips": len(self.trips),
            "marshals": self.marshals,
            **super().summary(),
        }

    @cached_property
    def partners(self) -> Ints:
        """The flights that each can be paired with. Short rows, and a last one, are padded with `outside`."""
        pairs = np.concatenate([self.trips, self.trips[:, ::-1]])
        own, other = pairs[np.argsort(pairs[:, 0], kind="stable")].T
        slots = np.arange(len(own)) - own.searchsorted(own)
        partners = np.full((self.outside + 1, slots.max() + 1), self.outside)
        partners[own, slots] = other
        return partners

    def defender_shape(self) -> Shape:
        return Shape(max(1, 2 * self.marshals), self.outside + 1, 2 * self.outside + 2)

    def defend(self, size: int, rng: Rng) -> DefenderTurn:
        return _Booking(self, size)

    def scene(self, day: Array, target: int) -> Scene:
        marks = ["marshal" if covered else "" for covered in self.covered(day[None])[0]]
        return Scene(self.names, marks, [target], legend=["marshal"])

    def write_day(self, day: Array) -> dict[str, Any]:
        return {"cover": [self.names[at] for at in self.ordered(day).ravel().tolist() if at < self.outside]}

    def read_day(self, cover: Sequence[str]) -> Array:
        """The day on which exactly the named flights are covered."""
        flights = np.array(self.names.select(cover), np.int64)
        out, back = flights[self.outbound[flights]], flights[~self.outbound[flights]]
        if len(out) != len(back):
            raise InputError(f"has {len(out)} flight(s) out and {len(back)} back")
        if len(out) > self.marshals:
            raise InputError(f"has {len(out)} round trip(s), but there are {self.marshals} marshal(s)")
        day = np.full((self.marshals, 2), self.outside)
        day[: len(out)] = np.column_stack([out, back])
        day = self.ordered(day)
        for first, second in day[: len(out)][self.link(*day[: len(out)].T) < 0][:1].tolist():
            pair = f"{self.names[first]!r} and {self.names[second]!r}"
            raise InputError(f"cannot be split into round trips: {pair} do not connect")
        return day

    def roster(self, days: Array) -> tuple[Sequence[str], Iterator[Sequence[Any]]]:
        rows = (
            (
                day,
                f"marshal {number}",
                self.names[at],
                leg,
                self.origins[at],
                self.destinations[at],
                self.labels[at],
            )
            for day, trips in enumerate(days, 1)
            for number, trip in enumerate(self.ordered(trips).tolist(), 1)
            for leg, at in zip(("outbound", "return"), trip, strict=True)
            if at < self.outside
        )
        return ("day", "resource", "location", "leg", "origin", "destination", "departure"), rows


def layover(minutes: Sequence[float]) -> tuple[float, float]:
    """The shortest and the longest wait for a flight back."""
    window = finite(minutes, "layover_minutes")
    if window.shape != (2,) or not 0 <= window[0] <= window[1]:
        cause = f"should be the shortest and the longest wait, such as [45, 300], got {window.tolist()}"
        raise InputError(cause, "layover_minutes")
    return float(window[0]), float(window[1])


class _Booking(DefenderTurn):
    """For each marshal she picks a flight out, or passes, and then a flight back.

    She observes the flights taken, the flight just taken out (one-hot), whether the next pick is a
    return, and the share of steps gone.
    """

    def __init__(self, game: FlightsGame, size: int) -> None:
        super().__init__(size)
        self._game, self._rows = game, np.arange(size)
        self._days = np.full((size, max(1, game.marshals), 2), game.outside, np.int32)
        self._taken = np.zeros((size, game.outside + 1), bool)
        self._taken[:, -1] = True
        ways_back = np.bincount(game.trips[:, 0], minlength=game.outside + 1).astype(np.int32)
        self._ways_back = np.tile(ways_back * bool(game.marshals), (size, 1))

    def observe(self) -> Observations:
        count = self._game.outside
        seen = np.zeros((self.size, 2 * count + 2), np.float32)
        seen[:, :count] = self._taken[:, :-1]
        if self.step % 2:
            seen[self._rows, count + self._days[:, self.step // 2, 0]] = 1
            seen[:, -2] = 1
        seen[:, -1] = self.step / self._days[0].size
        return seen

    def _legal(self) -> Bools:
        if not self.step % 2:
            legal: Bools = (self._ways_back > 0) & ~self._taken
            legal[:, -1] = True
            return legal
        out = self._days[:, self.step // 2, 0]
        legal = np.zeros_like(self._taken)
        legal[self._rows[:, None], self._game.partners[out]] = True
        legal &= ~self._taken
        legal[:, -1] = out == self._game.outside
        return legal

    def _move(self, actions: Ints) -> None:
        self._days[:, self.step // 2, self.step % 2] = actions
        self._taken[self._rows, actions] = True
        if self.step % 2:
            self._ways_back[self._rows[:, None], self._game.partners[actions]] -= 1

    def days(self) -> Array:
        return self._days[:, : self._game.marshals].copy()
