"""Reading her strategy from a saved plan."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from vedette.errors import InputError, located
from vedette.games.checks import distribution
from vedette.games.pursuit import UNSEEN
from vedette.games.pursuit.rules import PursuitRules
from vedette.schema import Count, Model, Name, Probability, parse
from vedette.solvers.pursuit.goals import goals_of
from vedette.solvers.pursuit.strategy import MOST_ORDERS, START, Order, Policy, PolicyMix

_MOST_WAYS = 50_000_000
"""Each distinct post needs the way to it from every node."""


class _Order(Model):
    after: Count | None = None
    seen: Name | None = None
    to: list[Name]


class _Row(Model):
    probability: Probability
    posts: list[Name]
    priorities: dict[str, Probability] | None = None
    orders: list[_Order] = []


class _Plan(Model):
    support: list[_Row]


def read(game: PursuitRules, data: Mapping[str, Any]) -> PolicyMix:
    """Every order must be legal on these roads. The rules are legal on any."""
    rows = parse(_Plan, data).support
    probabilities = distribution([row.probability for row in rows], "support")
    if sum(2 + len(row.orders) for row in rows) > MOST_ORDERS:
        raise InputError(f"has over {MOST_ORDERS:,} orders, which is the limit", "support")
    policies = []
    for number, row in enumerate(rows):
        with located(f"support[{number}]"):
            policies.append(_policy(game, row))
    if len({post for policy in policies for post in policy.posts}) * len(game.names) > _MOST_WAYS:
        raise InputError("has too many different posts for so many nodes", "support")
    return PolicyMix(game, policies, probabilities)


def _policy(game: PursuitRules, row: _Row) -> Policy:
    priorities = None
    if row.priorities is not None:
        by_node = np.zeros(len(game.names))
        by_node[game.names.select(row.priorities, "priorities")] = list(row.priorities.values())
        priorities = by_node[goals_of(game).exits]
    orders: list[Order] = []
    occasions = set()
    for number, given in enumerate(row.orders):
        place = f"orders[{number}]"
        if given.after is not None and given.after >= number:
            raise InputError("'after' should be the index of an earlier order", place)
        after = START if given.after is None else given.after
        seen = UNSEEN if given.seen is None else game.names.find(given.seen, place)
        if (after, seen) in occasions:
            raise InputError("an earlier order has the same 'after' and 'seen'", place)
        occasions.add((after, seen))
        to = _team(game, given.to, place)
        for here, there in zip(game.starts if after == START else orders[after].to, to, strict=True):
            if there not in game.moves[here]:
                raise InputError(f"no road leads from {game.names[here]!r} to {game.names[there]!r}", place)
        orders.append(Order(after, seen, to))
    return Policy(_team(game, row.posts, "posts"), priorities, tuple(orders))


def _team(game: PursuitRules, names: list[str], place: str) -> tuple[int, ...]:
    if len(names) != len(game.starts):
        raise InputError(
            f"should have a node for each of {len(game.starts)} pursuers, got {len(names)}", place
        )
    return tuple(game.names.find(name, place) for name in names)
