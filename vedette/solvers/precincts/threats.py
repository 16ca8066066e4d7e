"""What can overturn an election: the rivals within reach, the precincts that matter, and their classes."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from vedette.arrays import Array, Bools, Floats, Ints
from vedette.games.precincts import PrecinctsGame

_MOST_SUMS = 2_000_000


def unguarded_attack(game: PrecinctsGame, guarded: Bools | None = None, outcome: int = 0) -> list[int] | None:
    """Find the fewest precincts whose deletion overturns an outcome.

    This is Algorithm 1 of Yin et al. (2016). It counts a tie as a win for the attacker, and deletes no more
    precincts than it must.

    Args:
        game: The election.
        guarded: A boolean for each precinct, true where the attacker knows that it is out of reach. By
            default none is.
        outcome: The index of the outcome, in a game that has several.

    Returns:
        The indices of the precincts in rising order, or None if `game.attacks` deletions are too few.
    """
    leads = game.leads[outcome] if guarded is None else game.leads[outcome] * ~guarded[:, None]
    order = np.argsort(-leads, axis=0, kind="stable")[: game.attacks]
    enough = np.cumsum(np.take_along_axis(leads, order, axis=0), axis=0) >= game.margins[outcome]
    for last, rival in np.argwhere(enough)[:1]:
        return sorted(order[: last + 1, rival].tolist())
    return None


class Threat(NamedTuple):
    """An outcome that some attack overturns, with only the rivals who could then catch up."""

    outcome: int
    chance: float
    leads: Ints
    """By precinct and rival."""
    margins: Ints
    useful: Bools
    """The precincts that may help an attack. No best reply needs any other."""


class Threats:
    """With `leads`, the threats in a game where deleting a precinct erases only that much of the margin."""

    def __init__(
        self, game: PrecinctsGame, leads: Ints | None = None, tick: Callable[[], None] = lambda: None
    ) -> None:
        self.game, self._tick = game, tick
        self._threats: list[Threat] = []
        for outcome, table in enumerate(game.leads if leads is None else leads):
            gains, margins = table.clip(0), game.margins[outcome]
            top = -np.sort(-gains, axis=0)[: game.attacks]
            live = top.sum(axis=0) >= margins
            if live.any() and game.probabilities[outcome] > 0:
                useful = ((gains > 0) & (gains + top[:-1].sum(axis=0) >= margins))[:, live].any(axis=1)
                chance = float(game.probabilities[outcome])
                self._threats.append(Threat(outcome, chance, table[:, live], margins[live], useful))

    def __len__(self) -> int:
        return len(self._threats)

    def __iter__(self) -> Iterator[Threat]:
        return iter(self._threats)

    def __getitem__(self, index: int) -> Threat:
        return self._threats[index]

    @property
    def chances(self) -> Floats:
        return np.array([threat.chance for threat in self._threats])

    @cached_property
    def useful(self) -> Bools:
        useful: Bools = np.any(
            [np.zeros(len(self.game.names), bool), *(t.useful for t in self._threats)], axis=0
        )
        return useful

    @property
    def monotone(self) -> bool:
        """Whether another guard never hurts. With two rivals, keeping one's votes can help the other."""
        return all(len(threat.margins) == 1 for threat in self._threats)

    @cached_property
    def classes(self) -> Ints:
        """A class for each precinct, the most dangerous first, or -1 for one that cannot matter.

        Precincts of a class can stand in for each other in every attack, since no set of others falls
        short with one and suffices with the other.
        """
        labels = np.zeros(len(self.game.names), np.int64)
        matters = np.zeros(len(labels), bool)
        for threat in self._threats:
            for leads, margin in zip(threat.leads[threat.useful].T, threat.margins, strict=True):
                self._tick()
                sums = _sums(leads, self.game.attacks - 1, margin)
                reach = leads if sums is None else len(sums) - sums.searchsorted(margin - leads)
                matters[threat.useful] |= reach > (
                    0 if sums is None else len(sums) - sums.searchsorted(margin)
                )
                column = np.zeros(len(labels), np.int64)
                column[threat.useful] = 1 + np.unique(reach, return_inverse=True)[1]
                labels = np.unique(labels * (column.max() + 1) + column, return_inverse=True)[1]
        return ranked(np.where(matters, labels, -1), self.danger)

    @cached_property
    def danger(self) -> Floats:
        """The share of a margin that each precinct holds, on average over outcomes."""
        shares = (t.chance * (t.leads / t.margins).max(axis=1) * t.useful for t in self._threats)
        return sum(shares, np.zeros(len(self.game.names)))


def _sums(leads: Ints, most: int, margin: int) -> Array | None:
    """A superset of the sums of at most `most` of the leads, in order. None if there are too many."""
    values, sums = np.unique(np.append(leads, 0)), np.zeros(1, np.int64)
    for _ in range(most):
        if len(sums) * len(values) > _MOST_SUMS:
            return None
        pairs, low = (sums[:, None] + values).ravel(), sums[0] + values[0]
        dense = sums[-1] + values[-1] - low < len(pairs)
        grown = low + np.flatnonzero(np.bincount(pairs - low)) if dense else np.unique(pairs)
        grown = grown[grown < margin] if values[0] >= 0 else grown
        if len(grown) == len(sums):
            break
        sums = grown
    return sums


def ranked(labels: Ints, danger: Floats) -> Ints:
    """The same groups, numbered from 0 in order of their most dangerous member. -1 stays."""
    order = np.argsort(-danger, kind="stable")
    order = order[labels[order] >= 0]
    _, first, which = np.unique(labels[order], return_index=True, return_inverse=True)
    numbered = np.full(len(labels), -1)
    numbered[order] = np.argsort(np.argsort(first))[which]
    return numbered


def singles(chosen: Bools) -> Ints:
    """A class of its own for each chosen precinct, and -1 for the rest."""
    return np.where(chosen, np.cumsum(chosen) - 1, -1)
