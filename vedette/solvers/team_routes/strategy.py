"""A mix of listed days, for teams with their own posts."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from vedette.arrays import Array, Rng, draw_rows
from vedette.errors import InputError
from vedette.games.checks import Names
from vedette.games.mixture import Mixture
from vedette.games.team_routes import TeamRoutesGame
from vedette.schema import Name, parse
from vedette.solvers.leakage.joint import Joints, ListedJoints
from vedette.solvers.targets.strategy import explain_coverage
from vedette.solvers.tours.plans import Plan, Row, read_support
from vedette.solvers.tours.strategy import MOST_LISTED, StakeoutStrategy

_UNIFORM_DAYS = 1_000


class ListedRoutes(StakeoutStrategy):
    game: TeamRoutesGame

    def __init__(self, game: TeamRoutesGame, support: Mixture) -> None:
        self.game, self.support = game, support
        targets = np.sort(game.targets_on(support.days).reshape(len(support), -1), axis=1)
        weights = support.probabilities[:, None] * (np.diff(targets, axis=1, prepend=-1) != 0)
        self.coverage = np.bincount(targets.ravel(), weights.ravel(), game.outside + 1)[:-1].clip(0.0, 1.0)

    def draw(self, size: int, rng: Rng) -> Array:
        return self.support.draw(size, rng)

    def joints(self, passes: float) -> Joints | None:
        if len(self.support) * self.game.outside > MOST_LISTED:
            return None
        return ListedJoints(self.game.covered(self.support.days), self.support.probabilities)

    def describe(self) -> dict[str, Any]:
        game, rows = self.game, zip(self.support.probabilities.tolist(), self.support.days, strict=True)
        coverage = zip(
            game.names.where(game.attackable), self.coverage[game.attackable].tolist(), strict=True
        )
        support = [{"probability": chance, **game.write_day(day)} for chance, day in rows]
        return {"coverage": dict(coverage), "support": support}

    def explain(self) -> list[str]:
        targets = self.game.attackable
        return explain_coverage(Names(self.game.names.where(targets)), self.coverage[targets])


def uniform(game: TeamRoutesGame) -> ListedRoutes:
    """A fixed sample of days on which every team makes each of its legal moves equally often."""
    rng = np.random.default_rng(0)
    turn = game.defend(_UNIFORM_DAYS, rng)
    for _ in range(game.defender_shape().steps):
        turn.take(draw_rows(turn.legal(), rng))
    return ListedRoutes(game, Mixture(turn.days()))


class _Routes(Row):
    routes: list[list[Name | None]]


def read(game: TeamRoutesGame, data: Mapping[str, Any]) -> ListedRoutes:
    rows = parse(Plan[_Routes], data).support
    if rows is None:
        raise InputError("the key 'support' is missing")
    return ListedRoutes(game, read_support(rows, lambda row: game.read_day(row.routes)))
