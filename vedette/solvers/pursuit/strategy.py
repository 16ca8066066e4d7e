"""Her strategy: a mix of policies, each with orders for some sightings and a rule for all the rest."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from vedette.arrays import Array, Bools, Floats, Ints, Lottery, Rng
from vedette.games.pursuit import UNSEEN, PursuitStrategy
from vedette.games.pursuit.rules import PursuitRules
from vedette.solvers.pursuit.goals import goals_of
from vedette.solvers.pursuit.holding import holding_of
from vedette.solvers.pursuit.recall import Recall

START = -1
_PLACE_BITS = 23
"""A memory has the place in the orders in so many low bits, and the goals that are held above them."""
MOST_ORDERS = 2**_PLACE_BITS


class Order(NamedTuple):
    after: int
    """The index of the order that was followed a step ago, or `START`."""
    seen: int
    """The sighting since then."""
    to: tuple[int, ...]
    """Each pursuer's next node."""


@dataclass(frozen=True, eq=False)
class Policy:
    """The pursuers follow `orders` until a sighting has none. From then on they follow a rule.

    With `priorities`, one for each goal, they hold the goals of the most priority that they can, and never
    give one up. Without them, or in a game that `holding.py` does not cover, each goes to her post and stays.
    """

    posts: tuple[int, ...]
    priorities: Floats | None = None
    orders: tuple[Order, ...] = ()

    @cached_property
    def table(self) -> Ints:
        rows = [(order.after, order.seen, *order.to) for order in self.orders]
        return np.array(rows, np.int64).reshape(-1, 2 + len(self.posts))


