"""Agents for `targets`."""

from functools import partial

import numpy as np

from vedette.games.base import Ties
from vedette.games.mixture import Mixture
from vedette.games.targets import TargetsGame
from vedette.policies.attacker import Attacker, Chooser, certain, logit
from vedette.policies.catalogue import Policies, Rationality
from vedette.solvers.targets.response import best_response
from vedette.solvers.targets.strategy import TargetsStrategy, uniform


def most_valuable(game: TargetsGame) -> TargetsStrategy:
    """The targets whose loss costs most, every day."""
    loss = game.payoffs.defender_uncovered
    if game.deployments is not None:
        order = np.argsort(loss, kind="stable")
        return TargetsStrategy(game, Mixture([max(game.deployments, key=lambda day: day[order].tolist())]))
    return TargetsStrategy(game, Mixture([np.argsort(np.argsort(loss, kind="stable")) < game.resources]))


def rational(ties: Ties, strategy: TargetsStrategy) -> Attacker:
    defender, attacker = strategy.game.options(strategy.coverage)
    return Chooser(certain(best_response(strategy, ties)[0], len(attacker)), defender, attacker)


def quantal(strategy: TargetsStrategy, *, rationality: Rationality) -> Attacker:
    defender, attacker = strategy.game.options(strategy.coverage)
    return Chooser(logit(rationality * attacker), defender, attacker)


POLICIES = Policies(
    defenders={"uniform": uniform, "most-valuable": most_valuable},
    attackers={
        "best-response": partial(rational, "best"),
        "worst-ties": partial(rational, "worst"),
        "random": lambda strategy: quantal(strategy, rationality=0),
        "quantal": quantal,
    },
)
