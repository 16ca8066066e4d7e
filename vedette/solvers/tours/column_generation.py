"""The equilibrium without leakage by column generation, the baseline ColG of Xu (2019, section 9.3.3)."""

from collections.abc import Callable

import numpy as np

from vedette.arrays import Array, Floats
from vedette.games.mixture import Mixture
from vedette.games.tours import TourGame
from vedette.solvers.columns import GAP, Column, Master, Priced, generate
from vedette.solvers.highs import INFINITY, Program, Result
from vedette.solvers.search import Search
from vedette.solvers.tours.best_day import BestDay
from vedette.solvers.tours.replies import Replies
from vedette.solvers.tours.strategy import ListedTours


def column_generation(game: TourGame, search: Search) -> None:
    program, best_day = Program(), BestDay(game)
    # Covering more only helps, except at his reply, so only that target's row is ever an equation.
    coverage, regret = program.add_variables(game.outside, upper=1), program.add_variables(1)
    replies = Replies(program, game, [coverage])
    master: Master[Array] = Master(program, program.add_rows([(-1, coverage)], lower=0))

    def price(weights: Floats, reply: int | None) -> Priced[Array]:
        day, worth = best_day.find(weights, search, reply)
        return Priced([Column(day, game.covered(day[None])[0].astype(float))], worth)

    def run(reply: int | None, enough: Callable[[float], bool]) -> tuple[float, float]:
        """The master's last objective, and the bound on it. `enough` sees each bound, and may stop early."""
        objective = -INFINITY

        def observe(result: Result, bound: float) -> bool:
            nonlocal objective
            if result.objective != objective:
                objective = result.objective
                columns, chances = master.support(result)
                search.offer(ListedTours(game, Mixture([column.item for column in columns], chances)))
            return enough(bound)

        bound = generate(master, [lambda weights: price(weights, reply)], search, observe, smoothing=0.7)
        return objective, bound

    def lowered(bound: float) -> bool:
        if game.opposed:
            search.prove(replies.value(bound))
        return search.closed

    def solve(reply: int) -> float:
        # First make it his best reply at all: `regret` is how far it falls short.
        replies.aim(reply, True)
        program.set_objective([coverage[reply], regret[0]], [0, -1])
        program.set_coefficient(replies.rows[reply], regret[0], -1)
        program.set_row_bounds(master.links[reply], 0, 0)
        short, worth = -run(reply, lambda bound: bound < -GAP)[0], -INFINITY
        if short <= 2 * GAP:
            program.set_bounds(regret, 0, max(0.0, short))
            program.set_objective([coverage[reply], regret[0]], [1, 0])
            beaten = run(reply, lambda bound: replies.worth(reply, min(bound, 1)) <= search.value)
            worth = replies.worth(reply, min(beaten[1], 1))
        program.set_bounds(regret, 0, INFINITY)
        program.set_coefficient(replies.rows[reply], regret[0], 0)
        program.set_row_bounds(master.links[reply], 0, INFINITY)
        replies.aim(reply, False)
        return worth

    master.add(price(np.asarray(game.attackable, float), None).columns)
    lowest = run(None, lowered)[1]
    if not game.opposed:
        replies.search(search, lowest, solve)
