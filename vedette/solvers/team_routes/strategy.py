"""A mix of listed days, for teams with their own posts."""

from functools import cached_property
from typing import Any

import numpy as np

from vedette.arrays import Array, Rng, draw_rows
from vedette.games.checks import Names
from vedette.games.mixture import Mixture
from vedette.games.team_routes import TeamRoutesGame
from vedette.solvers.leakage.joint import Joints, ListedJoints
from vedette.solvers.sampling import SamplerReport, entropy_of, sampler_report
from vedette.solvers.targets.strategy import explain_coverage
from vedette.solvers.tours.strategy import MOST_LISTED, StakeoutStrategy

_UNIFORM_DAYS = 1_000


class ListedRoutes(StakeoutStrategy):
    game: TeamRoutesGame

    def __init__(
        self,
        game: TeamRoutesGame,
        support: Mixture,
        sampler: str = "support",
        source: "ListedRoutes | None" = None,
    ) -> None:
        """`source` is the strategy whose coverage the sampler was asked to keep."""
        self.game, self.support, self.sampler, self.source = game, support, sampler, source
        targets = np.sort(game.targets_on(support.days).reshape(len(support), -1), axis=1)
        weights = support.probabilities[:, None] * (np.diff(targets, axis=1, prepend=-1) != 0)
        self.coverage = np.bincount(targets.ravel(), weights.ravel(), game.outside + 1)[:-1].clip(0.0, 1.0)

    def draw(self, size: int, rng: Rng) -> Array:
        return self.support.draw(size, rng)

    def joints(self, passes: float) -> Joints | None:
        if len(self.support) * self.game.outside > MOST_LISTED:
            return None
        return ListedJoints(self.game.covered(self.support.days), self.support.probabilities)

    def sampling(self) -> SamplerReport:
        return self._report

    @cached_property
    def _report(self) -> SamplerReport:
        game, days = self.game, self.support.days
        targets = np.sort(game.targets_on(days).reshape(len(days), -1), axis=1)
        targets[np.diff(targets, axis=1, prepend=-1) == 0] = game.outside
        entropy = entropy_of(Mixture(np.sort(targets, axis=1), self.support.probabilities).probabilities)
        wanted = np.where(game.attackable, (self.source or self).coverage, self.coverage)
        return sampler_report(self.sampler, wanted, self.draw_covered, self.coverage, entropy)

    def describe(self) -> dict[str, Any]:
        game, listed = self.game, (self.source or self).support
        rows = zip(listed.probabilities.tolist(), listed.days, strict=True)
        coverage = zip(
            game.names.where(game.attackable), self.coverage[game.attackable].tolist(), strict=True
        )
        support = [{"probability": chance, **game.write_day(day)} for chance, day in rows]
        plan = {"support": support} if self.source is None else {"source": {"support": support}}
        return {"coverage": dict(coverage), "sampler": self.sampling().describe(), **plan}

    def explain(self) -> list[str]:
        targets = self.game.attackable
        lines = explain_coverage(Names(self.game.names.where(targets)), self.coverage[targets])
        return [*lines, self.sampling().explain()]


def uniform(game: TeamRoutesGame) -> ListedRoutes:
    """A fixed sample of days on which every team makes each of its legal moves equally often."""
    rng = np.random.default_rng(0)
    turn = game.defend(_UNIFORM_DAYS, rng)
    for _ in range(game.defender_shape().steps):
        turn.take(draw_rows(turn.legal(), rng))
    return ListedRoutes(game, Mixture(turn.days()))
