"""Putting to use the effort that an equilibrium does not need.

A few targets often settle the value, and a solver's first answer sends the other teams anywhere at all.
"""

from collections.abc import Iterable
from itertools import count

import numpy as np

from vedette.arrays import Array, Floats
from vedette.games.base import best_option
from vedette.games.mixture import Mixture
from vedette.solvers.columns import Column, Master, Priced, generate
from vedette.solvers.highs import INFINITY, Program, Result
from vedette.solvers.search import Search
from vedette.solvers.targets.origami import needed_coverage
from vedette.solvers.team_routes.pricing import Pricer
from vedette.solvers.team_routes.strategy import ListedRoutes

_MOST_ROUNDS = 150


def spend_spare(strategy: ListedRoutes, pricer: Pricer, search: Search) -> ListedRoutes:
    """A plan that leaves his best attack within reach as it is, and guards more of what is at stake."""
    game, payoffs = strategy.game, strategy.game.payoffs
    targets = np.flatnonzero(game.attackable & game.within_reach)
    coverage = strategy.coverage[targets]
    defender, attacker = (side[targets] for side in payoffs.expected(strategy.coverage))
    reply = best_option(defender, attacker, payoffs.tie)
    needed = needed_coverage(payoffs.attacker_uncovered, payoffs.attacker_covered, attacker[reply])[targets]
    least, most = np.minimum(coverage, needed), np.full(len(targets), INFINITY)
    least[reply] = most[reply] = coverage[reply]

    loss = payoffs.defender_uncovered[targets].max(initial=0) - payoffs.defender_uncovered[targets]
    stakes = loss / (loss.max() or 1)
    program = Program(simplex_strategy=4)
    # Only the days' columns fill these rows, so each starts with a term that is always 0.
    empty = program.add_variables(len(targets), upper=0)
    master: Master[Array] = Master(program, program.add_rows([(1, empty)], least, most))

    def columns(days: Iterable[Array]) -> list[Column[Array]]:
        rows = ((day, game.covered(day[None])[0, targets].astype(float)) for day in days)
        return [Column(day, covered, float(stakes @ covered)) for day, covered in rows]

    def price(duals: Floats) -> Priced[Array]:
        weights = np.bincount(targets, stakes + duals, game.outside).astype(float)
        return Priced(columns(pricer.good_days(weights)))

    best, rounds = strategy.support, count()

    def observe(result: Result, bound: float) -> bool:
        nonlocal best
        used, chances = master.support(result)
        best = Mixture([column.item for column in used], chances)
        return next(rounds) >= _MOST_ROUNDS

    master.add(columns(strategy.support.days))
    generate(master, [price], search, observe, smoothing=0.5)
    return ListedRoutes(game, best)
