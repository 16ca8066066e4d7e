"""Schemes that need no solver: say nothing, or tell the truth."""

from typing import Any, Literal, TypeAlias

import numpy as np

from vedette.arrays import Bools, Floats, Ints, Rng
from vedette.games.audience import AudienceGame, Days
from vedette.solvers.audience.sampling import RehearsedScheme
from vedette.solvers.audience.scheme import Scheme, Table, TableScheme
from vedette.solvers.search import Search

Rule: TypeAlias = Literal["no-information", "full-information"]


def by_rule(rule: Rule, game: AudienceGame) -> Scheme:
    if game.gains is None:
        return _RuleScheme(game, rule)
    told = _told(rule, game, game.gains, game.probabilities @ game.gains)
    return TableScheme(game, Table(np.arange(len(told)), told, np.ones(len(told))))


def _told(rule: Rule, game: AudienceGame, gains: Floats, mean: Floats) -> Bools:
    known = np.broadcast_to(mean, gains.shape) if rule == "no-information" else gains
    return known >= -game.epsilon - game.ties


class _RuleScheme(RehearsedScheme):
    def __init__(self, game: AudienceGame, rule: Rule) -> None:
        super().__init__(game)
        self._rule = rule
        self._mean = game.draw(4000, np.random.default_rng(1))[1].mean(axis=0)

    def recommend(self, states: Ints, gains: Floats, rng: Rng) -> Bools:
        return _told(self._rule, self.game, gains, self._mean)

    def _trial(self, rng: Rng, search: Search) -> tuple[Days, Floats]:
        states, gains = self.game.draw(100, rng)
        return Days(states, gains, self.recommend(states, gains, rng)), np.full(len(states), 1 / len(states))

    def describe(self) -> dict[str, Any]:
        return {"rule": self._rule}
