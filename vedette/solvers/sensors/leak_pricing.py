"""Finding the placement that is worth most, when its worth depends on what it leaks.

Once the status of every watched target is fixed, the worth is a sum over targets again.
"""

from collections.abc import Callable
from functools import partial
from itertools import combinations
from math import comb
from typing import TypeAlias

import numpy as np

from vedette.arrays import Array, Bools, Floats
from vedette.games.sensors import BACKED, EMPTY, PATROLLER, UNBACKED, SensorsGame
from vedette.solvers.highs import INFINITY, LEAN, Program
from vedette.solvers.search import OutOfTimeError, Search
from vedette.solvers.sensors.leak_table import LeakTable, patterns

Pricer: TypeAlias = Callable[[Floats, Array], tuple[Array, float]]
"""From the table's worths and the days in use to good days, and a ceiling that is infinite if unproven."""

COLUMNS = 60
_MOST_CELLS = 10_000_000
"""The most placements times targets that are tried one by one."""
_MOST_WATCHED = 5
_STARTS = 12


def pricers(table: LeakTable, search: Search) -> list[Pricer]:
    """The ways to price that suit the game, cheapest first. In a large game none of them is exact."""
    game, count = table.game, len(table.game.names)
    watched = sorted({target for look in table.looks for target in look})
    climbing = partial(_climb, table, search, np.random.default_rng(0))
    sets = _subsets_count(count, game.patrollers)
    if len(watched) <= _MOST_WATCHED:
        exact = _by_pattern(table, watched, search)
        return [exact] if _listable(game) else [climbing, exact]
    if sets * _subsets_count(count, game.sensors) * count <= _MOST_CELLS:
        return [climbing, partial(_best_of, table, every_placement(game))]
    return [climbing]


def _subsets_count(count: int, most: int) -> int:
    return sum(comb(count, size) for size in range(min(most, 30) + 1))


def _subsets(count: int, most: int) -> Bools:
    sets = [list(at) for size in range(most + 1) for at in combinations(range(count), size)]
    marks = np.zeros((len(sets), count), bool)
    for row, at in zip(marks, sets, strict=True):
        row[at] = True
    return marks


def every_placement(game: SensorsGame) -> Array:
    patrollers, sensors = (_subsets(len(game.names), most) for most in (game.patrollers, game.sensors))
    first, second = np.nonzero(~((patrollers | game.cameras) @ sensors.T))
    return game.place(patrollers[first], sensors[second])


def _best_of(table: LeakTable, days: Array, worths: Floats, used: Array) -> tuple[Array, float]:
    totals = table.totals(worths, days)
    return days[np.argsort(-totals)[:COLUMNS]], float(totals.max())


