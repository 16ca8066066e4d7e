"""The parts of the programs for signals (Xu, 2019, programs 6.10, 6.11, 6.13 and 6.16).

A *block* is a type and an action that is recommended to it, or by it if the type is the leader's. The
variables are each block's moments, given its type. Payoffs are in the units of their scales.
"""

from typing import Any

import numpy as np
from scipy import sparse

from vedette.arrays import Floats, Ints
from vedette.errors import InputError
from vedette.games.commitment import CommitmentGame, TargetTables
from vedette.solvers.highs import INFINITY, Program


def check_size(game: CommitmentGame, method: str, most: int, reason: str = "") -> None:
    """Refuse a game whose program would have over `most` coefficients."""
    choices, features = game.tempting.sum(axis=1), len(game.form.moves) + 1
    rows = int(choices.sum() ** 2 if game.signaling == "reported" else (choices**2).sum())
    size = rows * (3 if isinstance(game.form, TargetTables) else features) + 4 * int(choices.sum()) * features
    if size > most:
        cause = f"{method} would need a program of {size:,} coefficients, and its limit is {most:,}"
        raise InputError(f"{cause}; use fewer types or actions{reason}", "method")


def utility(game: CommitmentGame, objective: float) -> float:
    """Her utility, from the objective of one of these programs."""
    return game.scale.offset + game.scale.unit * objective


class Moments:
    def __init__(self, game: CommitmentGame) -> None:
        self.game, self.features = game, len(game.form.moves) + 1
        self.types, self.signals = np.nonzero(game.tempting)
        self.blocks = [np.flatnonzero(self.types == type_) for type_ in range(len(game.types))]
        self.owns = sparse.csr_array(self.types == np.arange(len(game.types))[:, None], dtype=float)
        leader_payoffs = [
            game.form.coefficients(0, t, game.scale.offset)[self.signals[own]].toarray()
            for t, own in enumerate(self.blocks)
        ]
        self.objective: Floats = (
            np.vstack(leader_payoffs) * game.probabilities[self.types, None] / game.payoff_range
        )
        self._follower_payoffs = [
            game.form.coefficients(1, t, scale.offset) / scale.unit
            for t, scale in enumerate(game.follower_scales)
        ]

    def add_policy(self, program: Program, integer: bool = False) -> Ints:
        """Variables for a policy, a row for each block. With `integer`, a type always gets one signal."""
        form, count = self.game.form, len(self.types)
        shares = program.add_variables(count * (self.features - 1), upper=1).reshape(count, -1)
        chances = program.add_variables(count, upper=1, integer=integer)
        totals = sparse.kron(sparse.eye_array(count), np.ones((1, self.features - 1)), "csr")
        if isinstance(form, TargetTables):
            program.add_rows([(totals, shares), (-form.resources, chances)], upper=0)
            program.add_rows([(1, shares.ravel()), (-1, np.repeat(chances, self.features - 1))], upper=0)
        else:
            program.add_rows([(totals, shares), (-1, chances)], 0, 0)
        program.add_rows([(self.owns, chances)], 1, 1)
        if self.game.private == "follower":
            # She moves before his type is known, so every type meets the same mix.
            mix = np.tile(program.add_variables(self.features - 1, upper=1), len(self.blocks))
            program.add_rows(
                [(sparse.kron(self.owns, sparse.eye_array(self.features - 1), "csr"), shares), (-1, mix)],
                0,
                0,
            )
        return np.column_stack([shares, chances])

    def add_incentives(self, program: Program, policy: Ints | None) -> tuple[Ints, Any]:
        """Rows that make him obey, and report truly if he reports. Returns them, and their matrix.

        Without `policy` the rows are left for columns to fill.
        """
        parts = [self._obedience(type_) for type_ in range(len(self.blocks))]
        if self.game.private == "leader":
            parts = [sum(chance * part for chance, part in zip(self.game.probabilities, parts, strict=True))]
        gains = [sparse.csr_array((sum(part.shape[0] for part in parts), 0))]
        if self.game.signaling == "reported" and len(self.blocks) > 1:
            for type_ in range(len(self.blocks)):
                rows, own = self._honesty(type_)
                parts.append(rows)
                gains.append(own)
        matrix, gain = sparse.vstack(parts, "csr"), sparse.block_diag(gains, "csr")
        terms = [(gain, program.add_variables(gain.shape[1], -INFINITY))]
        terms += [] if policy is None else [(matrix, policy)]
        return program.add_rows(terms, lower=0) if matrix.shape[0] else np.zeros(0, np.int64), matrix

    def _placed(self, rows: Any, blocks: Ints) -> Any:
        """Rows over the features, each moved to its block's variables."""
        rows = rows.tocoo()
        at = rows.row, blocks[rows.row] * self.features + rows.col
        return sparse.csr_array((rows.data, at), shape=(rows.shape[0], self.objective.size))

    def _obedience(self, type_: int) -> Any:
        own, follower_payoffs = self.blocks[type_], self._follower_payoffs[type_]
        told, other = own[np.array(np.nonzero(~np.eye(len(own), dtype=bool)))]
        return self._placed(
            follower_payoffs[self.signals[told]] - follower_payoffs[self.signals[other]], told
        )

    def _honesty(self, type_: int) -> tuple[Any, Any]:
        """A free variable is at least what he gets from each foreign signal. The truth beats each sum."""
        own, follower_payoffs, foreign = (
            self.blocks[type_],
            self._follower_payoffs[type_],
            np.flatnonzero(self.types != type_),
        )
        replies = self._placed(
            follower_payoffs[np.tile(self.signals[own], len(foreign))], np.repeat(foreign, len(own))
        )
        truth = sparse.csr_array(np.ones((len(self.blocks) - 1, len(own)))) @ self._placed(
            follower_payoffs[self.signals[own]], own
        )
        each = sparse.kron(sparse.eye_array(len(foreign)), np.ones((len(own), 1)), "csr")
        lies = self.types[foreign] - (self.types[foreign] > type_)
        sums = sparse.csr_array((np.ones(len(foreign)), (lies, np.arange(len(foreign)))))
        return sparse.vstack([-replies, truth]), sparse.vstack([each, -sums])

    def program(self, integer: bool = False) -> tuple[Program, Ints]:
        """The whole program, and its variables for the policy."""
        program = Program()
        policy = self.add_policy(program, integer)
        self.add_incentives(program, policy)
        program.set_objective(policy, self.objective.ravel())
        return program, policy
