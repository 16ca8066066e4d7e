"""The intruder's best reply: a search over his walks, a step at a time.

Walks are merged when they lead to the same node, with the same memories and positions for the policies that
have not caught him. A walk is dropped when it cannot beat the best so far. If too many are left, only the
most promising go on, and what the others might have earned stays in the ceiling.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from vedette.arrays import Array, Floats, Ints
from vedette.games.pursuit import UNSEEN, PursuitStrategy
from vedette.games.pursuit.roads import NO_ROAD
from vedette.solvers.pursuit.goals import goals_of

EFFORT = 4_000_000
"""The most pairs of a walk and a policy that one step of the search looks at."""
QUICK = 20_000
"""The effort of a first search, which finds a good walk to prune with."""
_STOPPED = -1
_ROUNDING = 1e-13


class BestWalk(NamedTuple):
    walk: Ints
    """His nodes, from the origin on."""
    gain: float
    """What that walk earns him."""
    ceiling: float
    """A proven upper bound on what any walk earns. It equals `gain` if the search finished."""


class Found(NamedTuple):
    walks: list[tuple[float, Ints]]
    """Some walks and their gains, the best first."""
    ceiling: float


def best_walk(strategy: PursuitStrategy, tick: Callable[[], None] = lambda: None) -> BestWalk:
    """His best reply to a strategy that he knows. `tick` is called often, and may raise to stop it."""
    game, goals = strategy.game, goals_of(strategy.game)
    if not len(goals):
        return BestWalk(np.full(game.steps + 1, game.origin), 0.0, 0.0)
    walk = goals.shortest_walk(0)
    days, chances = strategy.support
    gain, ceiling = float(chances @ gains(strategy, days, [walk])[:, 0]), float(goals.worth[0])
    for effort in (QUICK, EFFORT):
        if gain < ceiling:
            found = better_walks(strategy, gain, effort, tick)
            gain, walk = found.walks[0] if found.walks else (gain, walk)
            ceiling = max(gain, min(ceiling, found.ceiling))
    return BestWalk(walk, gain, max(gain, ceiling))


def gains(strategy: PursuitStrategy, days: Ints, walks: Sequence[Sequence[int] | Ints]) -> Floats:
    """What each walk (columns) earns against each day (rows). A walk ends at its first exit, if any."""
    game = strategy.game
    lengths = np.array([len(walk) - 1 for walk in walks])
    nodes = np.zeros((lengths.max() + 1, len(walks)), np.int64)
    for number, walk in enumerate(walks):
        nodes[: len(walk), number] = walk
    earned = np.zeros((len(days), len(walks)))
    rows, columns = np.divmod(np.arange(earned.size), len(walks))
    memory, pursuers = days[rows], np.tile(game.starts, (earned.size, 1))
    for step in range(lengths.max()):
        if not len(rows):
            break
        sightings = _sightings(strategy, nodes[step, columns], step)
        memory, pursuers = strategy.pursue(memory, np.full(len(rows), step), pursuers, sightings)
        here = nodes[step + 1, columns]
        free = (pursuers != here[:, None]).all(axis=1)
        earned[rows, columns] = free * game.worth[here]
        going = free & (lengths[columns] > step + 1)
        rows, columns, memory, pursuers = rows[going], columns[going], memory[going], pursuers[going]
    return earned


def better_walks(
    strategy: PursuitStrategy, floor: float, effort: int, tick: Callable[[], None], each: int = 1
) -> Found:
    """Walks that earn more than `floor`: up to `each` for every step at which he can escape.

    If several are wanted, it also follows walks that fall somewhat short of the best so far.

    A strategy may have a method `held`, from memories to the goals (columns) at which he can no longer
    escape. That prunes the search.
    """
    game, goals = strategy.game, goals_of(strategy.game)
    days, chances = strategy.support
    held = getattr(strategy, "held", lambda memory: np.zeros((len(memory), len(goals)), bool))
    # A situation is a policy's memory and its pursuers' nodes. A walk has one for each policy, or `_STOPPED`.
    situations = np.column_stack([days, np.tile(game.starts, (len(days), 1))])
    nodes, facing = np.array([game.origin]), np.arange(len(days))[None]
    width = max(1, effort // (max(len(days), 8) * max(game.moves.shape[1], 5)))
    trail: list[tuple[Ints, Ints]] = []
    walks: list[tuple[float, Ints]] = []
    best = ceiling = floor
    for step in range(game.steps):
        tick()
        # 1. The pursuers move, once for each distinct situation and sighting.
        rows, columns = np.nonzero(facing != _STOPPED)
        seen = _sightings(strategy, nodes, step)[rows]
        first, which = distinct_rows(np.column_stack([facing[rows, columns], seen]))
        asked = situations[facing[rows[first], columns[first]]]
        moved = strategy.pursue(
            asked[:, 0].copy(), np.full(len(asked), step), asked[:, 1:].copy(), seen[first]
        )
        situations = np.column_stack(moved)
        first, same = distinct_rows(situations)
        situations = situations[first]
        facing[rows, columns] = same[which]
        tick()

        # 2. He moves. A policy is done with once it catches him, or holds every goal that he can reach.
        parents, actions = np.nonzero(game.moves[nodes] != NO_ROAD)
        onward = game.moves[nodes[parents], actions]
        in_reach = goals.in_reach(onward, step + 1)
        useful = in_reach.any(axis=1)
        parents, nodes, in_reach = parents[useful], onward[useful], in_reach[useful]
        facing = facing[parents]
        bits = 1 << np.arange(len(goals))
        open_goals = np.append(~held(situations[:, 0]) @ bits, 0)[facing] & (in_reach @ bits)[:, None]
        for places in situations[:, 1:].T:
            open_goals[places[facing] == nodes[:, None]] = 0
        facing[open_goals == 0] = _STOPPED
        trail.append((parents, nodes))

        # 3. Walks that have reached an exit are scored.
        earned = game.worth[nodes] * ((open_goals != 0) @ chances)
        escapes = np.flatnonzero(earned > floor)
        escapes = escapes[distinct_rows(np.column_stack([nodes[escapes], open_goals[escapes]]))[0]]
        for row in escapes[np.argsort(-earned[escapes], kind="stable")[:each]]:
            walks.append((float(earned[row]), _walk_to(row, trail, game.origin)))
            best = max(best, walks[-1][0])

        # 4. The rest are merged and pruned.
        hurdle = (best if each == 1 else (best + 2 * floor) / 3) * (1 + _ROUNDING)
        going = np.flatnonzero(~game.is_exit[nodes])
        going = going[distinct_rows(np.column_stack([nodes[going], facing[going]]))[0]]
        open_goals, hope, nearness = open_goals[going], np.zeros(len(going)), np.zeros(len(going))
        for goal, worth in enumerate(goals.worth):
            tick()
            rows = np.flatnonzero(in_reach[going, goal])
            most = worth * ((open_goals[rows] >> goal & 1) @ chances)
            hope[rows] = np.maximum(hope[rows], most)
            near = (most > hurdle) * most / (8 + goals.distances[nodes[going[rows]], goal])
            nearness[rows] = np.maximum(nearness[rows], near)
        order = np.flatnonzero(hope > hurdle)
        if len(order) > width:
            order = order[_spread_out(nodes[going[order]], nearness[order])]
            ceiling = max(ceiling, float(hope[order[width:]].max()))
        going = going[order[:width]]
        if not len(going):
            break
        nodes, facing = nodes[going], facing[going]
        trail[-1] = parents[going], nodes
    return Found(sorted(walks, key=lambda found: -found[0]), max(best, ceiling))


def distinct_rows(table: Array) -> tuple[Ints, Ints]:
    """Where each distinct row first appears, and which of those each row is."""
    table = np.ascontiguousarray(table)
    rows = table.view(f"V{table.shape[1] * table.itemsize}").ravel()
    _, first, which = np.unique(rows, return_index=True, return_inverse=True)
    return first, which


def _spread_out(nodes: Ints, promise: Floats) -> Ints:
    """An order by promise, in which each further walk to the same node counts for less."""
    order = np.lexsort((-promise, nodes))
    rank = np.arange(len(order)) - np.searchsorted(nodes[order], nodes[order])
    spread: Ints = order[np.argsort(-promise[order] / (1 + rank) ** 0.25, kind="stable")]
    return spread


def _sightings(strategy: PursuitStrategy, nodes: Ints, step: int) -> Ints:
    return np.where(strategy.game.watched[nodes] | (step == 0), nodes, UNSEEN)


def _walk_to(row: int, trail: list[tuple[Ints, Ints]], origin: int) -> Ints:
    backwards = []
    for parents, nodes in reversed(trail):
        backwards.append(nodes[row])
        row = parents[row]
    return np.array([origin, *reversed(backwards)])
