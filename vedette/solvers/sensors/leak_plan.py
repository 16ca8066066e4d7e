"""Planning patrollers and sensors against a leak, by column generation.

The master holds the attacker's utility as low as it can go, with a row for each of his options after each
leak. No signals are needed for that, since he is free to ignore them, so it solves a zero-sum game. In a
general-sum game, each plan is then improved for the defender while his reply to it stays his best.
"""

from contextlib import suppress
from functools import partial
from itertools import combinations

import numpy as np
from scipy import sparse

from vedette.arrays import Array, Floats
from vedette.games.leakage import Leakage, Look
from vedette.games.mixture import Mixture
from vedette.games.sensors import SensorsGame
from vedette.solvers.columns import Column, Master, Priced, generate
from vedette.solvers.highs import INFINITY, Program, Result
from vedette.solvers.leakage.common import UNAWARE_NOTE, required_leakage
from vedette.solvers.leakage.unaware_visits import plan_without_leak
from vedette.solvers.leakage.visits import SpyingReply, best_conduct, has_exact_value
from vedette.solvers.search import Search, SolverError
from vedette.solvers.sensors.leak_fixed import always_watched, best_pattern
from vedette.solvers.sensors.leak_pricing import Pricer, pricers
from vedette.solvers.sensors.leak_table import LeakTable
from vedette.solvers.sensors.seger import DEFAULT, branch_and_price
from vedette.solvers.sensors.strategy import SensorsStrategy

MOST_ROWS = 30_000
_ROWS_AT_ONCE = 6_000
"""With more rows than this for the looks that he may choose, each is added only once he would choose it."""
_IMPROVEMENTS = 5


def column_generation(game: SensorsGame, search: Search) -> None:
    """Exact in a small zero-sum game, or where he always watches the same few targets.

    It ends no worse than the plan that ignores the leak.
    """
    leakage = required_leakage(game.leakage, "column-generation")
    plan_without_leak(game, search, partial(branch_and_price, recipe=DEFAULT))
    start = search.strategy
    if search.closed or not isinstance(start, SensorsStrategy):
        return
    if always_watched(game):
        best_pattern(game, search)
    else:
        _plan_over_leaks(game, leakage, start, search)


def _plan_over_leaks(game: SensorsGame, leakage: Leakage, start: SensorsStrategy, search: Search) -> None:
    fixed = [case.look for case in leakage.cases if case.look is not None]
    chooses = len(fixed) < len(leakage.cases)
    rows_each = _rows(game, leakage.picks) if chooses else 0
    room = MOST_ROWS - sum(_rows(game, len(look)) for look in fixed)
    if room < rows_each or not has_exact_value(start):
        search.notes.append(f"There are too many possible leaks to plan for. {UNAWARE_NOTE}")
        return
    at_once = rows_each * leakage.choices <= min(room, _ROWS_AT_ONCE)
    choices = list(combinations(leakage.watchable.tolist(), leakage.picks)) if chooses and at_once else []
    plan = start
    if at_once:
        plan = _Planner(leakage, SensorsStrategy(game, plan.support), fixed, choices, search).hold_down()
    while not (at_once or search.closed) and rows_each * (len(choices) + 1) <= room:
        choice = SpyingReply(plan, best_conduct).choice
        if choice in choices:
            break
        choices.append(choice)
        plan = _Planner(leakage, SensorsStrategy(game, plan.support), fixed, choices, search).hold_down()
    if game.payoffs.zero_sum or (not choices and chooses):
        return
    for improved in (plan, start, SensorsStrategy(game, plan.support, start.alerts, start.unprompted)):
        best = search.offer(improved)
        # A reply that is his best only within the tolerance for ties can leave the program infeasible.
        with suppress(SolverError):
            for _ in range(_IMPROVEMENTS):
                if search.closed:
                    return
                better = _Planner(leakage, improved, fixed, choices, search).improve()
                if (worth := search.offer(better)) <= best + search.tolerance:
                    break
                improved, best = better, worth


def _rows(game: SensorsGame, width: int) -> int:
    """About how many rows a look at so many targets takes."""
    return int(2**width if game.covert else 2 * 3**width) * len(game.names)


