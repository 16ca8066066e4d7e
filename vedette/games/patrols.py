"""What all games of kind `routes` share: cells, steps, posts, and what the teams can reach."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from vedette.arrays import Array, Bools, Floats, Ints, Observations
from vedette.errors import InputError, located
from vedette.games.base import Role, Scene
from vedette.games.checks import whole
from vedette.games.leakage import Leakage, LeakageSpec
from vedette.games.payoffs import Payoffs
from vedette.games.places import by_place, gathered, stakes_by_place
from vedette.games.stakeout import StakeoutGame
from vedette.games.terrain import Terrain
from vedette.schema import Count, parse

ON_THE_WAY = -1
"""In a route, a step that is spent on a slow edge."""
MOST_STEPS = 1_000
MOST_CELL_STEPS = 20_000_000


class RoutesLeakage(LeakageSpec):
    step: Count | None = None
    """The step at which he watches. With it, targets may be named by their cell alone."""


class OutOfReach(NamedTuple):
    """What no team can cover."""

    cells: int
    """How many cells are never covered at a time when the poacher could strike."""
    value_share: float
    """Their share of what unopposed attacks would cost her, summed over the cells."""
    best_cell: str | None
    """Where he would gain most at no risk. With cover by the step, it may be in reach at other steps."""
    attacker_gain: float | None
    defender_payoff: float | None
    """What an attack there gives him, and what it gives her."""
    open: bool
    """Whether this game lets him strike there."""


class PatrolGame(StakeoutGame):
    """Each of `patrols` teams walks over the cells for `steps` steps."""

    kind = "routes"
    terrain: Terrain
    patrols: int
    posts: Sequence[tuple[int, ...]]
    """For each team, the cells from which it may start, and to which it returns. With none, it is free."""
    covers: Literal["step", "day"] = "step"
    dwell_steps = 1
    step_minutes: float | None = None
    out_of_reach: Literal["open", "closed"] = "closed"
    cell_of: Ints
    step_of: Ints
    """Each target's cell and step. The steps count from 0, and all are 0 with cover by the day."""
    within_reach: Bools
    """The targets that some route covers."""

    def _set_ground(
        self, payoffs: Payoffs, graph: Any, steps: int, attack_steps: Iterable[int] | None
    ) -> None:
        self.cells, self.cell_payoffs = payoffs.names, payoffs
        self.terrain = Terrain.of(graph, self.cells)
        self.steps = whole(steps, "steps", 1)
        if self.steps > MOST_STEPS or self.steps * len(self.cells) > MOST_CELL_STEPS:
            cause = f"the limits are {MOST_STEPS:,} steps, and {MOST_CELL_STEPS:,} cells times steps"
            raise InputError(f"{self.steps:,} steps over {len(self.cells):,} cells; {cause}", "steps")
        self.attack_steps = self._attack_steps(attack_steps)

    def _step(self, step: Any, place: str) -> int:
        if whole(step, place, 1) > self.steps:
            raise InputError(f"there is no step {step}; they run from 1 to {self.steps}", place)
        return int(step)

    def _attack_steps(self, given: Iterable[int] | None) -> list[int]:
        steps = range(1, self.steps + 1) if given is None else [self._step(s, "attack_steps") for s in given]
        if not steps:
            raise InputError("should list at least one step", "attack_steps")
        return sorted(set(steps))

    def _leakage(self, given: LeakageSpec | Mapping[str, Any]) -> Leakage | None:
        with located("leakage"):
            spec = parse(RoutesLeakage, given.model_dump() if isinstance(given, LeakageSpec) else dict(given))
            step = None if spec.step is None else self._step(spec.step, "step")

            def target(name: str, place: str) -> str:
                if name not in self.cells or name in self.names:
                    return name
                if step is None:
                    raise InputError(
                        f"{name!r} is a cell; give 'step', or a target such as '{name}@1'", place
                    )
                if f"{name}@{step}" not in self.names:
                    raise InputError(f"no route is at {name!r} at step {step}", place)
                return f"{name}@{step}"

            named: dict[str, Any] = {}
            if spec.targets:
                named["targets"] = [target(name, "targets") for name in spec.targets]
            if spec.probabilities:
                listed = [target(name, "probabilities") for name in spec.probabilities]
                self.names.select(listed, "probabilities")
                named["probabilities"] = dict(zip(listed, spec.probabilities.values(), strict=True))
        watchable = None if step is None else self.times == step
        return Leakage.of(spec.model_copy(update=named), self.names, watchable, self.timing)

    @abstractmethod
    def routes(self, days: Array) -> Ints:
        """The cell of each team at each step, or `ON_THE_WAY`. The last two axes are teams and steps."""

    @abstractmethod
    def read_day(self, routes: Any) -> Array:
        """The day on which each team takes a route of named cells."""

    @property
    def _moments(self) -> int:
        """At how many times of the day he can strike a cell."""
        return 1 if self.covers == "day" else len(self.attack_steps)

    @property
    def left_out(self) -> int:
        """How many targets he may not strike, because no route reaches them."""
        return len(self.cells) * self._moments - int(self.attackable.sum())

    @property
    def cells_out_of_reach(self) -> Bools:
        unreached = np.ones(len(self.cells), bool)
        unreached[self.cell_of[self.within_reach & self.attackable]] = False
        return unreached

    def beyond_reach(self) -> OutOfReach:
        payoffs, beyond = self.cell_payoffs, self.cells_out_of_reach
        loss = np.maximum(0.0, -payoffs.defender_uncovered)
        if not loss.any():
            loss = payoffs.defender_covered - payoffs.defender_uncovered
        share = float(loss[beyond].sum() / loss.sum()) if loss.any() else 0.0
        opened = self.out_of_reach == "open"
        times_reached = np.bincount(self.cell_of[self.within_reach & self.attackable], minlength=len(beyond))
        safe = times_reached < self._moments
        if not safe.any():
            return OutOfReach(0, 0.0, None, None, None, opened)
        best = int(np.where(safe, payoffs.attacker_uncovered, -np.inf).argmax())
        gain, payoff = float(payoffs.attacker_uncovered[best]), float(payoffs.defender_uncovered[best])
        return OutOfReach(int(beyond.sum()), share, self.cells[best], gain, payoff, opened)

    def reach_note(self) -> str | None:
        """What lies out of reach, in words. None if nothing does."""
        beyond = self.beyond_reach()
        if beyond.best_cell is None:
            return None
        share = f"{100 * beyond.value_share:.3g}%"
        where = f"No team can reach {beyond.cells:,} of {len(self.cells):,} cells, with {share} of the value."
        if not beyond.cells:
            where = "The teams can reach every cell, but not at every step."
        position, places = "", self.terrain.coordinates
        if places is not None:
            longitude, latitude = places[self.cells.find(beyond.best_cell)]
            position = f" (longitude {longitude:.4f}, latitude {latitude:.4f})"
        free = (
            f"A poacher who is free to strike out of their reach would take {beyond.attacker_gain:.4g} at "
            f"“{beyond.best_cell}”{position}, which gives her {beyond.defender_payoff:.4g}."
        )
        rule = "He is free to do so in this game."
        if not beyond.open:
            rule = 'This game forbids him that, and so do its figures; out_of_reach = "open" allows it.'
        return f"{where} {free} {rule}"

    def caveats(self) -> list[str]:
        return [note] if (note := self.reach_note()) else []

    def caveat_figures(self) -> dict[str, float]:
        beyond = self.beyond_reach()
        if beyond.attacker_gain is None:
            return {}
        return {"share_out_of_reach": beyond.value_share, "gain_out_of_reach": beyond.attacker_gain}

    @cached_property
    def _place_stakes(self) -> Array:
        return stakes_by_place(self.cell_payoffs)

    def place_features(self, role: Role, observations: Observations) -> Observations:
        """The one-hot step becomes a share, so that the features do not depend on the length of a day."""
        count, watchable = len(self.cells), len(self.watchable)
        if role == "defender":
            layers, rest = [observations[:, : -self.steps - 1]], observations[:, -self.steps - 1 :]
        else:
            *seen, rest = np.split(observations, [watchable, 2 * watchable], axis=1)
            layers = [gathered(each, self.cell_of[self.watchable], count) for each in seen]
        share = rest[:, :-1].argmax(axis=1, keepdims=True) / (rest.shape[1] - 1)
        marks = np.hstack(layers)
        return by_place(self._place_stakes, np.hstack([marks, share, rest[:, -1:]]), marks.shape[1] // count)

    def scene(self, day: Array, target: int) -> Scene:
        cells = self.routes(day)
        if self.covers == "day":
            legend, guarded = ["searched", "on a route"], self.cell_of[self.covered(day[None])[0]]
        else:
            legend, guarded = ["team at the strike's step", "on a route"], cells[:, self.step_of[target]]
        marks = [""] * len(self.cells)
        for mark, visited in ((legend[1], cells.ravel()), (legend[0], guarded)):
            for cell in visited[visited != ON_THE_WAY].tolist():
                marks[cell] = mark
        struck = [int(self.cell_of[target])]
        return Scene(self.cells, marks, struck, self.terrain.positions, self.terrain.edges, legend)

    def write_day(self, day: Array) -> dict[str, Any]:
        names = [*self.cells, None]
        return {"routes": [[names[cell] for cell in route] for route in self.routes(day).tolist()]}

    def roster(self, days: Array) -> tuple[Sequence[str], Iterator[Sequence[Any]]]:
        places = self.terrain.coordinates
        degrees = [()] * len(self.cells) if places is None else places.round(6).tolist()
        rows = (
            (day, f"patrol {team}", self.cells[cell], step, *degrees[cell])
            for day, routes in enumerate(days, 1)
            for team, route in enumerate(self.routes(routes).tolist(), 1)
            for step, cell in enumerate(route, 1)
            if cell != ON_THE_WAY
        )
        position = () if places is None else ("longitude", "latitude")
        return ("day", "resource", "location", "step", *position), rows

    def tracks(self, days: Array) -> Iterator[tuple[int, str, list[str], Floats]]:
        """Each team's day on the ground: the day, the team, its cells, and their longitude and latitude."""
        places = self.terrain.coordinates
        if places is None:
            raise InputError("the cells have no position; use [game.map], or columns longitude and latitude")
        return (
            (day, f"patrol {team}", [self.cells[cell] for cell in cells], places[cells].round(6))
            for day, routes in enumerate(days, 1)
            for team, cells in enumerate((route[route != ON_THE_WAY] for route in self.routes(routes)), 1)
        )
