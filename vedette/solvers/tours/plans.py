"""Reading a strategy of tours from a plan or a scenario."""

from collections.abc import Callable, Sequence
from typing import Annotated, Any, Generic, TypeVar

import numpy as np
from pydantic import Field

from vedette.arrays import Array, Floats
from vedette.errors import InputError
from vedette.games.checks import distribution
from vedette.games.mixture import Mixture
from vedette.games.tours import TourGame
from vedette.schema import Model, Name, Probability
from vedette.solvers.tours.flows import incidence


class Row(Model):
    probability: Probability


R = TypeVar("R", bound=Row)


class Link(Model):
    after: Name | None
    to: Name | None
    amount: Annotated[float, Field(ge=0, le=1e9)]


class Days(Model, Generic[R]):
    support: list[R] | None = None
    flow: list[Link] | None = None


class Sampler(Model):
    name: str
    entropy: Any = None
    coverage_error: Any = None
    estimated: Any = None


class Source(Days[R], Generic[R]):
    free: list[Name] = []
    """The stops whose coverage the sampler need not keep."""


class Plan(Days[R], Generic[R]):
    coverage: dict[str, Probability] | None = None
    """For people to read. The other keys settle it."""
    sampler: Sampler | None = None
    source: Source[R] | None = None


def read_support(rows: Sequence[R], read_day: Callable[[R], Array]) -> Mixture:
    chances, days = distribution([row.probability for row in rows], "support"), []
    for index, row in enumerate(rows):
        try:
            days.append(read_day(row))
        except InputError as error:
            raise InputError(error.cause, "support", row=index) from None
    return Mixture(days, chances)


def read_flow(game: TourGame, rows: Sequence[Link]) -> Floats:
    ends = [
        [
            game.outside if name is None else game.names.find(name, "flow", index)
            for name in (row.after, row.to)
        ]
        for index, row in enumerate(rows)
    ]
    links = game.link(*np.array(ends, np.int64).reshape(-1, 2).T)
    for index in np.flatnonzero(links < 0)[:1].tolist():
        raise InputError(f"no tour goes to {rows[index].to!r} after {rows[index].after!r}", "flow", row=index)
    flow = np.bincount(links, [row.amount for row in rows], len(game.links)).astype(float)
    leaving, entering = (side @ flow for side in incidence(game))
    if np.abs(leaving - entering).sum() > 1e-7:
        name = game.names[int(np.abs(leaving - entering)[:-1].argmax())]
        raise InputError(f"what enters {name!r} is not what leaves it", "flow")
    if not (0 if game.may_idle else game.resources) - 1e-7 <= leaving[-1] <= game.resources + 1e-7:
        raise InputError(f"uses {leaving[-1]:.8g} resources, but there are {game.resources}", "flow")
    if not game.may_share and entering[:-1].max() > 1 + 1e-7:
        raise InputError(f"brings more than 1 to {game.names[int(entering[:-1].argmax())]!r}", "flow")
    return flow
