"""Her best reply to a mix of walks: a dynamic program over the branches of what she sees.

Its state is a branch, the pursuers' ranks there, and the walks that are not yet caught.
"""

from collections.abc import Sequence
from itertools import islice, product
from math import inf

import numpy as np

from vedette.arrays import Bools, Floats
from vedette.solvers.pursuit.branches import Branch, TooHardError, Tree, Walk
from vedette.solvers.pursuit.goals import goals_of
from vedette.solvers.pursuit.holding import holding_of
from vedette.solvers.pursuit.strategy import START, Order, Policy, way_to

EFFORT = 1_000_000
"""The most joint moves that one reply may look at."""
_MOST_TIES = 16


class Interception:
    """Raises `TooHardError` past its effort."""

    def __init__(self, tree: Tree, walks: Sequence[Walk], chances: Floats) -> None:
        self._tree, self._game, self._goals = tree, tree.game, goals_of(tree.game)
        self._root = tree.root(walks)
        self._stakes = {
            tree.number(walk): float(chance * self._game.worth[walk[-1]])
            for walk, chance in zip(walks, chances, strict=True)
        }
        self._known: dict[tuple[Branch, tuple[int, ...], int], float] = {}
        self._effort = 0
        ranks = self._root.rank_at[tree.index[self._game.starts]].tolist()
        self.loss = self._loss(self._root, ranks, self._root.walks)
        """The least that any policy loses to this mix."""

    def _loss(self, branch: Branch, ranks: Sequence[int], free: int) -> float:
        free &= branch.walks
        if not free or branch.perfect in ranks:
            return 0.0
        if len(branch.numbers) == 1:
            return self._stakes[branch.numbers[0]]
        key = branch, tuple(sorted(ranks)), free
        if (loss := self._known.get(key)) is None:
            for rank in ranks:
                free &= ~branch.catches[rank]
            loss = inf if branch.children else 0.0
            if branch.children:
                for options in product(*map(branch.choices, ranks)):
                    loss = min(loss, self._loss_after(branch, options, free, loss))
                    if not loss:
                        break
            for number in branch.ending:
                loss += self._stakes[number] * (free >> number & 1)
            self._known[key] = loss
        return loss

    def _loss_after(self, branch: Branch, options: Sequence[Sequence[int]], free: int, limit: float) -> float:
        """The loss on the children if each pursuer takes her option. It stops adding once past `limit`."""
        self._effort += 1
        if not self._effort % 1024:
            self._tree.tick()
        if self._effort > EFFORT and len(self._stakes) > 1:
            raise TooHardError
        loss = 0.0
        for child, ranks in zip(branch.children, zip(*options, strict=True), strict=True):
            loss += self._loss(child, ranks, free)
            if loss > limit:
                break
        return loss

    def policy(self, rule: Policy, rng: np.random.Generator) -> Policy:
        """A best reply that keeps as close to a rule as it can, so that it does well on other walks too."""
        orders: list[Order] = []
        waiting = [(self._root, START, tuple(self._game.starts.tolist()), self._root.walks)]
        while waiting:
            self._tree.tick()
            branch, after, pursuers, free = waiting.pop()
            for node in pursuers:
                free &= ~branch.met.get(node, 0)
            if any(free & child.walks for child in branch.children):
                to = self._order(branch, pursuers, free, rule, rng)
                if to is not None:
                    waiting += [(child, len(orders), to, free) for child in branch.children]
                    orders.append(Order(after, branch.seen, to))
        return Policy(rule.posts, rule.priorities, tuple(orders))

    def _order(
        self, branch: Branch, pursuers: tuple[int, ...], free: int, rule: Policy, rng: np.random.Generator
    ) -> tuple[int, ...] | None:
        """The pursuers' next nodes, or None if the rule is sure to do as well from here on."""
        loss, allowed = self._best_actions(branch, pursuers, free, rng)
        holding, moves = holding_of(self._game), self._goals.moves[list(pursuers)]
        if holding is None or rule.priorities is None:
            ways = zip(rule.posts, moves, strict=True)
            distances = np.array([way_to(self._game, post).distances[onward] for post, onward in ways])
            distances = np.where(allowed, distances.clip(max=1e6), inf)
            actions = distances[distances.min(axis=2).sum(axis=1).argmin()].argmin(axis=1)
            return tuple(moves[np.arange(len(moves)), actions].tolist())
        # The first row is the rule's own move.
        allowed = np.concatenate([np.ones_like(allowed[:1]), allowed])
        same = np.zeros(len(allowed), np.int64)
        situation = same + branch.step, same + branch.seen, np.tile(pursuers, (len(same), 1))
        held, onward = holding.move(*situation, np.tile(rule.priorities, (len(same), 1)), same, allowed)
        holds = held[:, None] >> np.arange(len(self._goals)) & 1
        going = (number for child in branch.children for number in child.numbers if free >> number & 1)
        unheld = (number for number in going if not holds[0, self._goals.at[self._tree.walks[number][-1]]])
        if sum(self._stakes[number] for number in unheld) <= loss:
            return None
        return tuple(onward[1 + (holds[1:] @ rule.priorities).argmax()].tolist())

    def _best_actions(
        self, branch: Branch, pursuers: tuple[int, ...], free: int, rng: np.random.Generator
    ) -> tuple[float, Bools]:
        """The least loss, and some ways to it. Each gives the actions that each pursuer may then take."""
        self._effort = 0
        indices = self._tree.index[list(pursuers)].tolist()
        choices = [branch.best_options(index) for index in indices]
        for options in choices:
            rng.shuffle(options)
        least, ties = inf, list[tuple[int, ...]]()
        for joint in product(*choices):
            loss = self._loss_after(branch, [branch.options[at] for at in joint], free, least * (1 + 1e-14))
            if loss < least * (1 - 1e-14):
                least, ties = loss, []
            if loss <= least * (1 + 1e-14):
                ties.append(joint)
        allowed = [list(map(branch.actions_for, indices, joint)) for joint in islice(ties, _MOST_TIES)]
        return least, np.array(allowed)
