"""An `audience` game over listed states as the solvers see it, whether it is the prior or a sample."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from vedette.arrays import Bools, Floats, Ints
from vedette.errors import InputError
from vedette.games.audience import AudienceGame
from vedette.solvers.audience.scheme import Table, TableScheme
from vedette.solvers.search import Search


class Problem:
    """Her payoffs are on their scale. Each receiver's gains, with `epsilon` added, are in his unit."""

    def __init__(self, game: AudienceGame, states: Ints, gains: Floats, chances: Floats) -> None:
        self.game, self.states, self.chances = game, states, chances
        self.objectives = [game.objectives[state] for state in states.tolist()]
        self.gains: Floats = (gains + game.epsilon) / (game.gain_units + game.epsilon)
        self.willing: Bools = self.gains >= 0
        """Telling a receiver to act when he would want to helps her, and makes her more credible."""
        self.stakes: Floats = chances[:, None] * self.gains

    def worth(self, rows: Ints, told: Bools) -> Floats:
        """Her payoffs, weighted by the state's chance."""
        worth: Floats = self.chances[rows] * self.game.scale.measure(
            self.game.earned(self.states[rows], told)
        )
        return worth


Report: TypeAlias = Callable[[Table | None, float], None]
"""Takes a persuasive table, or None if there is no new one, and a proven bound in the problem's units."""

Algorithm: TypeAlias = Callable[[Problem, Search, Report], None]


def on_prior(algorithm: Algorithm, game: AudienceGame, search: Search) -> None:
    if game.gains is None:
        raise InputError("a sampling function has no list of states; use the method sampling", "method")

    def report(table: Table | None, bound: float) -> None:
        if table is not None:
            search.offer(TableScheme(game, table))
        search.prove(game.scale.payoff(bound))

    algorithm(Problem(game, np.arange(len(game.states)), game.gains, game.probabilities), search, report)


def need_channel(game: AudienceGame, channel: str, instead: str) -> None:
    if game.channel != channel:
        raise InputError(f"is for a {channel} channel; for a {game.channel} one, use {instead}", "method")
