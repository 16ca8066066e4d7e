"""Agents for `polling`."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np

from vedette.games.base import Strategy
from vedette.games.polling import PollingGame, PollingStrategy
from vedette.policies import precincts
from vedette.policies.catalogue import Lineup, Policies
from vedette.policies.learners import LEARNERS
from vedette.policies.polling.attackers import BestTimed, Frequencies, NoAttack, best_response, quantal
from vedette.solvers.precincts import PrecinctsStrategy

_VOTERS = 15_000_000
"""About how many a pairing simulates, unless the scenario gives its `rounds`."""
_LEAST_DAYS, _MOST_DAYS = 30, 2_000


def busiest(game: PollingGame) -> PollingStrategy:
    """Every day, the precincts with the most voters."""
    day = np.argsort(np.argsort(-game.expected_ballots, kind="stable")) < game.theory.resources
    return PollingStrategy(game, PrecinctsStrategy.of_days(game.theory, day[None]))


def _deployed(maker: Callable[..., Any]) -> Callable[..., Strategy]:
    """One of the theory's baselines, with the same keys."""

    @wraps(maker)
    def make(game: PollingGame, **keys: Any) -> Strategy:
        return PollingStrategy(game, maker(game.theory, **keys))

    return make


def _lineup(game: PollingGame) -> Lineup:
    attackers = ["best-response", "random"]
    if not game.equals_theory:
        attackers = ["best-timed", *attackers, "no-attack"]
    return Lineup(
        defenders=[{"kind": kind} for kind in ("equilibrium", "uniform", "greedy")],
        attackers=[{"kind": kind} for kind in attackers],
        rounds=min(max(round(_VOTERS // max(1, game.most_ballots), -1), _LEAST_DAYS), _MOST_DAYS),
        strongest=attackers[0],
    )


POLICIES = Policies(
    defenders={
        **{kind: _deployed(maker) for kind, maker in precincts.POLICIES.defenders.items()},
        "busiest": busiest,
    },
    attackers={
        "best-timed": BestTimed,
        "best-response": best_response,
        "worst-ties": best_response,
        "quantal": quantal,
        "no-attack": NoAttack,
    },
    learners={"frequencies": Frequencies, **LEARNERS},
    lineup=_lineup,
)
