"""Seasons in which no seat is a user's."""

import numpy as np

from vedette.envs.setup import Setup


def seated(game, defender=None, attacker=None, log=False):
    return Setup("park", game, defender, attacker, log=log).rollout([])


def season(rollout, seed=0):
    """The world, once a season has been played out."""
    rollout.reset(1, np.random.default_rng(seed))
    rollout.begin()
    rollout.advance({})
    return rollout.state.world
