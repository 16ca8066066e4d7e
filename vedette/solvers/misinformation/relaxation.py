"""Proven bounds on a `Cover`, for a batch of branch-and-bound nodes at once.

Two linear functions lie above the worth of every set in a node. One adds up each free channel's gain
alone, by submodularity. The other is a tangent to 1 - exp(-strengths @ x), which is concave and exact at
0/1 points. Any tangent is valid, so the ascent that looks for a low one need not converge.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from vedette.arrays import Array, Bools, Floats, Ints
from vedette.games.channels import Product
from vedette.solvers.misinformation.cover import Cover, WorkCounter
from vedette.solvers.misinformation.simplex import project


class Nodes(NamedTuple):
    """Each row stands for the sets that hold all of `low` and nothing outside `high`."""

    low: Bools
    high: Bools
    point: Floats
    bound: Floats


class Relaxation:
    def __init__(self, cover: Cover, work_counter: WorkCounter) -> None:
        self.cover, self._work_counter = cover, work_counter
        reach = cover.reach
        # A voter with one link is reached in proportion to it, which is tighter than the exponential.
        self._curved = (reach.degrees > 1).astype(float)
        self._straight = 1 - self._curved
        data = np.where(self._curved[reach.chances.indices], reach.strengths.data, reach.chances.data)
        self._links, self._squares = Product(reach.like(data)), Product(reach.like(data**2))
        self.cost = 15 * reach.voters + reach.links + 120 * reach.channels
        """The work of one step of ascent for one node."""

    def tighten(self, nodes: Nodes, floor: float, steps: int) -> Nodes:
        """Lower the bounds, and settle each channel whose other choice cannot beat `floor`."""
        cover, reach = self.cover, self.cover.reach
        low, high = _settled(nodes.low, nodes.high, cover.budget)
        free, left = high & ~low, cover.budget - low.sum(axis=1)
        point = project(nodes.point, np.ones(low.shape), low, high, cover.budget)
        least = reach.reached(low)
        weights, constant = self._linear(least, free, left, point)
        alone = constant + _dot(weights, least), reach.gains(weights * (1 - least)) * free
        bound = np.minimum(nodes.bound, alone[0] + _ranked(alone[1], left)[0])
        self._work_counter.spent += 3e5 + len(low) * self.cost * (3 if cover.flips is None else 15)
        cuts = [alone]
        if (bound > floor).any() and not self._work_counter.out_of_time:
            point, tangent = self._ascend(Nodes(low, high, point, bound), weights, constant, floor, steps)
            cuts.append(tangent)
        for base, slopes in cuts:
            top, last, runner_up = _ranked(slopes, left)
            room = (base + top - floor)[:, None]
            low = low | (free & (slopes - runner_up[:, None] >= np.maximum(room, 1e-300)))
            high = high & ~(free & (last[:, None] - slopes >= np.maximum(room, 1e-300)))
            bound = np.minimum(bound, base + top)
        empty = (
            (low & ~high).any(axis=1) | (low.sum(axis=1) > cover.budget) | (high.sum(axis=1) < cover.budget)
        )
        return Nodes(*_settled(low, high, cover.budget), point, np.where(empty, -np.inf, bound))

    def _ascend(
        self, nodes: Nodes, weights: Floats, constant: Floats, floor: float, steps: int
    ) -> tuple[Floats, tuple[Floats, Floats]]:
        """Spectral projected gradient, scaled by the Hessian's diagonal. It keeps the lowest tangent."""
        low, high, point, _ = nodes
        budget = self.cover.budget
        free, left = high & ~low, budget - low.sum(axis=1)
        curved, straight = weights * self._curved, weights * self._straight
        exposure, stride = self._links.forward(point), np.ones((len(low), 1))
        best, kept_base, kept_slopes = np.full(len(low), np.inf), np.zeros(len(low)), np.zeros(low.shape)
        for step in range(steps):
            self._work_counter.spent += 1.2e5 + len(low) * self.cost
            bend = curved * np.exp(-exposure)
            value = constant + (curved - bend + straight * exposure).sum(axis=1)
            slopes = self._links.back(bend + straight) * free
            base = value - _dot(slopes, point)
            bound = base + _ranked(slopes, left)[0]
            lower = bound < best
            best[lower], kept_base[lower], kept_slopes[lower] = bound[lower], base[lower], slopes[lower]
            done = (np.minimum(best, nodes.bound) <= floor) | (best - value <= 0.05 * (best - floor))
            if step + 1 == steps or done.mean() > 0.9 or self._work_counter.out_of_time:
                break
            if step == 0:
                scale = self._squares.back(bend) + 1e-3 * slopes.max(axis=1, keepdims=True)
                unit = np.maximum(scale.max(axis=1, keepdims=True), 1e-200)
                rates = 1 / np.maximum(scale / unit, 1e-6)
            move = project(point + stride * rates * slopes / unit, rates, low, high, budget) - point
            shift = self._links.forward(move)
            curvature = np.maximum(_dot(bend, shift * shift), 1e-200)[:, None]
            share = np.clip(1.5 * _dot(slopes, move)[:, None] / curvature, 0, 1)
            stride = np.clip(_dot(move, move / rates)[:, None] * unit / curvature, 1e-3, 1e3)
            point, exposure = point + share * move, exposure + share * shift
        return point, (kept_base, kept_slopes)

    def _linear(self, least: Floats, free: Bools, left: Ints, point: Floats) -> tuple[Floats, Floats]:
        """Weights and constants that bound the worth, flips included, by a sum over voters.

        For any price, the best flips are worth at most `budget * price` plus each voter's excess over it.
        The excess is convex in her chance to be reached, so its chord across the node lies above it.
        """
        cover, rows = self.cover, np.arange(len(least))
        if cover.flips is None:
            return np.broadcast_to(cover.weights, least.shape), np.full(len(least), cover.constant)
        count, base, slope = cover.flips
        width = (1 - least) * -np.expm1(-np.minimum(cover.reach.exposure(free), self._strongest(left)))
        first = base + slope * least
        last = first + slope * width
        share = np.clip((cover.reach.reached(point) - least) / np.maximum(width, 1e-200), 0, 1)
        # The price that gives the lowest bound at the node's point.
        ends = np.hstack([first, last])
        order = np.argsort(-ends, axis=1)
        mass = np.hstack([1 - share, share])[rows[:, None], order].cumsum(axis=1)
        price = ends[rows, order[rows, (mass[:, :-1] < count).sum(axis=1)]][:, None]
        excess = np.maximum(first - price, 0)
        chord = (np.maximum(last - price, 0) - excess) / np.maximum(width, 1e-200)
        chord = np.clip(chord, np.minimum(slope, 0), np.maximum(slope, 0))
        constant = cover.constant + count * price[:, 0] + (excess - chord * least).sum(axis=1)
        return np.maximum(cover.weights + chord, 0), constant

    @cached_property
    def _running(self) -> tuple[Floats, Ints]:
        """Running sums of the strengths, voter by voter and strongest first, and where each voter starts."""
        links, degrees = self.cover.reach.strengths, self.cover.reach.degrees
        running = np.append(0, np.cumsum(links.data[np.lexsort((-links.data, links.indices))]))
        return running, np.cumsum(degrees) - degrees

    def _strongest(self, counts: Ints) -> Floats:
        """The most exposure that so many channels can give each voter."""
        running, starts = self._running
        return running[starts + np.minimum(counts[:, None], self.cover.reach.degrees)] - running[starts]


def _dot(first: Array, second: Array) -> Floats:
    product: Floats = np.einsum("ij,ij->i", first, second)
    return product


def _ranked(slopes: Floats, counts: Ints) -> tuple[Floats, Floats, Floats]:
    """The sum of each row's `counts` largest, the least of those, and the next."""
    rows = np.arange(len(slopes))
    ordered = np.zeros((len(slopes), slopes.shape[1] + 2))
    ordered[:, 1:-1] = np.sort(slopes, axis=1)[:, ::-1]
    return ordered.cumsum(axis=1)[rows, counts], ordered[rows, counts], ordered[rows, counts + 1]


def _settled(low: Bools, high: Bools, budget: int) -> tuple[Bools, Bools]:
    """A node with no room left, or with no channel to spare, is a single set."""
    full, tight = low.sum(axis=1, keepdims=True) >= budget, high.sum(axis=1, keepdims=True) <= budget
    return np.where(tight & ~full, high, low), np.where(full, low, high)
