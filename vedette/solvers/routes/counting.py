"""Sums over the routes of one to three teams, and draws from them (Xu, 2019, (9.4) and Algorithm 11).

The thesis's state is where the teams stand. With three teams that counts some sets twice: two cells can
hold two teams and one, or one and two. So a state here is the set of cells, with the ways to stand on it
that the earlier sets allow, and every sequence of sets has exactly one path of states.
"""

from collections.abc import Iterator
from itertools import permutations
from math import comb
from typing import NamedTuple

import numpy as np
from scipy import sparse

from vedette.arrays import Array, Bools, Floats, Ints, Rng
from vedette.errors import InputError
from vedette.games.routes import RoutesGame
from vedette.solvers.tours.flows import Face

MOST_PATROLS = 3
MOST_MOVES = 25_000_000
"""The most joint moves of the teams, over all steps."""
_BATCH = 500_000


class Layer(NamedTuple):
    stands: Array
    """For each state, two ways in which the teams can stand, often the same."""
    moves: sparse.csr_array
    """Which states of the step before (columns) lead to each state."""


class RouteCounter:
    def __init__(self, game: RoutesGame, face: Face) -> None:
        self._game = game
        links = game.links[face.links & (game.links[:, 1] < game.outside)]
        by_step = [
            links[game.step_of[links[:, 1]] == step] for step in range(game.steps * bool(game.patrols))
        ]
        if game.patrols > MOST_PATROLS:
            cause = f"max-entropy is exact for at most {MOST_PATROLS} patrols, not {game.patrols}"
            raise InputError(f"{cause}; use the sampler 'card'", "sampler")
        if (moves := sum(comb(len(step) + game.patrols - 1, game.patrols) for step in by_step)) > MOST_MOVES:
            cause = f"max-entropy would sum over {moves:,} joint moves, and the limit is {MOST_MOVES:,}"
            raise InputError(f"{cause}; use the sampler 'card'", "sampler")
        self._layers = list(_layers(game, face, by_step))
        self._back = [layer.moves.T for layer in self._layers]
        self._members = [_members(layer.stands[:, 0], game.outside) for layer in self._layers]
        self.pass_seconds = 1e-4 + sum(6e-5 + 3e-9 * m.nnz + 6e-8 * m.shape[0] for _, m in self._layers)

    def _forward(self, log_weights: Floats) -> tuple[float, list[Floats], list[Floats]]:
        """The log of the total, each state's own weight, and its share of the weight of the steps so far."""
        padded = np.append(log_weights, 0.0)
        total, weights, shares = 0.0, [], [np.ones(1)]
        for layer, members in zip(self._layers, self._members, strict=True):
            logs = padded.take(members).sum(axis=0)
            if (top := logs.max()) == -np.inf:
                return -np.inf, [], []
            weights.append(np.exp(logs - top))
            reached = weights[-1] * (layer.moves @ shares[-1])
            if not (mass := reached.sum()) > 1e-290:
                return -np.inf, [], []
            total += top + np.log(mass)
            weights[-1] /= mass
            shares.append(reached / mass)
        return float(total), weights, shares

    def count(self, log_weights: Floats) -> tuple[float, Floats]:
        total, weights, shares = self._forward(log_weights)
        coverage, ahead = np.zeros(len(log_weights) + 1), np.ones(1)
        for step in reversed(range(len(weights))):
            chances = shares[step + 1] * ahead
            for targets in self._members[step]:
                coverage += np.bincount(targets, chances, len(coverage))
            ahead = self._back[step] @ (weights[step] * ahead)
        return total, coverage[:-1]

    def drawer(self, log_weights: Floats) -> "_Drawer":
        return _Drawer(self._game, self._layers, self._forward(log_weights)[2])


def _members(stands: Array, outside: int) -> Ints:
    """Each state's targets (columns), with repeats replaced by `outside`."""
    return np.ascontiguousarray(
        np.where(np.diff(stands, axis=1, prepend=-1) == 0, outside, stands).T, np.int64
    )


