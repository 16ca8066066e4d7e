"""A defender who follows the story through the polls."""

import numpy as np

from vedette.arrays import Bools, Floats, Ints, Observations
from vedette.errors import InputError
from vedette.games.campaign import CampaignGame
from vedette.games.campaign.state import Outlook
from vedette.policies.policy import Policy

_DOUBT = 0.02
"""The share of believers that she fears in an audience whose poll shows none."""


class AnswerPolls(Policy):
    """Spends evenly, on the channels that shield the most supporters where the story has taken hold.

    She expects it to be told there again. Before the first poll she picks as `spend-evenly` does.
    """

    def __init__(self, game: CampaignGame) -> None:
        if not game.polls:
            raise InputError("needs a game with 'polls', the size of the weekly sample", "kind")
        self._game, self._counts = game, game.budgets["defender"].paced("evenly")
        self._audiences = ((game.sway.chances + game.shield.chances) > 0).astype(float)
        self._memberships = np.maximum(1, self._audiences.sum(axis=0))

    def act(self, observation: Observations, mask: Bools, step: int) -> Ints:
        game, outlook = self._game, Outlook.read(self._game, observation)
        weeks = outlook.week(game)
        believing: Floats = outlook.audience_polls @ self._audiences / self._memberships
        # She knows how often she used each channel, so she takes each use to be of middling age.
        lasting = (1 - game.fading) ** ((weeks[:, None] + 1) / 2)
        exposed = np.exp(-(outlook.picked + outlook.used * game.weeks * lasting) @ game.shield.strengths)
        at_risk = game.support * exposed * (1 - believing * (1 - game.recovery)) * (believing + _DOUBT)
        best = np.where(mask[:, :-1], game.shield.gains(at_risk), -1).argmax(axis=1)
        spends = (outlook.picks < self._counts[weeks]) & mask[:, :-1].any(axis=1)
        return np.where(spends, best, len(game.channels))
