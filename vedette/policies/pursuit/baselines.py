"""Pursuers who follow a simple rule."""

from typing import Any, Self, cast

import numpy as np

from vedette.arrays import Array, Ints, Rng
from vedette.games.base import Game, Strategy
from vedette.games.pursuit import UNSEEN, PursuitStrategy
from vedette.games.pursuit.rules import PursuitRules
from vedette.solvers.pursuit.response import best_walk

_MOST_BYTES_KEPT = 10**8


class _Rule(PursuitStrategy):
    """One policy, with no chance in it."""

    def __init__(self, game: PursuitRules, day: int = 0) -> None:
        self.game, self.support = game, (np.array([day]), np.ones(1))

    def draw(self, size: int, rng: Rng) -> Ints:
        return self.support[0].repeat(size)

    def value(self) -> float:
        """What she earns against a best reply, or a proven lower bound on that."""
        return 0 - best_walk(self).ceiling

    @property
    def only_draws(self) -> bool:
        """No plan holds a rule, so it moves to another game by `within`."""
        return True

    def known(self, sample: Any) -> Strategy:
        return self

    def within(self, game: Game) -> Self:
        return type(self)(cast(PursuitRules, game))


class Chase(_Rule):
    """Each pursuer heads for the node where he was last seen, which is all that they remember."""

    def __init__(self, game: PursuitRules) -> None:
        super().__init__(game, game.origin)
        self._headings: dict[int, Array] = {}

    def pursue(self, days: Ints, steps: Ints, pursuers: Ints, sightings: Ints) -> tuple[Ints, Ints]:
        last_seen = np.where(sightings == UNSEEN, days, sightings)
        targets = np.flatnonzero(np.bincount(last_seen))
        headings = np.array([self._heading(target) for target in targets.tolist()], np.int8)
        rows = targets.searchsorted(last_seen)[:, None]
        actions = headings.take(rows * len(self.game.names) + pursuers)
        return last_seen, self.game.moves[pursuers, actions]

    def _heading(self, target: int) -> Array:
        heading = self._headings.get(target)
        if heading is None:
            if len(self._headings) * len(self.game.names) > _MOST_BYTES_KEPT:
                self._headings.clear()
            heading = self._headings[target] = _towards(self.game, target)
        return heading

    def describe(self) -> dict[str, Any]:
        return {"rule": "chase"}

    def explain(self) -> list[str]:
        return ["Each pursuer heads for where he was last seen."]


class GuardExits(_Rule):
    """Each pursuer goes to an exit that he can reach in time, and waits there.

    They hold as many different exits as they can, in the fewest steps in all. Any who are left over go to
    their nearest, and one with no road to any stays where she is.
    """

    def __init__(self, game: PursuitRules) -> None:
        super().__init__(game)
        self.posts = _posts(game)
        self._headings = np.array([_towards(game, post) for post in self.posts.tolist()])

    def pursue(self, days: Ints, steps: Ints, pursuers: Ints, sightings: Ints) -> tuple[Ints, Ints]:
        return days, self.game.moves[pursuers, self._headings[np.arange(len(self.posts)), pursuers]]

    def describe(self) -> dict[str, Any]:
        return {"rule": "guard-exits", "posts": [self.game.names[post] for post in self.posts.tolist()]}

    def explain(self) -> list[str]:
        names = self.game.names
        return [
            f"The pursuer at {names[start]} "
            + ("stays there." if post == start else f"guards {names[post]}.")
            for start, post in zip(self.game.starts.tolist(), self.posts.tolist(), strict=True)
        ]


def _towards(game: PursuitRules, target: int) -> Array:
    """At each node, the lowest action that leads nearer to a target. It stays if none does."""
    distances = np.where(game.masks, game.roads.distances(target)[game.moves], np.inf)
    actions: Array = distances.argmin(axis=1).astype(np.int8)
    return actions


def _posts(game: PursuitRules) -> Ints:
    from scipy.optimize import linear_sum_assignment

    exits = game.open_exits
    if not len(exits):
        return game.starts
    distances = np.array([game.roads.distances(start)[exits] for start in game.starts])
    cut_off = np.isinf(distances)
    posts = np.where(cut_off.all(axis=1), game.starts, exits[distances.argmin(axis=1)])
    too_far = len(game.starts) * len(game.names)
    for pursuer, choice in zip(*linear_sum_assignment(np.where(cut_off, too_far, distances)), strict=True):
        if not cut_off[pursuer, choice]:
            posts[pursuer] = exits[choice]
    return posts
