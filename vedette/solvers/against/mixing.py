"""The best mix of days against a quantal or SUQR attacker."""

from vedette.games.mixture import Mixture
from vedette.solvers.against.branching import Relaxation, branch_and_bound
from vedette.solvers.against.days import Days, floor_mix
from vedette.solvers.against.envelope import DayEnvelope, Envelope
from vedette.solvers.against.ratio import Box, Ratio
from vedette.solvers.search import Search

_FIRST_ROUNDS, _ROUNDS_APART = 4, 20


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

    def relaxation(planned: Ratio) -> Relaxation:
        envelope = DayEnvelope(days, start, root, search, planned)
        if days.apart is not None and planned is ratio:
            envelope(root, search.prove, _FIRST_ROUNDS)
            if not search.closed:
                routes = list(days.apart.quick(ratio.gradient(envelope.best)[1]).columns)
                apart = Envelope(days.apart, routes, envelope.best, root, search, ratio)
                apart(root, search.prove, _ROUNDS_APART)
        return envelope

    branch_and_bound(ratio, root, relaxation, search)
