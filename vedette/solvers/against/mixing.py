"""The best mix of days against a quantal or SUQR attacker."""

from functools import partial

from vedette.games.mixture import Mixture
from vedette.solvers.against.branching import branch_and_bound
from vedette.solvers.against.days import Days, floor_mix
from vedette.solvers.against.envelope import Envelope
from vedette.solvers.against.ratio import Box, Ratio
from vedette.solvers.search import Search


def first_mix(
    ratio: Ratio, days: Days, floor: float | None, bare: float, search: Search
) -> tuple[Mixture, Box]:
    """Offer a mix that keeps to the floor. Returns it, and the coverage that the floor allows."""
    if floor is None:
        weights = ratio.gradient(ratio.box(None).low)[1]
        start = Mixture(list(days.good(weights)) or [days.best(weights)[0]])
    else:
        start, floor = floor_mix(ratio, days, floor, bare, search)
    search.offer(days.strategy(start))
    return start, ratio.box(floor)


def best_mix(ratio: Ratio, days: Days, floor: float | None, bare: float, search: Search) -> None:
    """`bare` is the least that she gets from an attack on a target that she cannot cover."""
    start, root = first_mix(ratio, days, floor, bare, search)
    branch_and_bound(ratio, root, partial(Envelope, days, start, root, search), search)
