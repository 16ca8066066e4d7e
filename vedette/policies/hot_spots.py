"""A scripted defender who goes where the trouble was."""

from typing import Annotated

import numpy as np
from pydantic import Field

from vedette.arrays import Ints
from vedette.errors import InputError
from vedette.games.base import Game
from vedette.policies.policy import Policy
from vedette.policies.seat import Seat, View

Memory = Annotated[int, Field(ge=1, le=1000)]


class HotSpots(Policy):
    """Guards the places where he struck most in her last `memory` rounds, and others at random.

    It suits a game in which her first actions each put a guard on one place.
    """

    def __init__(self, game: Game, *, memory: Memory = 10) -> None:
        if getattr(getattr(game, "patrols", game), "deployments", None) is not None:
            raise InputError("hot-spots places guards one by one, so it needs 'resources'", "kind")
        self.view = View(history=memory)

    def act_in_seat(self, seat: Seat) -> Ints:
        strikes, legal = seat.strikes(self.view.history), seat.legal()
        scores = np.zeros(legal.shape)
        scores[:, : strikes.shape[1]] = 1 + strikes + self.rng.random(strikes.shape)
        actions: Ints = np.where(legal, scores, -1).argmax(axis=1)
        return actions
