"""Carathéodory decomposition of a flow into days, and its randomised form CARD (Xu, 2019, Algorithm 10)."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import maximum_flow

from vedette.arrays import Array, Bools, Floats, Ints, Rng
from vedette.errors import InputError
from vedette.games.mixture import Mixture
from vedette.games.tours import TourGame
from vedette.solvers.highs import Program
from vedette.solvers.search import Search
from vedette.solvers.tours.flows import SPECK, Parts, arcs, circulation, day_of, incidence, through, tidy

MOST_STOPS = 50_000_000
"""The most days times resources times stops in one decomposition."""
CARD_DAYS = 3_000
CARD_RUNS = 100


def decompose(game: TourGame, parts: Parts) -> Mixture:
    """A short list of days. Each target is covered as often as its part's flow enters it, up to always."""
    pieces = [(share * weight, day) for share, flow in parts for weight, day in _days(game, flow, None)]
    return Mixture([day for _, day in pieces], [weight for weight, _ in pieces])


def card(game: TourGame, parts: Parts, tick: Callable[[], None] = lambda: None) -> Mixture:
    """The average of random decompositions, until there are `CARD_DAYS` days or `CARD_RUNS` runs.

    The seed is fixed: it settles the strategy, which the attacker is taken to know, and not the draws.
    """
    rng = np.random.default_rng(0)
    pieces: list[tuple[float, Array]] = []
    sources = [(share, _reroutings(game, flow, rng)) for share, flow in parts]
    for _ in range(CARD_RUNS):
        for share, flows in sources:
            for weight, day in _days(game, next(flows), rng):
                tick()
                pieces.append((share * weight, day))
        if len(pieces) >= CARD_DAYS:
            break
    return Mixture([day for _, day in pieces], [weight for weight, _ in pieces])


def _reroutings(game: TourGame, flow: Floats, rng: Rng) -> Iterator[Floats]:
    """Flows that bring as much to each target that can be attacked, each best for a random objective."""
    load, held = np.append(through(game, flow), 1), np.append(game.attackable, False)
    links = np.flatnonzero(((load > 0) | ~held)[game.links].all(axis=1))
    leaving, entering = (side[:, links] for side in incidence(game))
    least = np.append(np.zeros(game.outside), 0 if game.may_idle else game.resources)
    most = np.append(np.full(game.outside, game.resources if game.may_share else 1), game.resources)
    program = Program()
    amounts = program.add_variables(len(links))
    program.add_rows([(entering - leaving, amounts)], 0, 0)
    program.add_rows([(entering, amounts)], np.where(held, load, least), np.where(held, load, most))
    while True:
        program.set_objective(amounts, rng.uniform(-1, 1, len(links)))
        result = program.solve(Search(game, float)) if len(links) else None
        if result is None or result.status != "optimal":
            yield flow
        else:
            yield np.bincount(links, tidy(result.values), len(flow)).astype(float)


def _days(game: TourGame, flow: Floats, rng: Rng | None) -> Iterator[tuple[float, Array]]:
    """Take a vertex of the flow's face, and walk away from it until one more arc is whole."""
    amounts = circulation(game, flow)
    used = np.flatnonzero(amounts > SPECK)
    tails, heads = np.unique([ends[used] for ends in arcs(game)], return_inverse=True)[1].reshape(2, -1)
    whole = np.floor(amounts[used] + SPECK).astype(np.int64)
    rest, left = amounts[used] - whole, 1.0
    loose = np.flatnonzero(rest > SPECK)
    if (stops := len(loose) * game.resources * game.stops // 3) > MOST_STOPS:
        cause = f"listing its days would take about {stops:,} stops, and the limit is {MOST_STOPS:,}"
        raise InputError(cause, "sampler")
    links = used[used < len(flow)]
    nodes = 2 * len(used)
    while left > SPECK:
        surplus = np.bincount(heads, whole, nodes) - np.bincount(tails, whole, nodes)
        start = rest[loose] > left * (0.5 if rng is None else rng.random(len(loose)))
        raised = _balanced(tails[loose], heads[loose], start, surplus, rng)
        if raised is None:
            # Whole flows fill the face, so only the LP's rounding can be left.
            assert left < 1e-5, "the flow is not conserved"
            return
        weight = float(np.where(raised, rest[loose], left - rest[loose]).min(initial=left))
        vertex = whole.copy()
        vertex[loose] += raised
        yield weight, day_of(game, links, vertex[: len(links)])
        rest[loose] -= weight * raised
        left -= weight
        full = rest[loose] >= left - SPECK / 100
        whole[loose] += full
        loose = loose[~full & (rest[loose] > SPECK / 100)]


def _balanced(tails: Ints, heads: Ints, raised: Bools, surplus: Array, rng: Rng | None) -> Bools | None:
    """Flip few of the arcs in `raised`, so that every node passes on what it gets."""
    count = len(surplus)
    surplus = (surplus + np.bincount(heads, raised, count) - np.bincount(tails, raised, count)).astype(
        np.int32
    )
    over, under = np.flatnonzero(surplus > 0), np.flatnonzero(surplus < 0)
    if not len(over):
        return raised
    if not len(raised):
        return None
    # The search favours low numbers, so a random numbering keeps it from favouring any target.
    label = (np.arange(count) if rng is None else rng.permutation(count)).astype(np.int32)
    first, second = label[np.where(raised, heads, tails)], label[np.where(raised, tails, heads)]
    rows = np.concatenate([first, np.full(len(over), count, np.int32), label[under]])
    columns = np.concatenate([second, label[over], np.full(len(under), count + 1, np.int32)])
    room = np.concatenate([np.ones(len(first), np.int32), surplus[over], -surplus[under]])
    result = maximum_flow(sparse.csr_array((room, (rows, columns)), (count + 2, count + 2)), count, count + 1)
    if result.flow_value < surplus[over].sum():
        return None
    flipped: Bools = raised ^ (np.ravel(result.flow[first, second]) > 0)
    return flipped
