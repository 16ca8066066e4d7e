"""The rules of a chase that do not change while it runs."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from vedette.arrays import Array, Bools, Floats, Ints, Observations, frozen
from vedette.errors import InputError
from vedette.games.base import Game, Role, Shape
from vedette.games.checks import finite, whole
from vedette.games.game import Aims
from vedette.games.places import by_place
from vedette.games.pursuit.roads import NO_ROAD, Roads
from vedette.games.scale import Scale
from vedette.games.terrain import Terrain

MOST_PURSUERS = 8
MOST_STEPS = 60


class PursuitRules(Game):
    """All of `PursuitGame` but its chases, which are built on this. Nodes are indices into `names`."""

    kind = "pursuit"
    deals_days = True
    terrain: Terrain

    def __init__(
        self,
        roads: Any,
        pursuers: Iterable[Any],
        intruder: Any,
        exits: Iterable[Any] | Mapping[Any, float],
        steps: int,
        *,
        watched: Iterable[Any] | None = None,
        step_minutes: float | None = None,
    ) -> None:
        self.steps, posts = whole(steps, "steps", 1), _listed(pursuers, "pursuers")
        if self.steps > MOST_STEPS:
            raise InputError(f"should be at most {MOST_STEPS}, got {self.steps:,}", "steps")
        if not 1 <= len(posts) <= MOST_PURSUERS:
            raise InputError(f"should list 1 to {MOST_PURSUERS} nodes, got {len(posts):,}", "pursuers")
        self.roads = Roads.of(roads, step_minutes)
        self.names, self.terrain, self.moves = self.roads.names, self.roads.terrain, self.roads.moves
        self.starts: Ints = frozen([self.names.find(post, "pursuers") for post in posts], np.int64)
        """Where each pursuer starts."""
        self.origin = self.names.find(intruder, "intruder")
        self.exits: Ints = frozen(self.names.select(_listed(exits, "exits"), "exits"), np.int64)
        if not len(self.exits):
            raise InputError("should list at least one node", "exits")
        if self.origin in self.exits:
            raise InputError(f"{self.names[self.origin]!r} is an exit, so there is no chase", "intruder")
        worths = finite(list(exits.values()) if isinstance(exits, Mapping) else 1, "exits", len(self.exits))
        if worths.min() < 0:
            raise InputError(f"an exit's worth should be at least 0, got {worths.min():g}", "exits")
        self.is_exit = self._marked(self.exits)
        self.worth: Floats = frozen(np.bincount(self.exits, worths, len(self.names)))
        """What an escape at each node costs her."""
        seen = slice(None) if watched is None else self.names.select(_listed(watched, "watched"), "watched")
        self.watched = self._marked(seen)

    def __deepcopy__(self, memo: dict[int, Any]) -> "PursuitRules":
        """It never changes, so copies of a running chase share it."""
        return self

    def _marked(self, nodes: Any) -> Bools:
        marked = np.zeros(len(self.names), bool)
        marked[nodes] = True
        return frozen(marked, bool)

    @cached_property
    def arrivals(self) -> Floats:
        """The first step at which he can be at each node, or infinity. He never goes on from an exit."""
        arrivals = np.full(len(self.names), np.inf)
        arrivals[self.origin], newest = 0, np.array([self.origin])
        for step in range(1, self.steps + 1):
            onward = np.unique(self.moves[newest[~self.is_exit[newest]]])
            newest = onward[(onward != NO_ROAD) & np.isinf(arrivals[onward])]
            arrivals[newest] = step
        return frozen(arrivals)

    @cached_property
    def open_exits(self) -> Ints:
        """The exits that he can reach in time."""
        return self.exits[self.arrivals[self.exits] <= self.steps]

    @cached_property
    def extent(self) -> tuple[float, float]:
        return 0 - float(self.worth[self.open_exits].max(initial=0)), 0.0

    @cached_property
    def scale(self) -> Scale:
        return Scale.of(np.append(0 - self.worth[self.open_exits], 0))

    @cached_property
    def masks(self) -> Bools:
        """The legal actions at each node."""
        return frozen(self.moves != NO_ROAD, bool)

    def shape(self, role: Role) -> Shape:
        nodes, actions = self.moves.shape
        if role == "attacker":
            return Shape(self.steps, actions, nodes + 1)
        return Shape(self.steps * len(self.starts), actions, 3 * nodes + 3)

    def summary(self) -> dict[str, Any]:
        return {
            "nodes": len(self.names),
            "edges": len(self.terrain.edges),
            "pursuers": len(self.starts),
            "exits": len(self.exits),
            "exits_within_reach": len(self.open_exits),
            "steps": self.steps,
            "watched": int(self.watched.sum()),
        }

    @cached_property
    def _fixed_features(self) -> Array:
        nearness = 1 / (1 + self.roads.distances(self.exits))
        return np.column_stack([self.is_exit, self.worth / (self.worth.max() or 1), nearness, self.watched])

    def place_features(self, role: Role, observations: Observations) -> Observations:
        """The first layer is 1 / (1 + the action that leads to a node), and 0 where none does."""
        count = len(self.names)
        ways = self.moves[observations[:, :count].argmax(axis=1)]
        rows, actions = np.nonzero(ways != NO_ROAD)
        leads = np.zeros((len(observations), count), np.float32)
        leads[rows, ways[rows, actions]] = 1 / (1 + actions)
        return by_place(
            self._fixed_features, np.hstack([leads, observations]), 2 if role == "attacker" else 4
        )

    def aims(self, role: Role, nodes: Observations) -> Aims:
        here = nodes[:, :, self._fixed_features.shape[1] + 1].argmax(axis=1)
        return Aims(np.maximum(self.moves[here], 0), np.zeros(self.moves.shape[1], np.int64), moves=True)


def _listed(nodes: Iterable[Any], place: str) -> list[str]:
    if isinstance(nodes, str) or not isinstance(nodes, Iterable):
        raise InputError(f"should be a list of nodes, got {repr(nodes)[:60]}", place)
    return list(map(str, nodes))
