"""Double oracle: the one loop for zero-sum games in which both sides have too many moves to list.

McMahan, Gordon and Blum (2003). The attacker may have several types, of which he knows his own.
"""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from vedette.arrays import Floats, Ints
from vedette.solvers.highs import INFINITY, Program
from vedette.solvers.search import Search

D = TypeVar("D", bound=Hashable)
A = TypeVar("A", bound=Hashable)
M = TypeVar("M", bound=Hashable)


@dataclass(frozen=True)
class Replies(Generic[M]):
    """An oracle's answer to the other side's mix."""

    moves: Sequence[M]
    proven: float | None = None
    """A proven bound on the defender's utility against the best reply: from below if it is his reply,
    from above if it is hers. A heuristic leaves it out."""


class _Memory(Generic[M]):
    """How long each of one side's moves has gone unplayed."""

    def __init__(self, patience: int) -> None:
        self.patience = patience
        self._solves = 0
        self._played: dict[M, int] = {}
        self._forgotten: set[M] = set()

    def stale(self, moves: Sequence[M], probabilities: Floats) -> Ints:
        """The indices of the moves to forget after this solve."""
        self._solves += 1
        for move, probability in zip(moves, probabilities.tolist(), strict=True):
            if probability > 0 or move not in self._played:
                self._played[move] = self._solves
        if self._solves % self.patience:
            return np.empty(0, np.int64)
        oldest = self._solves - self.patience
        found = [
            at
            for at, move in enumerate(moves)
            if self._played[move] <= oldest and move not in self._forgotten
        ]
        self._forgotten.update(moves[at] for at in found)
        return np.array(found, np.int64)


class Restricted(Generic[D, A]):
    """The game over the moves found so far, as a warm LP.

    `payoff` gives the defender's utility for each defence (rows) and attack (columns). `type_of` gives
    the index, in `priors`, of the type that makes an attack; each type needs an attack before `solve`.
    With `patience`, a move that goes unplayed in that many solves running is forgotten, which keeps the LP
    small. One that comes back stays for good, so the loop still ends.
    """

    def __init__(
        self,
        payoff: Callable[[Sequence[D], Sequence[A]], Floats],
        scale: float,
        priors: Sequence[float] | Floats = (1.0,),
        type_of: Callable[[A], int] = lambda _: 0,
        patience: int = 0,
    ) -> None:
        self.payoff, self.type_of, self.scale = payoff, type_of, scale
        self.defences: list[D] = []
        self.attacks: list[A] = []
        self.conceded: Floats = np.zeros(len(priors))
        """What she got from each type at the last solve. A new attack helps him only if it concedes less."""
        self._known_defences: set[D] = set()
        self._known_attacks: set[A] = set()
        self._defender_memory, self._attacker_memory = _Memory[D](patience), _Memory[A](patience)
        self._program = Program()
        self._values = self._program.add_variables(len(priors), -INFINITY, objective=priors)
        self._program.add_row([], lower=1, upper=1)

    def add_defences(self, defences: Iterable[D]) -> int:
        new = [move for move in dict.fromkeys(defences) if move not in self._known_defences]
        if new:
            entries = np.ones((1 + len(self.attacks), len(new)))
            if self.attacks:
                entries[1:] = -self.payoff(new, self.attacks).T / self.scale
            self._program.add_variables(len(new), entries=entries)
            self._known_defences.update(new)
            self.defences += new
        return len(new)

    def add_attacks(self, attacks: Iterable[A]) -> int:
        new = [move for move in dict.fromkeys(attacks) if move not in self._known_attacks]
        if new:
            shares = len(self._values) + np.arange(len(self.defences))
            table = self.payoff(self.defences, new).T if self.defences else np.empty((len(new), 0))
            types = self._values[[self.type_of(move) for move in new]]
            self._program.add_rows([(1.0, types), (-table / self.scale, shares)], upper=0)
            self._known_attacks.update(new)
            self.attacks += new
        return len(new)

    def solve(self, search: Search) -> tuple[float, Floats, Floats]:
        """The value, her probabilities, and his. His sum to each type's prior over that type's attacks."""
        result = self._program.solve(search)
        defender_mix = np.maximum(result.values[len(self._values) :], 0)
        attacker_mix = np.maximum(result.duals[1:], 0)
        self.conceded = result.values[self._values] * self.scale
        if self._defender_memory.patience:
            columns, rows = (
                self._defender_memory.stale(self.defences, defender_mix),
                self._attacker_memory.stale(self.attacks, attacker_mix),
            )
            self._program.remove_variables(len(self._values) + columns)
            self._program.remove_rows(1 + rows)
            self._known_defences.difference_update(self.defences.pop(at) for at in columns[::-1])
            self._known_attacks.difference_update(self.attacks.pop(at) for at in rows[::-1])
            defender_mix, attacker_mix = np.delete(defender_mix, columns), np.delete(attacker_mix, rows)
        return result.objective * self.scale, defender_mix / defender_mix.sum(), attacker_mix


def double_oracle(
    game: Restricted[D, A],
    attackers: Sequence[Callable[[Sequence[D], Floats], Replies[A]]],
    defenders: Sequence[Callable[[Sequence[A], Floats], Replies[D]]],
    search: Search,
    offer: Callable[[Sequence[D], Floats, float], object],
    *,
    gap: float = 0.0,
    prove_every: int = 0,
) -> None:
    """Grow the restricted game until the search's value and bound are within `gap`, or nothing helps.

    Each side's oracles get the other's support and probabilities. They are listed cheapest first, and the
    next pair is asked only when neither of the last pair found an improving move, or every `prove_every`
    rounds so that the bounds keep up. `offer` gets each mix of hers whose value has been proven.
    """
    slack = search.tolerance / 4
    rounds = 0
    while True:
        rounds += 1
        value, defender_mix, attacker_mix = game.solve(search)
        defences, defender_mix = _support(game.defences, defender_mix)
        attacks, attacker_mix = _support(game.attacks, attacker_mix)
        added = 0
        for level in range(max(len(attackers), len(defenders))):
            if level < len(attackers):
                search.tick()
                threats = attackers[level](defences, defender_mix)
                if threats.proven is not None:
                    offer(defences, defender_mix, threats.proven)
                if threats.moves:
                    found = zip(
                        threats.moves, defender_mix @ game.payoff(defences, threats.moves), strict=True
                    )
                    added += game.add_attacks(
                        move for move, u in found if u < game.conceded[game.type_of(move)] - slack
                    )
            if level < len(defenders):
                search.tick()
                answers = defenders[level](attacks, attacker_mix)
                if answers.proven is not None:
                    search.prove(answers.proven)
                if answers.moves:
                    worth = zip(
                        answers.moves, game.payoff(answers.moves, attacks) @ attacker_mix, strict=True
                    )
                    added += game.add_defences(move for move, u in worth if u > value + slack)
            if search.bound - search.value <= max(gap, search.tolerance):
                return
            if added and not (prove_every and (rounds - 1) % prove_every == 0):
                break
        if not added:
            search.tick()
            return


def _support(moves: Sequence[M], probabilities: Floats) -> tuple[list[M], Floats]:
    used = np.flatnonzero(probabilities > 1e-13)
    return [moves[index] for index in used.tolist()], probabilities[used]
