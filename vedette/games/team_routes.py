"""Routes on real ground: a post for each team, slow edges, and cover by the step or by the day."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal, TypeAlias

import numpy as np

from vedette.arrays import Array, Bools, Ints, Observations, Rng, frozen
from vedette.errors import InputError, choose
from vedette.games.against import Against, AgainstLike
from vedette.games.base import DefenderTurn, Shape
from vedette.games.checks import finite, whole
from vedette.games.leakage import Leakage, LeakageSpec, Timing
from vedette.games.patrols import ON_THE_WAY, PatrolGame
from vedette.games.payoffs import Payoffs
from vedette.games.walks import Walks

MOST_TEAMS = 1_000

Posts: TypeAlias = str | Sequence[str | Sequence[str]] | None


class TeamRoutesGame(PatrolGame):
    """The `routes` game with all its keys. `RoutesGame` is the case that one flow can solve.

    A day has a row for each team, with its cell at each step or `ON_THE_WAY`. With `covers = "day"` the
    targets are the cells. Otherwise a target is a cell at a step, named `cell@step`. The edges' `minutes`
    come from a terrain, and count only with `step_minutes`.
    """

    def __init__(
        self,
        payoffs: Payoffs,
        graph: Any,
        patrols: int,
        steps: int,
        *,
        post: Posts = None,
        step_minutes: float | None = None,
        covers: Literal["step", "day"] = "step",
        dwell_steps: int = 1,
        out_of_reach: Literal["open", "closed"] | None = None,
        attack_steps: Iterable[int] | None = None,
        leakage: LeakageSpec | Mapping[str, Any] | None = None,
        against: AgainstLike = None,
    ) -> None:
        self._set_ground(payoffs, graph, steps, attack_steps)
        by_day = choose("cover", covers, {"step": False, "day": True}, "covers")
        self.covers, self.out_of_reach = covers, out_of_reach or ("open" if by_day else "closed")
        opened = choose("choice", self.out_of_reach, {"open": True, "closed": False}, "out_of_reach")
        self.patrols = self.resources = whole(patrols, "patrols")
        if self.patrols > MOST_TEAMS:
            raise InputError(f"should be at most {MOST_TEAMS:,}, got {self.patrols:,}", "patrols")
        self.posts = self._posts(post)
        if step_minutes is not None and not float(finite(step_minutes, "step_minutes")) > 0:
            raise InputError(f"should be above 0, got {step_minutes:g}", "step_minutes")
        self.step_minutes, self.walks = step_minutes, Walks(self.terrain, self.steps, step_minutes)
        self.dwell_steps, self.against = whole(dwell_steps, "dwell_steps", 1), Against.of(against)
        self._check_keys(by_day, attack_steps is not None)

        present = np.zeros((self.steps, len(self.cells)), bool)
        for home in {home for homes in self.posts for home in homes or (None,)}:
            present |= self.walks.open_to(home)
        if by_day:
            self._target_cells(present.sum(axis=0) >= self.dwell_steps, opened)
            self.leakage = Leakage.of(self._without_step(leakage), self.names, None, self.timing)
        else:
            self._target_steps(present, opened)
            self.leakage = None if leakage is None else self._leakage(leakage)
        if not self.attackable.any():
            raise InputError('no team can reach any target, so it should be "open"', "out_of_reach")

    def _posts(self, post: Posts) -> list[tuple[int, ...]]:
        if post is None or isinstance(post, str):
            return [() if post is None else (self.cells.find(post, "post"),)] * self.patrols
        if len(post) != self.patrols:
            cause = f"should have an entry for each of the {self.patrols} team(s), but has {len(post)}"
            raise InputError(f"{cause}; an entry that is a list lets a team choose among posts", "post")
        choices = [[entry] if isinstance(entry, str) else entry for entry in post]
        for row, names in enumerate(choices):
            if not names:
                raise InputError("should name at least one post", "post", row=row)
        return [
            tuple(sorted({self.cells.find(name, "post", row) for name in names}))
            for row, names in enumerate(choices)
        ]

    def _check_keys(self, by_day: bool, timed: bool) -> None:
        if self.dwell_steps > self.steps:
            raise InputError(f"is longer than the day of {self.steps} step(s)", "dwell_steps")
        if by_day and timed:
            raise InputError(
                'has no meaning with covers = "day", where an attack has no step', "attack_steps"
            )
        if not by_day and self.dwell_steps > 1:
            raise InputError('needs covers = "day"', "dwell_steps")
        if not by_day and self.against is not None:
            raise InputError('needs covers = "day"', "against")

    @staticmethod
    def _without_step(given: LeakageSpec | Mapping[str, Any] | None) -> Mapping[str, Any] | None:
        if given is None:
            return None
        keys = given.model_dump() if isinstance(given, LeakageSpec) else dict(given)
        if keys.pop("step", None) is not None:
            raise InputError('has no meaning with covers = "day", where a whole cell leaks', "leakage.step")
        return keys

    def _target_cells(self, reached: Bools, opened: bool) -> None:
        self.payoffs, self.names = self.cell_payoffs, self.cells
        self.cell_of = frozen(np.arange(len(self.cells)), np.int64)
        self.step_of = self.known_from = frozen(np.zeros(len(self.cells)), np.int64)
        self.times, self.agenda = frozen(self.step_of), self.cell_of[None]
        self.within_reach, self.attackable = frozen(reached, bool), frozen(reached | opened, bool)

    def _target_steps(self, reached: Bools, opened: bool) -> None:
        struck = np.isin(np.arange(self.steps) + 1, self.attack_steps)
        kept = reached | (opened & struck[:, None])
        self.target_at: Ints = frozen(np.where(kept, kept.cumsum().reshape(kept.shape) - 1, -1), np.int64)
        """With cover by the step, the target for each step (rows) and cell, or -1 where there is none."""
        self.step_of, self.cell_of = (frozen(part, np.int64) for part in np.nonzero(kept))
        pairs = zip(self.cell_of.tolist(), self.step_of.tolist(), strict=True)
        names = [f"{self.cells[cell]}@{step + 1}" for cell, step in pairs]
        self.payoffs = self.cell_payoffs.take(self.cell_of, names)
        self.names, self.times = self.payoffs.names, frozen(self.step_of + 1)
        self.within_reach, self.attackable = frozen(reached[kept], bool), frozen(struck[self.step_of], bool)
        self.agenda, self.known_from = self.target_at[: self.attack_steps[-1]], self.step_of + 1

    @cached_property
    def timing(self) -> Timing:
        """With cover by the day, all that leaks is known before he strikes."""
        return Timing(self.times, np.where(self.attackable, self.times + (self.covers == "day"), -np.inf))

    def routes(self, days: Array) -> Ints:
        return days

    def targets_on(self, routes: Array) -> Ints:
        """What is covered at each step (the last axis) of some routes, or `outside` for nothing."""
        if self.covers == "step":
            targets = self.target_at[np.arange(self.steps), routes]
            return np.where((routes == ON_THE_WAY) | (targets < 0), self.outside, targets)
        stayed = routes != ON_THE_WAY
        stayed[..., : self.dwell_steps - 1] = False
        for back in range(1, self.dwell_steps):
            stayed[..., back:] &= routes[..., back:] == routes[..., :-back]
        return np.where(stayed, routes, self.outside)

    def covered(self, days: Array) -> Bools:
        covered = np.zeros((len(days), self.outside + 1), bool)
        covered[np.arange(len(days))[:, None, None], self.targets_on(days)] = True
        return covered[:, :-1]

    def caught(self, days: Array, struck: Ints) -> Bools:
        caught: Bools = (self.targets_on(days) == struck[:, None, None]).any(axis=(1, 2))
        return caught

    def summary(self) -> dict[str, Any]:
        against = {} if self.against is None else {"against": self.against.model_dump(exclude_none=True)}
        return {
            "cells": len(self.cells),
            "cells_reached": len(np.unique(self.cell_of[self.within_reach])),
            "steps": self.steps,
            "patrols": self.patrols,
            "post": [[self.cells[cell] for cell in homes] for homes in self.posts]
            if any(self.posts)
            else None,
            "covers": self.covers,
            "targets_left_out": self.left_out,
            **super().summary(),
            **against,
        }

    def defender_shape(self) -> Shape:
        cells = len(self.cells)
        return Shape(max(1, self.patrols * self.steps), cells, 4 * cells + self.steps + 1)

    def defend(self, size: int, rng: Rng) -> DefenderTurn:
        return _Walking(self, size)

    def read_day(self, routes: Sequence[Sequence[str | None]]) -> Array:
        """The day on which each team takes a route of named cells, with None for a step on a slow edge."""
        if len(routes) != self.patrols or any(len(route) != self.steps for route in routes):
            raise InputError(f"should have {self.patrols} route(s) of {self.steps} cell(s)")
        day = [[ON_THE_WAY if not name else self.cells.find(name) for name in route] for route in routes]
        for team, route in enumerate(day):
            self._check_route(team, route)
        return np.array(day, np.int32).reshape(self.patrols, self.steps)

    def _check_route(self, team: int, route: list[int]) -> None:
        if ON_THE_WAY in (route[0], route[-1]):
            raise InputError(f"the route of team {team + 1} should start and end in a cell")
        if self.posts[team] and (route[0] not in self.posts[team] or route[-1] != route[0]):
            posts = " or ".join(repr(self.cells[cell]) for cell in self.posts[team])
            raise InputError(f"team {team + 1} should start at {posts}, and end where it started")
        stops = [(step, cell) for step, cell in enumerate(route) if cell != ON_THE_WAY]
        for (left, tail), (came, head) in pairwise(stops):
            length, ends = self.walks.length(tail, head), f"{self.cells[tail]!r} and {self.cells[head]!r}"
            if length is None:
                raise InputError(f"no edge joins {ends}")
            if length != came - left:
                raise InputError(f"the way between {ends} takes {length} step(s), not {came - left}")


class _Walking(DefenderTurn):
    """At each step she names a cell for every team in turn. On a slow edge, only its far end is legal.

    She observes where the moving team is or is heading, the same for the teams before it and for the teams
    after it, the cells covered so far today, the step (one-hot), and the share of teams that have moved.
    """

    def __init__(self, game: TeamRoutesGame, size: int) -> None:
        super().__init__(size)
        self._game, self._rows = game, np.arange(size)
        self._routes = np.full((size, game.patrols, game.steps), ON_THE_WAY, np.int32)
        self._heading, self._arrival = np.zeros((2, size, game.patrols), np.int64)

    def _now(self) -> tuple[int, int]:
        step, team = divmod(self.step, max(1, self._game.patrols))
        return min(step, self._game.steps - 1), team

    def observe(self) -> Observations:
        game, count, rows = self._game, len(self._game.cells), self._rows[:, None]
        step, team = self._now()
        seen = np.zeros((self.size, game.defender_shape().features), np.float32)
        if step:
            seen[rows, self._heading[:, team : team + 1]] = 1
            seen[rows, 2 * count + self._heading[:, team + 1 :]] = 1
        seen[rows, count + self._heading[:, :team]] = 1
        targets = game.targets_on(self._routes).reshape(self.size, -1)
        done = np.nonzero(targets < game.outside)
        seen[done[0], 3 * count + game.cell_of[targets[done]]] = 1
        seen[:, 4 * count + step] = 1
        seen[:, -1] = team / max(1, game.patrols)
        return seen

    def _legal(self) -> Bools:
        game, walks = self._game, self._game.walks
        step, team = self._now()
        legal = np.zeros((self.size, len(game.cells)), bool)
        if not game.patrols or not step:
            legal[:, list(game.posts[team]) if game.patrols and game.posts[team] else slice(None)] = True
            return legal
        here = self._heading[:, team]
        moves = walks.moves[here]
        heads, homeward = walks.heads[moves], np.zeros(moves.shape, np.int64)
        for post in game.posts[team]:
            from_here = self._routes[:, team, 0] == post
            homeward[from_here] = walks.distances(post)[heads[from_here]]
        free = (self._arrival[:, team] < step)[:, None]
        in_time = free & (step + walks.lengths[moves] + homeward <= game.steps)
        legal[self._rows[:, None], np.where(in_time, heads, here[:, None])] = True
        stays = in_time[:, 0] | ~free[:, 0]
        legal[self._rows, here] = stays
        return legal

    def _move(self, actions: Ints) -> None:
        game, walks = self._game, self._game.walks
        step, team = self._now()
        if not game.patrols:
            return
        if step:
            moves = walks.moves[self._heading[:, team]]
            taken = moves[self._rows, (walks.heads[moves] == actions[:, None]).argmax(axis=1)]
            arrival = self._arrival[:, team]
            self._arrival[:, team] = np.where(arrival < step, arrival + walks.lengths[taken], arrival)
        self._heading[:, team] = actions
        self._routes[:, team, step] = np.where(self._arrival[:, team] == step, actions, ON_THE_WAY)

    def days(self) -> Array:
        return self._routes
