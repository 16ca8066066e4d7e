"""The payoffs among the moves that a double oracle has met, each worked out once."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from vedette.arrays import Floats
from vedette.games.misinformation import MisinformationGame, SwitchChances
from vedette.solvers.misinformation.response import Attack, marked, stakes_of

Defence: TypeAlias = tuple[int, ...]

MOST_CELLS = 2**26
"""The most numbers kept for either side's moves, and for the payoffs between them."""


class TableFullError(Exception):
    pass


class PayoffTable:
    def __init__(self, game: MisinformationGame) -> None:
        self._game = game
        self._defences: dict[Defence, int] = {}
        self._attacks: dict[Attack, int] = {}
        self._shielded: Floats = np.empty((0, len(game.voters)))
        self._stakes: Floats = np.empty((0, len(game.voters) + 1))
        """For each attack, the preventable chances, then the loss if nobody is shielded."""
        self._payoffs: Floats = np.empty((0, 0))

    def payoffs(self, defences: Sequence[Defence], attacks: Sequence[Attack]) -> Floats:
        game = self._game
        height, width = len(self._defences), len(self._attacks)
        rows = [self._defences.setdefault(defence, len(self._defences)) for defence in defences]
        columns = [self._attacks.setdefault(attack, len(self._attacks)) for attack in attacks]
        tall, wide = len(self._defences), len(self._attacks)
        if (tall, wide) != (height, width):
            self._shielded = _room(self._shielded, tall, len(game.voters))
            self._stakes = _room(self._stakes, wide, len(game.voters) + 1)
            self._payoffs = _room(self._payoffs, tall, wide)
            for row, defence in zip(rows, defences, strict=True):
                if row >= height:
                    self._shielded[row] = game.shield.reached(marked(defence, len(game.channels)))
            for column, attack in zip(columns, attacks, strict=True):
                if column >= width:
                    sure, preventable = stakes_of(game, attack)
                    self._stakes[column] = np.append(preventable, sure.sum() + preventable.sum())
            self._fill(slice(height, tall), slice(wide))
            self._fill(slice(height), slice(width, wide))
        return self._payoffs[np.ix_(rows, columns)]

    def _fill(self, rows: slice, columns: slice) -> None:
        stakes = self._stakes[columns]
        self._payoffs[rows, columns] = self._shielded[rows] @ stakes[:, :-1].T - stakes[:, -1]

    def shielded(self, defences: Sequence[Defence], probabilities: Floats) -> Floats:
        return _mean(self._shielded, [self._defences[move] for move in defences], probabilities).clip(0, 1)

    def stakes(self, attacks: Sequence[Attack], probabilities: Floats) -> SwitchChances:
        """The mean stakes. Only the total of the sure part matters, so it is spread evenly."""
        mean = _mean(self._stakes, [self._attacks[move] for move in attacks], probabilities)
        preventable = mean[:-1]
        return SwitchChances(
            np.full(len(preventable), (mean[-1] - preventable.sum()) / len(preventable)), preventable
        )

    def best_defence(self, attacks: Sequence[Attack], probabilities: Floats) -> Defence:
        """The best so far against a mix."""
        known = list(self._defences)
        return known[int((self.payoffs(known, attacks) @ probabilities).argmax())]

    def best_attacks(self, defences: Sequence[Defence], probabilities: Floats) -> list[Attack]:
        """The best so far against a mix, for each profile."""
        known = list(self._attacks)
        order = np.argsort(-probabilities @ self.payoffs(defences, known)).tolist()
        best = {known[index].profile: known[index] for index in order}
        return [best[profile] for profile in range(len(best))]


def _mean(table: Floats, rows: list[int], probabilities: Floats) -> Floats:
    mean: Floats = np.bincount(rows, probabilities) @ table[: max(rows) + 1]
    return mean


def _room(table: Floats, height: int, width: int) -> Floats:
    """The table, or a copy with at least this shape."""
    if height <= table.shape[0] and width <= table.shape[1]:
        return table
    if height * width > MOST_CELLS:
        raise TableFullError
    shape = [
        have if need <= have else 2 * need for need, have in zip((height, width), table.shape, strict=True)
    ]
    larger = np.empty(shape)
    larger[: table.shape[0], : table.shape[1]] = table
    return larger
