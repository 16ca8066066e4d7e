"""Agents for `park`."""

from functools import partial
from typing import Annotated, Any

from pydantic import Field

from vedette.errors import InputError
from vedette.games.base import Strategy
from vedette.games.park import ParkGame, ParkStrategy
from vedette.policies.catalogue import Lineup, Policies, policies
from vedette.policies.learners import LEARNERS
from vedette.policies.park.animals import follow_animals
from vedette.policies.park.learners import Frequencies, timeless
from vedette.policies.park.patrols import border_sweep, fixed_route, random_walk
from vedette.policies.park.poachers import quantal, rational, suqr, wanderer
from vedette.policies.park.signs import FollowSigns
from vedette.policies.park.trial_and_error import TrialAndError
from vedette.solvers.solve import TIME_LIMIT

_Amount = Annotated[float, Field(ge=0)]

_LINEUP = Lineup(
    defenders=[{"kind": kind} for kind in ("equilibrium", "fixed-route", "random-walk", "border-sweep")],
    attackers=[{"kind": kind} for kind in ("best-response", "random", "trial-and-error")],
    rules={"defender": "follow-signs", "attacker": "follow-animals"},
    learners=dict.fromkeys(("defender", "attacker", "population"), "cma"),
)


def _theory_baseline(kind: str, game: ParkGame, **keys: Any) -> Strategy:
    makers = policies(game.theory.game).defenders
    if kind not in makers:
        raise InputError(f"{kind!r} needs a park with UAVs, and this one has {game.theory.game.kind}", "kind")
    plan = makers[kind](game.theory.game, **keys)
    assert isinstance(plan, Strategy)
    return ParkStrategy(game, plan)


def _solved_baseline(
    kind: str,
    game: ParkGame,
    *,
    method: str | None = None,
    time_limit: _Amount = TIME_LIMIT,
    margin: _Amount = 0.0,
) -> Strategy:
    return _theory_baseline(kind, game, method=method, time_limit=time_limit, margin=margin)


POLICIES = Policies(
    defenders={
        "fixed-route": fixed_route,
        "random-walk": random_walk,
        "border-sweep": border_sweep,
        "follow-signs": FollowSigns,
        **{kind: partial(_theory_baseline, kind) for kind in ("uniform", "most-valuable")},
        **{kind: partial(_solved_baseline, kind) for kind in ("no-alerts", "ignore-misses")},
    },
    attackers={
        **{kind: partial(rational, kind) for kind in ("best-response", "worst-ties")},
        "random": wanderer,
        "quantal": quantal,
        "suqr": suqr,
        "follow-animals": follow_animals,
    },
    learners={
        "trial-and-error": TrialAndError,
        **{kind: timeless(learner) for kind, learner in LEARNERS.items()},
        "frequencies": Frequencies,
    },
    lineup=lambda game: _LINEUP,
)
