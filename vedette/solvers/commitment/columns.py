"""Signals to attacker types over targets, by column generation. It is NP-hard (Xu, 2019, Proposition 7).

The master is the LP for matrices, over the deployments found so far. A new one is worth what it earns with
its best signal for each type. The LP that lets each type meet deployments of its own, with the same
coverage, gives the first bound and the first deployments.
"""

from collections.abc import Iterable

import numpy as np
from scipy import sparse

from vedette.arrays import Array, Floats, Ints
from vedette.errors import InputError
from vedette.games.commitment import CommitmentGame, TargetTables
from vedette.solvers.columns import Column, Master, Priced, generate
from vedette.solvers.commitment.moments import Moments, check_size, utility
from vedette.solvers.commitment.schemes import by_move, moves_for, uniform
from vedette.solvers.highs import LEAN, Program, Result
from vedette.solvers.search import Search

MOST_COEFFICIENTS = 200_000
_MOST_COLUMNS = 10


def columns(game: CommitmentGame, search: Search) -> None:
    if not isinstance(game.form, TargetTables) or game.signaling == "none" or game.private == "leader":
        raise InputError("columns is for signals to attacker types over targets; use the default", "method")
    check_size(game, "columns", MOST_COEFFICIENTS, ", since signaling to attacker types is NP-hard")
    search.offer(uniform(game))
    moments = Moments(game)
    relaxation, policy = moments.program()
    relaxed = relaxation.solve(search)
    search.prove(utility(game, relaxed.objective))

    master = _Deployments(moments)
    oracle = _Oracle(master, game.form.resources, search)
    blocks = [block for block in relaxed.values[policy] if block[-1] > 1e-9]
    oracle.starts = np.vstack([moves_for(game, block[:-1] / block[-1])[0] for block in blocks])
    master.include(moves_for(game, relaxed.values[policy[moments.blocks[0], :-1]].sum(axis=0))[0])

    def observe(result: Result, bound: float) -> bool:
        search.prove(utility(game, bound))
        if utility(game, result.objective) > search.value + search.tolerance / 100:
            search.offer(by_move(moments, np.array(master.moves), result.values[master.joint].T))
        return search.closed

    generate(master, [oracle.climb, oracle.exact], search, observe, bound=relaxed.objective, smoothing=0.5)


class _Deployments(Master[Array]):
    """A deployment comes with a variable for each signal to each type, so it is never priced again."""

    def __init__(self, moments: Moments) -> None:
        program = Program()
        links, self.matrix = moments.add_incentives(program, None)
        super().__init__(program, links)
        self.moments = moments
        self.moves: list[Array] = []
        self.joint = np.zeros((0, len(moments.types)), np.int64)
        self._seen: set[bytes] = set()

    def add(self, columns: Iterable[Column[Array]]) -> int:
        return self.include(column.item for column in columns)

    def include(self, moves: Iterable[Array]) -> int:
        program, moments, before = self.program, self.moments, len(self.moves)
        for move in moves:
            if move.tobytes() not in self._seen:
                self._seen.add(move.tobytes())
                self.moves.append(move)
                features, count = np.append(move, 1.0), len(moments.types)
                entries = self.matrix @ sparse.kron(sparse.eye_array(count), features[:, None], "csr")
                joint = program.add_variables(count, objective=moments.objective @ features, entries=entries)
                chance = program.add_variables(1)
                program.set_coefficient(self.sums[0], chance[0], 1)
                program.add_rows([(moments.owns, joint), (-1, chance)], 0, 0)
                self.joint = np.vstack([self.joint, joint])
        return len(self.moves) - before


class _Oracle:
    """Given the signals the best guards are plain, and so is the reverse. Both together take a MILP."""

    starts: Array
    """Deployments to climb from, besides the best one for each block."""

    def __init__(self, master: _Deployments, resources: int, search: Search) -> None:
        self._moments, self._matrix = master.moments, master.matrix
        self._resources, self._search = resources, search
        self._program = Program(**LEAN)
        self._policy = self._moments.add_policy(self._program, integer=True)

    def _worths(self, weights: Floats) -> Floats:
        worths: Floats = self._moments.objective + (weights @ self._matrix).reshape(self._policy.shape)
        return worths

    def _guards(self, gains: Floats) -> Array:
        ranks = np.argsort(np.argsort(-gains, axis=1, kind="stable"), axis=1)
        return (ranks < self._resources) & (gains > 0)

    def _signals(self, worths: Floats, moves: Array) -> tuple[Ints, Floats]:
        """Each type's best block under each deployment, and the deployment's worth."""
        scores = moves @ worths[:, :-1].T + worths[:, -1]
        blocks = np.column_stack([own[scores[:, own].argmax(axis=1)] for own in self._moments.blocks])
        return blocks, np.take_along_axis(scores, blocks, axis=1).sum(axis=1)

    def _best(self, worths: Floats, moves: Array) -> list[Column[Array]]:
        moves = np.unique(moves, axis=0)
        blocks, totals = self._signals(worths, moves)
        found = []
        for row in np.argsort(-totals, kind="stable")[:_MOST_COLUMNS]:
            point = np.zeros(worths.shape)
            point[blocks[row]] = np.append(moves[row], 1)
            objective = float((self._moments.objective * point).sum())
            found.append(Column(moves[row], self._matrix @ point.ravel(), objective))
        return found

    def climb(self, weights: Floats) -> Priced[Array]:
        worths = self._worths(weights)
        moves = np.vstack([self.starts, self._guards(worths[:, :-1])])
        for _ in range(4):
            moves = self._guards(worths[self._signals(worths, moves)[0], :-1].sum(axis=1))
        return Priced(self._best(worths, moves))

    def exact(self, weights: Floats) -> Priced[Array]:
        worths = self._worths(weights)
        self._program.set_objective(self._policy, worths.ravel())
        result = self._program.solve(self._search)
        if not len(result.values):
            return Priced([], result.bound)
        moves = self._guards(result.values[self._policy[:, -1]].round()[None] @ worths[:, :-1])
        self.starts = np.vstack([self.starts, moves])
        return Priced(self._best(worths, moves), result.bound)
