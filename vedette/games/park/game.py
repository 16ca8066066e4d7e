"""The park as a game that can be played."""

from collections.abc import Mapping

from vedette.arrays import Rng
from vedette.games.base import State, Terms
from vedette.games.park.rules import ParkRules
from vedette.games.park.world.state import ParkState

_COUNTED = ("captures", "snares_removed", "animals_lost")
_MONTH = 30


class ParkGame(ParkRules):
    """A `SensorsGame`, `RoutesGame` or `TeamRoutesGame`, played in continuous time with `frictions`.

    A round is one poacher's trip. A day is a row of orders: each ranger's cell at each step, each UAV's
    station, and each UAV's and camera's signal. `OFF` marks whatever stays at home.

    The plan spans `day_hours` around noon. A `sensors` plan has no steps of its own, so `steps` says how
    often rangers search their cell and how often a baseline moves. `trail_minutes` replaces the travel
    time of some edges: a NetworkX graph whose edges have `minutes`, or rows of two cells and a time.
    `frictions=False` also switches off the terrain's own travel times. With `day_hours=None`, routes that
    have `step_minutes` set the length of the day.
    """

    def begin(self, size: int, rng: Rng, terms: Terms) -> State:
        return ParkState(self, rng, terms)

    def caveats(self) -> list[str]:
        return self.theory.game.caveats()

    def caveat_figures(self) -> dict[str, float]:
        return self.theory.game.caveat_figures()

    def figures(self, counts: Mapping[str, float]) -> dict[str, float | None]:
        """A poacher who plans by the theory's game fills in `theory`."""
        totals = {name: counts[name] for name in ("days", *_COUNTED)}
        minutes = counts["response_minutes"] / counts["responses"] if counts["responses"] else None
        unit = "km" if self.ground.has_scale else "edges"
        walked = {f"{unit}_walked_per_30_days": _MONTH * counts["walked"] / max(1, counts["days"])}
        return {"theory": None, **totals, "response_minutes": minutes, **walked}

    def rates(self, counts: Mapping[str, float]) -> dict[str, tuple[float, float, float]]:
        return {f"{name}_per_30_days": (counts[name], counts["open_days"], _MONTH) for name in _COUNTED}
