"""The exact scheme for independent, identical actions (Xu, 2019, Theorem 5.2.2).

Which types can be recommended how often is Border's (1991) polytope. Each of its corners is a priority
rule: rank the types, and recommend an action of the best type present. Sorting finds the best corner, so
generating corners solves the LP and yields the rule that implements its answer, a mix of two rankings.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from vedette.arrays import Array, Floats, Ints, Lottery, Rng
from vedette.errors import InputError
from vedette.games.checks import distribution
from vedette.games.persuasion import PersuasionGame
from vedette.games.priors import Types
from vedette.schema import Model, Name, Probability
from vedette.solvers.columns import Column, Master, Priced, generate
from vedette.solvers.highs import Program, Result
from vedette.solvers.persuasion.symmetric import SymmetricScheme, obedience, types_of
from vedette.solvers.search import Search


class PriorityScheme(SymmetricScheme):
    """Draws a row of `ranks`, which ranks each type, and recommends an action of the highest rank."""

    def __init__(self, game: PersuasionGame, ranks: Ints, probabilities: Floats) -> None:
        self.ranks, self.probabilities = ranks, probabilities / probabilities.sum()
        self._lottery = Lottery(self.probabilities)
        super().__init__(game, self.probabilities @ np.array([wins(types_of(game), row) for row in ranks]))

    def _ranks(self, types: Ints, rng: Rng) -> Array:
        ranks: Ints = self.ranks[self._lottery.draw(len(types), rng)[:, None], types]
        return ranks

    def _orders(self) -> list[tuple[float, list[list[str]]]]:
        orders = []
        for probability, ranks in zip(self.probabilities.tolist(), self.ranks.tolist(), strict=True):
            tiers: dict[int, list[str]] = {rank: [] for rank in sorted(set(ranks), reverse=True)}
            for name, rank in zip(self.types.names, ranks, strict=True):
                tiers[rank].append(name)
            orders.append((probability, list(tiers.values())))
        return orders

    def describe(self) -> dict[str, Any]:
        return {
            "recommended": self.types.names.label(self.recommended),
            "priorities": [{"probability": chance, "order": order} for chance, order in self._orders()],
        }

    def explain(self) -> list[str]:
        return [
            f"with chance {chance:.1%}, recommend an action of the first type present in: "
            + " > ".join(
                " or ".join(tier[:12]) + (" or ..." if len(tier) > 12 else "") for tier in order[:12]
            )
            + (" > ..." if len(order) > 12 else "")
            for chance, order in self._orders()
        ]


def ranking(*scores: Floats) -> Ints:
    """Ranks from 0 by the first score, then the next. Types that score the same share a rank."""
    return np.unique(np.column_stack(scores), axis=0, return_inverse=True)[1].ravel().astype(np.int64)


def wins(types: Types, ranks: Ints) -> Floats:
    """The chance that a priority rule recommends an action of each type."""
    tiers = np.bincount(ranks, types.probabilities)
    at_most = np.cumsum(tiers)
    top = np.diff((at_most / at_most[-1]) ** len(types.actions), prepend=0)
    chances: Floats = (
        types.probabilities * np.divide(top, tiers, out=np.zeros_like(top), where=tiers > 0)[ranks]
    )
    return chances


def border(game: PersuasionGame, search: Search, margin: float = 0.0) -> None:
    """With `margin`, obeying beats every other action by that much."""
    types = types_of(game)
    sender, receiver, needed = obedience(game, margin)

    def column(*scores: Floats) -> Column[Ints]:
        ranks = ranking(*scores)
        chances = wins(types, ranks)
        return Column(ranks, np.array([chances @ receiver]), float(chances @ sender))

    honest = column(receiver, sender)
    if honest.entries[0] < needed - 1e-9:
        return
    program = Program()
    master: Master[Ints] = Master(
        program, np.array([program.add_row([], lower=min(needed, honest.entries[0]))])
    )
    master.add([honest])

    def price(weights: Floats) -> Priced[Ints]:
        best = column(sender + weights[0] * receiver, receiver)
        return Priced([best], best.objective + float(weights @ best.entries))

    columns, shares = [honest], np.ones(1)

    def observe(result: Result, bound: float) -> None:
        nonlocal columns, shares
        columns, shares = master.support(result)
        search.prove(game.scale.payoff(bound))

    try:
        generate(master, [price], search, observe)
    finally:
        # Only the last mix is offered: an earlier one may earn as much, but only if he disobeys.
        search.offer(PriorityScheme(game, np.array([used.item for used in columns]), shares))


class Priority(Model):
    probability: Probability = 1.0
    order: list[list[Name]]


def read_priorities(game: PersuasionGame, rows: Sequence[Priority]) -> PriorityScheme:
    names = types_of(game).names
    ranks = np.zeros((len(rows), len(names)), np.int64)
    for index, row in enumerate(rows):
        order = names.select([name for tier in row.order for name in tier], "priorities", index)
        if len(order) < len(names):
            raise InputError(f"ranks {len(order)} of the {len(names)} types", "priorities", row=index)
        ranks[index, order] = np.repeat(np.arange(len(row.order))[::-1], list(map(len, row.order)))
    return PriorityScheme(game, ranks, distribution([row.probability for row in rows], "priorities"))
