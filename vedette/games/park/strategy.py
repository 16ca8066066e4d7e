"""A strategy of the theory's game, deployed in the park."""

from collections.abc import Callable
from typing import Any, Self

from vedette.arrays import Array, Rng
from vedette.games.base import Game, Strategy
from vedette.games.park.game import ParkGame


class ParkStrategy(Strategy):
    """`plan` is any strategy of the park's `sensors` or `routes` game."""

    game: ParkGame

    def __init__(self, game: ParkGame, plan: Strategy) -> None:
        self.game, self.plan = game, plan

    def deal(self, size: int, rng: Rng) -> tuple[Array, Array]:
        """Independent days: as the park's orders, and as the theory's game writes them."""
        days = self.plan.draw(size, rng)
        return self.game.theory.orders(days), days

    def draw(self, size: int, rng: Rng) -> Array:
        return self.deal(size, rng)[0]

    def describe(self) -> dict[str, Any]:
        return self.plan.describe()

    def explain(self) -> list[str]:
        return self.plan.explain()

    def sampling(self) -> Any:
        return self.plan.sampling()

    @property
    def only_draws(self) -> bool:
        return self.plan.only_draws

    def known(self, sample: Callable[[Strategy], Strategy]) -> Strategy:
        return ParkStrategy(self.game, self.plan.known(sample)) if self.only_draws else self

    def within(self, game: Game) -> Self:
        assert isinstance(game, ParkGame)
        moved = super().within(game)
        moved.plan = self.plan.within(game.theory.game)
        return moved
