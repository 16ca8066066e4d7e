"""Agents for `campaign`."""

from collections.abc import Callable

from vedette.games.base import Strategy
from vedette.games.campaign import CampaignGame
from vedette.games.campaign.budget import Pace
from vedette.policies.campaign.attackers import Frequencies, Scheduled, best_schedule, paced
from vedette.policies.campaign.polls import AnswerPolls
from vedette.policies.campaign.spy import best_response
from vedette.policies.catalogue import Lineup, Policies
from vedette.solvers.campaign.strategy import biggest_channels, one_week_repeated, spending

_PACES: tuple[Pace, ...] = ("evenly", "early", "late")
_VOTER_WEEKS = 30_000_000
"""About how many a pairing simulates, unless the scenario gives its `rounds`."""
_LEAST_CAMPAIGNS, _MOST_CAMPAIGNS = 100, 5_000


def _spender(pace: Pace) -> Callable[[CampaignGame], Strategy]:
    return lambda game: spending(game, pace)


def _pacer(pace: Pace) -> Callable[[Strategy], Scheduled]:
    return lambda strategy: paced(strategy, pace)


def _lineup(game: CampaignGame) -> Lineup:
    paces = _PACES if game.budgets["defender"].binds else _PACES[:1]
    defenders = ["equilibrium", *(f"spend-{pace}" for pace in paces), "biggest-channels", "one-week-repeated"]
    attackers = ["best-response", *["best-schedule"] * (game.leakage is not None), "spend-evenly", "random"]
    campaigns = round(_VOTER_WEEKS // (game.weeks * len(game.voters)), -2)
    return Lineup(
        defenders=[{"kind": kind} for kind in (*defenders, *["answer-polls"] * bool(game.polls))],
        attackers=[{"kind": kind} for kind in attackers],
        rounds=min(max(campaigns, _LEAST_CAMPAIGNS), _MOST_CAMPAIGNS),
    )


POLICIES = Policies(
    defenders={
        **{f"spend-{pace}": _spender(pace) for pace in _PACES},
        "biggest-channels": biggest_channels,
        "one-week-repeated": one_week_repeated,
        "answer-polls": AnswerPolls,
    },
    attackers={
        "best-response": best_response,
        "best-schedule": best_schedule,
        **{f"spend-{pace}": _pacer(pace) for pace in _PACES},
    },
    learners={"frequencies": Frequencies},
    lineup=_lineup,
)
