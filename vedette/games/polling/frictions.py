"""The ways in which an election day differs from the `precincts` game."""

from typing import Annotated

from pydantic import Field

from vedette.schema import Probability, Switches

_MOST_MINUTES = 14_400
_Minutes = Annotated[float, Field(ge=0, le=_MOST_MINUTES)]


class Frictions(Switches):
    """Each one is off unless it is given, and `false` switches it off again."""

    service_minutes: _Minutes = 0.0
    """The mean of an exponential time to vote."""
    voters_per_station: Annotated[float, Field(ge=1, le=1e9)] | None = None
    """A precinct has a station for each that many ballots, rounded up. Without it, one for each ballot."""
    patience_minutes: Annotated[float, Field(gt=0, le=_MOST_MINUTES)] | None = None
    """The mean of an exponential wait before giving up."""
    return_chance: Probability = 0.0
    """Of one more try after giving up, at a time that is uniform over the rest of the day."""
    arrivals: list[Annotated[float, Field(ge=0, le=1e12)]] | None = None
    """A weight for each hour."""
    outage_share: Probability = 1.0
    """The share of a precinct's stations that an attack stops, to the nearest whole station."""
    notice_minutes: _Minutes = 0.0
    """From an attack until the defender knows of the outage."""
    travel_minutes: _Minutes = 0.0
    """From sending a crew until it is there."""
    repair_minutes: _Minutes = 0.0
    """From a crew's arrival until the stations work."""
