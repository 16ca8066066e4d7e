"""The days that she may mix, and the mix of them whose worst attack costs her least."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from vedette.arrays import Array, Floats
from vedette.errors import InputError
from vedette.games.base import Strategy
from vedette.games.mixture import Mixture
from vedette.solvers.against.ratio import Ratio
from vedette.solvers.columns import Column, Master, Oracle, Priced, generate
from vedette.solvers.highs import INFINITY, Program, Result
from vedette.solvers.search import OutOfTimeError, Search


@dataclass(frozen=True)
class Source:
    """Where a program's columns come from. `exact` also proves a ceiling."""

    quick: Oracle[Array]
    exact: Oracle[Array]
    blocks: int = 1
    overcounts: bool = False
    """Whether the columns add up to more than the coverage, as when each team's route is counted apart."""


@dataclass(frozen=True)
class Days:
    """Weights and coverage have an entry for each option of a `Ratio`."""

    covered: Callable[[Array], Floats]
    good: Callable[[Floats], Iterable[Array]]
    """Some days that cover much weight, found quickly."""
    best: Callable[[Floats], tuple[Array, float]]
    """A day, and a proven bound on the weight that any day covers."""
    strategy: Callable[[Mixture], Strategy]
    apart: Source | None = None
    """The routes of each team apart, which give a good bound where the best whole day is hard to prove."""

    def columns(self, days: Iterable[Array]) -> list[Column[Array]]:
        return [Column(day, self.covered(day)) for day in days]

    def quick(self, weights: Floats) -> Priced[Array]:
        return Priced(self.columns(self.good(weights)))

    def exact(self, weights: Floats) -> Priced[Array]:
        day, ceiling = self.best(weights)
        return Priced(self.columns([day]), ceiling)


def floor_error(floor: float, reached: float, bound: float) -> InputError:
    """The highest floor is known to lie between `reached` and `bound`."""
    low, high = f"{reached:.9g}", f"{bound:.9g}"
    highest = low if bound - reached <= 1e-7 * max(1.0, abs(bound)) else f"between {low} and {high}"
    verdict = "no plan holds" if bound < floor else "no plan was found that holds"
    cause = f"{verdict} every attack to {floor:g}; the highest floor that can be had is {highest}"
    return InputError(cause, "against.floor")


def floor_mix(ratio: Ratio, days: Days, floor: float, bare: float, search: Search) -> tuple[Mixture, float]:
    """A mix that keeps to the floor within the game's tolerance, and the floor that it keeps to exactly.

    `bare` is the least that she gets from an attack on a target that she cannot cover.
    """
    scale, options = search.game.scale, len(ratio.base)
    slack, real = scale.tolerance(floor), np.arange(options) < ratio.targets
    program = Program()
    top = scale.measure(min(bare, search.game.extent[1]))
    worst = program.add_variables(1, -INFINITY, top, 1.0)
    coverage = program.add_variables(options)
    links = program.add_rows([(-1.0, coverage)], 0, 0)
    if ratio.targets:
        terms = [(-ratio.gain[real] / scale.unit, coverage[real]), (1.0, worst)]
        program.add_rows(terms, upper=scale.measure(ratio.uncovered[real]))
    master: Master[Array] = Master(program, links)
    master.add(days.columns(days.good(ratio.gain)) or days.exact(ratio.gain).columns)
    seen: list[tuple[Result, float]] = []

    def observe(result: Result, bound: float) -> bool:
        seen[:] = [(result, bound)]
        return scale.payoff(result.objective) >= floor

    try:
        generate(master, [days.quick, days.exact], search, observe, bound=top, smoothing=0.5)
    except OutOfTimeError:
        if not seen or search.clock.interrupted:
            raise
    result, bound = seen[0][0], scale.payoff(seen[0][1])
    reached = scale.payoff(result.objective)
    if reached < floor - slack:
        raise floor_error(floor, reached, bound)
    columns, shares = master.support(result)
    return Mixture([column.item for column in columns], shares), min(floor, reached)
