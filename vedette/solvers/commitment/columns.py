"""Signals to attacker types over targets, by column generation. It is NP-hard (Xu, 2019, Proposition 7).

A column is a day: a deployment, and a signal for each type. The LP that lets each type meet deployments of
its own, with the same coverage, gives the first bound and the first columns.
"""

from typing import Any

import numpy as np

from vedette.arrays import Array, Floats, Ints
from vedette.errors import InputError
from vedette.games.commitment import CommitmentGame, TargetTables
from vedette.solvers.columns import Column, Master, Priced, generate
from vedette.solvers.commitment.moments import Moments, check_size
from vedette.solvers.commitment.schemes import mixed, moves_for, uniform
from vedette.solvers.highs import Program, Result
from vedette.solvers.search import Search

MOST_COEFFICIENTS = 200_000
_MOST_COLUMNS = 30


def columns(game: CommitmentGame, search: Search) -> None:
    if not isinstance(game.form, TargetTables) or game.signaling == "none" or game.private == "leader":
        raise InputError("columns is for signals to attacker types over targets; use the default", "method")
    check_size(game, "columns", MOST_COEFFICIENTS, ", since signaling to attacker types is NP-hard")
    search.offer(uniform(game))
    moments = Moments(game)
    relaxation, policy = moments.program()
    relaxed = relaxation.solve(search)
    search.prove(relaxed.objective * game.payoff_range)

    program = Program()
    links, matrix = moments.add_incentives(program, None)
    master: Master[Array] = Master(program, links)
    oracle = _Oracle(moments, game.form.resources, matrix, search)
    # A day on which every type is told his best reply is a whole policy, so the master starts feasible.
    empty = np.zeros((1, len(game.form.moves)), bool)
    best = np.where(game.tempting, game.form.uncovered[1], -np.inf).argmax(axis=1)
    master.add([oracle.column(day) for day in game.join(0, empty, best)])
    for block in relaxed.values[policy]:
        if block[-1] > 1e-9:
            oracle.starts = np.vstack([oracle.starts, moves_for(game, block[:-1] / block[-1])[0]])

    def observe(result: Result, bound: float) -> bool:
        search.prove(bound * game.payoff_range)
        used, shares = master.support(result)
        if result.objective * game.payoff_range > search.value + search.tolerance / 100:
            search.offer(mixed(game, [(np.array([column.item for column in used]), shares)]))
        return search.closed

    generate(master, [oracle.climb, oracle.exact], search, observe, bound=relaxed.objective, smoothing=0.5)


class _Oracle:
    """Finds days of high worth. Given the signals the best guards are plain, and so is the reverse."""

    def __init__(self, moments: Moments, resources: int, matrix: Any, search: Search) -> None:
        self._moments, self._resources, self._matrix, self._search = moments, resources, matrix, search
        self._block = np.cumsum(moments.game.tempting).reshape(moments.game.tempting.shape) - 1
        self._program = Program()
        self._policy = moments.add_policy(self._program, integer=True)
        self.starts = np.zeros((0, moments.features - 1), bool)
        """Deployments to climb from, besides the best one for each block."""

    def column(self, day: Array) -> Column[Array]:
        _, move, signals = self._moments.game.split(day[None])
        point = np.zeros(self._moments.objective.shape)
        point[self._block[np.arange(signals.size), signals[0]]] = np.append(move, 1)
        return Column(day, self._matrix @ point.ravel(), float((self._moments.objective * point).sum()))

    def _worths(self, weights: Floats) -> Floats:
        worths: Floats = self._moments.objective + (weights @ self._matrix).reshape(self._policy.shape)
        return worths

    def _guards(self, gains: Floats) -> Array:
        ranks = np.argsort(np.argsort(-gains, axis=1, kind="stable"), axis=1)
        return (ranks < self._resources) & (gains > 0)

    def _signals(self, worths: Floats, moves: Array) -> tuple[Ints, Floats]:
        """Each type's best block under each deployment, and the day's worth."""
        scores = moves @ worths[:, :-1].T + worths[:, -1]
        blocks = np.column_stack([own[scores[:, own].argmax(axis=1)] for own in self._moments.blocks])
        return blocks, np.take_along_axis(scores, blocks, axis=1).sum(axis=1)

    def _best(self, worths: Floats, moves: Array) -> list[Column[Array]]:
        blocks, totals = self._signals(worths, moves)
        days = self._moments.game.join(0, moves, self._moments.signals[blocks])
        distinct = {days[row].tobytes(): days[row] for row in np.argsort(-totals, kind="stable")}
        return [self.column(day) for day in list(distinct.values())[:_MOST_COLUMNS]]

    def climb(self, weights: Floats) -> Priced[Array]:
        worths = self._worths(weights)
        moves = np.vstack([self.starts, self._guards(worths[:, :-1])])
        for _ in range(4):
            moves = self._guards(sum(worths[own, :-1] for own in self._signals(worths, moves)[0].T))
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
