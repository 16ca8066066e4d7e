"""What an intruder gains against any defender, exactly, from the tree of his walks, a level at a time.

Each function raises `NotExactError` if it cannot say.
"""

from collections.abc import Iterator

import numpy as np

from vedette.arrays import Floats, Ints
from vedette.games.pursuit import PursuitStrategy
from vedette.games.pursuit.rules import PursuitRules
from vedette.policies.policy import Mix, Planned, Policy, RandomPolicy
from vedette.policies.pursuit.movers import Mover, PolicyMover, StrategyMover
from vedette.policies.pursuit.questions import Questions
from vedette.policies.pursuit.walkers import prospects
from vedette.policies.pursuit.whereabouts import Independent, Joint
from vedette.policies.pursuit.work import NotExactError, Work

_WALK_WORK = 20


def parts(policy: Policy, share: float = 1.0) -> list[tuple[float, Policy]]:
    """The policies that a defender may draw for a chase, each with its chance."""
    if type(policy) is not Mix:
        return [(share, policy)]
    drawn = zip(policy.probabilities.tolist(), policy.policies, strict=True)
    return [part for chance, each in drawn if chance for part in parts(each, share * chance)]


class _Defence:
    """A defender's parts, and where each has her pursuers at first."""

    def __init__(self, game: PursuitRules, defender: Policy, work: Work) -> None:
        self._game, self._work, self._questions = game, work, list[Questions]()
        shares, self.policies = zip(*parts(defender), strict=True)
        self.shares = np.array(shares)

    def joint(self, policy: Policy) -> Joint:
        mover: Mover
        if isinstance(policy, Planned):
            if not isinstance(policy.strategy, PursuitStrategy) or not hasattr(policy.strategy, "support"):
                raise NotExactError
            mover = StrategyMover(policy.strategy)
        else:
            self._questions.append(Questions(self._game, policy, self._work))
            mover = PolicyMover(self._questions[-1])
        return Joint.start(self._game, mover, self._work)

    def start(self) -> list[Joint | Independent]:
        return [
            Independent.start(self._game, self._work) if type(each) is RandomPolicy else self.joint(each)
            for each in self.policies
        ]

    def confirm(self) -> None:
        for questions in self._questions:
            questions.confirm()


def better_walks(game: PursuitRules, defender: Policy, work: Work) -> Iterator[tuple[Ints, float]]:
    """Ever better walks, with what each gains. If it ends without an error, none beats the last.

    A walk is dropped when it can no longer beat the best, or when another has led to the same node and left
    the defender with the same chances. If no walk gains anything, there are none.
    """
    defence, hopes, best = _Defence(game, defender, work), prospects(game), 0.0
    whereabouts = defence.start()
    walks, nodes = np.zeros((1, game.steps), np.int8), np.array([game.origin])
    for step in range(game.steps):
        onward = game.moves[nodes]
        rows, actions = np.nonzero(game.masks[nodes] & (hopes[step + 1][onward] > best))
        if not len(rows):
            break
        work.spend(_WALK_WORK * len(rows) * len(whereabouts))
        walks, nodes = walks[rows], onward[rows, actions]
        walks[:, step] = actions
        whereabouts = [each.pursued(step).extended(rows, nodes) for each in whereabouts]
        ceilings = defence.shares @ [each.free() for each in whereabouts] * hopes[step + 1][nodes]
        gains = ceilings * game.is_exit[nodes]
        if gains.max() > best:
            best = float(gains.max())
            yield walks[gains.argmax()].astype(np.int64), best
        going = np.flatnonzero(ceilings > best)
        whereabouts = [each.sighted(going, nodes[going], step + 1) for each in whereabouts]
        keys = zip(nodes[going].tolist(), *(each.keys() for each in whereabouts), strict=True)
        distinct = np.array(list({key: row for row, key in enumerate(keys)}.values()), np.int64)
        whereabouts = [each.only(distinct) for each in whereabouts]
        walks, nodes = walks[going[distinct]], nodes[going[distinct]]
    defence.confirm()


def gains_of(game: PursuitRules, defender: Policy, walks: Ints, work: Work) -> Floats:
    """What each of some walks gains."""
    defence, gains = _Defence(game, defender, work), np.zeros(len(walks))
    for share, start in zip(defence.shares, defence.start(), strict=True):
        going, nodes = np.arange(len(walks)), np.full(len(walks), game.origin)
        whereabouts = start.only(np.zeros(len(walks), np.int64))
        for step in range(game.steps):
            nodes = game.moves[nodes, walks[going, step]]
            whereabouts = whereabouts.pursued(step).extended(np.arange(len(going)), nodes)
            gains[going] += share * whereabouts.free() * game.worth[nodes]
            inside = np.flatnonzero(~game.is_exit[nodes])
            if not len(inside):
                break
            going, nodes = going[inside], nodes[inside]
            whereabouts = whereabouts.sighted(inside, nodes, step + 1)
    defence.confirm()
    return gains


def gain_at_random(game: PursuitRules, defender: Policy, work: Work) -> float:
    """What he gains by taking every legal action equally often. Walks that end at one node are pooled."""
    defence, hopes, gain = _Defence(game, defender, work), prospects(game), 0.0
    for share, policy in zip(defence.shares, defence.policies, strict=True):
        whereabouts, nodes = defence.joint(policy), np.array([game.origin])
        for step in range(game.steps):
            onward, masks = game.moves[nodes], game.masks[nodes]
            rows, actions = np.nonzero(masks & (hopes[step + 1][onward] > 0))
            if not len(rows):
                break
            whereabouts = whereabouts.pursued(step).extended(rows, onward[rows, actions])
            nodes, groups = np.unique(onward[rows, actions], return_inverse=True)
            whereabouts = whereabouts.pooled(groups, 1 / masks.sum(axis=1)[rows])
            gain += float(share * whereabouts.free() @ game.worth[nodes])
            inside = np.flatnonzero(~game.is_exit[nodes])
            nodes = nodes[inside]
            whereabouts = whereabouts.sighted(inside, nodes, step + 1)
    defence.confirm()
    return gain
