"""The strong Stackelberg equilibrium by column generation, with a whole day in each column."""

from collections.abc import Callable, Iterable
from contextlib import suppress

import numpy as np

from vedette.arrays import Array, Floats
from vedette.games.mixture import Mixture
from vedette.games.team_routes import TeamRoutesGame
from vedette.solvers.columns import GAP, Column, Master, Priced, generate
from vedette.solvers.highs import INFINITY, Program, Result
from vedette.solvers.search import OutOfTimeError, Search, SolverError
from vedette.solvers.team_routes.leaky import plan_under_leak
from vedette.solvers.team_routes.pricing import Pricer
from vedette.solvers.team_routes.relaxation import relax
from vedette.solvers.team_routes.spare import spend_spare
from vedette.solvers.team_routes.standings import Standings
from vedette.solvers.team_routes.strategy import ListedRoutes
from vedette.solvers.tours.replies import Replies

_SHARE_FOR_LEVEL = 0.8
"""The most of the time that goes on holding his utility down, if each reply is still to be tried."""
_RELAX_FROM = 40
"""With this many targets, it pays to solve the relaxation first."""
_HURRIED_WITHIN_REACH = (
    "The solver ran out of time. The value is the best there is, but a longer time_limit may guard the "
    "cells within reach better."
)


def column_generation(game: TeamRoutesGame, search: Search) -> None:
    if game.leakage is not None:
        plan_under_leak(column_generation, game, game.leakage, search)
        return
    equilibrium = _Equilibrium(game, search)
    try:
        equilibrium.solve()
    except OutOfTimeError:
        if search.closed and not equilibrium.standings.closed:
            search.notes.append(_HURRIED_WITHIN_REACH)
        raise


