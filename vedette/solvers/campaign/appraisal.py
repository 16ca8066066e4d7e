"""The best reply to a mix of schedules, with a bound on what any reply is worth."""

from collections.abc import Callable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from vedette.arrays import Floats, Ints
from vedette.games.campaign import CampaignRules
from vedette.solvers.campaign.branching import Tree
from vedette.solvers.campaign.model import Model, Tick, model_of, no_limit
from vedette.solvers.campaign.replies import Facing, Reply
from vedette.solvers.campaign.simulation import simulated_best

_STARTS, _SIMULATED = 8, 6
SEARCH_WORK, _PROOF_WORK, _SIMULATION_WORK = 1e9, 5e8, 1.2e9
"""In the units of `Facing.work`, of which a core does some hundreds of millions in a second."""


class Appraisal(NamedTuple):
    schedule: Ints
    ceiling: float
    """The most that a reply is worth."""
    proven: bool
    """If not, the ceiling is a confidence bound, and covers only the replies that the search found."""


def provable(model: Model, role: str) -> bool:
    """Whether a ceiling on this side's replies can be proven."""
    return model.exact and (role in model.listed or not model.spreads)


def listed_replies(facing: Facing, count: int = 1) -> list[Reply]:
    """The best few of all of a side's schedules, with their exact worths."""
    model, schedules = facing.model, facing.model.listed[facing.role]
    if facing.attacking:
        worths = facing.chances @ model.losses(facing.others, schedules, facing.tick)
    else:
        worths = -model.losses(schedules, facing.others, facing.tick) @ facing.chances
    return [Reply(schedules[at], float(worths[at])) for at in np.argsort(-worths, kind="stable")[:count]]


def tree_of(game: CampaignRules, facing: Facing, best: Reply) -> Tree:
    return Tree(facing, best, -game.extent[0] if facing.attacking else 0.0)


def appraise(
    game: CampaignRules,
    role: str,
    others: Ints,
    chances: Floats,
    known: Sequence[Ints] = (),
    tick: Tick = no_limit,
    hurried: Callable[[], bool] = lambda: False,
) -> Appraisal:
    """`known` lists good replies, the best first. Once `hurried`, a simulation makes do with few runs."""
    model = model_of(game)
    facing = Facing(model, role, others, chances, tick)
    if model.exact and role in model.listed:
        return Appraisal(*listed_replies(facing)[0], proven=True)
    if role in model.listed:
        found = list(model.listed[role])
    elif known and model.spreads:
        found = list(known[:_SIMULATED])
    else:
        replies = facing.search(chain(known[:2], facing.fresh_starts(_STARTS)), SEARCH_WORK)
        if not model.spreads:
            tree = tree_of(game, facing, replies[0])
            tree.grow(-np.inf, game.scale.tolerance(replies[0].worth) / 4, _PROOF_WORK)
            return Appraisal(tree.best.schedule, tree.ceiling, proven=True)
        found = [reply.schedule for reply in replies[:_SIMULATED]]
    return Appraisal(*simulated_best(game, facing, np.array(found), _SIMULATION_WORK, hurried), proven=False)
