"""Double oracle over classes of precincts, with the attacker's replies read off an `AttackTable`."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise

import numpy as np

from vedette.arrays import Floats, Ints
from vedette.games.mixture import Mixture
from vedette.solvers.double_oracle import Replies, Restricted, double_oracle
from vedette.solvers.precincts.attack_table import AttackTable
from vedette.solvers.precincts.guarding import Risk
from vedette.solvers.precincts.strategy import PrecinctsStrategy
from vedette.solvers.search import Search

QUICK_WAYS = 50_000
"""Up to this many deployments, comparing them all is quicker than a local search."""
MOST_WAYS = 4e9
_REPLIES = 12
_GROWTH = 0.3
_MOST_COVERED = 3_000
_PATIENCE = 4
_MILP_SECONDS = 10.0


class ClassDoubleOracle:
    """Her moves are counts of guards, as bytes. His are rows of the attack table."""

    def __init__(
        self, attack_table: AttackTable, search: Search, like: PrecinctsStrategy | None = None
    ) -> None:
        """`like` is a strategy from a similar game, whose days make a warm start."""
        self.attack_table, self.search, self._game = attack_table, search, attack_table.threats.game
        self._rng = np.random.default_rng(0)
        # With few guards for many precincts most attacks succeed, and counting failures makes the LP sparse.
        self._shift = float(
            self._game.resources * self._game.attacks < 0.5 * attack_table.factors.sizes.sum()
        )
        self._restricted: Restricted[bytes, int] = Restricted(
            self._payoff,
            1.0,
            attack_table.threats.chances,
            lambda attack: int(attack_table.owners[attack]),
            # A sparse LP is cheap, and needs nearly every move that it is given.
            0 if self._shift else _PATIENCE,
        )
        self.pressure: Floats = np.zeros(len(attack_table.classes))
        """How often his last mix attacked each precinct."""
        sizes = attack_table.factors.sizes
        self._support = (self._game.resources - (np.cumsum(sizes) - sizes)).clip(0, sizes)[None]
        weights = np.ones(1)
        if like is not None:
            days = like.placed(np.tile(like.counts.days, (2, 1)), self._rng)
            self._support = days.astype(np.int64) @ (attack_table.classes[:, None] == np.arange(len(sizes)))
            weights = np.tile(like.counts.probabilities, 2) / 2
        defences = self._moves(self._support)
        self._restricted.add_defences(defences)
        self._restricted.add_attacks(self._attack(defences, weights).moves)

    def _payoff(self, defences: Sequence[bytes], attacks: Sequence[int]) -> Floats:
        table = self._shift - self.attack_table.table(self._counts(defences), attacks)
        table[np.abs(table) < 1e-14] = 0
        return table

    @property
    def _replies(self) -> int:
        """How many moves each side adds in a round. Large supports would otherwise take many rounds."""
        return max(_REPLIES, int(_GROWTH * len(self._restricted.attacks)))

    def _counts(self, defences: Sequence[bytes]) -> Ints:
        return np.frombuffer(b"".join(defences), np.int64).reshape(len(defences), -1)

    @staticmethod
    def _moves(counts: Ints) -> list[bytes]:
        return [row.tobytes() for row in counts.astype(np.int64)]

    def _varied(self, chances: Floats, among: Ints, count: int) -> list[int]:
        """Some of the best attacks. Those that share precincts are much alike, so they are spread."""
        top = among[np.argpartition(-chances[among], min(len(among), 10 * count) - 1)[: 10 * count]]
        top = top[np.argsort(-chances[top], kind="stable")]
        if count > 4 * _REPLIES:
            return [int(top[0]), *self._rng.permutation(top[1 : 2 * count])[:count].tolist()]
        members, picks = self.attack_table.attacks[top], []
        uses, barred = np.zeros(len(self.attack_table.classes) + 1), np.zeros(len(top))
        for _ in range(min(len(top), count)):
            picks.append(pick := (barred + uses[members].sum(axis=1)).argmin())
            uses[members[pick]] += 1
            uses[-1], barred[pick] = 0, np.inf
        return list(top[picks].tolist())

    def _attack(self, defences: Sequence[bytes], defender_mix: Floats) -> Replies[int]:
        attack_table, self._support = self.attack_table, self._counts(defences)
        chances, count = (
            attack_table.success(self._support, defender_mix),
            max(2, self._replies // len(attack_table.threats)),
        )
        moves = [
            move
            for ends in pairwise(attack_table.starts)
            for move in self._varied(chances, np.arange(*ends), count)
        ]
        return Replies(
            moves, -float(attack_table.threats.chances @ chances[attack_table.best(chances)].clip(0, 1))
        )

    def _cover(self) -> None:
        """Give every attack a deployment that sometimes foils it, by guarding its own precincts.

        While some attack never fails, his mix shows her only that one, so each would cost a round.
        """
        attack_table, restricted = self.attack_table, self._restricted
        classes, numbers = np.append(attack_table.classes, -1), np.arange(len(attack_table.factors.sizes))
        fresh, sure = restricted.defences, np.arange(len(attack_table.attacks))
        sure = sure[(attack_table.attacks >= 0).sum(axis=1) <= self._game.resources]
        while fresh and len(restricted.attacks) < _MOST_COVERED:
            self.search.tick()
            chances = attack_table.success(self._counts(fresh), np.ones(len(fresh)))
            if not len(sure := sure[chances[sure] > len(fresh) - 1e-9]):
                break
            attacks = self._rng.permutation(sure)[: max(3, len(restricted.attacks) // 4)]
            fresh = self._moves((classes[attack_table.attacks[attacks]][:, :, None] == numbers).sum(axis=1))
            restricted.add_attacks(attacks.tolist())
            restricted.add_defences(fresh)

    def _risk(self, attacks: Sequence[int], attacker_mix: Floats) -> Risk:
        rows = self.attack_table.attacks[list(attacks)]
        pressure = np.bincount(
            rows.ravel() + 1, np.repeat(attacker_mix, rows.shape[1]), len(self.pressure) + 1
        )
        self.pressure = pressure[1:].astype(float)
        return Risk(self.attack_table, attacker_mix @ self.attack_table.signs[np.asarray(attacks)])

    def _descend(self, risk: Risk, starts: int, steps: int) -> tuple[list[bytes], float]:
        counts = self._support[self._rng.integers(len(self._support), size=starts)]
        counts = np.unique(risk.descend(counts, steps, self._rng), axis=0)
        risks = risk(counts)
        return self._moves(risk.filled(counts[np.argsort(risks)[: self._replies]])), float(risks.min())

    def run(self, gap: float = 0.0, prove: bool = True) -> None:
        """Without `prove`, it stops when a local search gains less than `gap`, and offers no bound."""
        search = self.search

        def offer(defences: Sequence[bytes], defender_mix: Floats, value: float) -> None:
            if value > search.value:
                search.offer(
                    PrecinctsStrategy(
                        self._game, self.attack_table.classes, Mixture(self._counts(defences), defender_mix)
                    ),
                    value,
                )

        def exact(risk: Risk) -> Replies[bytes]:
            counts, least = risk.exhaust(search, self._replies)
            return Replies(self._moves(counts), -least)

        def quick(attacks: Sequence[int], attacker_mix: Floats) -> Replies[bytes]:
            risk = self._risk(attacks, attacker_mix)
            if prove and risk.ways <= QUICK_WAYS:
                return exact(risk)
            return Replies(self._descend(risk, 32, 10)[0])

        def thorough(attacks: Sequence[int], attacker_mix: Floats) -> Replies[bytes]:
            risk = self._risk(attacks, attacker_mix)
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

        if self._shift:
            self._cover()
        with suppress(_SettledError):
            double_oracle(
                self._restricted, [self._attack], [quick, thorough], search, offer, gap=gap, prove_every=10
            )


class _SettledError(Exception):
    """No better deployment is in sight, and none can be ruled out."""
