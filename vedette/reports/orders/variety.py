"""Making a roster's days as varied as its plan allows."""

from vedette.arrays import Array
from vedette.errors import InputError
from vedette.games.base import Game, Strategy
from vedette.games.park.rules import ParkRules
from vedette.games.park.strategy import ParkStrategy
from vedette.games.patrols import PatrolGame
from vedette.reports.orders.places import planned_game, planned_strategy
from vedette.solvers.family import family
from vedette.solvers.solve import resample

SAMPLERS = ("max-entropy", "independent")
"""The most varied comes first."""
TOLERANCE = 1e-6
"""The share of the payoff range by which rounding may lower a plan's value."""
MOST_COVERAGE_ERROR = 1e-3


def most_varied(strategy: Strategy) -> tuple[Strategy, tuple[str, ...]]:
    """A routes strategy with the most varied sampler that keeps its value, and why a better one failed.

    Against a leak the value depends on more than the coverage, so such a plan is left as it is. So is one
    that was already given a sampler.
    """
    plan = planned_strategy(strategy)
    if not isinstance(plan.game, PatrolGame) or plan.game.leakage is not None:
        return strategy, ()
    if getattr(plan, "source", None) is not None or (own := plan.sampling()) is None:
        return strategy, ()
    notes: list[str] = []
    for name in SAMPLERS:
        if name == own.name:
            break
        try:
            varied = _resampled(plan, name)
        except (InputError, MemoryError) as error:
            cause = error.cause if isinstance(error, InputError) else "it needs too much memory"
            notes.append(f"The days are not drawn by {name}: {cause.rstrip('.')}.")
            continue
        report = varied.sampling()
        if report.entropy > own.entropy + TOLERANCE or "entropy" in report.estimated:
            strategy = ParkStrategy(strategy.game, varied) if isinstance(strategy, ParkStrategy) else varied
        break
    return strategy, tuple(notes[:1])


def _resampled(plan: Strategy, sampler: str) -> Strategy:
    varied, value = resample(plan, sampler), family(plan.game).value
    if (error := varied.sampling().coverage_error) > MOST_COVERAGE_ERROR:
        raise InputError(f"it would change the coverage by up to {error:.2g}")
    before, after = value(plan), value(varied)
    if after < before - TOLERANCE * plan.game.payoff_range:
        raise InputError(f"it would lower the plan's value from {before:.6g} to {after:.6g}")
    return varied


def distinct_days(game: Game, days: Array) -> int:
    """How many of the days differ. Teams that only swap their routes do not make a new day."""
    if not isinstance(planned_game(game), PatrolGame):
        return len({day.tobytes() for day in days})
    routes = game.split(days)[0] if isinstance(game, ParkRules) else days
    return len({b"".join(sorted(route.tobytes() for route in day)) for day in routes})
