"""One team's best route, by a labelling algorithm for orienteering with a beam at every node."""

import numpy as np

from vedette.arrays import Array, Floats, Ints
from vedette.compiled import compiled


@compiled
def _sort(values: Floats, count: int, order: Ints) -> None:
    """Rank the first values into `order` by Shell's method. Unlike `argsort`, it allocates nothing."""
    for at in range(count):
        order[at] = at
    gap = count
    while gap > 1:
        gap = (gap // 3) | 1 if gap > 12 else 1
        for at in range(gap, count):
            moving, place = order[at], at
            while place >= gap and values[order[place - gap]] > values[moving]:
                order[place] = order[place - gap]
                place -= gap
            order[place] = moving


@compiled
def _same_cover(one: int, other: int, parent: Array, prize: Array, weights: Floats, marks: Ints) -> bool:
    """Whether two labels have covered the same weighted targets. `marks` is all 0 before and after."""
    for bit, start in ((1, one), (2, other)):
        label = start
        while label > 0:
            marks[prize[label]] |= bit
            label = parent[label]
    same = True
    for start in (one, other):
        label = start
        while label > 0:
            same &= marks[prize[label]] % 3 == 0 or weights[prize[label]] == 0
            marks[prize[label]] = 0
            label = parent[label]
    return same


@compiled
def best_path(
    starts: Ints,
    tails: Ints,
    prizes: Ints,
    weights: Floats,
    codes: Ints,
    repeats: bool,
    width: int,
    floor: float,
) -> tuple[Ints, float, float]:
    """The arcs of the best path found that beats `floor`, its weight, and a bound on every path's weight.

    A label is a path to a node. Of those that have covered the same weighted targets, one is kept. They
    are looked up by the exclusive-or of the targets' random `codes`. At most `width` are kept at a node.
    The bound allows for each label that was dropped, by a completion that may count a target again.
    `repeats` says whether a path can meet a target twice.
    """
    nodes = len(starts) - 1
    ahead = np.full(nodes, -np.inf)
    ahead[-1], widest = 0.0, 1
    for node in range(nodes - 1, 0, -1):
        widest = max(widest, starts[node + 1] - starts[node])
        for arc in range(starts[node], starts[node + 1]):
            gain = max(weights[prizes[arc]], 0.0) if repeats else weights[prizes[arc]]
            ahead[tails[arc]] = max(ahead[tails[arc]], ahead[node] + gain)

    room = nodes * width + 1
    marks = np.zeros(len(weights), np.int64)
    worth, code = np.empty(room), np.empty(room, np.int64)
    parent, taken, prize = np.empty(room, np.int32), np.empty(room, np.int32), np.empty(room, np.int32)
    worth[0], code[0], parent[0] = 0.0, 0, -1
    first = np.zeros(nodes + 1, np.int64)
    first[1] = count = 1
    room = widest * width
    losses, new_code = np.empty(room), np.empty(room, np.int64)
    new_parent, new_arc, order = np.empty(room, np.int64), np.empty(room, np.int64), np.empty(room, np.int64)
    slots = 4 * width
    seen_at, seen = np.zeros(slots, np.int64), np.zeros(slots, np.int64)
    bound = floor
    for node in range(1, nodes):
        found = 0
        for arc in range(starts[node], starts[node + 1]):
            target = prizes[arc]
            for label in range(first[tails[arc]], first[tails[arc] + 1]):
                gain = weights[target]
                if worth[label] + max(gain, 0.0) + ahead[node] <= floor:
                    break
                earlier = label if repeats and gain != 0 else 0
                while earlier > 0 and prize[earlier] != target:
                    earlier = parent[earlier]
                if earlier > 0:
                    gain = 0.0
                if worth[label] + gain + ahead[node] > floor:
                    losses[found], new_parent[found], new_arc[found] = -worth[label] - gain, label, arc
                    new_code[found] = code[label] ^ codes[target] if gain != 0 else code[label]
                    found += 1
        _sort(losses, found, order)
        for rank in range(found):
            at = order[rank]
            worth[count], code[count], parent[count] = -losses[at], new_code[at], new_parent[at]
            taken[count], prize[count] = new_arc[at], prizes[new_arc[at]]
            slot = new_code[at] % slots
            while seen_at[slot] == node and not (
                code[seen[slot]] == code[count]
                and _same_cover(seen[slot], count, parent, prize, weights, marks)
            ):
                slot = (slot + 1) % slots
            if seen_at[slot] == node:
                continue
            if count - first[node] == width:
                bound = max(bound, ahead[node] - losses[at])
                break
            seen_at[slot], seen[slot] = node, count
            count += 1
        first[node + 1] = count

    path, length, best = np.empty(nodes, np.int64), 0, first[nodes - 1]
    if best == count:
        return path[:0], -np.inf, bound
    label = best
    while label > 0:
        path[length], label = taken[label], parent[label]
        length += 1
    return path[:length], worth[best], max(bound, worth[best])
