"""Online gradient ascent: Wilder and Vorobeychik (2019), Algorithms 2, 4 and 6.

He climbs the multilinear extension over his marginals, and she answers each point greedily.

The extension is what independent rounding earns, and that breaks his budget. Dependent rounding (Chekuri,
Vondrák and Zenklusen, 2010) keeps the budget and the marginals, and its picks are negatively correlated,
so it reaches every voter at least as often. The extension is thus a floor on what a legal attack earns,
and the bound follows with no sampling.
"""

import math

import numpy as np

from vedette.arrays import Floats
from vedette.games.channels import Reach
from vedette.games.checks import whole
from vedette.games.misinformation import MisinformationGame
from vedette.solvers.misinformation.cover import WorkCounter, greedy
from vedette.solvers.misinformation.history import History
from vedette.solvers.misinformation.response import flip_gains
from vedette.solvers.misinformation.simplex import project
from vedette.solvers.search import Search

ITERATIONS = 200
ENLARGEMENT = math.log(100)
"""The paper's ln(n / epsilon), for an error of one voter in a hundred."""


class Marginals:
    """His chance to pick each thing, in a row for each profile. A row sums to the budget."""

    def __init__(self, shape: tuple[int, int], budget: int, exponentiated: bool, step: float | None) -> None:
        self.values = np.full(shape, budget / shape[1])
        self._budget, self._exponentiated, self._step = budget, exponentiated, step
        self._squares = np.full((shape[0], 1), 1e-300)

    def climb(self, gradient: Floats) -> None:
        """Unless it is set, the step shrinks with the gradients so far, which suits any scale of game."""
        if not 0 < self._budget < self.values.shape[1]:
            return
        zeros, ones = np.zeros(gradient.shape), np.ones(gradient.shape)
        gradient = gradient - gradient.mean(axis=1, keepdims=True)
        self._squares += np.linalg.norm(gradient, np.inf if self._exponentiated else 2, 1, True) ** 2
        width = 4 * math.log(gradient.shape[1]) if self._exponentiated else 2 * math.sqrt(self._budget)
        move = gradient * (width / np.sqrt(self._squares) if self._step is None else self._step)
        if self._exponentiated:
            # Rescaling alone, as in the paper, can push an entry past 1.
            scaled = self.values * np.exp(np.clip(move, -30, 30))
            rates = np.maximum(scaled / scaled.max(axis=1, keepdims=True), 1e-9)
            values = project(zeros, rates, zeros, ones, self._budget)
        else:
            values = project(self.values + move, ones, zeros, ones, self._budget)
        self.values = values / np.maximum(1, values.sum(axis=1, keepdims=True) / self._budget)


def extension(reach: Reach, marginals: Floats) -> Floats:
    """Each voter's chance to be reached if channels are picked independently."""
    links = reach.chances
    logs = np.log1p(-_attempts(reach, marginals))
    reached: Floats = -np.expm1(np.bincount(links.indices, logs, reach.voters))
    return reached


def slopes(reach: Reach, marginals: Floats, missed: Floats) -> Floats:
    """The gradient of `extension @ weights`, where `missed` is `weights * (1 - extension)`."""
    gradient: Floats = reach.like(reach.chances.data / (1 - _attempts(reach, marginals))) @ missed
    return gradient


def _attempts(reach: Reach, marginals: Floats) -> Floats:
    """Each link's chance to be picked and to work. It stays short of 1, so it can be divided out again."""
    attempts: Floats = marginals.repeat(np.diff(reach.chances.indptr)) * reach.chances.data
    return np.minimum(attempts, 1 - 1e-9)


def online_gradient(
    game: MisinformationGame,
    search: Search,
    iterations: int | None = None,
    step: float | None = None,
    exponentiated: bool = False,
) -> None:
    if iterations is None:
        iterations = game.iterations or ITERATIONS
    step = game.step_size if step is None else step
    history, support = History(game, search, whole(iterations, "iterations", 1)), game.profiles
    channels = Marginals((len(support), len(game.channels)), game.attacks, exponentiated, step)
    voters = Marginals((1, len(game.voters)), game.flips, exponentiated, step)
    for _ in range(iterations):
        reached = np.array([extension(game.sway, row) for row in channels.values])
        stakes = game.stakes(support, reached, voters.values)
        defence = greedy(
            game.shield,
            stakes.preventable.mean(axis=0)[None],
            game.resources,
            work_counter=WorkCounter(search),
        )[0]
        history.record(defence, stakes)
        shielded = game.shield.reached(defence)
        missed = game.stakes(support, (1 - shielded) * (1 - reached), voters.values).preventable
        channels.climb(
            np.array([slopes(game.sway, *row) for row in zip(channels.values, missed, strict=True)])
        )
        if game.flips:
            _, base, slope = flip_gains(game, support, shielded)
            voters.climb(base + slope * reached)


def exponentiated_gradient(game: MisinformationGame, search: Search) -> None:
    online_gradient(game, search, exponentiated=True)


def enlarged_budget(game: MisinformationGame, search: Search) -> None:
    """Greedy with the larger budget of Theorem 4, which is what the paper's guarantee needs."""
    larger = game.with_resources(math.ceil(ENLARGEMENT * game.resources))
    search.figures["resources_used"] = larger.resources
    if larger.resources > game.resources:
        search.notes.append(
            f"This method overspends on purpose: {larger.resources} channels, not {game.resources}. "
            f"The bound is for that larger budget, and a saved plan needs resources = {larger.resources}."
        )
    online_gradient(larger, search)
