"""Strategies for `precincts`, and reading them from plans and scenarios."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from vedette.arrays import Array, Bools, Floats, Ints, Rng, frozen
from vedette.errors import InputError
from vedette.games.base import Strategy
from vedette.games.checks import Names, distribution
from vedette.games.mixture import Mixture
from vedette.games.precincts import PrecinctsGame
from vedette.schema import Count, Model, Name, Probability, parse
from vedette.solvers.precincts.threats import singles
from vedette.solvers.targets.strategy import explain_coverage


class PrecinctsStrategy(Strategy):
    """Draws how many guards each class of precincts gets, then places them uniformly within each class.

    `classes` gives each precinct's class, or -1 if it is never guarded. A row of `counts` has a number of
    guards for each class. With a class for each precinct, it is a plain list of deployments.
    """

    game: PrecinctsGame

    def __init__(self, game: PrecinctsGame, classes: Ints, counts: Mixture) -> None:
        used = counts.days.sum(axis=0) > 0
        self.game = game
        self.classes: Ints = frozen(np.append(singles(used), -1)[classes], np.int64)
        self.counts = Mixture(counts.days[:, used].astype(np.int64), counts.probabilities)
        self.sizes: Ints = class_sizes(self.classes)
        self.coverage: Floats = np.append(self.counts.mean() / self.sizes, 0.0)[self.classes].clip(0, 1)

    @classmethod
    def of_days(
        cls, game: PrecinctsGame, days: Bools, probabilities: Floats | None = None
    ) -> "PrecinctsStrategy":
        return cls(game, np.arange(len(game.names)), Mixture(days, probabilities))

    @property
    def plain(self) -> bool:
        return bool((self.sizes == 1).all())

    @cached_property
    def _members(self) -> Ints:
        """The precincts that are ever guarded, class by class."""
        return np.argsort(self.classes, kind="stable")[len(self.classes) - self.sizes.sum() :]

    def placed(self, counts: Ints, rng: Rng | None = None) -> Bools:
        """A day for each row of counts. Without `rng`, a class's first members get its guards."""
        members = self._members
        classes = self.classes[members]
        taken = np.arange(len(members)) - (np.cumsum(self.sizes) - self.sizes)[classes] < counts[:, classes]
        days = np.zeros((len(counts), len(self.classes)), bool)
        if rng is None or self.plain:
            days[:, members] = taken
        else:
            shuffled = members[np.argsort(classes + rng.random(taken.shape) / 2, axis=1)]
            np.put_along_axis(days, shuffled, taken, axis=1)
        return days

    def draw(self, size: int, rng: Rng) -> Array:
        return self.placed(self.counts.draw(size, rng), rng)

    def isolating(self, precincts: Iterable[int]) -> "PrecinctsStrategy":
        """The same distribution over days, written with these precincts in classes of their own."""
        strategy = self
        for precinct in precincts:
            own = strategy.classes[precinct]
            if own >= 0 and strategy.sizes[own] > 1:
                counts, chances = strategy.counts.days, strategy.counts.probabilities
                share = counts[:, own] / strategy.sizes[own]
                split = np.column_stack([np.vstack([counts, counts]), np.repeat([0, 1], len(counts))])
                split[:, own] -= split[:, -1]
                classes = strategy.classes.copy()
                classes[precinct] = counts.shape[1]
                weights = np.concatenate([chances * (1 - share), chances * share])
                strategy = PrecinctsStrategy(self.game, classes, Mixture(split, weights))
        return strategy

    def describe(self) -> dict[str, Any]:
        names, shared = self.game.names, np.flatnonzero(self.sizes > 1)
        titles = [f"class {number}" for number in range(1, len(shared) + 1)]
        support = []
        for probability, counts in zip(self.counts.probabilities.tolist(), self.counts.days, strict=True):
            alone = np.append((counts > 0) & (self.sizes == 1), False)[self.classes]
            drawn = {
                title: count for title, count in zip(titles, counts[shared].tolist(), strict=True) if count
            }
            support.append(
                {
                    "probability": probability,
                    "cover": names.where(alone),
                    **({"draw": drawn} if drawn else {}),
                }
            )
        classes = {title: names.where(self.classes == own) for title, own in zip(titles, shared, strict=True)}
        return {
            "coverage": names.label(self.coverage),
            **({"classes": classes} if classes else {}),
            "support": support,
        }

    def explain(self) -> list[str]:
        guarded = self.coverage > 0
        lines = explain_coverage(Names(self.game.names.where(guarded), "precinct"), self.coverage[guarded])
        if not guarded.all():
            return [*lines, f"{(~guarded).sum():,} of {len(guarded):,} precincts are never guarded"]
        return lines


def class_sizes(classes: Ints) -> Ints:
    return np.bincount(classes[classes >= 0])


def uniform(game: PrecinctsGame) -> PrecinctsStrategy:
    """Every set of `resources` precincts equally often: the paper's random defender."""
    return PrecinctsStrategy(game, np.zeros(len(game.names), np.int64), Mixture([[game.resources]]))


class _Row(Model):
    probability: Probability
    cover: list[Name] = []
    draw: dict[str, Count] = {}


class _Plan(Model):
    coverage: dict[str, Probability] | None = None
    classes: dict[str, list[Name]] = {}
    support: list[_Row]


def read(game: PrecinctsGame, data: Mapping[str, Any]) -> PrecinctsStrategy:
    plan = parse(_Plan, data)
    titles = Names(list(plan.classes), "class")
    members = game.names.select((name for names in plan.classes.values() for name in names), "classes")
    sizes = np.array([len(names) for names in plan.classes.values()], np.int64)
    covers = [game.names.select(row.cover, "support", index) for index, row in enumerate(plan.support)]
    alone = sorted({precinct for cover in covers for precinct in cover})
    for precinct in set(alone).intersection(members):
        raise InputError(f"{game.names[precinct]!r} is in a class, so it cannot be under 'cover'", "support")
    classes = np.full(len(game.names), -1)
    classes[members] = np.repeat(np.arange(len(sizes)), sizes)
    classes[alone] = len(sizes) + np.arange(len(alone))
    counts = np.zeros((len(plan.support), len(sizes) + len(alone)), np.int64)
    for index, (row, cover) in enumerate(zip(plan.support, covers, strict=True)):
        counts[index, classes[cover]] = 1
        counts[index, titles.select(row.draw, "support", index)] = list(row.draw.values())
        if (counts[index, : len(sizes)] > sizes).any():
            raise InputError("draws more guards than a class has precincts", "support", row=index)
        if counts[index].sum() > game.resources:
            raise InputError(
                f"covers {counts[index].sum()}, but the budget is {game.resources}", "support", row=index
            )
    return PrecinctsStrategy(
        game, classes, Mixture(counts, distribution([row.probability for row in plan.support], "support"))
    )
