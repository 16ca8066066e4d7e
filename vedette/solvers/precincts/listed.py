"""Double oracle over classes of precincts, with the attacker's replies read off a `Menu`."""

from collections.abc import Sequence

import numpy as np

from vedette.arrays import Floats, Ints
from vedette.games.mixture import Mixture
from vedette.solvers.double_oracle import Replies, Restricted, double_oracle
from vedette.solvers.precincts.guarding import Risk
from vedette.solvers.precincts.menu import Menu
from vedette.solvers.precincts.strategy import PrecinctsStrategy
from vedette.solvers.search import Search

QUICK_WAYS = 50_000
"""Up to this many deployments, comparing them all is quicker than a local search."""
MOST_WAYS = 4e9
_REPLIES = 12
_PATIENCE = 4
_MILP_SECONDS = 10.0


class Listed:
    """Her moves are counts of guards, as bytes. His are rows of the menu."""

    def __init__(self, menu: Menu, search: Search, like: PrecinctsStrategy | None = None) -> None:
        """`like` is a strategy from a similar game, whose days make a warm start."""
        self.menu, self.search, self._game = menu, search, menu.threats.game
        self._rng = np.random.default_rng(0)
        self._restricted: Restricted[bytes, int] = Restricted(
            lambda defences, attacks: -menu.table(self._counts(defences), attacks),
            1.0,
            menu.threats.chances,
            lambda attack: int(menu.owners[attack]),
            _PATIENCE,
        )
        self.pressure: Floats = np.zeros(len(menu.classes))
        """How often his last mix attacked each precinct."""
        sizes = menu.factors.sizes
        self._support = (self._game.resources - (np.cumsum(sizes) - sizes)).clip(0, sizes)[None]
        weights = np.ones(1)
        if like is not None:
            days = like.placed(np.tile(like.counts.days, (2, 1)), self._rng)
            self._support = days.astype(np.int64) @ (menu.classes[:, None] == np.arange(len(sizes)))
            weights = np.tile(like.counts.probabilities, 2) / 2
        defences = self._moves(self._support)
        self._restricted.add_defences(defences)
        self._restricted.add_attacks(self._attack(defences, weights).moves)

    def _counts(self, defences: Sequence[bytes]) -> Ints:
        return np.frombuffer(b"".join(defences), np.int64).reshape(len(defences), -1)

    @staticmethod
    def _moves(counts: Ints) -> list[bytes]:
        return [row.tobytes() for row in counts.astype(np.int64)]

    def _attack(self, defences: Sequence[bytes], mine: Floats) -> Replies[int]:
        menu, self._support = self.menu, self._counts(defences)
        chances = menu.success(self._support, mine)
        moves = []
        for start, end in zip(menu.starts, menu.starts[1:], strict=False):
            top = start + np.argpartition(-chances[start:end], min(end - start, 300) - 1)[:300]
            top = top[np.argsort(-chances[top], kind="stable")]
            # Attacks that share precincts are nearly the same row, so each pick makes its precincts dearer.
            uses, left = np.zeros(len(menu.classes) + 1), np.zeros(len(top))
            for _ in range(min(len(top), max(2, _REPLIES // len(menu.threats)))):
                pick = (left + uses[menu.attacks[top]].sum(axis=1)).argmin()
                moves.append(int(top[pick]))
                uses[menu.attacks[top[pick]]] += 1
                uses[-1], left[pick] = 0, np.inf
        return Replies(moves, -float(menu.threats.chances @ chances[menu.best(chances)].clip(0, 1)))

    def _risk(self, attacks: Sequence[int], his: Floats) -> Risk:
        rows = self.menu.attacks[list(attacks)]
        self.pressure = np.bincount(rows.ravel() + 1, np.repeat(his, rows.shape[1]), len(self.pressure) + 1)[
            1:
        ]
        return Risk(self.menu, his @ self.menu.signs[np.asarray(attacks)])

    def _descend(self, risk: Risk, starts: int, steps: int) -> tuple[list[bytes], float]:
        counts = self._support[self._rng.integers(len(self._support), size=starts)]
        counts = np.unique(risk.descend(counts, steps, self._rng), axis=0)
        risks = risk(counts)
        return self._moves(risk.filled(counts[np.argsort(risks)[:_REPLIES]])), float(risks.min())

    def run(self, gap: float = 0.0, prove: bool = True) -> None:
        """Without `prove`, it stops when a local search gains less than `gap`, and offers no bound."""
        search = self.search

        def offer(defences: Sequence[bytes], mine: Floats, value: float) -> None:
            if value > search.value:
                search.offer(
                    PrecinctsStrategy(self._game, self.menu.classes, Mixture(self._counts(defences), mine)),
                    value,
                )

        def exact(risk: Risk) -> Replies[bytes]:
            counts, least = risk.exhaust(search, _REPLIES)
            return Replies(self._moves(counts), -least)

        def quick(attacks: Sequence[int], his: Floats) -> Replies[bytes]:
            risk = self._risk(attacks, his)
            if prove and risk.ways <= QUICK_WAYS:
                return exact(risk)
            return Replies(self._descend(risk, 32, 10)[0])

        def thorough(attacks: Sequence[int], his: Floats) -> Replies[bytes]:
            risk = self._risk(attacks, his)
            if prove and risk.ways <= QUICK_WAYS:
                return Replies([])
            moves, least = self._descend(risk, 100, 30)
            if -least > search.value + max(gap, search.tolerance):
                return Replies(moves)
            if prove and risk.plain and risk.ways > 3e7:
                counts, floor = risk.solve(search, _MILP_SECONDS)
                return Replies(moves + self._moves(counts), -floor)
            if prove and risk.ways <= MOST_WAYS:
                return exact(risk)
            raise _SettledError

        try:
            double_oracle(
                self._restricted, [self._attack], [quick, thorough], search, offer, gap=gap, prove_every=10
            )
        except _SettledError:
            pass


class _SettledError(Exception):
    """No better deployment is in sight, and none can be ruled out."""
