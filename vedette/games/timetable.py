"""A day's flights, and a seeded made-up day."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from vedette.errors import InputError
from vedette.games.checks import whole

DAY = 24 * 60


@dataclass(frozen=True, eq=False)
class Timetable:
    """Times are minutes on each airport's own clock. An arrival on the next day is past 1,440."""

    origins: Sequence[str]
    destinations: Sequence[str]
    departures: ArrayLike
    arrivals: ArrayLike
    labels: Sequence[str] | None = None
    """Each departure as a roster should print it. `hh:mm` by default."""


def clock(minutes: float) -> str:
    """`07:05`, or `00:30+1` on the next day."""
    day, minute = divmod(int(minutes // 1), DAY)
    return f"{minute // 60:02}:{minute % 60:02}" + (f"{day:+}" if day else "")


def made_up_timetable(
    count: int, bases: Sequence[str], cities: int, layover: tuple[float, float], seed: int = 0
) -> Timetable:
    """`count` flights between the bases and other cities. The first half go out, and each has a way back."""
    if whole(count, "count", 2) % 2:
        raise InputError(f"should be even, since flights are made in pairs, got {count}", "count")
    rng, trips = np.random.default_rng([seed, 1]), count // 2
    city, base = rng.integers(whole(cities, "cities", 1), size=trips), rng.integers(len(bases), size=trips)
    length = 5 * rng.integers(10, 40, cities)[city]
    out = 5 * rng.integers(5 * 12, 16 * 12, trips)
    back = out + length + layover[0] + np.floor(rng.random(trips) * (layover[1] - layover[0]))
    homes, aways = [bases[at] for at in base], [f"city {at + 1}" for at in city]
    departures = np.append(out, back)
    return Timetable(homes + aways, aways + homes, departures, departures + np.tile(length, 2))
