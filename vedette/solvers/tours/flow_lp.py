"""The equilibrium without leakage, as one LP over flows. Every flow is a mixture of whole days."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, TypeAlias

from vedette.arrays import Ints
from vedette.games.tours import TourGame
from vedette.solvers.highs import INFINITY, Program, Result
from vedette.solvers.search import OutOfTimeError, Search
from vedette.solvers.tours.flows import Parts, add_flow, parts_of, tidy
from vedette.solvers.tours.replies import Replies
from vedette.solvers.tours.strategy import TourStrategy

Deploy: TypeAlias = Callable[[Any, Parts], TourStrategy]
"""Makes a game's strategy from flows."""

_MOST_FOR_SIMPLEX = 2_000
_MOST_ROUNDS = 300
_MOST_WORK = 2_000_000
"""Of refinement, in rounds times links."""


def flow_lp(deploy: Deploy, game: TourGame, search: Search) -> None:
    program = Program(solver="simplex" if len(game.links) <= _MOST_FOR_SIMPLEX else "ipm")
    flow, coverage, budget = add_flow(program, game)
    replies = Replies(program, game, [coverage])
    lowest = program.solve(search)
    program.configure(solver="simplex")
    if game.opposed:
        search.prove(replies.value(lowest.objective))
        lowest = _refined(game, program, replies, coverage, budget, lowest, search)
    search.offer(deploy(game, [(1.0, tidy(lowest.values[flow]))]))
    if game.opposed:
        return
    split = cache(lambda: _Split(game))

    def solve(reply: int) -> float:
        replies.aim(reply, True)
        result = program.solve(search)
        replies.aim(reply, False)
        if result.status != "optimal":
            return -INFINITY
        bound = replies.worth(reply, result.objective)
        search.offer(deploy(game, [(1.0, tidy(result.values[flow]))]))
        if game.may_share and search.value < bound - search.tolerance / 2:
            return split().solve(reply, deploy, search)
        return bound

    replies.search(search, lowest.objective, solve)


def _refined(
    game: TourGame,
    program: Program,
    replies: Replies,
    coverage: Ints,
    budget: int,
    result: Result,
    search: Search,
) -> Result:
    """Where more resources could not help the worst targets, spend the spare ones on the next worst.

    The value stays the same, but an LP's first answer leaves them idle or parks them on trifles.
    """
    with suppress(OutOfTimeError):
        for _ in range(min(_MOST_ROUNDS, _MOST_WORK // len(game.links))):
            if abs(result.duals[budget]) > 1e-9:
                return result
            if not replies.settle(result) or (lower := program.solve(search)).status != "optimal":
                break
            result = lower
        program.set_bounds(replies.level, -INFINITY, result.values[replies.level])
        program.set_objective(replies.level, 0)
        gain = game.payoffs.defender_covered - game.payoffs.defender_uncovered
        program.set_objective(coverage, gain * game.attackable / game.payoff_range)
        if (fuller := program.solve(search)).status == "optimal":
            return fuller
    return result


class _Split:
    """One flow for the days that cover his reply, and one for the days that avoid it.

    A single flow may pass through the reply more often than its coverage admits, which in a general-sum
    game sends him elsewhere. And it cannot say that teams pass together, to leave other days open.
    """

    def __init__(self, game: TourGame) -> None:
        self._game, self._program = game, Program()
        self._shares = self._program.add_variables(2)
        self._program.add_row(self._shares, lower=1, upper=1)
        parts = [(share, *add_flow(self._program, game, share)[:2]) for share in self._shares[:, None]]
        self._flows = [flow for _, flow, _ in parts]
        self._caps = [self._program.add_rows([(1, part), (-1, share)], upper=0) for share, _, part in parts]
        self._replies = Replies(self._program, game, [coverage for _, _, coverage in parts])

    def _aim(self, reply: int, on: bool) -> None:
        self._replies.aim(reply, on)
        self._program.set_row_bounds(self._caps[0][reply], 0 if on else -INFINITY, 0)
        self._program.set_bounds(self._flows[1][self._game.links[:, 1] == reply], 0, 0 if on else INFINITY)

    def solve(self, reply: int, deploy: Deploy, search: Search) -> float:
        self._aim(reply, True)
        result = self._program.solve(search)
        self._aim(reply, False)
        if result.status != "optimal":
            return -INFINITY
        search.offer(deploy(self._game, parts_of(result.values, self._shares, self._flows)))
        return self._replies.worth(reply, result.objective)