class _Planner:
    """One master program, which keeps the signals of `start` and begins with its placements."""

    def __init__(
        self, leakage: Leakage, start: SensorsStrategy, fixed: list[Look], choices: list[Look], search: Search
    ) -> None:
        self.start, self.search, self.game = start, search, start.game
        self.table = table = LeakTable(start, [*fixed, *choices])
        self.chances = np.array(
            [case.chance for case in leakage.cases if case.look is not None] + [0.0] * len(choices)
        )
        self.choosing = 1 - float(self.chances.sum())
        self.program = program = Program(presolve="off")
        leaks, options = table.shape[0], table.shape[1] * table.shape[2]
        self.levels = program.add_variables(leaks, -INFINITY)
        """His utility after each leak, times its chance."""
        self.links = program.add_rows([(-1, self.levels.repeat(options))], upper=0)
        self.choices = np.arange(len(fixed), len(table.looks))
        self.belongs = sparse.csr_array((np.ones(leaks), (table.owners, np.arange(leaks))))
        if choices:
            self.best_look = program.add_variables(1, -INFINITY)
            self.look_rows = program.add_rows(
                [(self.belongs[self.choices], self.levels), (-1, self.best_look)], upper=0
            )
        self.goal: Floats = np.zeros(table.shape)
        """The weight of her own utility in each row."""

    def hold_down(self) -> SensorsStrategy:
        """The plan that leaves him least. In a zero-sum game it proves a bound, even with looks left out."""
        self.program.set_objective(self.levels, -self.chances[self.table.owners])
        if len(self.choices):
            self.program.set_objective(self.best_look, -self.choosing)
        return self._generate(proves=self.game.payoffs.zero_sum)

    def improve(self) -> SensorsStrategy:
        """Her best plan among those to which his reply is the same as to `start`."""
        table, support, chances = self.table, self.start.support, self.chances.copy()
        pairs = list(zip(support.probabilities, support.days, strict=True))
        attacker, defender = (
            np.reshape(sum(p * table.entries(day, side) for p, day in pairs), (table.shape[0], -1))
            for side in (table.attacker, table.defender)
        )
        tied = attacker >= attacker.max(axis=1, keepdims=True) - 1e-9
        # After a leak that never happens now, any reply will do, so he takes his usual one.
        usual = 1e-12 * attacker[table.owners == 0].sum(axis=0)
        options, leaks = np.where(tied, defender + usual, -INFINITY).argmax(axis=1), np.arange(len(tied))
        self.program.set_row_bounds(self.links.reshape(tied.shape)[leaks, options], 0, 0)
        if len(self.choices):
            his, hers = (self.belongs[self.choices] @ side[leaks, options] for side in (attacker, defender))
            chosen = np.where(his >= his.max() - 1e-9, hers, -INFINITY).argmax()
            self.program.set_row_bounds(self.look_rows[chosen], 0, 0)
            chances[self.choices[chosen]] = self.choosing
        self.goal.reshape(tied.shape)[leaks, options] = chances[table.owners]
        return self._generate(proves=False)

    def _columns(self, days: Array) -> list[Column[Array]]:
        table = self.table
        objectives = table.totals(table.worths(self.goal, table.defender), days).tolist()
        pairs = zip(days, objectives, strict=True)
        return [Column(day, table.entries(day, table.attacker).ravel(), worth) for day, worth in pairs]

    def _generate(self, proves: bool) -> SensorsStrategy:
        table, search, start = self.table, self.search, self.start
        master: Master[Array] = Master(self.program, self.links)
        master.add(self._columns(start.support.days))
        own = table.worths(self.goal, table.defender)
        support, next_offer = start.support, search.clock.seconds + 1

        def plan() -> SensorsStrategy:
            return SensorsStrategy(self.game, support, start.alerts, start.unprompted)

        def oracle(pricer: Pricer, weights: Floats) -> Priced[Array]:
            days, ceiling = pricer(own + table.worths(weights, table.attacker), support.days)
            return Priced(self._columns(days), ceiling)

        def observe(result: Result, bound: float) -> bool:
            nonlocal support, next_offer
            columns, shares = master.support(result)
            support = Mixture([column.item for column in columns], shares)
            self.program.configure(simplex_strategy=4)
            if proves:
                search.prove(bound * self.game.attacker_scale.unit)
            if (now := search.clock.seconds) > next_offer:
                search.offer(plan())
                next_offer = now + max(1.0, 10 * (search.clock.seconds - now))
            return search.closed

        try:
            generate(master, [partial(oracle, pricer) for pricer in pricers(table, search)], search, observe)
        finally:
            search.offer(plan())
        return plan()