def _multisets(count: int, size: int) -> Iterator[Ints]:
    """Every rising tuple below `count`, repeats allowed, as columns in the order of `_rank`, in batches."""
    if size == 1:
        yield np.arange(count)[None]
        return
    shorter = np.hstack(list(_multisets(count, size - 1)))
    lengths = shorter[-1].searchsorted(np.arange(count), "right")
    for lasts in np.split(np.arange(count), np.flatnonzero(np.diff(lengths.cumsum() // _BATCH)) + 1):
        runs = lengths[lasts]
        within = np.arange(runs.sum()) - np.repeat(runs.cumsum() - runs, runs)
        yield np.vstack([shorter[:, within], np.repeat(lasts, runs)])


def _rank(tuples: Ints) -> Ints:
    """Each column's place among the rising tuples, once it is sorted."""
    low, high = tuples.min(axis=0), tuples.max(axis=0)
    if len(tuples) < 3:
        return np.asarray(low + (len(tuples) - 1) * high * (high + 1) // 2)
    middle = tuples.sum(axis=0) - low - high
    return np.asarray(low + middle * (middle + 1) // 2 + high * (high + 1) * (high + 2) // 6)


def _layers(game: RoutesGame, face: Face, by_step: list[Ints]) -> Iterator[Layer]:
    teams, before = game.patrols, np.array([game.outside])
    # Which ways to stand (rows) each state (columns) of the step before allows.
    ways = sparse.csr_array(np.ones((1, 1), bool))
    for links in by_step:
        links = links[np.isin(links[:, 0], before)]
        targets, heads = np.unique(links[:, 1], return_inverse=True)
        tails = before.searchsorted(links[:, 0])
        stands = np.hstack(list(_multisets(len(targets), teams)))
        first = np.diff(stands, axis=0, prepend=-1) > 0
        possible = (first | face.shared[targets][stands]).all(axis=0)
        possible &= (first & face.always[targets][stands]).sum(axis=0) == face.always[targets].sum()
        allowed_before, found = np.diff(ways.indptr) > 0, []
        for joint in _multisets(len(links), teams):
            to, since = _rank(heads[joint]), _rank(tails[joint])
            found.append(np.array([to, since], np.int32)[:, possible[to] & allowed_before[since]])
        pairs = np.hstack(found)
        steps = sparse.csr_array(
            (np.ones(pairs.shape[1], bool), tuple(pairs)), (len(possible), ways.shape[0])
        )
        moves, states = _determined(steps @ ways, stands, first)
        live = np.diff(moves.indptr) > 0
        moves, states = moves[live], states[live]
        yield Layer(targets[stands.T[states]].astype(np.int32), moves.astype(float))
        owners = np.repeat(np.arange(len(states), dtype=np.int32), 2)
        entries = np.ones(states.size, bool), (states.ravel().astype(np.int32), owners)
        before, ways = targets, sparse.csr_array(entries, (len(possible), len(states)))


def _determined(reach: sparse.csr_array, stands: Ints, first: Bools) -> tuple[sparse.csr_array, Ints]:
    """Where one state reaches both ways to stand on two cells, send it to a new state that allows both."""
    states = np.repeat(np.arange(reach.shape[0])[:, None], 2, axis=1)
    if len(stands) < 3:
        return reach, states
    two_low = np.flatnonzero(~first[1] & first[2])
    twins = np.column_stack([two_low, _rank(stands[[0, 2, 2]][:, two_low])])
    both = sparse.csr_array(reach[twins[:, 0]].multiply(reach[twins[:, 1]]))
    places = twins.ravel().astype(np.int32), np.repeat(np.arange(len(twins), dtype=np.int32), 2)
    spread = sparse.csr_array((np.ones(twins.size, bool), places), (reach.shape[0], len(twins)))
    moves = sparse.vstack([reach > spread @ both, both], format="csr")
    moves.eliminate_zeros()
    return moves, np.vstack([states, twins])


class _Drawer:
    """Draws the states from the last step back, and finds the teams a legal way through them."""

    def __init__(self, game: RoutesGame, layers: list[Layer], shares: list[Floats]) -> None:
        self._game, self._layers, self._last = game, layers, np.cumsum(shares[-1])
        self._orders = np.array(list(permutations(range(game.patrols))), np.int64)
        self._running = []
        for (_, moves), before in zip(layers, shares, strict=False):
            totals = np.repeat(np.maximum(moves @ before, 1e-300), np.diff(moves.indptr))
            self._running.append(np.append(0.0, np.cumsum(before[moves.indices] / totals)))

    def draw(self, size: int, rng: Rng) -> Array:
        game, rows = self._game, np.arange(size)
        days = np.empty((size, game.patrols, game.steps), np.int32)
        states = self._last.searchsorted(rng.random(size) * self._last[-1], "right")
        for step, (stands, moves) in reversed(list(enumerate(self._layers))):
            options = stands[states][:, : 1 + (game.patrols == 3), self._orders].reshape(
                size, -1, game.patrols
            )
            if step == game.steps - 1 or game.patrols == 1:
                days[:, :, step] = options[:, 0]
            else:
                legal = (game.link(options, days[:, None, :, step + 1]) >= 0).all(axis=2)
                days[:, :, step] = options[rows, legal.argmax(axis=1)]
            running, first, end = self._running[step], moves.indptr[states], moves.indptr[states + 1]
            points = running[first] + rng.random(size) * (running[end] - running[first])
            states = moves.indices[np.clip(running.searchsorted(points, "right") - 1, first, end - 1)]
        return days
