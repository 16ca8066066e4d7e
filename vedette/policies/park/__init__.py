"""Agents for `park`."""

from functools import partial

from vedette.games.base import Strategy
from vedette.games.park import ParkGame, ParkStrategy
from vedette.policies.catalogue import Lineup, Policies, policies
from vedette.policies.park.patrols import border_sweep, fixed_route, random_walk
from vedette.policies.park.poachers import TrialAndError, Wanderer, quantal, rational, suqr
from vedette.policies.park.signs import FollowSigns

_LINEUP = Lineup(
    defenders=[{"kind": kind} for kind in ("equilibrium", "fixed-route", "random-walk", "border-sweep")],
    attackers=[{"kind": kind} for kind in ("best-response", "random", "trial-and-error")],
)


def _theory_baseline(kind: str, game: ParkGame) -> Strategy:
    plan = policies(game.theory.game).defenders[kind](game.theory.game)
    assert isinstance(plan, Strategy)
    return ParkStrategy(game, plan)


POLICIES = Policies(
    defenders={
        "fixed-route": fixed_route,
        "random-walk": random_walk,
        "border-sweep": border_sweep,
        "follow-signs": FollowSigns,
        **{kind: partial(_theory_baseline, kind) for kind in ("uniform", "most-valuable")},
    },
    attackers={
        **{kind: partial(rational, kind) for kind in ("best-response", "worst-ties")},
        "random": Wanderer,
        "quantal": quantal,
        "suqr": suqr,
    },
    learners={"trial-and-error": TrialAndError},
    lineup=lambda game: _LINEUP,
)
