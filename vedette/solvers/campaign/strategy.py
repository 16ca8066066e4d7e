"""Her strategy, a mix of schedules, and the baselines."""

from collections.abc import Mapping
from functools import cached_property
from itertools import product
from math import prod
from typing import Any, cast

import numpy as np

from vedette.arrays import Array, Floats, Ints, Rng
from vedette.errors import InputError
from vedette.games.base import State, Strategy
from vedette.games.campaign import CampaignRules, CampaignState
from vedette.games.campaign.budget import Pace
from vedette.games.checks import distribution
from vedette.games.misinformation import MisinformationGame
from vedette.games.mixture import Mixture
from vedette.schema import Model, Name, Probability, parse
from vedette.solvers.campaign.appraisal import Appraisal, appraise
from vedette.solvers.misinformation.cover import greedy
from vedette.solvers.misinformation.simplex import largest, random_sets
from vedette.solvers.misinformation.strategy import MisinformationStrategy
from vedette.solvers.solve import solve

_MOST_REPEATED = 100
_MOST_NAMED = 4


class CampaignStrategy(Strategy):
    """She draws one schedule before the first week, and keeps to it."""

    game: CampaignRules

    def __init__(self, game: CampaignRules, support: Mixture, threat: Appraisal | None = None) -> None:
        self.game, self.support, self._threat = game, support, threat

    @property
    def threat(self) -> Appraisal:
        """His best schedule against it, and a bound on what any schedule of his takes."""
        if self._threat is None:
            self._threat = appraise(self.game, "attacker", self.support.days, self.support.probabilities)
        return self._threat

    @cached_property
    def coverage(self) -> Floats:
        """The chance that each channel (columns) is defended in each week."""
        budget = self.game.budgets["defender"]
        return self.support.mean(budget.unpack(self.support.days)).clip(0, 1)

    def draw(self, size: int, rng: Rng) -> Array:
        return self.support.draw(size, rng)

    def act(self, days: Array, state: State) -> Ints:
        return cast(CampaignState, state).follow("defender", days)

    def describe(self) -> dict[str, Any]:
        names, budget = self.game.channels, self.game.budgets["defender"]
        rows = zip(self.support.probabilities.tolist(), self.support.days, strict=True)
        return {
            "coverage": [
                {name: share for name, share in names.label(week).items() if share} for week in self.coverage
            ],
            "support": [
                {"probability": chance, "weeks": [names.where(week) for week in budget.unpack(schedule)]}
                for chance, schedule in rows
            ],
        }

    def explain(self) -> list[str]:
        count = len(self.support)
        lines = ["She follows one schedule." if count == 1 else f"She draws one of {count:,} schedules."]
        for week, shares in enumerate(self.coverage, 1):
            used = np.argsort(-shares, kind="stable")[: np.count_nonzero(shares > 5e-4)].tolist()
            named = [f"{self.game.channels[at]} {shares[at]:.0%}" for at in used[:_MOST_NAMED]]
            named += [f"and {len(used) - _MOST_NAMED:,} more"] * (len(used) > _MOST_NAMED)
            spent = f"{shares.sum():.2g} channel(s) on average: {', '.join(named)}" if used else "no channel"
            lines.append(f"Week {week}, {spent}")
        return lines


def paced_schedule(game: CampaignRules, role: str, pace: Pace) -> Ints:
    """Each week takes, greedily, the channels that reach most supporters whom no earlier week holds."""
    reach, lapse = (game.shield, game.fading) if role == "defender" else (game.sway, game.recovery)
    held, weeks = np.zeros(len(game.voters)), []
    for count in game.budgets[role].paced(pace).tolist():
        held *= 1 - lapse
        weeks.append(greedy(reach, (game.support * (1 - held))[None], count))
        held += (1 - held) * reach.reached(weeks[-1])[0]
    return game.budgets[role].pack(np.vstack(weeks))


def spending(game: CampaignRules, pace: Pace) -> CampaignStrategy:
    return CampaignStrategy(game, Mixture([paced_schedule(game, "defender", pace)]))


def biggest_channels(game: CampaignRules) -> CampaignStrategy:
    """Every week, at an even pace, the channels whose audiences hold the most supporters."""
    budget, sizes = game.budgets["defender"], game.audiences.back(game.support[None])[0]
    picked = np.array([largest(sizes, count) for count in budget.paced("evenly").tolist()])
    return CampaignStrategy(game, Mixture([budget.pack(picked)]))


def one_week_repeated(game: CampaignRules) -> CampaignStrategy:
    """Each week, at an even pace, a fresh draw from the equilibrium of one week with that week's channels.

    Where that makes more than 100 schedules, a fixed sample of 100 stands for them.
    """
    budget, rng = game.budgets["defender"], np.random.default_rng(0)
    counts = budget.paced("evenly").tolist()
    plans = {count: _one_week(game, count, rng) for count in sorted(set(counts))}
    weeks = [plans[count] for count in counts]
    if prod(map(len, weeks)) > _MOST_REPEATED:
        drawn = np.stack([week.draw(_MOST_REPEATED, rng) for week in weeks], axis=1)
        return CampaignStrategy(game, Mixture([budget.pack(picked) for picked in drawn]))
    schedules = [budget.pack(np.array(picked)) for picked in product(*(week.days for week in weeks))]
    chances = [prod(each) for each in product(*(week.probabilities for week in weeks))]
    return CampaignStrategy(game, Mixture(schedules, chances))


def _one_week(game: CampaignRules, count: int, rng: Rng) -> Mixture:
    attacks = game.budgets["attacker"].weekly
    week = MisinformationGame(game.sway.chances, game.shield.chances, count, attacks, support=game.support)
    support = cast(MisinformationStrategy, solve(week, time_limit=10).strategy).support
    return support or Mixture(random_sets(_MOST_REPEATED, len(game.channels), count, rng))


class _Row(Model):
    probability: Probability
    weeks: list[list[Name]]


class _Plan(Model):
    coverage: list[dict[str, Probability]] | None = None
    support: list[_Row]


def read(game: CampaignRules, data: Mapping[str, Any]) -> CampaignStrategy:
    budget, rows, schedules = game.budgets["defender"], parse(_Plan, data).support, []
    for index, row in enumerate(rows):
        if len(row.weeks) != game.weeks:
            raise InputError(
                f"lists {len(row.weeks)} weeks, but the game has {game.weeks}", "support", row=index
            )
        picked = np.zeros((game.weeks, budget.channels), bool)
        for week, channels in enumerate(row.weeks):
            picked[week, game.channels.select(channels, "support", index)] = True
            if len(channels) > budget.weekly:
                cause = (
                    f"defends {len(channels)} channels in week {week + 1}, but the budget is {budget.weekly}"
                )
                raise InputError(cause, "support", row=index)
        if picked.sum() > budget.total:
            cause = f"defends {picked.sum()} channels in all, but the total budget is {budget.total}"
            raise InputError(cause, "support", row=index)
        schedules.append(budget.pack(picked))
    chances = distribution([row.probability for row in rows], "support")
    return CampaignStrategy(game, Mixture(schedules, chances))
