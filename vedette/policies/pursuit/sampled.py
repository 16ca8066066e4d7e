"""A good walk against any defender at all, found by playing chases. Nothing proves that it is the best."""

import numpy as np

from vedette.arrays import Floats, Ints, Rng, draw_rows
from vedette.games.pursuit.rules import PursuitRules
from vedette.policies.attacker import logit
from vedette.policies.policy import Policy
from vedette.policies.pursuit.tree import parts
from vedette.policies.pursuit.walkers import Walker, prospects
from vedette.policies.pursuit.work import MOST_WORK, cost_of_asking
from vedette.policies.rollout import Rollout

_GENERATIONS = 4
_SURVIVORS = 12
_FIRST_TRIALS = 8
_MOST_TARGETS = 32
_BATCH_WORK = 200_000


def best_sampled_walk(game: PursuitRules, defender: Policy, first_walks: Ints) -> Ints:
    """Breed walks from the best so far, and thin out each generation by successive halving."""
    if game.extent[0] == 0:
        # No escape is worth anything, so one walk is as good as another.
        return np.zeros(game.steps, np.int64)
    rng = np.random.default_rng(0)
    cost = sum(cost_of_asking(game, policy) for _, policy in parts(defender))
    chases = int(np.clip(MOST_WORK // (2 * cost * game.shape("defender").steps), 4000, 100_000))
    batch, share = max(1, _BATCH_WORK // cost), chases // (4 * _GENERATIONS + 4)
    breeder, walks = _Breeder(game, rng), first_walks
    for survivors in [_SURVIVORS] * (_GENERATIONS - 1) + [1]:
        walks = np.unique(np.vstack([walks, breeder.offspring(walks, share // _FIRST_TRIALS)]), axis=0)
        totals = np.zeros(len(walks))
        while len(walks) > survivors:
            totals += _totals(game, defender, walks, max(1, share // len(walks)), batch, rng)
            better = np.argsort(-totals, kind="stable")[: max(survivors, len(walks) // 2)]
            walks, totals = walks[better], totals[better]
    best: Ints = walks[0]
    return best


def _totals(game: PursuitRules, defender: Policy, walks: Ints, trials: int, batch: int, rng: Rng) -> Floats:
    """What each walk gains in all, over so many chases."""
    walker, totals = Walker(walks), np.zeros(len(walks))
    rollout = Rollout(game, {"defender": defender, "attacker": walker})
    wanted = np.arange(len(walks)).repeat(trials)
    for first in range(0, len(wanted), batch):
        drawn = wanted[first : first + batch]
        rollout.reset(len(drawn), rng)
        walker.drawn = drawn
        rollout.begin()
        for step in rollout.steps():
            np.add.at(totals, drawn, step.rewards.get("attacker", 0))
    return totals


class _Breeder:
    """Makes walks that keep the start of a parent, and then make for some exit with more or less haste."""

    def __init__(self, game: PursuitRules, rng: Rng) -> None:
        self._game, self._rng, self._hopes = game, rng, prospects(game)
        targets = rng.permutation(game.open_exits)[:_MOST_TARGETS]
        self._distances = np.array([game.roads.distances(target) for target in targets])

    def offspring(self, parents: Ints, count: int) -> Ints:
        game, rng = self._game, self._rng
        walks, nodes = parents[rng.integers(len(parents), size=count)], np.full(count, game.origin)
        kept = rng.integers(game.steps, size=count) * rng.integers(2, size=count)
        targets = rng.integers(len(self._distances), size=(count, 1))
        haste = rng.exponential(1.5, (count, 1))
        for step in range(game.steps):
            onward = game.moves[nodes]
            hopeful = game.masks[nodes] & (self._hopes[step + 1][onward] > 0)
            hopeful[:, 0] |= ~hopeful.any(axis=1)
            scores = np.where(hopeful, -haste * self._distances[targets, onward], -np.inf)
            actions = np.where(step < kept, walks[:, step], draw_rows(logit(scores), rng))
            walks[:, step] = actions * ~game.is_exit[nodes]
            nodes = game.moves[nodes, walks[:, step]]
        return walks
