"""Teams walk a graph step by step, and the attacker strikes one cell at one step (Xu, 2019, section 9.4)."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from vedette.arrays import Array, Bools, Ints, Observations, Rng, frozen, repeated
from vedette.errors import InputError
from vedette.games.base import DefenderTurn, Shape
from vedette.games.checks import whole
from vedette.games.leakage import LeakageSpec
from vedette.games.patrols import PatrolGame
from vedette.games.payoffs import Payoffs
from vedette.games.tours import MOST_LINKS, TourGame


class RoutesGame(PatrolGame, TourGame):
    """Each of `patrols` teams is in one cell at each of `steps` steps, and moves along an edge or stays.

    `payoffs` has a row for each cell, and `graph` is a terrain, a NetworkX graph or pairs. A target is a
    cell at a step that some route reaches, named `cell@step`. `cell_of[days]` gives each team's cells.
    """

    may_idle = False

    def __init__(
        self,
        payoffs: Payoffs,
        graph: Any,
        patrols: int,
        steps: int,
        *,
        post: str | None = None,
        attack_steps: Iterable[int] | None = None,
        leakage: LeakageSpec | Mapping[str, Any] | None = None,
    ) -> None:
        self._set_ground(payoffs, graph, steps, attack_steps)
        self.stops = self.steps
        self.post = None if post is None else self.cells.find(post, "post")

        reached = self._reached()
        self.target_at: Ints = frozen(
            np.where(reached, reached.cumsum().reshape(-1, len(payoffs)) - 1, -1), int
        )
        """The target for each step (rows) and cell, or -1 where no route goes."""
        self.step_of, self.cell_of = (frozen(part, np.int64) for part in np.nonzero(reached))
        self.stop_of = self.step_of
        self.links = frozen(self._links(), np.int64)
        pairs = zip(self.cell_of.tolist(), self.step_of.tolist(), strict=True)
        self.payoffs = payoffs.take(self.cell_of, [f"{self.cells[cell]}@{step + 1}" for cell, step in pairs])
        self.names = self.payoffs.names
        self.patrols = self.resources = min(whole(patrols, "patrols"), len(self.names))
        self.posts = [() if self.post is None else (self.post,)] * self.patrols
        self.within_reach = frozen(np.ones(len(self.names)), bool)
        self.may_share = self.patrols > 1
        self.times = frozen(self.step_of + 1)
        self.attackable = frozen(np.isin(self.step_of + 1, self.attack_steps), bool)
        self.agenda, self.known_from = self.target_at[: self.attack_steps[-1]], self.step_of + 1
        self.leakage = None if leakage is None else self._leakage(leakage)

    def _reached(self) -> Bools:
        if self.post is None:
            return np.ones((self.steps, len(self.cells)), bool)
        from scipy.sparse.csgraph import dijkstra

        distance = dijkstra(self.terrain.within(1), indices=self.post, unweighted=True, limit=self.steps)
        done = np.arange(self.steps)
        reached: Bools = distance <= np.minimum(done, done[::-1])[:, None]
        return reached

    def _links(self) -> Ints:
        stays = np.arange(len(self.cells))
        moves = np.concatenate(
            [np.column_stack([stays, stays]), self.terrain.edges, self.terrain.edges[:, ::-1]]
        )
        moves = moves[np.isin(moves, self.cell_of).all(axis=1)]
        outside = len(self.cell_of)
        first, last = (row[row >= 0] for row in self.target_at[[0, -1]])
        links, count = [np.column_stack([np.full(len(first), outside), first])], 0
        for now, then in zip(self.target_at, self.target_at[1:], strict=False):
            pairs = np.column_stack([now[moves[:, 0]], then[moves[:, 1]]])
            links.append(pairs[(pairs >= 0).all(axis=1)])
            if (count := count + len(links[-1])) > MOST_LINKS:
                raise InputError(f"routes can make over {MOST_LINKS:,} moves, which is the limit", "steps")
        return np.concatenate([*links, np.column_stack([last, np.full(len(last), outside)])])

    def summary(self) -> dict[str, Any]:
        return {
            "cells": len(self.cells),
            "cells_reached": len(np.unique(self.cell_of)),
            "steps": self.steps,
            "patrols": self.patrols,
            "post": None if self.post is None else self.cells[self.post],
            "targets_left_out": self.left_out,
            **super().summary(),
        }

    @cached_property
    def neighbours(self) -> Ints:
        """For each cell, where a team can be next. Short rows are padded with the cell itself."""
        reach = self.terrain.within(1)
        slots = np.arange(np.diff(reach.indptr).max())
        at = reach.indptr[:-1, None] + slots
        own = np.arange(len(self.cells))[:, None]
        return np.where(at < reach.indptr[1:, None], reach.indices.take(at, mode="clip"), own)

    def defender_shape(self) -> Shape:
        cells = len(self.cells)
        return Shape(max(1, self.patrols * self.steps), cells, 3 * cells + self.steps + 1)

    def defend(self, size: int, rng: Rng) -> DefenderTurn:
        return _Walking(self, size)

    def routes(self, days: Array) -> Ints:
        cells: Ints = self.cell_of[days]
        return cells

    def read_day(self, routes: Sequence[Sequence[str]]) -> Array:
        """The day on which each team takes a route of named cells."""
        if len(routes) != self.patrols or any(len(route) != self.steps for route in routes):
            raise InputError(f"should have {self.patrols} route(s) of {self.steps} cell(s)")
        cells = np.array([[self.cells.find(name) for name in route] for route in routes], np.int64)
        day: Array = self.target_at[np.arange(self.steps), cells.reshape(-1, self.steps)].astype(np.int32)
        for team, step in np.argwhere(day < 0)[:1].tolist():
            raise InputError(
                f"no route from the post and back is at {routes[team][step]!r} at step {step + 1}"
            )
        for team, step in np.argwhere(self.legs(day) < 0)[:1].tolist():
            raise InputError(f"no edge joins {routes[team][step - 1]!r} and {routes[team][step]!r}")
        return day


class _Walking(DefenderTurn):
    """At each step she places every team in turn.

    She observes the moving team's last cell, where the teams before it now stand, where the teams after
    it still stand, the step (one-hot), and the share of teams that have moved.
    """

    def __init__(self, game: RoutesGame, size: int) -> None:
        super().__init__(size)
        self._game, self._rows = game, np.arange(size)[:, None]
        self._cells = np.zeros((size, game.patrols, game.steps), np.int64)

    def _now(self) -> tuple[int, int]:
        step, team = divmod(self.step, max(1, self._game.patrols))
        return min(step, self._game.steps - 1), team

    def observe(self) -> Observations:
        game, count = self._game, len(self._game.cells)
        step, team = self._now()
        seen = np.zeros((self.size, game.defender_shape().features), np.float32)
        if step:
            seen[self._rows, self._cells[:, team : team + 1, step - 1]] = 1
            seen[self._rows, 2 * count + self._cells[:, team + 1 :, step - 1]] = 1
        seen[self._rows, count + self._cells[:, :team, step]] = 1
        seen[:, 3 * count + step] = 1
        seen[:, -1] = team / max(1, game.patrols)
        return seen

    def _legal(self) -> Bools:
        step, team = self._now()
        reached = self._game.target_at[step] >= 0
        if not step or not self._game.patrols:
            return repeated(reached, self.size)
        legal = np.zeros((self.size, len(reached)), bool)
        legal[self._rows, self._game.neighbours[self._cells[:, team, step - 1]]] = True
        legal &= reached
        return legal

    def _move(self, actions: Ints) -> None:
        step, team = self._now()
        self._cells[:, team : team + 1, step] = actions[:, None]

    def days(self) -> Array:
        days: Array = self._game.target_at[np.arange(self._game.steps), self._cells].astype(np.int32)
        return days
