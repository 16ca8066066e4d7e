"""Strategies whose days are tours."""

from abc import abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from vedette.arrays import Array, Bools, Floats, Rng
from vedette.games.base import Strategy
from vedette.games.checks import Names
from vedette.games.leakage import Look
from vedette.games.mixture import Mixture
from vedette.games.stakeout import StakeoutGame
from vedette.games.tours import TourGame
from vedette.solvers.leakage.joint import Joint, Joints, ListedJoints
from vedette.solvers.sampling import SamplerReport, entropy_of, sampler_report
from vedette.solvers.targets.strategy import explain_coverage
from vedette.solvers.tours.decompose import decompose
from vedette.solvers.tours.flows import SPECK, Parts, mean_flow, through

MOST_LISTED = 2**26
"""The most days times targets over which a spy's reply is worked out exactly."""
_MOST_KEPT = 2**23


class StakeoutStrategy(Strategy):
    """What an attacker who knows her strategy needs of it."""

    game: StakeoutGame
    hurried = False
    """Whether time ran out on finding a spy's reply, so that a lower bound stands for the value."""
    coverage: Floats

    @abstractmethod
    def joints(self, passes: float) -> Joints | None:
        """What a spy can infer, if it can be worked out exactly for `passes` sets of targets."""

    def draw_covered(self, size: int, rng: Rng) -> Bools:
        return self.game.covered(self.draw(size, rng))


class TourStrategy(StakeoutStrategy):
    game: TourGame
    sampler: str
    flow: Floats
    """A mean flow that gives the coverage."""
    source: "TourStrategy | None" = None
    """The strategy whose coverage this one was asked to keep, at the targets open to attack in its game."""

    @property
    def parts(self) -> Parts:
        return [(1.0, self.flow)]

    @property
    def entropy(self) -> float | None:
        """Of the set covered, in nats, if it has a closed form."""
        return None

    def sampling(self) -> SamplerReport:
        return self._report

    @cached_property
    def _report(self) -> SamplerReport:
        source = self.source or self
        wanted = np.where(source.game.attackable, source.coverage, self.coverage)
        return sampler_report(self.sampler, wanted, self.draw_covered, self.coverage, self.entropy)

    def plan(self) -> dict[str, Any]:
        """The keys from which the strategy is read back."""
        return {"flow": write_flow(self.game, self.flow)}

    def describe(self) -> dict[str, Any]:
        targets = self.game.attackable
        coverage = dict(zip(self.game.names.where(targets), self.coverage[targets].tolist(), strict=True))
        if self.source is None or isinstance(self, Supported):
            plan = self.plan()
        else:
            plan = {
                "source": {**self.source.plan(), "free": self.game.names.where(~self.source.game.attackable)}
            }
        return {"coverage": coverage, "sampler": self.sampling().describe(), **plan}

    def explain(self) -> list[str]:
        targets = self.game.attackable
        lines = explain_coverage(Names(self.game.names.where(targets)), self.coverage[targets])
        return [*lines, self.sampling().explain()]


def write_flow(game: TourGame, flow: Floats) -> list[Mapping[str, Any]]:
    names = [*game.names, None]
    rows = zip(game.links[flow > 0].tolist(), flow[flow > 0].tolist(), strict=True)
    return [{"after": names[tail], "to": names[head], "amount": amount} for (tail, head), amount in rows]


class Supported(TourStrategy):
    """A strategy whose days can be listed."""

    sampler = "support"

    @property
    @abstractmethod
    def support(self) -> Mixture: ...

    def draw(self, size: int, rng: Rng) -> Array:
        return self.support.draw(size, rng)

    @property
    def entropy(self) -> float:
        # Teams that swap or cross cover the same set, and so count as one day.
        days = self.support.days
        stops = np.sort(days.reshape(len(days), -1), axis=1)
        stops[:, 1:][stops[:, 1:] == stops[:, :-1]] = self.game.outside
        return entropy_of(Mixture(np.sort(stops, axis=1), self.support.probabilities).probabilities)

    def joints(self, passes: float) -> Joints | None:
        if len(self.support) * self.game.outside > MOST_LISTED:
            return None
        return ListedJoints(self.game.covered(self.support.days), self.support.probabilities)

    def plan(self) -> dict[str, Any]:
        rows = zip(self.support.probabilities.tolist(), self.support.days, strict=True)
        return {"support": [{"probability": chance, **self.game.write_day(day)} for chance, day in rows]}


