"""The (1 - 1/e) scheme, which signals about each action on its own (Xu, 2019, Algorithm 1)."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from vedette.arrays import Array, Floats, Ints, Rng
from vedette.games.persuasion import PersuasionGame
from vedette.solvers.highs import Program
from vedette.solvers.persuasion.symmetric import SymmetricScheme, obedience, types_of
from vedette.solvers.search import Search


class IndependentScheme(SymmetricScheme):
    """Calls each action high with its type's chance, and recommends a high one; if none is, any one."""

    def __init__(self, game: PersuasionGame, high: Floats) -> None:
        self.high = high
        prior = types_of(game).probabilities
        chance = min(1.0, float(prior @ high))
        none = (1 - chance) ** len(game.actions)
        from_high, from_low = prior * high / (chance or 1), prior * (1 - high) / (1 - chance or 1)
        super().__init__(game, (1 - none) * from_high + none * from_low)

    def _ranks(self, types: Ints, rng: Rng) -> Array:
        return rng.random(types.shape) < self.high[types]

    def describe(self) -> dict[str, Any]:
        names = self.types.names
        return {"recommended": names.label(self.recommended), "high": names.label(self.high)}

    def explain(self) -> list[str]:
        lines = [
            f"call an action of type {self.types.names[at]} high with chance {self.high[at]:.1%}"
            for at in np.flatnonzero(self.high).tolist()
        ]
        more = [f"... and {len(lines) - 12:,} more"] if len(lines) > 12 else []
        return [*lines[:12], *more, "then recommend a high action at random or, if none is high, any action"]


def independent(game: PersuasionGame, search: Search) -> None:
    sender, receiver, needed = obedience(game)
    room = len(game.actions) * types_of(game).probabilities
    # Program (5.3) keeps only those of Border's inequalities that concern a single type.
    program = Program()
    recommended = program.add_variables(len(room), upper=room, objective=sender)
    program.add_row(recommended, lower=1, upper=1)
    program.add_row(recommended, receiver, lower=needed)
    result = program.solve(search)
    high = np.divide(result.values, room, out=np.zeros_like(room), where=room > 0)
    search.offer(IndependentScheme(game, high.clip(0, 1)))
    search.prove(game.scale.payoff(result.objective))
    if game.extent[0] < 0:
        search.notes.append(
            "The (1 - 1/e) guarantee needs the sender's payoffs to be at least 0; some are not."
        )


def read_high(game: PersuasionGame, given: Mapping[str, float]) -> IndependentScheme:
    names = types_of(game).names
    high = np.zeros(len(names))
    high[names.select(given, "high")] = list(given.values())
    return IndependentScheme(game, high)
