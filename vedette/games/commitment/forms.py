"""The two ways to give each type's payoffs: as matrices, and as tables of targets.

The leader's move is a row of zeros and ones: one move of a matrix, or the targets that she covers. Payoffs
are linear in its *features*, which are that row and then a one. Summed over days with their probabilities,
features become *moments*, whose last entry is the chance of those days.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vedette.arrays import Array, Bools, Floats, Ints, frozen
from vedette.errors import InputError, located
from vedette.games.checks import Names, finite, flag, whole
from vedette.games.payoffs import Payoffs

MOST_TYPES = 1000
MOST_CHOICES = 2000
"""The most moves, actions or targets."""
MOST_PAYOFFS = 2_000_000
STAY_AWAY = "stay away"


def check_size(types: int, moves: int, actions: int, payoffs: int) -> None:
    for count, most, what in (
        (types, MOST_TYPES, "types"),
        (max(moves, actions), MOST_CHOICES, "moves, actions or targets"),
        (payoffs, MOST_PAYOFFS, "outcomes over all types"),
    ):
        if count > most:
            raise InputError(f"there are {count:,} {what}; the limit is {most:,}")
    if not types:
        raise InputError("should list at least one type", "types")


class Form(ABC):
    """Arrays of payoffs have the leader's first and the follower's second, then an axis for the types."""

    moves: Names
    actions: Sequence[Names]
    """The follower's actions in each type."""
    allowed: Bools
    """Whether each type (rows) has each action."""
    least: Floats
    """The lowest payoff of each action, over the leader's moves."""
    most: Floats
    outcomes: Floats
    """Every payoff that each action can bring, along a last axis."""

    @abstractmethod
    def expected(self, type_: int, moments: Floats) -> Floats:
        """Both sides' utilities, for each row of moments and each action."""

    @abstractmethod
    def realised(self, types: Ints, moves: Array, actions: Ints) -> Floats:
        """Both sides' payoffs in a batch of rounds."""

    @abstractmethod
    def coefficients(self, side: int, type_: int, origin: float = 0.0) -> Any:
        """One side's payoff less `origin`, as a sparse matrix of actions (rows) by features."""


class Matrices(Form):
    """A matrix for each side and type, with her moves as rows. Types may differ in their columns."""

    def __init__(
        self,
        leader: Sequence[ArrayLike] | Array,
        follower: Sequence[ArrayLike] | Array,
        moves: Iterable[Any] | None = None,
        actions: Sequence[Iterable[Any] | None] | None = None,
    ) -> None:
        if not len(leader) == len(follower) == len(leader if actions is None else actions):
            raise InputError("each type needs a matrix for the leader and one for the follower", "types")
        pairs: list[Floats] = []
        self.actions = []
        for number, matrices in enumerate(zip(leader, follower, strict=True)):
            with located(f"types[{number + 1}]"):
                pairs.append(_pair(*matrices, height=pairs[0].shape[1] if pairs else None))
                self.actions.append(_named(actions and actions[number], pairs[-1].shape[2], "action"))
        height, width = max(p.shape[1] for p in pairs) if pairs else 0, max(map(len, self.actions), default=0)
        check_size(len(pairs), height, width, len(pairs) * height * width)
        self.moves = _named(moves, height, "move")
        self.allowed = frozen([np.arange(width) < len(names) for names in self.actions], bool)
        padded = [np.pad(pair, ((0, 0), (0, 0), (0, width - pair.shape[2]))) for pair in pairs]
        self.payoffs = frozen(np.stack(padded, axis=1))
        self.least, self.most = self.payoffs.min(axis=2), self.payoffs.max(axis=2)
        self.outcomes = self.payoffs.swapaxes(2, 3)

    def expected(self, type_: int, moments: Floats) -> Floats:
        utilities: Floats = moments[:, :-1] @ self.payoffs[:, type_]
        return utilities

    def realised(self, types: Ints, moves: Array, actions: Ints) -> Floats:
        return self.payoffs[:, types, moves.argmax(axis=1), actions]

    def coefficients(self, side: int, type_: int, origin: float = 0.0) -> Any:
        from scipy import sparse

        return sparse.csr_array(np.pad(self.payoffs[side, type_].T - origin, ((0, 0), (0, 1))))