class PolicyMix(PursuitStrategy):
    """Places are numbered so: each policy's start, then each policy's rule, and then all the orders."""

    def __init__(self, game: PursuitRules, policies: Sequence[Policy], probabilities: Floats) -> None:
        self.game, self.policies = game, tuple(policies)
        count = len(policies)
        self.support = np.arange(count), probabilities / probabilities.sum()
        self._goals = goals_of(game)
        self._recall: Recall | None = None
        sizes = np.array([len(policy.orders) for policy in policies])
        owners = np.repeat(np.arange(count), sizes)
        orders = np.vstack([policy.table for policy in policies])
        firsts = 2 * count + np.cumsum(sizes) - sizes
        places = np.where(orders[:, 0] == START, owners, firsts[owners] + orders[:, 0])
        keys = np.append(self._key(places, orders[:, 1]), np.iinfo(np.int64).max)
        self._by_key = np.argsort(keys)
        self._keys, self._to = keys[self._by_key], orders[:, 2:]
        self._owners = np.concatenate([np.arange(count), np.arange(count), owners])
        self._posts = np.array([policy.posts for policy in policies])
        self._holds = np.array([policy.priorities is not None for policy in policies])
        none = np.zeros(len(self._goals))
        self._priorities = np.array([none if p.priorities is None else p.priorities for p in policies])

    def _key(self, places: Ints, sightings: Ints) -> Ints:
        return places * (len(self.game.names) + 1) + (sightings - UNSEEN)

    @cached_property
    def _lottery(self) -> Lottery:
        return Lottery(self.support[1])

    def draw(self, size: int, rng: Rng) -> Array:
        # Only a strategy that is drawn from gets simulated, so the solver's many mixes need no recall.
        self._recall = self._recall or Recall(len(self.game.starts))
        return self._lottery.draw(size, rng).astype(np.int64)

    def pursue(self, days: Ints, steps: Ints, pursuers: Ints, sightings: Ints) -> tuple[Ints, Ints]:
        if self._recall is None:
            return self._work_out(days, steps, pursuers, sightings)
        return self._recall.pursue(self._work_out, days, steps, pursuers, sightings)

    def _work_out(self, days: Ints, steps: Ints, pursuers: Ints, sightings: Ints) -> tuple[Ints, Ints]:
        places, count = days & (MOST_ORDERS - 1), len(self.policies)
        owners, keys = self._owners.take(places), self._key(places, sightings)
        found = self._keys.searchsorted(keys)
        ordered = self._keys.take(found) == keys
        memory, onward, ruled = count + owners, pursuers.copy(), ~ordered
        if len(rows := ordered.nonzero()[0]):
            orders = self._by_key.take(found.take(rows))
            memory[rows], onward[rows] = 2 * count + orders, self._to.take(orders, axis=0)
        rows = (ruled & self._holds.take(owners)).nonzero()[0]
        if len(rows) and (holding := holding_of(self.game)) is not None:
            ruled[rows] = False
            # He is out of sight only where he can reach no goal any more. Then they stay.
            rows = rows[sightings.take(rows) != UNSEEN]
            held, onward[rows] = holding.move(
                steps.take(rows),
                sightings.take(rows),
                pursuers.take(rows, axis=0),
                self._priorities.take(owners.take(rows), axis=0),
                days.take(rows) >> _PLACE_BITS,
            )
            memory[rows] |= held << _PLACE_BITS
        if len(rows := ruled.nonzero()[0]):
            ways, way_of = self._ways
            onward[rows] = ways[way_of[owners[rows]], pursuers[rows]]
            posts = self._posts[owners[rows]]
            guarded = self._goals.bit_at[posts] * (onward[rows] == posts)
            memory[rows] |= np.bitwise_or.reduce(guarded, axis=1) << _PLACE_BITS
        return memory, onward

    @cached_property
    def _ways(self) -> tuple[Array, Ints]:
        """The next node toward each post (rows) from each node, and the row for each policy's pursuers."""
        posts, way_of = np.unique(self._posts, return_inverse=True)
        ways = np.array([way_to(self.game, post).next_nodes for post in posts.tolist()])
        return ways, way_of.reshape(self._posts.shape)

    def held(self, memory: Ints) -> Bools:
        """The goals (columns) at which he can no longer escape."""
        return (memory[:, None] >> _PLACE_BITS + np.arange(len(self._goals)) & 1).astype(bool)

    def describe(self) -> dict[str, Any]:
        pairs = zip(self.policies, self.support[1].tolist(), strict=True)
        return {"support": [{"probability": chance, **self._describe(policy)} for policy, chance in pairs]}

    def _describe(self, policy: Policy) -> dict[str, Any]:
        names = self.game.names
        row: dict[str, Any] = {"posts": [names[post] for post in policy.posts]}
        if policy.priorities is not None:
            exits = (names[node] for node in self._goals.exits)
            row["priorities"] = dict(zip(exits, policy.priorities.tolist(), strict=True))
        row["orders"] = [
            {
                "after": None if order.after == START else order.after,
                "seen": None if order.seen == UNSEEN else names[order.seen],
                "to": [names[node] for node in order.to],
            }
            for order in policy.orders
        ]
        return row

    def explain(self) -> list[str]:
        game, (days, chances) = self.game, self.support
        size = len(days)
        starts = np.tile(game.starts, (size, 1))
        firsts = self.pursue(days, np.zeros(size, np.int64), starts, np.full(size, game.origin))[1]
        openings, which = np.unique(firsts, axis=0, return_inverse=True)
        shares = np.bincount(which.ravel(), chances)
        lines = [
            "The pursuers follow one policy." if size == 1 else f"The pursuers draw one of {size} policies."
        ]
        for row in np.argsort(-shares, kind="stable")[:6]:
            nodes = ", ".join(game.names[node] for node in openings[row])
            lines.append(f"In {shares[row]:.1%} of chases, their first step is to {nodes}.")
        return lines


class Way(NamedTuple):
    distances: Array
    next_nodes: Array


@lru_cache(maxsize=128)
def way_to(game: PursuitRules, post: int) -> Way:
    """The steps to a post from each node, and the next node on the way. With no way there, she stays."""
    moves, distances = goals_of(game).moves, game.roads.distances(post).astype(np.float32)
    return Way(distances, moves[np.arange(len(moves)), distances[moves].argmin(axis=1)].astype(np.int32))


def choose_posts(game: PursuitRules, priorities: Floats) -> tuple[int, ...]:
    """A goal for each pursuer, for the most priority in all. A goal counts less if he can be there first."""
    from scipy.optimize import linear_sum_assignment

    exits, posts = goals_of(game).exits, game.starts.copy()
    if len(exits):
        distances = np.array([way_to(game, node).distances[game.starts] for node in exits.tolist()]).T
        lateness = (distances - game.arrivals[exits]).clip(0, 1000)
        pursuers, goals = linear_sum_assignment(priorities / (1 + 3 * lateness), maximize=True)
        posts[pursuers] = exits[goals]
    return tuple(posts.tolist())


def guard_exits(game: PursuitRules) -> PolicyMix:
    """Each pursuer goes to a valuable exit, and stays there."""
    return PolicyMix(game, [Policy(choose_posts(game, goals_of(game).worth))], np.ones(1))
