"""What a follower's behaviour is worth, and his exact best response: what to report, and then what to do."""

from typing import NamedTuple

import numpy as np

from vedette.arrays import Bools, Floats
from vedette.games.base import Ties, Utilities
from vedette.solvers.commitment.strategy import CommitmentStrategy


class Behaviour(NamedTuple):
    channels: Floats
    """The chance that each type of follower hears each channel."""
    actions: Floats
    """The chance of each action in each of the strategy's situations."""


def by_channel(strategy: CommitmentStrategy, actions: Floats) -> Floats:
    """Both sides' utilities if each type of follower hears each channel, and then acts so."""
    seen = strategy.situations
    totals = np.zeros((2, *strategy.game.hears.shape))
    for side in (0, 1):
        np.add.at(totals[side], (seen.follower, seen.channel), (seen.utilities[side] * actions).sum(axis=1))
    return totals


def utilities(strategy: CommitmentStrategy, behaviour: Behaviour) -> Utilities:
    by_type = (by_channel(strategy, behaviour.actions) * behaviour.channels).sum(axis=2)
    return Utilities(*(by_type @ strategy.game.follower_prior).tolist())


def best_response(strategy: CommitmentStrategy, ties: Ties = "best") -> Behaviour:
    game, seen = strategy.game, strategy.situations
    tie = np.array([scale.tie for scale in game.follower_scales[: len(game.follower_prior)]])
    actions = _best(seen.utilities, game.form.allowed[seen.follower], tie[seen.follower], ties)
    return Behaviour(_best(by_channel(strategy, actions), game.hears, tie, ties), actions)


def _best(both: Floats, allowed: Bools, tie: Floats, ties: Ties) -> Floats:
    """His best option in each row, one-hot."""
    follower_payoffs = np.where(allowed, both[1], -np.inf)
    tied = follower_payoffs >= (follower_payoffs.max(axis=1) - tie)[:, None]
    best = np.where(tied, both[0] if ties == "best" else -both[0], -np.inf).argmax(axis=1)
    chosen: Floats = (np.arange(follower_payoffs.shape[1]) == best[:, None]).astype(float)
    return chosen


def value(strategy: CommitmentStrategy, ties: Ties = "best") -> float:
    return utilities(strategy, best_response(strategy, ties)).defender
