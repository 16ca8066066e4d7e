"""The park as a game that can be played."""

from collections.abc import Mapping

from vedette.arrays import Rng
from vedette.games.base import State, Terms
from vedette.games.park.rules import ParkRules
from vedette.games.park.world.state import ParkState


class ParkGame(ParkRules):
    """A `SensorsGame` or `RoutesGame`, played in continuous time with `frictions`.

    A round is one poacher's trip. A day is a row of orders: each ranger's cell at each step, each UAV's
    station, and each UAV's and camera's signal. `OFF` marks whatever stays at home.

    The plan spans `day_hours` around noon. A `sensors` plan has no steps of its own, so `steps` says how
    often rangers search their cell and how often a baseline moves. `trail_minutes` replaces the travel
    time of some edges: a NetworkX graph whose edges have `minutes`, or rows of two cells and a time.
    """

    def begin(self, size: int, rng: Rng, terms: Terms) -> State:
        return ParkState(self, rng, terms)

    def figures(self, counts: Mapping[str, float]) -> dict[str, float | None]:
        """A poacher who plans by the theory's game fills in `theory`."""
        totals = {name: counts[name] for name in ("days", "captures", "snares_removed", "animals_lost")}
        minutes = counts["response_minutes"] / counts["responses"] if counts["responses"] else None
        return {"theory": None, **totals, "response_minutes": minutes}
