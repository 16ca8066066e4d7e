"""Listing every day: column generation over the list if the game is zero-sum, or else a MILP."""

from collections.abc import Callable
from functools import partial

import numpy as np

from vedette.arrays import Array, Bools
from vedette.games.base import Strategy
from vedette.games.mixture import Mixture
from vedette.games.stakeout import StakeoutGame
from vedette.games.tours import TourGame
from vedette.solvers.leakage.common import (
    MOST_ENTRIES,
    MOST_MILP_CELLS,
    MOST_MILP_DAYS,
    required_leakage,
    starting_columns,
    too_large,
)
from vedette.solvers.leakage.milp import leak_milp
from vedette.solvers.leakage.moments import Moments
from vedette.solvers.leakage.optimal import leak_optimal, listed_oracle
from vedette.solvers.search import Search
from vedette.solvers.tours.leaky.choice import MOST_DAYS, leakage_size
from vedette.solvers.tours.leaky.max_entropy import by_max_entropy
from vedette.solvers.tours.leaky.unaware import Method
from vedette.solvers.tours.listing import every_day
from vedette.solvers.tours.max_entropy import Counting
from vedette.solvers.tours.strategy import ListedTours, StakeoutStrategy


def enumeration(method: Method, counter: Counting, game: TourGame, search: Search) -> None:
    """The best strategy against any leak, over a list of every day."""
    leakage = required_leakage(game.leakage, "enumeration")
    terms, zero_sum = leakage_size(game, leakage)[1], game.opposed
    fits = terms * game.outside <= MOST_ENTRIES if zero_sum else terms * game.outside**2 <= MOST_MILP_CELLS
    most, sights = (MOST_DAYS, "some thousand") if zero_sum else (MOST_MILP_DAYS, "a few hundred")
    days = every_day(game, most) if fits else None
    if days is None:
        raise too_large("enumeration", f"up to {most:,} deployments and {sights} sights")
    by_max_entropy(method, counter, game, search)
    if not search.closed:
        best_over_days(game, days, game.resources * game.stops, partial(ListedTours, game), search)


def best_over_days(
    game: StakeoutGame, days: Array, most_covered: int, listed: Callable[[Mixture], Strategy], search: Search
) -> None:
    """Offer the best mix of `days`, which must be all that there are. The search already has a strategy."""
    leakage = required_leakage(game.leakage, "enumeration")
    sets, moments = game.covered(days), Moments(leakage, most_covered)
    rows = {covered.tobytes(): row for row, covered in enumerate(sets)}

    def offer(mixture: Mixture) -> None:
        used = days[[rows[covered.tobytes()] for covered in mixture.days]]
        search.offer(listed(Mixture(used, mixture.probabilities)))

    if not game.opposed:
        leak_milp(leakage, game.payoffs, moments, sets, search, offer)
        return
    assert isinstance(search.strategy, StakeoutStrategy)
    count = starting_columns(moments)
    seeds: Bools = search.strategy.draw_covered(count, np.random.default_rng(0))
    leak_optimal(leakage, game.payoffs, moments, seeds, [listed_oracle(moments, sets)], search, offer)
