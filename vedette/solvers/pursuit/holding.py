"""The sets of exits that one pursuer can hold alone, against an intruder who is always in sight.

She holds a set if she can make sure that he escapes at none of its exits. That is a safety game over the
step, his node and hers, solved backwards from the last step. Only the largest sets are kept.
"""

from collections.abc import Callable
from weakref import WeakKeyDictionary

import numpy as np

from vedette.arrays import Bools, Floats, Ints
from vedette.games.pursuit import PursuitGame
from vedette.games.pursuit.rules import PursuitRules
from vedette.solvers.pursuit.goals import goals_of

MOST_CELLS = 3_000_000
"""The most triples of a step, his node and hers. Each takes about 100 bytes."""
_MOST_JOINT_MOVES = 100_000_000
"""The most pairs of his move and hers from those triples, which is what takes the time."""
MOST_SETS = 12
"""How many sets are kept for each triple. Leaving some out makes her hold less, and breaks no promise."""


class Holding:
    """A row stands for a step and his node. For each node that she then moves to, it lists her sets."""

    def __init__(self, game: PursuitRules, open_nodes: Bools, tick: Callable[[], None]) -> None:
        from vedette.solvers.pursuit import kernels

        goals, count = goals_of(game), int(open_nodes.sum())
        self._rows = np.full(open_nodes.shape, -1)
        self._rows[open_nodes] = np.arange(count)
        moves, degrees = goals.moves, game.masks.sum(axis=1)
        sets = np.zeros((count, len(moves), MOST_SETS), np.int64)
        counts = np.zeros(sets.shape[:2], np.int8)
        from_starts = game.roads.distances(game.starts)
        rules = moves, degrees, goals.at, (1 << len(goals)) - 1
        for step in reversed(range(game.steps)):
            places, (rows, next_rows) = np.flatnonzero(from_starts <= step + 1), self._rows[step : step + 2]
            for node in np.flatnonzero(open_nodes[step]).tolist():
                tick()
                kernels.fill_row(rules, node, rows[node], next_rows, places, sets, counts)
        distances = np.zeros(counts.shape, np.float32)
        for node in np.flatnonzero(open_nodes.any(axis=0)).tolist():
            tick()
            distances[self._rows[open_nodes[:, node], node]] = game.roads.distances(node).clip(max=1000)
        self._table = moves, degrees, sets, counts, distances
        self._any_move = np.ones((1, len(game.starts), moves.shape[1]), bool)

    def move(
        self,
        steps: Ints,
        intruders: Ints,
        pursuers: Ints,
        priorities: Floats,
        held: Ints,
        allowed: Bools | None = None,
    ) -> tuple[Ints, Ints]:
        """The goals that the pursuers of some chases hold, and their next nodes.

        They keep the goals in `held`, which must be 0 or what this gave a step ago, and add those of the
        most priority. `allowed` limits each pursuer's actions in each chase.
        """
        from vedette.solvers.pursuit import kernels

        held, pursuers = np.array(held, np.int64), np.array(pursuers, np.int64, order="C")
        allowed = self._any_move if allowed is None else allowed
        kernels.hold(self._table, self._rows[steps, intruders], pursuers, allowed, priorities, held)
        return held, pursuers


_KNOWN: WeakKeyDictionary[PursuitRules, Holding | None] = WeakKeyDictionary()


def holding_of(game: PursuitRules, tick: Callable[[], None] = lambda: None) -> Holding | None:
    """None if he can get out of sight, or if the table would be too large."""
    if game not in _KNOWN:
        _KNOWN[game] = Holding(game, _open_nodes(game), tick) if can_hold(game) else None
    return _KNOWN[game]


def can_hold(game: PursuitRules) -> bool:
    open_nodes = _open_nodes(game)
    tracked = game.watched[open_nodes[1:].any(axis=0)].all()
    cells = open_nodes.sum() * len(game.names)
    joint_moves = (open_nodes @ game.masks.sum(axis=1)).sum() * game.masks.sum()
    return bool(tracked and 0 < cells <= MOST_CELLS and joint_moves <= _MOST_JOINT_MOVES)


def _open_nodes(game: PursuitRules) -> Bools:
    """The nodes (columns) where he can be after each step, with a goal still in reach."""
    steps = np.arange(game.steps + 1)[:, None]
    nearest = goals_of(game).distances.min(axis=1, initial=game.steps + 1)
    open_nodes: Bools = (game.arrivals <= steps) & (nearest <= game.steps - steps) & ~game.is_exit
    return open_nodes


def compile_kernels() -> None:
    """Compile on the smallest of games, so that a solve can leave that time out."""
    game = PursuitGame([(0, 1)], [1], 0, [1], 1)
    zero = np.zeros(1, np.int64)
    Holding(game, _open_nodes(game), lambda: None).move(zero, zero, game.starts[None], np.ones((1, 1)), zero)
