"""Flows: how many resources take each of a game's links, on one day or on average."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from vedette.arrays import Array, Bools, Floats, Ints
from vedette.games.tours import TourGame
from vedette.solvers.highs import INFINITY, Program

SPECK = 1e-10
"""Amounts below this are an LP's rounding."""

Parts: TypeAlias = Sequence[tuple[float, Floats]]
"""Flows with their probabilities. Within each, resources share a target only if it is always covered."""


def through(game: TourGame, flow: Array) -> Floats:
    """How much enters each target."""
    return np.bincount(game.links[:, 1], flow, game.outside + 1)[:-1].astype(float)


def mean_flow(game: TourGame, days: Array, probabilities: Floats) -> Floats:
    legs = game.legs(days).reshape(len(days), -1)
    weights = np.repeat(probabilities, legs.shape[1])
    return np.bincount(legs.ravel() + 1, weights, len(game.links) + 1)[1:].astype(float)


def day_of(game: TourGame, links: Ints, amounts: Ints) -> Array:
    """The tours that make up a whole-number flow over some of the links."""
    tails, heads = game.links[np.repeat(links, amounts)].T
    order = np.argsort(tails, kind="stable")
    tails, heads = tails[order], heads[order]
    day = np.full((game.resources, game.stops), game.outside, np.int32)
    tours = day[: np.count_nonzero(tails == game.outside)]
    tours[:, 0] = heads[tails == game.outside]
    for stop in range(1, game.stops):
        tours[:] = tours[np.argsort(tours[:, stop - 1], kind="stable")]
        here = tours[:, stop - 1]
        tours[:, stop] = heads[tails.searchsorted(here) + np.arange(len(here)) - here.searchsorted(here)]
    return day


def arcs(game: TourGame) -> tuple[Ints, Ints]:
    """The tails and heads of a circulation: the links, then an arc through each target and the outside."""
    doors = np.arange(game.outside + 1)
    return np.append(game.links[:, 0] + len(doors), doors), np.append(game.links[:, 1], doors + len(doors))


def circulation(game: TourGame, flow: Floats) -> Floats:
    """The amount on each of `arcs`."""
    return np.append(flow, np.bincount(game.links[:, 1], flow, game.outside + 1))


def incidence(game: TourGame) -> tuple[sparse.csr_array, sparse.csr_array]:
    """Which links (columns) leave, and which enter, each target and the outside."""
    count = len(game.links)
    leaving, entering = (
        sparse.csr_array((np.ones(count), (ends, np.arange(count))), shape=(game.outside + 1, count))
        for ends in game.links.T
    )
    return leaving, entering


def add_flow(program: Program, game: TourGame, share: Ints | None = None) -> tuple[Ints, Ints, int]:
    """Variables for a flow and its coverage, and the row of its budget, scaled by the variable `share`.

    Where resources may share a target, the coverage variables may fall short of what is really covered.
    """
    flow, coverage = program.add_variables(len(game.links)), program.add_variables(game.outside, upper=1)
    leaving, entering = incidence(game)
    program.add_rows([((entering - leaving)[:-1], flow)], 0, 0)
    program.add_rows([(entering[:-1], flow), (-1, coverage)], 0, INFINITY if game.may_share else 0)
    if share is None:
        budget = program.add_rows(
            [(leaving[-1:], flow)], 0 if game.may_idle else game.resources, game.resources
        )
    else:
        terms = [(leaving[-1:], flow), (-game.resources, share)]
        budget = program.add_rows(terms, -INFINITY if game.may_idle else 0, 0)
    return flow, coverage, int(budget[0])


def tidy(flow: Floats) -> Floats:
    return np.where(flow > SPECK / 100, flow, 0.0)


def parts_of(values: Floats, shares: Ints, flows: Sequence[Ints]) -> Parts:
    """The flows in an LP's solution, each scaled up from its share to all the resources."""
    chances = np.where(values[shares] > SPECK, values[shares], 0)
    pairs = zip(chances, flows, strict=True)
    return [(chance / chances.sum(), tidy(values[flow]) / chance) for chance, flow in pairs if chance]


class Face(NamedTuple):
    """What holds on every day of every strategy with a given coverage."""

    links: Bools
    """The links that can be taken at all."""
    shared: Bools
    """The targets on which two resources can meet."""
    always: Bools
    """The targets that are always covered."""
    full: bool
    """Whether no resource is ever idle."""


def face(game: TourGame, flow: Floats, coverage: Floats, held: Bools) -> Face:
    """The face on which the `held` targets keep their `coverage`, from one `flow` that gives it.

    An arc can leave its bound exactly when it lies on a cycle of that flow's residual graph.
    """
    tails, heads = arcs(game)
    amounts = circulation(game, flow)
    used, spare = amounts[-1], amounts[len(flow) : -1] - coverage
    rise = np.where(held, game.may_share & (coverage > SPECK), game.may_share | (coverage < 1 - SPECK))
    fall = np.where(held, spare, spare + coverage) > SPECK
    idle = used < game.resources * (1 - SPECK)
    up = np.concatenate([np.ones(len(flow), bool), rise, [game.may_idle and idle]])
    down = np.concatenate([flow > SPECK, fall, [game.may_idle and used > SPECK]])
    moves = np.append(tails[up], heads[down]), np.append(heads[up], tails[down])
    size = 2 * game.outside + 2
    part = connected_components(
        sparse.csr_array((np.ones(len(moves[0])), moves), (size, size)), connection="strong"
    )[1]
    varies = (part[tails] == part[heads]) & (up | down)
    return Face(
        links=varies[: len(flow)],
        shared=game.may_share & varies[len(flow) : -1],
        always=(coverage >= 1 - SPECK) & (held | ~varies[len(flow) : -1]),
        full=not idle and not varies[-1],
    )
