"""The tree of what she sees along some walks, and what one pursuer can do on each of its branches.

Most of a pursuer's nodes are alike, in that she can go on to catch the same sets of walks from them. Such
nodes share a *rank*. One rank beats another if she can do from it all that she can do from the other.
"""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from vedette.arrays import Array, Bools, Ints
from vedette.games.pursuit import UNSEEN
from vedette.games.pursuit.rules import PursuitRules
from vedette.solvers.pursuit.goals import goals_of
from vedette.solvers.pursuit.response import distinct_rows

Walk: TypeAlias = tuple[int, ...]

_MOST_OPTIONS = 1500
_MOST_BYTES = 300_000_000


class TooHardError(Exception):
    """Her exact reply to so many walks would take too much time or memory."""


class Branch:
    """The walks that look the same to her up to a step. A set of walks has a bit for each one's number.

    An *option* is a pursuer's rank on each child, which her next move settles before she sees which it is.
    """

    def __init__(self, tree: "Tree", step: int, numbers: tuple[int, ...]) -> None:
        self.step, self.numbers = step, numbers
        self.walks = sum(1 << number for number in numbers)
        self.ending = [number for number in numbers if len(tree.walks[number]) == step + 1]
        self.seen = tree.sighting(numbers[0], step)
        groups: dict[int, list[int]] = {}
        self.met: dict[int, int] = {}
        """The walks that a pursuer catches in this step, by her node."""
        for number in numbers:
            if number not in self.ending:
                groups.setdefault(tree.sighting(number, step + 1), []).append(number)
            if step:
                node = tree.walks[number][step]
                self.met[node] = self.met.get(node, 0) | 1 << number
        self.children = [tree.branch(step + 1, tuple(group)) for group in groups.values()]
        self._rank_nodes(tree, *self._list_options(tree))
        self._choices: dict[int, list[tuple[int, ...]]] = {}

    def _list_options(self, tree: "Tree") -> tuple[Array, Bools]:
        """For each node, the options that a move from it matches or beats, and whether one catches all."""
        count = tree.reached[self.step]
        if not self.children:
            return np.zeros((count, 0), np.uint8), np.ones(count, bool)
        if len(self.children) == 1:
            child = self.children[0]
            self.option_at, self.option_beats = child.rank_at, child.beats
            options: Array = np.arange(len(child.beats))[:, None]
        else:
            ranks = np.column_stack([child.rank_at for child in self.children])
            first, self.option_at = distinct_rows(ranks)
            if len(first) > _MOST_OPTIONS:
                raise TooHardError
            options, self.option_beats = ranks[first], np.ones((len(first), len(first)), bool)
            for child, column in zip(self.children, options.T, strict=True):
                self.option_beats &= child.beats[column][:, column]
        self.options: list[tuple[int, ...]] = list(map(tuple, options.tolist()))
        self._next_options = self.option_at[tree.moves[:, :count]].astype(np.int16)
        perfect = (options == [child.perfect for child in self.children]).all(axis=1)
        matched = np.bitwise_or.reduce(np.packbits(self.option_beats, axis=1)[self._next_options], axis=0)
        return matched, perfect[self._next_options].any(axis=0)

    def _rank_nodes(self, tree: "Tree", matched: Array, perfect: Bools) -> None:
        ending, count = sum(1 << number for number in self.ending), len(matched)
        meetings = [(tree.index[node], walks) for node, walks in self.met.items() if tree.index[node] < count]
        meets = np.zeros((count, len(meetings) + 1), bool)
        flawless = perfect & (ending == 0)
        for column, (at, walks) in enumerate(meetings):
            meets[at, column] = True
            flawless[at] = walks == self.walks or (perfect[at] and not ending & ~walks)
        abilities = np.hstack([matched, np.packbits(meets, axis=1)])
        abilities[flawless] = 255
        self._examples, rank_at = distinct_rows(abilities)
        if len(self._examples) > _MOST_OPTIONS:
            raise TooHardError
        self.rank_at: Array = rank_at.astype(np.int16)
        ranks = abilities[self._examples]
        self.beats: Bools = np.ones((len(ranks), len(ranks)), bool)
        for column in ranks.T:
            self.beats &= column & ~column[:, None] == 0
        self.perfect = int(rank_at[flawless.argmax()]) if flawless.any() else -1
        """The rank from which one pursuer catches every walk, or -1."""
        self.catches = [self.met.get(node, 0) for node in tree.nodes[self._examples].tolist()]
        """The walks that each rank catches in this step."""
        tree.bytes += 4000 + 2 * self.beats.size + 2 * count * (5 + len(tree.moves))

    def choices(self, rank: int) -> list[tuple[int, ...]]:
        """The options from a rank that no other beats."""
        if rank not in self._choices:
            self._choices[rank] = [self.options[at] for at in self.best_options(self._examples[rank])]
        return self._choices[rank]

    def best_options(self, index: int) -> list[int]:
        options, beats = set(self._next_options[:, index].tolist()), self.option_beats
        return [one for one in options if not any(beats[other, one] for other in options if other != one)]

    def actions_for(self, index: int, option: int) -> Bools:
        """The actions that are as good as an option."""
        actions: Bools = self.option_beats[self._next_options[:, index], option]
        return actions


class Tree:
    """Numbers the walks, and keeps branches from one reply to the next, since his mix does not affect them.

    A node's *index* is its place in order of distance from the pursuers, so those in reach come first.
    """

    def __init__(self, game: PursuitRules, tick: Callable[[], None]) -> None:
        self.game, self.tick = game, tick
        distances = game.roads.distances(game.starts)
        self.nodes: Ints = np.argsort(distances, kind="stable")
        self.index: Ints = np.argsort(self.nodes)
        self.reached = np.searchsorted(distances[self.nodes], np.arange(game.steps + 1), "right").tolist()
        self.moves = np.ascontiguousarray(self.index[goals_of(game).moves[self.nodes]].T)
        """The index that each action (rows) leads to."""
        self.walks: list[Walk] = []
        self.bytes = 0
        self._numbers: dict[Walk, int] = {}
        self._branches: dict[tuple[int, tuple[int, ...]], Branch] = {}

    def root(self, walks: Sequence[Walk]) -> Branch:
        if self.bytes > _MOST_BYTES:
            self._branches, self.bytes = {}, 0
        return self.branch(0, tuple(sorted(map(self.number, walks))))

    def number(self, walk: Walk) -> int:
        if walk not in self._numbers:
            self._numbers[walk] = len(self.walks)
            self.walks.append(walk)
        return self._numbers[walk]

    def sighting(self, number: int, step: int) -> int:
        node = self.walks[number][step]
        return node if step == 0 or self.game.watched[node] else UNSEEN

    def branch(self, step: int, numbers: tuple[int, ...]) -> Branch:
        if (step, numbers) not in self._branches:
            self._branches[step, numbers] = Branch(self, step, numbers)
            self.tick()
            if self.bytes > 2 * _MOST_BYTES:
                raise TooHardError
        return self._branches[step, numbers]
