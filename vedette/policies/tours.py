"""Agents for games of tours: `routes` and `flights`."""

from functools import partial

import numpy as np

from vedette.games.base import Ties
from vedette.games.mixture import Mixture
from vedette.games.stakeout import StakeoutGame
from vedette.games.team_routes import TeamRoutesGame
from vedette.games.tours import TourGame
from vedette.policies.attacker import Attacker
from vedette.policies.catalogue import USUAL, Lineup, Policies, Rationality
from vedette.policies.learners.tours import Frequencies
from vedette.policies.spies import Spy, quantal_rule, suqr_rule
from vedette.policies.strikers import Aimless, Blind, Informed
from vedette.schema import Number
from vedette.solvers.family import baseline
from vedette.solvers.leakage import response
from vedette.solvers.search import Search
from vedette.solvers.team_routes.pricing import Pricer
from vedette.solvers.team_routes.strategy import ListedRoutes
from vedette.solvers.tours.best_day import BestDay
from vedette.solvers.tours.response import spy_response
from vedette.solvers.tours.strategy import ListedTours, StakeoutStrategy


def uniform(game: StakeoutGame) -> StakeoutStrategy:
    strategy: StakeoutStrategy = baseline(game)
    return strategy


def most_valuable(game: TourGame | TeamRoutesGame) -> StakeoutStrategy:
    """Every day, the tours that guard against the greatest total loss. On a large map they may fall short."""
    loss = (game.extent[1] - game.payoffs.defender_uncovered) * game.attackable / game.payoff_range
    if isinstance(game, TeamRoutesGame):
        return ListedRoutes(game, Mixture([Pricer(game).best_day(loss, Search(game, float))[0]]))
    return ListedTours(game, Mixture([BestDay(game).find(loss, Search(game, float))[0]]))


def _following(rule: response.Rule, strategy: StakeoutStrategy, ties: Ties = "best") -> Attacker:
    game = strategy.game
    if game.leakage is not None:
        return Informed(game, Spy(game.leakage, *spy_response(strategy, rule, ties)))
    coverage = strategy.coverage[None]
    defender_payoffs, attacker_payoffs = game.payoffs.expected(coverage)
    stakes = response.OptionUtilities(
        np.zeros((1, 0), bool), np.ones(1), defender_payoffs, attacker_payoffs, coverage, game.attackable
    )
    return Blind(strategy, rule(stakes)[0])


def rational(ties: Ties, strategy: StakeoutStrategy) -> Attacker:
    return _following(response.rational(strategy.game.payoffs.tie, ties), strategy, ties)


def quantal(strategy: StakeoutStrategy, *, rationality: Rationality) -> Attacker:
    """Quantal response to what he sees. If he may choose where to look, he chooses what pays him best."""
    return _following(quantal_rule(rationality), strategy)


def suqr(strategy: StakeoutStrategy, *, coverage: Number, reward: Number, penalty: Number) -> Attacker:
    return _following(suqr_rule(strategy.game.payoffs, coverage, reward, penalty), strategy)


def lineup(game: StakeoutGame) -> Lineup:
    attackers = [{"kind": kind} for kind in ("best-response", "worst-ties", "random", "frequencies")]
    if game.leakage is None or isinstance(game, TeamRoutesGame):
        return Lineup(USUAL.defenders, attackers)
    unaware = {"name": "ignores the leak", "method": "flow-lp"}
    defenders = [{"kind": "equilibrium"}, unaware, {"kind": "uniform"}]
    return Lineup(defenders, attackers, learners={"attacker": "maskable-ppo"})


POLICIES = Policies(
    defenders={"uniform": uniform, "most-valuable": most_valuable},
    attackers={
        "best-response": partial(rational, "best"),
        "worst-ties": partial(rational, "worst"),
        "random": lambda strategy: Aimless(strategy),
        "quantal": quantal,
        "suqr": suqr,
    },
    learners={"frequencies": Frequencies},
    lineup=lineup,
)
