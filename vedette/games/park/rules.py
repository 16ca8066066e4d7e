"""The park's rules that do not change during a season."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np

from vedette.arrays import Array, Bools, Observations
from vedette.errors import InputError, located
from vedette.games.base import Game, Role, Shape
from vedette.games.checks import finite, whole
from vedette.games.game import Aims
from vedette.games.park.frictions import Frictions
from vedette.games.park.ground import Ground
from vedette.games.park.theories import OFF, theory_of
from vedette.games.places import by_place, gathered, stakes_by_place
from vedette.games.scale import Scale
from vedette.schema import parse

DAY = 1440.0
SIGHTS = ("nothing", "a quiet UAV", "an alert", "a ranger")
NOTHING, QUIET, ALERTED, SPOTTED = range(4)
PLANNABLE = ("miss_chance", "misread_chance")
"""The frictions that a theory can also have, and so plan for."""
_SIGNALS = ("quiet", "alert", "alert only after a miss", "alert even after a miss")
MOST = {"cells": 20_000, "poachers": 1_000, "rangers": 1_000, "season_days": 1_000_000, "steps": 1_000}


class ParkRules(Game):
    """All of `ParkGame` but its seasons, which are built on this."""

    kind = "park"
    latest_environment = 1
    batched = False
    has_rounds = deals_days = advises = True

    def __init__(
        self,
        theory: Game,
        frictions: Frictions | Mapping[str, Any] | Literal[False] | None = None,
        *,
        poachers: int = 1,
        season_days: int = 90,
        day_hours: float | None = 12.0,
        steps: int | None = None,
        posts: Iterable[Any] = (),
        entries: Iterable[Any] = (),
        trail_minutes: Any = (),
    ) -> None:
        self.theory = theory_of(theory, steps)
        with located("frictions"):
            given = (
                frictions.model_dump(exclude_unset=True) if isinstance(frictions, Frictions) else frictions
            )
            self.frictions = parse(Frictions, dict(given or {}))
        self.miss_chance, self.misread_chance = map(self._simulated, PLANNABLE)
        self.poachers = whole(poachers, "poachers", 1)
        self.season_days = whole(season_days, "season_days", 1)
        self.day_hours = self._day_hours(day_hours)
        self.names, self.rangers, self.steps = self.theory.names, self.theory.rangers, self.theory.steps
        self.terrain = self.theory.terrain
        sizes = len(self.names), self.poachers, self.rangers, self.season_days, self.steps
        for (what, most), size in zip(MOST.items(), sizes, strict=True):
            if size > most:
                raise InputError(f"a park may have at most {most:,} {what.replace('_', ' ')}, got {size:,}")
        posts = list(posts)
        if any(self.theory.homes):
            if posts:
                raise InputError("the routes start from 'post'; remove 'posts'", "posts")
            posts = [self.names[post] for post in sorted(set().union(*self.theory.homes))]
        travel, timed = self.frictions.travel_minutes, frictions is not False
        self.ground = Ground(self.names, self.terrain, travel, trail_minutes, posts, entries, timed)

    def _day_hours(self, given: float | None) -> float:
        """Routes that say how long a step is thereby say how long the day is."""
        hours = 12.0 if given is None else float(finite(given, "day_hours"))
        if not 1 <= hours <= 23:
            raise InputError(f"should be from 1 to 23, got {hours:g}", "day_hours")
        steps, minutes = self.theory.steps, self.theory.step_minutes
        if minutes is None:
            return hours
        planned = steps * minutes / 60
        span = f"{steps} steps of {minutes:g} minutes take {planned:g} hours"
        if planned > 23:
            raise InputError(f"{span}, and a park's day has at most 23", "step_minutes")
        if given is not None and abs(hours - planned) > 0.01:
            raise InputError(f"is {hours:g}, but {span}; make the two agree", "day_hours")
        return planned

    def _simulated(self, key: str) -> float:
        """A friction that is given replaces the chance that the rangers plan for."""
        return float(getattr(self.frictions if key in self.frictions.model_fields_set else self.theory, key))

    def _frictions_in_force(self) -> dict[str, float]:
        """Those that make the park differ from its theory."""
        found = self.frictions.in_force() | {key: getattr(self, key) for key in PLANNABLE}
        return {
            key: value
            for key, value in found.items()
            if key not in PLANNABLE or value != getattr(self.theory, key)
        }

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
    def cell_losses(self) -> Array:
        """The most that a kill in each cell costs her."""
        losses = np.zeros(len(self.names))
        np.maximum.at(losses, self.theory.cells, -self.theory.payoffs.defender_uncovered)
        return losses

    @cached_property
    def _place_stakes(self) -> Array:
        stakes = np.zeros((len(self.names), 4))
        stakes[self.theory.cells] = stakes_by_place(self.theory.payoffs)
        return stakes

    def place_features(self, role: Role, observations: Observations) -> Observations:
        if role == "defender":
            return by_place(self._place_stakes, observations, 5)
        count, targets = len(self.names), len(self.theory.cells)
        ends = np.cumsum([targets, len(SIGHTS), 2 * count, 1])
        aim, sight, memory, date, leak = np.split(observations, ends, axis=1)
        here = gathered(aim, np.array(self.theory.cells), count)
        rows = by_place(self._place_stakes, np.hstack([here, memory, sight, date]), 3)
        if self.theory.leakage is None:
            return rows
        marks = self.leaked(observations).swapaxes(0, 1)
        layers = [gathered(each, self.theory.watchable_cells, count) for each in marks]
        return np.dstack([rows, *layers, leak[:, -1:].repeat(count, axis=1)])

    def extra_layers(self, role: Role) -> int:
        return int(role == "defender")

    def aims(self, role: Role, nodes: Observations) -> Aims:
        return self._aims[role]

    @cached_property
    def _aims(self) -> dict[str, Aims]:
        """A poacher's kinds of action are a target, striking, fleeing, and watching."""
        theory, cells = self.theory, np.arange(len(self.names))
        watched = theory.watchable_cells if theory.picks else cells[:0]
        places = np.concatenate([theory.cells, [-1, -1], watched])
        kinds = np.repeat(np.arange(4), [len(theory.cells), 1, 1, len(watched)])
        return {"attacker": Aims(places[None], kinds), "defender": Aims(cells[None], 0 * cells, moves=True)}

    def leaked(self, observations: Observations) -> Bools:
        """From poachers' observations, the rows over the watchable targets: watched, ranger, and sensor."""
        rows, width = self.theory.leak_rows, len(self.theory.watchable)
        start = self.shape_without_leak.features
        return observations[:, start : start + rows * width].reshape(len(observations), rows, width) > 0

    def shunned(self, observations: Observations) -> Bools:
        """From poachers' observations, the targets in the cells where each remembers being caught."""
        cells = self.theory.cells
        return observations[:, len(cells) + len(SIGHTS) :].take(cells, axis=1) > 0

    @cached_property
    def scale(self) -> Scale:
        return self.theory.game.scale

    @property
    def plan_kinds(self) -> tuple[str, ...]:
        return self.kind, self.theory.game.kind

    @property
    def frictionless(self) -> bool:
        """Whether a trip is worth exactly what a round of the theory's game is."""
        return not self._frictions_in_force() and self.ground.instant

    @cached_property
    def shape_without_leak(self) -> Shape:
        """A poacher's. A leak adds its actions and its features after these."""
        cells, targets = len(self.names), len(self.theory.payoffs)
        return Shape(steps=2, actions=targets + 2, features=targets + len(SIGHTS) + 2 * cells + 1)

    def shape(self, role: Role) -> Shape:
        if role == "defender":
            return Shape(steps=1, actions=len(self.names), features=5 * len(self.names) + 3)
        theory, plain = self.theory, self.shape_without_leak
        if theory.leakage is None:
            return plain
        width = len(theory.watchable)
        return Shape(
            steps=plain.steps + theory.picks,
            actions=plain.actions + width * bool(theory.picks),
            features=plain.features + theory.leak_rows * width + 1,
        )

    def split(self, days: Array) -> tuple[Array, Array, Array]:
        """The rangers' routes (day, ranger, step), the UAVs' stations, and every sensor's signal."""
        return self.theory.split(days)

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
            "frictions": self._frictions_in_force(),
        }

    def roster(self, days: Array) -> tuple[Sequence[str], Iterator[Sequence[Any]]]:
        def rows() -> Iterator[Sequence[Any]]:
            for day, (routes, stations, signals) in enumerate(zip(*self.split(days), strict=True), 1):
                for number, route in enumerate(routes.tolist(), 1):
                    for step, cell in enumerate(route, 1):
                        if cell >= 0:
                            yield day, f"ranger {number}", self.names[cell], step, ""
                orders = (_SIGNALS[signal] for signal in signals.tolist())
                for kind, cells in (("UAV", stations.tolist()), ("camera", self.theory.cameras)):
                    for number, (cell, order) in enumerate(zip(cells, orders, strict=False), 1):
                        if cell != OFF:
                            yield day, f"{kind} {number}", self.names[cell], "", order

        return ("day", "resource", "location", "step", "signal"), rows()
