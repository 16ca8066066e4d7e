"""Agents for `targets`."""

from functools import partial

import numpy as np

from vedette.games.base import Ties, Utilities
from vedette.games.mixture import Mixture
from vedette.games.targets import TargetsGame
from vedette.policies.attacker import Attacker, Chooser, RandomAttacker
from vedette.policies.catalogue import USUAL, Lineup, Policies, Rationality
from vedette.policies.hot_spots import HotSpots
from vedette.policies.learners.targets import Frequencies
from vedette.policies.spies import Spy, quantal_rule, suqr_rule
from vedette.schema import Number
from vedette.solvers.leakage import response
from vedette.solvers.targets.response import spy_response
from vedette.solvers.targets.strategy import TargetsStrategy, uniform


def most_valuable(game: TargetsGame) -> TargetsStrategy:
    """The targets whose loss costs most, every day."""
    loss = game.payoffs.defender_uncovered
    if game.deployments is not None:
        order = np.argsort(loss, kind="stable")
        return TargetsStrategy(game, Mixture([max(game.deployments, key=lambda day: day[order].tolist())]))
    return TargetsStrategy(game, Mixture([np.argsort(np.argsort(loss, kind="stable")) < game.resources]))


def _following(rule: response.Rule, strategy: TargetsStrategy, ties: Ties = "best") -> Attacker:
    game = strategy.game
    if game.leakage is not None:
        return Spy(game.leakage, *spy_response(strategy, rule, ties))
    defender_payoffs, attacker_payoffs = game.options(strategy.coverage)
    stakes = response.OptionUtilities(
        np.zeros((1, 0), bool),
        np.ones(1),
        defender_payoffs[None],
        attacker_payoffs[None],
        strategy.coverage[None],
    )
    chooser = Chooser(rule(stakes)[0], defender_payoffs, attacker_payoffs)
    chooser.exact = chooser.exact if strategy.sampler.exact else None
    return chooser


def rational(ties: Ties, strategy: TargetsStrategy) -> Attacker:
    return _following(response.rational(strategy.game.payoffs.tie, ties), strategy, ties)


def random(strategy: TargetsStrategy) -> Attacker:
    if strategy.game.leakage is None:
        return quantal(strategy, rationality=0)
    if not strategy.sampler.exact:
        return RandomAttacker()
    return RandomAttacker(
        Utilities(*(float(side.mean()) for side in strategy.game.options(strategy.coverage)))
    )


def quantal(strategy: TargetsStrategy, *, rationality: Rationality) -> Attacker:
    """Quantal response to what he sees. If he may choose where to look, he chooses what pays him best."""
    return _following(quantal_rule(rationality), strategy)


def suqr(strategy: TargetsStrategy, *, coverage: Number, reward: Number, penalty: Number) -> Attacker:
    return _following(suqr_rule(strategy.game.payoffs, coverage, reward, penalty), strategy)


def lineup(game: TargetsGame) -> Lineup:
    if game.leakage is None:
        return USUAL
    plain = "origami" if game.deployments is None else "multiple-lps"
    return Lineup(
        defenders=[
            {"kind": "equilibrium"},
            {"name": "max-entropy", "method": "max-entropy"},
            {"name": "comb" if game.deployments is None else "support", "method": plain},
        ],
        attackers=[
            {"kind": "best-response"},
            {"kind": "worst-ties"},
            {"kind": "random"},
            {"kind": "frequencies"},
        ],
    )


POLICIES = Policies(
    defenders={"uniform": uniform, "most-valuable": most_valuable, "hot-spots": HotSpots},
    attackers={
        "best-response": partial(rational, "best"),
        "worst-ties": partial(rational, "worst"),
        "random": random,
        "quantal": quantal,
        "suqr": suqr,
    },
    learners={"frequencies": Frequencies},
    lineup=lineup,
)