class ListedTours(Supported):
    """Given days with their probabilities."""

    def __init__(
        self, game: TourGame, support: Mixture, sampler: str = "support", source: TourStrategy | None = None
    ) -> None:
        self.game, self._support, self.sampler, self.source = game, support, sampler, source
        self.flow = mean_flow(game, support.days, support.probabilities)
        stops = np.sort(support.days.reshape(len(support), -1), axis=1)
        again = np.diff(stops, axis=1, prepend=-1) == 0
        self._shared = np.sort(np.where(again, stops, game.outside), axis=1)
        weights = (support.probabilities[:, None] * ~again).ravel()
        self.coverage = np.bincount(stops.ravel(), weights, game.outside + 1)[:-1].clip(0.0, 1.0)

    @property
    def support(self) -> Mixture:
        return self._support

    @property
    def parts(self) -> Parts:
        """Days on which teams meet at the same targets can be mixed without changing the coverage."""
        game, (days, chances) = self.game, (self.support.days, self.support.probabilities)
        always = np.append(self.coverage >= 1 - SPECK, True)
        groups: dict[frozenset[int], list[int]] = {}
        for row, shared in enumerate(self._shared):
            groups.setdefault(frozenset(shared[~always[shared]].tolist()), []).append(row)
        return [
            (float(chances[rows].sum()), mean_flow(game, days[rows], chances[rows] / chances[rows].sum()))
            for rows in groups.values()
        ]


class RoundedTours(Supported):
    """Flows, which are broken into days on first use."""

    def __init__(self, game: TourGame, parts: Parts, source: TourStrategy | None = None) -> None:
        self.game, self._parts, self.source = game, parts, source
        self.flow = np.sum([share * flow for share, flow in parts], axis=0)
        self.coverage = np.sum([share * through(game, flow).clip(max=1) for share, flow in parts], axis=0)

    @property
    def parts(self) -> Parts:
        return self._parts

    @cached_property
    def support(self) -> Mixture:
        return decompose(self.game, self._parts)


class Inferred(TourStrategy):
    """A strategy with too many days to list, for which one pass of a recursion answers one question."""

    pass_seconds: float
    """About how long `avoiding` takes. It is reckoned from sizes, so that results never depend on a clock."""

    @abstractmethod
    def avoiding(self, targets: Look) -> Floats:
        """The chance that none of these is covered while each target is; and last, that none of them is."""

    @cached_property
    def _known(self) -> dict[Look, Floats]:
        return {(): np.append(self.coverage, 1.0)}

    def joints(self, passes: float) -> Joints | None:
        return self._joint if passes <= 20 / self.pass_seconds else None

    def _joint(self, look: Look) -> Joint:
        # A target that is always or never covered tells him nothing.
        doubtful = [at for at, target in enumerate(look) if 0 < self.coverage[target] < 1]
        bare = (np.arange(2 ** len(doubtful))[:, None] >> np.arange(len(doubtful))) % 2 == 1
        table = np.array([self._ask(tuple(look[doubtful[at]] for at in np.flatnonzero(row))) for row in bare])
        # Inclusion and exclusion turn "these are bare" into "only these are bare".
        for bit in range(len(doubtful)):
            halves = table.reshape(-1, 2, 2**bit, table.shape[1])
            halves[:, 0] -= halves[:, 1]
        sights = np.tile(self.coverage[list(look)] > 0, (len(bare), 1))
        sights[:, doubtful] = ~bare
        kept = table[:, -1] > 1e-13
        return Joint(sights[kept], table[kept, -1], np.clip(table[kept, :-1], 0, table[kept, -1:]))

    def _ask(self, targets: Look) -> Floats:
        if targets in self._known:
            return self._known[targets]
        answer = self.avoiding(targets)
        if len(self._known) * len(answer) < _MOST_KEPT:
            self._known[targets] = answer
        return answer
