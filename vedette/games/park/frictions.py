"""The ways in which a park differs from the game that its rangers plan with."""

from typing import Annotated

from pydantic import Field

from vedette.schema import Probability, Switches

_Minutes = Annotated[float, Field(ge=0, le=14_400)]
_Days = Annotated[float, Field(ge=0, le=3_650)]


class Frictions(Switches):
    """Each one is off unless it is given, and `false` switches it off again."""

    travel_minutes: _Minutes = 0.0
    """To walk one edge, for rangers and poachers."""
    shift_hours: Annotated[float, Field(gt=0, le=24)] | None = None
    """How much of the day a ranger works. Her shift starts at a random time."""
    return_to_post: bool = False
    """Each ranger keeps to one post, and turns back in time to end her shift there."""
    snare_find_chance: Probability = 0.0
    """For each snare in a cell, whenever a ranger enters it or starts a step there."""
    footprint_minutes: _Minutes = 0.0
    """How long a ranger can follow the tracks of a poacher on his way in."""
    encounter_chance: Probability = 0.0
    """Of a capture, when a ranger meets a poacher who is walking or watching."""

    flight_minutes: _Minutes = 0.0
    """To fly one edge."""
    endurance_minutes: Annotated[float, Field(ge=1, le=14_400)] | None = None
    """The time aloft on one charge, the flights out and back included."""
    charge_minutes: _Minutes = 0.0
    """On a charger, after every flight."""
    chargers: Annotated[int, Field(ge=1)] | None = None
    """For all the UAVs together, first come first served."""
    stagger_minutes: _Minutes = 0.0
    """Each morning, between one UAV's first launch and the next one's."""
    miss_chance: Probability = 0.0
    """That a sensor overlooks a poacher. If given, it is simulated in place of the theory's own."""
    false_alarms_per_hour: Annotated[float, Field(ge=0, le=60)] = 0.0
    """From each UAV on station."""
    misread_chance: Probability = 0.0
    """That a poacher takes an alert for a quiet sensor, or the reverse. It too replaces the theory's."""

    rest_days: Annotated[float, Field(ge=0, le=365)] = 0.0
    """The mean of a poacher's exponential rest between trips."""
    watch_minutes: _Minutes = 0.0
    """How long he lies hidden at his target before he strikes or flees."""
    spot_chance: Probability = 0.0
    """That he notices a ranger who is at his target while he watches."""
    attack_minutes: _Minutes = 0.0
    """To make a kill, set a snare or empty one. A ranger must arrive within it."""
    snare_hours: Annotated[float, Field(ge=0, le=720)] = 0.0
    """From setting a snare to its catch, which he comes back for. Without it he kills on the spot."""
    memory_days: _Days = 0.0
    """How long he shuns a cell where he was caught."""

    depletion_per_kill: Probability = 0.0
    """The share of a cell's animals that a kill removes. An attack succeeds as often as animals remain."""
    regrowth_days: _Days = 0.0
    """The time in which half of a cell's missing animals grow back. Without it none do."""
