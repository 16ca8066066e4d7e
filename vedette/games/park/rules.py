"""The park's rules that do not change during a season."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np

from vedette.arrays import Array, Observations
from vedette.errors import InputError, located
from vedette.games.base import Game, Role, Shape
from vedette.games.checks import finite, whole
from vedette.games.park.frictions import Frictions
from vedette.games.park.ground import Ground
from vedette.games.park.theories import OFF, theory_of
from vedette.games.places import by_place, gathered, stakes_by_place
from vedette.games.scale import Scale
from vedette.schema import parse

DAY = 1440.0
SIGHTS = ("nothing", "a quiet UAV", "an alert", "a ranger")
NOTHING, QUIET, ALERTED, SPOTTED = range(4)
MOST = {"cells": 20_000, "poachers": 1_000, "rangers": 1_000, "season_days": 1_000_000, "steps": 1_000}


class ParkRules(Game):
    """All of `ParkGame` but its seasons, which are built on this."""

    kind = "park"
    batched = False
    has_rounds = deals_days = advises = True

    def __init__(
        self,
        theory: Game,
        frictions: Frictions | Mapping[str, Any] | None = None,
        *,
        poachers: int = 1,
        season_days: int = 90,
        day_hours: float = 12.0,
        steps: int | None = None,
        posts: Iterable[Any] = (),
        entries: Iterable[Any] = (),
        trail_minutes: Any = (),
    ) -> None:
        self.theory = theory_of(theory, steps)
        with located("frictions"):
            self.frictions = parse(Frictions, dict(frictions or {}))
        self.poachers = whole(poachers, "poachers", 1)
        self.season_days = whole(season_days, "season_days", 1)
        self.day_hours = float(finite(day_hours, "day_hours"))
        if not 1 <= self.day_hours <= 23:
            raise InputError(f"should be from 1 to 23, got {self.day_hours:g}", "day_hours")
        self.names, self.rangers, self.steps = self.theory.names, self.theory.rangers, self.theory.steps
        self.terrain = self.theory.terrain
        sizes = len(self.names), self.poachers, self.rangers, self.season_days, self.steps
        for (what, most), size in zip(MOST.items(), sizes, strict=True):
            if size > most:
                raise InputError(f"a park may have at most {most:,} {what.replace('_', ' ')}, got {size:,}")
        posts = list(posts)
        if self.theory.post is not None:
            if posts:
                raise InputError("the routes start from 'post'; remove 'posts'", "posts")
            posts = [self.names[self.theory.post]]
        travel = self.frictions.travel_minutes
        self.ground = Ground(self.names, self.theory.terrain, travel, trail_minutes, posts, entries)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        """It never changes, so copies of a running park share it and the ways that it has found."""
        return self

    @property
    def extent(self) -> tuple[float, float]:
        return self.theory.game.extent

    @property
    def attacker_extent(self) -> tuple[float, float]:
        return self.theory.payoffs.attacker_extent(with_zero=True)

    @cached_property
    def seats(self) -> Mapping[str, Role]:
        rangers: dict[str, Role] = {f"ranger_{number}": "defender" for number in range(self.rangers)}
        return rangers | {f"poacher_{number}": "attacker" for number in range(self.poachers)}

    def discount(self, role: Role) -> float:
        """A poacher's trip pays at once, and a patrol does not."""
        return 0.7 if role == "attacker" else 0.97

    @cached_property
    def _place_stakes(self) -> Array:
        stakes = np.zeros((len(self.names), 4))
        stakes[self.theory.cells] = stakes_by_place(self.theory.payoffs)
        return stakes

    def place_features(self, role: Role, observations: Observations) -> Observations:
        if role == "defender":
            return by_place(self._place_stakes, observations, 5)
        count, targets = len(self.names), len(self.theory.cells)
        aim, sight, memory, date = np.split(observations, [targets, targets + len(SIGHTS), -1], axis=1)
        here = gathered(aim, np.array(self.theory.cells), count)
        return by_place(self._place_stakes, np.hstack([here, memory, sight, date]), 3)

    @cached_property
    def scale(self) -> Scale:
        return self.theory.game.scale

    @property
    def plan_kinds(self) -> tuple[str, ...]:
        return self.kind, self.theory.game.kind

    @property
    def frictionless(self) -> bool:
        """Whether a trip is worth exactly what a round of the theory's game is."""
        return not self.frictions.in_force() and self.ground.instant

    def shape(self, role: Role) -> Shape:
        cells, targets = len(self.names), len(self.theory.payoffs)
        if role == "attacker":
            return Shape(steps=2, actions=targets + 2, features=targets + len(SIGHTS) + 2 * cells + 1)
        return Shape(steps=1, actions=cells, features=5 * cells + 3)

    def split(self, days: Array) -> tuple[Array, Array, Array]:
        """The rangers' routes (day, ranger, step), the UAVs' stations, and their alerts."""
        walked, uavs = self.rangers * self.steps, self.theory.uavs
        routes = days[:, :walked].reshape(len(days), self.rangers, self.steps)
        return routes, days[:, walked : walked + uavs], days[:, walked + uavs :]

    def summary(self) -> dict[str, Any]:
        def some(cells: list[int]) -> list[str]:
            return [self.names[cell] for cell in cells[:12]] + (
                [f"{len(cells) - 12:,} more"] if len(cells) > 12 else []
            )

        return {
            "theory": self.theory.game.kind,
            **self.theory.game.summary(),
            "steps": self.steps,
            "poachers": self.poachers,
            "season_days": self.season_days,
            "day_hours": self.day_hours,
            "posts": some(self.ground.posts),
            "entries": some(self.ground.entries),
            "frictions": self.frictions.in_force(),
        }

    def roster(self, days: Array) -> tuple[Sequence[str], Iterator[Sequence[Any]]]:
        def rows() -> Iterator[Sequence[Any]]:
            for day, (routes, stations, alerts) in enumerate(zip(*self.split(days), strict=True), 1):
                for number, route in enumerate(routes.tolist(), 1):
                    for step, cell in enumerate(route if route[0] != OFF else (), 1):
                        yield day, f"ranger {number}", self.names[cell], step, ""
                for number, (cell, alert) in enumerate(zip(stations.tolist(), alerts, strict=True), 1):
                    if cell != OFF:
                        yield day, f"UAV {number}", self.names[cell], "", "alert" if alert else "quiet"

        return ("day", "resource", "location", "step", "signal"), rows()
