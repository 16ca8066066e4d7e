"""Teams that each walk a flow at random, with no regard for each other."""

from functools import cached_property

import numpy as np

from vedette.arrays import Array, Floats, Ints, Rng
from vedette.games.leakage import Look
from vedette.games.routes import RoutesGame
from vedette.solvers.tours.flows import through
from vedette.solvers.tours.strategy import Inferred, TourStrategy


class Independent(Inferred):
    """Teams can meet by chance, so with more than one the coverage falls short of the flow."""

    game: RoutesGame
    sampler = "independent"

    def __init__(self, game: RoutesGame, flow: Floats, source: TourStrategy | None = None) -> None:
        self.game, self.flow, self.source = game, flow, source
        self.coverage = 1 - (1 - (through(game, flow) / max(1, game.patrols)).clip(max=1)) ** game.patrols
        used = np.flatnonzero(flow)
        used = used[np.argsort(game.links[used, 0], kind="stable")]
        self._links, self._amounts = game.links[used], flow[used]
        tails = self._links[:, 0]
        self._chances = self._amounts / np.bincount(tails, self._amounts, game.outside + 1)[tails]
        self.pass_seconds = 4e-5 * game.steps + 1e-7 * len(used) + 1e-8 * game.steps * game.outside

    @property
    def entropy(self) -> float | None:
        return max(0.0, float(-self._amounts @ np.log(self._chances))) if self.game.patrols < 2 else None

    @cached_property
    def _table(self) -> tuple[Floats, Ints]:
        starts = self._links[:, 0].searchsorted(np.arange(self.game.outside + 2))
        return np.append(0.0, np.cumsum(self._chances)), starts

    def draw(self, size: int, rng: Rng) -> Array:
        game, (running, starts) = self.game, self._table
        days = np.empty((size, game.patrols, game.steps), np.int32)
        here = np.full((size, game.patrols), game.outside)
        for step in range(game.steps):
            first, last = starts[here], starts[here + 1] - 1
            taken = running.searchsorted(running[first] + rng.random(here.shape), "right") - 1
            here = days[:, :, step] = self._links[np.clip(taken, first, last), 1]
        return days

    def avoiding(self, targets: Look) -> Floats:
        weights = self._chances * ~np.isin(self._links[:, 1], targets)
        clear, taken = _walks(self.game, self._links, weights)
        visits = np.bincount(self._links[:, 1], taken, self.game.outside + 1).clip(max=1)
        chances: Floats = np.exp(clear * self.game.patrols) * (1 - (1 - visits) ** self.game.patrols)
        return chances


def _walks(game: RoutesGame, links: Ints, weights: Floats) -> tuple[float, Floats]:
    """The log of the total weight of single routes, and the share of it that takes each link."""
    step_of = np.append(game.step_of, -1)[links[:, 0]]
    order = np.argsort(step_of, kind="stable")
    layers = np.split(order, np.flatnonzero(np.diff(step_of[order])) + 1)
    taken, here, total = np.zeros(len(links)), np.ones(game.outside + 1), 0.0
    for layer in layers:
        taken[layer] = here[links[layer, 0]] * weights[layer]
        if not (mass := taken[layer].sum()):
            return -np.inf, np.zeros(len(links))
        total += np.log(mass)
        here = np.bincount(links[layer, 1], taken[layer] / mass, len(here)).astype(float)
    for layer in reversed(layers):
        tails, heads = links[layer].T
        taken[layer] *= here[heads] / np.maximum(np.bincount(heads, taken[layer])[heads], 1e-300)
        here = np.bincount(tails, taken[layer], len(here)).astype(float)
    return float(total), taken


def uniform(game: RoutesGame) -> Independent:
    """Each team takes every route equally often."""
    return Independent(game, game.patrols * _walks(game, game.links, np.ones(len(game.links)))[1])
