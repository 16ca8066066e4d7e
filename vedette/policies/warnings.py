"""Agents for `warnings`."""

from typing import Any

import numpy as np

from vedette.arrays import Floats
from vedette.games.visit import VisitGame, VisitStrategy
from vedette.games.warnings import WarningsGame
from vedette.policies import targets
from vedette.policies.attacker import Attacker, certain
from vedette.policies.catalogue import USUAL, Lineup, Policies
from vedette.policies.hot_spots import HotSpots
from vedette.policies.visitors import VISITING_LEARNERS, VISITORS, SpyingVisitor, Visitor
from vedette.solvers.leakage.visits import Conduct, best_conduct
from vedette.solvers.solve import solve
from vedette.solvers.targets.strategy import TargetsStrategy
from vedette.solvers.visit_response import best_response
from vedette.solvers.warnings.strategy import WarningsStrategy, uniform


def most_valuable(game: WarningsGame) -> WarningsStrategy:
    """The targets whose loss costs most, every day, with no signs."""
    return WarningsStrategy(game, targets.most_valuable(game.patrols))


def no_signs(game: WarningsGame) -> WarningsStrategy:
    """The best that the same guards can do without signs."""
    guards = solve(game.patrols).strategy
    assert isinstance(guards, TargetsStrategy)
    return WarningsStrategy(game, guards)


def obedient(strategy: VisitStrategy) -> Attacker:
    """Visits his best target, always leaves at a sign, and without one does what is best for him."""
    if strategy.game.leakage is not None:
        return SpyingVisitor(strategy, _obedient_conduct)
    target, stays, _ = best_response(strategy)
    return Visitor(strategy, certain(target, len(stays)), stays * np.array([1.0, 0.0]))


def _obedient_conduct(game: VisitGame, joint: Floats) -> Conduct:
    visits, stays = best_conduct(game, joint)
    return Conduct(visits, stays * np.array([1.0, 0.0]))


def _lineup(game: WarningsGame) -> Lineup:
    silent: list[dict[str, Any]] = [{"kind": "no-signs"}] * game.signaling
    return Lineup([USUAL.defenders[0], *silent, *USUAL.defenders[1:]], USUAL.attackers)


POLICIES = Policies(
    defenders={
        "no-signs": no_signs,
        "uniform": uniform,
        "most-valuable": most_valuable,
        "hot-spots": HotSpots,
    },
    attackers={**VISITORS, "obedient": obedient},
    learners=VISITING_LEARNERS,
    lineup=_lineup,
)
