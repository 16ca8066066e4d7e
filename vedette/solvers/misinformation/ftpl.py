"""Follow the perturbed leader: Wilder and Vorobeychik (2019), Algorithms 1, 3 and 5.

Each side answers the sum of the other's past moves plus fresh noise. Where voters follow several channels
the paper does not apply it; greedy then stands in for taking the best channels one by one.
"""

import math

import numpy as np

from vedette.games.checks import whole
from vedette.games.misinformation import MisinformationGame
from vedette.solvers.misinformation.cover import WorkCounter, greedy
from vedette.solvers.misinformation.history import History
from vedette.solvers.misinformation.response import flip_gains
from vedette.solvers.misinformation.simplex import largest
from vedette.solvers.search import Search


def ftpl(game: MisinformationGame, search: Search, iterations: int | None = None, seed: int = 0) -> None:
    if iterations is None:
        iterations = 2000 if game.disjoint else 400
    history, rng = History(game, search, whole(iterations, "iterations", 1)), np.random.default_rng(seed)
    if not game.disjoint:
        search.notes.append(
            "Voters follow several channels, so this method is a heuristic. The bound is proven."
        )
    support = game.profiles
    # The most by which one move of the other side changes a channel's worth sets the scale of the noise.
    both = game.sway.chances.multiply(game.shield.chances)
    swing = float((both @ (support.max(axis=0) + (game.model == "adversarial")).clip(max=1)).max())
    picked = np.zeros(support.shape, bool)
    for done in range(iterations):
        past = max(1, done)
        noise = swing / math.sqrt(past) / 2
        shielded = history.shielded / past
        weights = game.stakes(support, 1 - shielded, picked).preventable
        bonus = noise * rng.random((len(support), len(game.channels)))
        reached = game.sway.reached(greedy(game.sway, weights, game.attacks, bonus, WorkCounter(search)))
        if game.flips:
            _, base, slope = flip_gains(game, support, shielded)
            bonus = both.max() / math.sqrt(past) / 2 * rng.random(support.shape)
            picked = largest(base + slope * reached + bonus, game.flips)
        bonus = noise * rng.random(len(game.channels))
        defence = greedy(
            game.shield, history.stakes.preventable[None] / past, game.resources, bonus, WorkCounter(search)
        )[0]
        history.record(defence, game.stakes(support, reached, picked))
