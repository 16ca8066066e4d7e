"""The solvers of a game of tours, from the few parts in which kinds differ."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from vedette.arrays import Array, Floats
from vedette.errors import InputError, choose, located
from vedette.schema import parse
from vedette.solvers.family import Family
from vedette.solvers.tours.column_generation import column_generation
from vedette.solvers.tours.decompose import card
from vedette.solvers.tours.flow_lp import Deploy, flow_lp
from vedette.solvers.tours.leaky.choice import default
from vedette.solvers.tours.leaky.compact_lp import compact_lp
from vedette.solvers.tours.leaky.enumeration import enumeration
from vedette.solvers.tours.leaky.max_entropy import by_max_entropy
from vedette.solvers.tours.leaky.unaware import unaware
from vedette.solvers.tours.max_entropy import Counting, MaxEntropy
from vedette.solvers.tours.plans import Days, Plan, read_flow, read_support
from vedette.solvers.tours.response import evaluate, value
from vedette.solvers.tours.strategy import ListedTours, RoundedTours, Supported, TourStrategy

OfFlow: TypeAlias = Callable[[Any, Floats, TourStrategy | None], TourStrategy]
"""A sampler that needs only the mean flow: from the game, the flow, and the strategy that it came from."""

_SAMPLERS = ("comb", "shuffled-comb", "independent", "card", "support", "max-entropy")


def tour_family(
    *,
    deploy: Deploy,
    counter: Counting,
    of_flow: Mapping[str, OfFlow],
    uniform: Callable[[Any], TourStrategy],
    plan: type[Plan[Any]],
    read_day: Callable[[Any, Any], Array],
) -> Family[Any, TourStrategy]:
    """The first sampler in `of_flow` is the one that a plan's `flow` stands for."""
    samplers: dict[str, Callable[[TourStrategy], TourStrategy]] = {
        "max-entropy": lambda source: MaxEntropy(source, counter),
        "card": lambda source: ListedTours(source.game, card(source.game, source.parts), "card", source),
        "support": lambda s: s if isinstance(s, Supported) else RoundedTours(s.game, s.parts, s),
        **{name: partial(_of_flow, make) for name, make in of_flow.items()},
    }

    def resample(strategy: TourStrategy, name: str) -> TourStrategy:
        if name in _SAMPLERS and name not in samplers:
            cause = f"{name} would draw days that are not legal in a {strategy.game.kind} game"
            raise InputError(f"{cause}; use one of {', '.join(samplers)}", "sampler")
        make = choose("sampler", name, samplers, "sampler")
        return (
            strategy
            if name == strategy.sampler
            else make((strategy.source or strategy).within(strategy.game))
        )

    def days(game: Any, given: Days[Any], name: str = "support") -> TourStrategy:
        if given.support is not None:
            return ListedTours(game, read_support(given.support, partial(read_day, game)), name)
        if given.flow is None:
            raise InputError("the key 'support' is missing")
        return next(iter(of_flow.values()))(game, read_flow(game, given.flow), None)

    def read(game: Any, data: Mapping[str, Any]) -> TourStrategy:
        given = parse(plan, data)
        name = "support" if given.sampler is None else given.sampler.name
        if given.source is None:
            return days(game, given, "card" if name == "card" else "support")
        with located("source"):
            free = np.isin(np.arange(game.outside), game.names.select(given.source.free, "free"))
            source = days(game.sealed(~free), given.source)
        return resample(source, name).within(game)

    exact = partial(flow_lp, deploy)
    return Family(
        methods={
            "flow-lp": partial(unaware, exact),
            "column-generation": partial(unaware, column_generation),
            "max-entropy": partial(by_max_entropy, exact, counter),
            "compact-lp": partial(compact_lp, exact, counter),
            "enumeration": partial(enumeration, exact, counter),
        },
        default=default,
        value=value,
        fallback=uniform,
        read=read,
        figures=lambda strategy: {"worst_ties_value": evaluate(strategy, "worst")[0]},
        resample=resample,
        from_days=ListedTours,
    )


def _of_flow(make: OfFlow, source: TourStrategy) -> TourStrategy:
    return make(source.game, source.flow, source)
