"""Seasons in which no seat is a user's."""

import numpy as np

import vedette
from vedette.envs.setup import Setup


def seated(game, defender=None, attacker=None, log=False):
    return Setup("park", game, defender, attacker, log=log).rollout([])


def season(rollout, seed=0):
    """The world, once a season has been played out."""
    rollout.reset(1, np.random.default_rng(seed))
    rollout.begin()
    rollout.advance({})
    return rollout.state.world


def starter(**frictions):
    return vedette.load("starters/park").variant({f"game.frictions.{k}": v for k, v in frictions.items()})
