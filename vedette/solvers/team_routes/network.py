"""Every route from one post, as the paths of a graph with no cycles."""

import numpy as np

from vedette.arrays import Array, Ints
from vedette.games.patrols import ON_THE_WAY
from vedette.games.team_routes import TeamRoutesGame


class Network:
    """A node is a step, a cell, and how long the team has stood there, up to `dwell_steps`.

    Node 0 is the source and the last node is the sink. Arcs rise from `tails` to `heads`, and those into
    a node are `starts[node] : starts[node + 1]`. An arc covers the target in `prizes`, or `game.outside`.
    """

    def __init__(self, game: TeamRoutesGame, post: int | None) -> None:
        walks, dwell, self.steps = game.walks, game.dwell_steps, game.steps
        allowed = walks.open_to(post)
        present = np.repeat(allowed[:, :, None], dwell, axis=2)
        present &= np.arange(dwell) <= np.arange(self.steps)[:, None, None]
        number = present.cumsum().reshape(present.shape)
        self.step_of, self.cell_of, stood = (np.pad(part, 1) for part in np.nonzero(present))
        self.sink = len(stood) - 1

        first = number[0, allowed[0], 0]
        last = number[-1][present[-1]]
        tails, heads = [np.zeros_like(first), last], [first, np.full_like(last, self.sink)]
        for step in range(self.steps - 1):
            moves, run = np.nonzero(present[step, walks.tails] & (step + walks.lengths < self.steps)[:, None])
            left, came, when = walks.tails[moves], walks.heads[moves], step + walks.lengths[moves]
            longer = np.where(left == came, np.minimum(run + 1, dwell - 1), 0)
            tails.append(number[step, left, run][allowed[when, came]])
            heads.append(number[when, came, longer][allowed[when, came]])
        order = np.argsort(np.concatenate(heads), kind="stable")
        self.tails: Ints = np.concatenate(tails)[order]
        self.heads: Ints = np.concatenate(heads)[order]
        self.starts: Ints = self.heads.searchsorted(np.arange(self.sink + 2))

        cells = self.cell_of[self.heads]
        if game.covers == "step":
            targets = game.target_at[self.step_of[self.heads], cells]
        else:
            searched = (self.tails > 0) & (self.cell_of[self.tails] == cells)
            searched &= stood[self.tails] == dwell - 1
            targets = np.where((stood[self.heads] == dwell - 1) & ~searched, cells, -1)
        self.prizes: Ints = np.where((targets < 0) | (self.heads == self.sink), game.outside, targets)

    def route(self, arcs: Ints) -> Array:
        """The cell at each step, for the arcs of a path."""
        nodes = self.heads[arcs]
        nodes = nodes[nodes < self.sink]
        route = np.full(self.steps, ON_THE_WAY, np.int32)
        route[self.step_of[nodes]] = self.cell_of[nodes]
        return route