def _pair(leader: ArrayLike, follower: ArrayLike, height: int | None) -> Floats:
    leader_payoffs, follower_payoffs = finite(leader, "leader"), finite(follower, "follower")
    if leader_payoffs.ndim != 2 or not leader_payoffs.size:
        raise InputError("should be a matrix: a row for each move, and a column for each action", "leader")
    if follower_payoffs.shape != leader_payoffs.shape:
        raise InputError(
            f"has shape {follower_payoffs.shape}, but the leader's matrix has {leader_payoffs.shape}",
            "follower",
        )
    if height not in (None, len(leader_payoffs)):
        raise InputError(
            f"has {len(leader_payoffs)} rows, but the leader has {height} moves in the first type", "leader"
        )
    return np.array([leader_payoffs, follower_payoffs])


def _named(given: Iterable[Any] | None, count: int, what: str) -> Names:
    try:
        names = Names(count if given is None else given, what)
    except InputError as error:
        raise InputError(error.cause, f"{what}s") from None
    if len(names) != count:
        raise InputError(f"has {len(names)} names for {count} {what}s", f"{what}s")
    return names


class TargetTables(Form):
    """`resources` guards cover any targets. A type can attack the targets that its table names."""

    def __init__(self, tables: Sequence[Payoffs], resources: int, attacker_may_abstain: bool = False) -> None:
        self.moves = Names(dict.fromkeys(name for table in tables for name in table.names))
        count = len(self.moves)
        check_size(len(tables), count, 0, len(tables) * count)
        if flag(attacker_may_abstain, "attacker_may_abstain") and STAY_AWAY in self.moves:
            raise InputError(f"a target may not be called {STAY_AWAY!r}, which is the name for not attacking")
        self.resources, self.attacker_may_abstain = (
            min(whole(resources, "resources"), count),
            attacker_may_abstain,
        )
        self.actions = [Names([*self.moves, *[STAY_AWAY] * attacker_may_abstain])] * len(tables)
        columns = np.zeros((4, len(tables), count + attacker_may_abstain))
        allowed = np.zeros(columns.shape[1:], bool)
        allowed[:, count:] = True
        for type_, table in enumerate(tables):
            targets = self.moves.select(table.names)
            columns[:, type_, targets], allowed[type_, targets] = table.columns(), True
        self.allowed = frozen(allowed, bool)
        self.covered, self.uncovered = frozen(columns[::2]), frozen(columns[1::2])
        self.outcomes = np.stack([self.covered, self.uncovered], axis=-1)
        self.least, self.most = (
            np.minimum(self.covered, self.uncovered),
            np.maximum(self.covered, self.uncovered),
        )

    def expected(self, type_: int, moments: Floats) -> Floats:
        # Staying away meets the last moment, which is harmless: it pays 0 either way.
        caught = moments[:, : self.allowed.shape[1]]
        covered, uncovered = self.covered[:, type_, None], self.uncovered[:, type_, None]
        utilities: Floats = caught * covered + (moments[:, -1:] - caught) * uncovered
        return utilities

    def realised(self, types: Ints, moves: Array, actions: Ints) -> Floats:
        caught = moves[np.arange(len(moves)), np.minimum(actions, len(self.moves) - 1)]
        return np.where(caught, self.covered[:, types, actions], self.uncovered[:, types, actions])

    def coefficients(self, side: int, type_: int, origin: float = 0.0) -> Any:
        from scipy import sparse

        base = self.uncovered[side, type_]
        slopes = sparse.diags_array(self.covered[side, type_] - base).tocsc()[:, : len(self.moves)]
        return sparse.csr_array(sparse.hstack([slopes, sparse.csc_array(base[:, None] - origin)]))


def covariant_types(
    count: int, moves: int, actions: int, independence: float = 0.5, seed: int = 0
) -> tuple[Matrices, Floats]:
    """Made-up types and their probabilities (Xu, 2019, section 6.3.4). An independence of 0 is zero-sum."""
    check_size(count, moves, actions, count * moves * actions)
    rng = np.random.default_rng(seed)
    leader, own = rng.integers(-5, 5, (2, count, moves, actions), endpoint=True)
    weights = 1 - rng.random(count)
    return Matrices(leader, independence * own - (1 - independence) * leader), weights / weights.sum()