class _Equilibrium:
    """The program is over the targets within reach. Those beyond it only limit his `level` of utility."""

    def __init__(self, game: TeamRoutesGame, search: Search) -> None:
        self.game, self.search, self.standings = game, search, Standings(game, search)
        with search.clock.paused():
            self.pricer = Pricer(game)
        self.targets = np.flatnonzero(self.standings.near.attackable)

    def solve(self) -> None:
        game, search, standings = self.game, self.search, self.standings
        days = self.pricer.good_days(standings.near.attackable.astype(float))
        standings.offer(ListedRoutes(game, Mixture(days)))
        if not len(self.targets) or not game.patrols:
            search.prove(search.value)
            return
        self._build(days)
        known = INFINITY
        self._lowered(known)
        if len(self.targets) >= _RELAX_FROM:
            known, drawn = relax(standings.near, self.pricer, search, self._lowered)
            self.master.add(self._columns(drawn))
        end = INFINITY if game.opposed else search.clock.seconds + _SHARE_FOR_LEVEL * search.clock.remaining
        reached, lowest = self._run(lambda bound: self._lowered(bound) or search.clock.seconds > end, known)
        if not game.opposed and not standings.closed:
            self._try_replies(reached, lowest)
        if isinstance(search.strategy, ListedRoutes):
            with suppress(OutOfTimeError, SolverError):
                standings.prefer(spend_spare(search.strategy, self.pricer, search))

    def _build(self, days: Iterable[Array]) -> None:
        self.program = program = Program(simplex_strategy=4)
        self.coverage, self.regret = (
            program.add_variables(self.game.outside, upper=1),
            program.add_variables(1),
        )
        self.replies = Replies(program, self.standings.near, [self.coverage])
        self.far_level = self.replies.level_of(self.standings.far_gain)
        # Covering more only helps, except at his reply, so only that target's row is ever an equation.
        links = program.add_rows([(-1, self.coverage[self.targets])], lower=0)
        self.master: Master[Array] = Master(program, links)
        self.master.add(self._columns(days))

    def _columns(self, days: Iterable[Array]) -> list[Column[Array]]:
        return [Column(day, self.game.covered(day[None])[0, self.targets].astype(float)) for day in days]

    def _run(self, enough: Callable[[float], bool], known: float = INFINITY) -> tuple[float, float]:
        """The master's last objective, and the bound on it. `enough` sees each bound, and may stop early."""
        objective, pricer, search = -INFINITY, self.pricer, self.search

        def observe(result: Result, bound: float) -> bool:
            nonlocal objective
            if result.objective != objective:
                objective = result.objective
                columns, chances = self.master.support(result)
                self.standings.offer(ListedRoutes(self.game, Mixture([c.item for c in columns], chances)))
            return enough(bound)

        def spread(duals: Floats) -> Floats:
            return np.bincount(self.targets, duals, self.game.outside).astype(float)

        def priced(day: Array, bound: float) -> Priced[Array]:
            return Priced(self._columns([day]), bound)

        oracles: list[Callable[[Floats], Priced[Array]]] = [
            lambda duals: Priced(self._columns(pricer.good_days(spread(duals)))),
            lambda duals: priced(*pricer.bounded_day(spread(duals), search)),
            lambda duals: priced(*pricer.best_day(spread(duals), search)),
        ]
        bound = generate(self.master, oracles, search, observe, bound=known, smoothing=0.7)
        return objective, bound

    def _lowered(self, bound: float) -> bool:
        """Prove what follows from a bound on the first objective, which is minus his level."""
        standings, replies = self.standings, self.replies
        near = float(replies.ceilings(min(bound, -self.far_level)).max())
        within = float(replies.ceilings(bound).max())
        if self.game.opposed:
            within = min(within, replies.value(bound))
            self.search.prove(within)
        self.search.prove(max(near, self._far_payoff(bound)))
        standings.prove_within(within)
        return standings.closed

    def _far_payoff(self, bound: float) -> float:
        """What she gets from an attack out of reach, unless no plan can drive him to one."""
        return self.standings.far_payoff if -bound <= self.far_level + 1e-6 else -INFINITY

    def _try_replies(self, reached: float, lowest: float) -> None:
        """First the plans that draw him to a target within reach, and then those that drive him out."""
        search, standings, level = self.search, self.standings, self.replies.level
        far = self._far_payoff(lowest)
        self.program.set_bounds(level, self.far_level, INFINITY)
        near = self._best_reply(
            min(lowest, -self.far_level), lambda: search.value, lambda bound: search.prove(max(bound, far))
        )
        if far < search.value - search.tolerance:
            standings.prove_within(search.bound)
        elif -reached <= self.far_level + 2 * GAP:
            self.program.set_bounds(level, -INFINITY, max(self.far_level, -reached))
            self._best_reply(
                lowest, lambda: standings.value_within, lambda bound: standings.prove_within(max(bound, near))
            )

    def _best_reply(self, lowest: float, found: Callable[[], float], prove: Callable[[float], None]) -> float:
        """Try each reply that could beat what is `found`, and return a bound on what any of them gives."""
        ceilings, best = self.replies.ceilings(lowest), -INFINITY
        for at in np.argsort(-ceilings, kind="stable").tolist():
            ceiling = float(ceilings[at])
            prove(max(best, ceiling))
            if ceiling <= max(best, found() + self.game.scale.tolerance(found()) / 2):
                return max(best, ceiling)
            best = max(best, min(ceiling, self._aim(at, found)))
        prove(best)
        return best

    def _aim(self, at: int, found: Callable[[], float]) -> float:
        """Offer the best plan to which a target is his reply, and return a bound on its value."""
        program, replies, regret, reply = self.program, self.replies, self.regret, int(self.targets[at])
        # First make it his best reply at all: `regret` is how far it falls short.
        replies.aim(reply, True)
        program.set_objective([self.coverage[reply], regret[0]], [0, -1])
        program.set_coefficient(replies.rows[reply], regret[0], -1)
        program.set_row_bounds(self.master.links[at], 0, 0)
        objective, bound = self._run(lambda bound: bound < -GAP, 0.0)
        worth = -INFINITY if bound < -GAP else INFINITY
        if objective >= -2 * GAP:
            program.set_bounds(regret, 0, max(0.0, -objective))
            program.set_objective([self.coverage[reply], regret[0]], [1, 0])
            bound = self._run(lambda bound: replies.worth(reply, bound) <= found(), 1.0)[1]
            worth = replies.worth(reply, bound)
        program.set_bounds(regret, 0, INFINITY)
        program.set_objective(regret, 0)
        program.set_coefficient(replies.rows[reply], regret[0], 0)
        program.set_row_bounds(self.master.links[at], 0, INFINITY)
        replies.aim(reply, False)
        return worth
