"""A `precincts` strategy, deployed on an election day."""

from collections.abc import Callable
from typing import Any, Self

from vedette.arrays import Array, Rng
from vedette.games.base import Game, Strategy
from vedette.games.polling.game import PollingGame


class PollingStrategy(Strategy):
    """`plan` posts the guards. Each free crew goes to the known outage with the most voters still to come."""

    game: PollingGame

    def __init__(self, game: PollingGame, plan: Strategy) -> None:
        self.game, self.plan = game, plan

    def draw(self, size: int, rng: Rng) -> Array:
        return self.plan.draw(size, rng)

    def describe(self) -> dict[str, Any]:
        return self.plan.describe()

    def explain(self) -> list[str]:
        rule = "Each free crew goes to the known outage with the most voters still to come"
        return [*self.plan.explain(), rule] if self.game.crews else self.plan.explain()

    @property
    def only_draws(self) -> bool:
        return self.plan.only_draws

    def known(self, sample: Callable[[Strategy], Strategy]) -> Strategy:
        return PollingStrategy(self.game, self.plan.known(sample)) if self.only_draws else self

    def within(self, game: Game) -> Self:
        assert isinstance(game, PollingGame)
        moved = super().within(game)
        moved.plan = self.plan.within(game.theory)
        return moved