def _climb(
    table: LeakTable, search: Search, rng: np.random.Generator, worths: Floats, used: Array
) -> tuple[Array, float]:
    """Local search from some of the days in use."""
    found = []
    for day in rng.permutation(used)[: max(_STARTS, min(COLUMNS, 4 * COLUMNS // len(table.looks)))]:
        best, worth = day, -INFINITY
        while True:
            search.tick()
            nearby = _neighbours(table.game, best, rng)
            totals = table.totals(worths, nearby)
            if totals.max() <= worth + 1e-12:
                break
            best, worth = nearby[totals.argmax()], totals.max()
        found.append(best)
    return np.array(found), INFINITY


def _neighbours(game: SensorsGame, day: Array, rng: np.random.Generator) -> Array:
    """The day itself, and those in which one resource has moved, swapped places, come or gone."""
    count = len(day)
    # Two more places hold a spare patroller and a spare sensor, and a last one takes a resource away.
    held = np.where(day >= BACKED, BACKED * ~game.cameras, day)
    spare = [
        PATROLLER * ((held == PATROLLER).sum() < game.patrollers),
        BACKED * ((held == BACKED).sum() < game.sensors),
    ]
    held = np.append(held, [*spare, EMPTY])
    first, second = np.nonzero(held[:, None] > held)
    kept = rng.permutation(len(first))[: 200_000 // count + 1]
    first, second = np.append(first[kept], 0), np.append(second[kept], 0)
    moved, rows = np.tile(held, (len(first), 1)), np.arange(len(first))
    moved[rows, first], moved[rows, second] = held[second], held[first]
    return game.place(moved[:, :count] == PATROLLER, moved[:, :count] == BACKED)


PatternPricer: TypeAlias = Callable[[Floats, Array], tuple[Array, float]]
"""From each target's worths and the watched targets' statuses to good days, and a ceiling."""


def _listable(game: SensorsGame) -> bool:
    count = len(game.names)
    return _subsets_count(count, game.patrollers) * count <= _MOST_CELLS // 10


def pattern_pricers(game: SensorsGame, watched: list[int], search: Search) -> list[PatternPricer]:
    """Cheapest first. The last is exact."""
    if _listable(game):
        return [_listing(game, watched)]
    return [partial(_swaps, game, watched, np.random.default_rng(0)), _milp(game, watched, search)]


def possible_patterns(game: SensorsGame, watched: list[int]) -> Array:
    """Every row of statuses that some placement shows at these targets."""
    shown, cameras = patterns(game, len(watched)), game.cameras[watched]
    if game.covert:
        return shown
    affordable = ((shown == 2) & ~cameras).sum(axis=1) <= game.sensors
    possible: Array = shown[affordable & ~((shown == 0) & cameras).any(axis=1)]
    return possible


def _by_pattern(table: LeakTable, watched: list[int], search: Search) -> Pricer:
    game = table.game
    shown, solve = possible_patterns(game, watched), pattern_pricers(game, watched, search)[-1]
    statuses = np.zeros((len(shown), len(game.names)), np.int8)
    statuses[:, watched] = shown
    leaks = table.leaks(statuses)

    def price(worths: Floats, used: Array) -> tuple[Array, float]:
        found = []
        for pattern, own in zip(shown, leaks, strict=True):
            search.tick()
            found.append(solve(worths[own].sum(axis=0), pattern))
        days = np.concatenate([days for days, _ in found])
        return _best_of(table, days, worths, used)[0], max(ceiling for _, ceiling in found)

    return price


def _completed(
    game: SensorsGame, worths: Floats, patrollers: Bools, watched: list[int], pattern: Array
) -> tuple[Array, Floats]:
    """The best day that shows the pattern, for each set of patrollers, and its worth."""
    backed = (game.reach @ patrollers.T).T
    gains = np.where(backed, worths[:, BACKED], worths[:, UNBACKED]) - worths[:, EMPTY]
    gains[patrollers] = 0
    if not game.covert:
        gains[:, watched] = np.where(pattern == 2, INFINITY, 0)
    gains[:, game.cameras] = 0
    sensors = np.zeros_like(patrollers)
    np.put_along_axis(sensors, np.argsort(-gains, axis=1)[:, : game.sensors], True, axis=1)
    days = game.place(patrollers, sensors & (gains > 0))
    return days, worths[np.arange(len(worths)), days].sum(axis=1)


def _listing(game: SensorsGame, watched: list[int]) -> PatternPricer:
    """Try every set of patrollers."""
    sets = _subsets(len(game.names), game.patrollers)

    def solve(worths: Floats, pattern: Array) -> tuple[Array, float]:
        fitting = sets[(sets[:, watched] == (pattern == 1)).all(axis=1)]
        days, totals = _completed(game, worths, fitting, watched, pattern)
        return days[np.argsort(-totals)[:8]], float(totals.max())

    return solve


def _swaps(
    game: SensorsGame, watched: list[int], rng: np.random.Generator, worths: Floats, pattern: Array
) -> tuple[Array, float]:
    """From random starts, move each patroller that the pattern leaves free to his best place, twice over."""
    count = len(game.names)
    # A patroller on the place past the last target stays at home.
    places = np.append(np.setdiff1d(np.arange(count), watched), count)
    posts = rng.choice(places, (_STARTS, game.patrollers - int((pattern == 1).sum())))

    def days_of(posts: Array) -> tuple[Array, Floats]:
        patrollers = np.zeros((len(posts), count + 1), bool)
        np.put_along_axis(patrollers, posts, True, axis=1)
        patrollers[:, watched] = pattern == 1
        return _completed(game, worths, patrollers[:, :count], watched, pattern)

    for moving in [*range(posts.shape[1])] * 2:
        tried = rng.permutation(places)[: 20_000 // count + 1]
        moved = np.repeat(posts[:, None], len(tried) + 1, axis=1)
        moved[:, 1:, moving] = tried
        totals = days_of(moved.reshape(-1, posts.shape[1]))[1].reshape(_STARTS, -1)
        posts = moved[np.arange(_STARTS), totals.argmax(axis=1)]
    return days_of(posts)[0], INFINITY


def _milp(game: SensorsGame, watched: list[int], search: Search) -> PatternPricer:
    count, program, cameras = len(game.names), Program(**LEAN), game.cameras
    patrollers = program.add_variables(count, upper=1, integer=True)
    backed, unbacked = program.add_variables(2 * count, upper=1).reshape(2, count)
    program.add_row(patrollers, upper=game.patrollers)
    program.add_row([*backed[~cameras], *unbacked[~cameras]], upper=game.sensors)
    filled = program.add_rows([(1, patrollers), (1, backed), (1, unbacked)], cameras.astype(float), 1)
    program.add_rows([(1, backed), (1, patrollers), (-game.reach.astype(float), patrollers)], upper=0)
    sensing, near = game.reach.nonzero()
    program.add_rows([(1, unbacked[sensing]), (1, patrollers[near])], upper=1)

    def solve(worths: Floats, pattern: Array) -> tuple[Array, float]:
        program.set_bounds(patrollers[watched], pattern == 1, pattern == 1)
        if watched and not game.covert:
            program.set_row_bounds(filled[watched], (pattern > 0) * 1.0, (pattern > 0) * 1.0)
        program.set_objective(
            [patrollers, backed, unbacked], (worths[:, PATROLLER:] - worths[:, :1]).T.ravel()
        )
        result = program.solve(search)
        if not len(result.values):
            raise OutOfTimeError
        days = _completed(game, worths, result.values[None, patrollers] > 0.5, watched, pattern)[0]
        return days, result.bound + float(worths[:, EMPTY].sum())

    return solve
