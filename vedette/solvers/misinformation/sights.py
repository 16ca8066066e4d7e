"""What a look at some channels tells the attacker about who is shielded."""

from collections.abc import Iterator
from itertools import combinations
from math import comb
from typing import NamedTuple

import numpy as np

from vedette.arrays import Bools, Floats
from vedette.games.channels import Reach
from vedette.games.leakage import Look
from vedette.games.misinformation import MisinformationGame
from vedette.games.mixture import Mixture
from vedette.solvers.leakage.joint import group
from vedette.solvers.misinformation.response import marked


class Sight(NamedTuple):
    defended: Look
    """The watched channels that he sees defended."""
    chance: float
    shielded: Floats
    """Each voter's chance to be immunised, given this sight."""


def shielded_on(shield: Reach, days: Bools, probabilities: Floats) -> Floats:
    """Each voter's chance to be immunised by a mix of these days."""
    total, block = np.zeros(shield.voters), max(1, 2**20 // shield.voters)
    for first in range(0, len(days), block):
        rows = slice(first, first + block)
        total += probabilities[rows] @ shield.reached(days[rows])
    return total.clip(0, 1)


def varying(game: MisinformationGame, support: Mixture | None) -> Bools:
    """The channels that are defended on some days and not on others. No other tells him anything."""
    if support is None:
        return np.full(len(game.channels), 0 < game.resources < len(game.channels))
    return np.asarray(support.days.any(axis=0) & ~support.days.all(axis=0))


def sights(game: MisinformationGame, support: Mixture | None, look: Look) -> Iterator[Sight]:
    """All that he can see with this look. Without a `support`, every full set is equally likely."""
    if support is None:
        yield from _uniform_sights(game, look)
        return
    seen, which = group(support.days[:, list(look)])
    for number, row in enumerate(seen):
        weights = support.probabilities[which == number]
        if chance := float(weights.sum()):
            shielded = shielded_on(game.shield, support.days[which == number], weights / chance)
            yield Sight(tuple(np.array(look)[row].tolist()), chance, shielded)


def _uniform_sights(game: MisinformationGame, look: Look) -> Iterator[Sight]:
    count, budget = len(game.channels), game.resources
    unseen = Reach(game.shield.chances[np.flatnonzero(~marked(look, count))])
    for size in range(max(0, budget - unseen.channels), min(budget, len(look)) + 1):
        chance = comb(unseen.channels, budget - size) / comb(count, budget)
        missed = 1 - unseen.reached_at_random(budget - size) if size < budget else 1.0
        for defended in combinations(look, size):
            yield Sight(defended, chance, 1 - missed * (1 - game.shield.reached(marked(defended, count))))
