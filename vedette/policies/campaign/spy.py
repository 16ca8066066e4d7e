"""The attacker who sees part of her channels each week."""

from typing import cast

import numpy as np

from vedette.arrays import Bools, Ints, Observations, Rng
from vedette.games.base import Strategy
from vedette.games.campaign import CampaignGame
from vedette.games.campaign.state import Outlook
from vedette.games.leakage import Spying
from vedette.policies.attacker import Attacker
from vedette.policies.campaign.attackers import best_schedule, pick_from, schedules_of
from vedette.solvers.campaign import CampaignStrategy
from vedette.solvers.campaign.model import model_of
from vedette.solvers.campaign.replies import Facing

_MOST_WEIGHED = 8
"""Against more of her schedules than this, he plans for their mean."""
_THINKING_WORK = 1e7
_MOST_REMEMBERED = 20_000


def best_response(strategy: Strategy) -> Attacker:
    """The best schedule. With a leak, a spy who starts from it, and who is not proven to be the best."""
    game = cast(CampaignGame, strategy.game)
    return best_schedule(strategy) if game.leakage is None else Spy(schedules_of(strategy))


class Spy(Attacker):
    """Rules out her schedules as he sees them fail, and each time plans the weeks that are left again.

    He plans as if he would learn nothing more.
    """

    def __init__(self, strategy: CampaignStrategy) -> None:
        self._game = game = cast(CampaignGame, strategy.game)
        self._mix, self._first_plan = strategy.support, strategy.threat.schedule
        self._defended = game.budgets["defender"].unpack(self._mix.days)
        self._stakes = game.sway.gains(game.support)
        self._replies: dict[tuple[int, bytes, bytes], Ints] = {}

    def reset(self, size: int, rng: Rng) -> None:
        super().reset(size, rng)
        self._possible = np.ones((size, len(self._mix)), bool)
        self._plans = np.repeat(self._first_plan[None], size, axis=0)

    def restart_episodes(self, rows: Bools) -> None:
        self._possible[rows], self._plans[rows] = True, self._first_plan

    def act(self, observation: Observations, mask: Bools, step: int) -> Ints:
        game, count = self._game, len(self._game.channels)
        outlook, leak = Outlook.read(game, observation), observation[:, -Spying.features(count) :]
        (watched, defended), looked = Spying.read(leak), leak[:, -1] > 0
        weeks, actions = outlook.week(game), np.zeros(len(mask), np.int64)
        for week in np.unique(weeks).tolist():
            if len(rows := np.flatnonzero((weeks == week) & ~looked)):
                actions[rows] = self._look(week, rows, mask[rows])
            if len(rows := np.flatnonzero((weeks == week) & looked)):
                self._update(week, rows, watched[rows], defended[rows])
                chosen = self._plans[rows, week]
                actions[rows] = pick_from(chosen, Outlook.read(game, observation[rows]), mask[rows])
        return actions

    def _look(self, week: int, rows: Ints, mask: Bools) -> Ints:
        """He watches the channel that matters most among those whose defence is in doubt."""
        belief = self._possible[rows] * self._mix.probabilities
        coverage = belief @ self._defended[:, week] / belief.sum(axis=1, keepdims=True)
        best: Ints = np.where(mask[:, :-1], coverage * (1 - coverage) * self._stakes, -1).argmax(axis=1)
        return best

    def _update(self, week: int, rows: Ints, watched: Bools, defended: Bools) -> None:
        theirs = self._defended[:, week].astype(float)
        misfits = (watched & ~defended) @ theirs.T + defended @ (1 - theirs).T
        fitting = self._possible[rows] & (misfits == 0)
        # A defender who decides as she goes may do what no schedule in his sample does.
        nearest = misfits == misfits.min(axis=1, keepdims=True)
        fitting = np.where(fitting.any(axis=1, keepdims=True), fitting, nearest)
        surprised = rows[(fitting != self._possible[rows]).any(axis=1)]
        self._possible[rows] = fitting
        for row in surprised.tolist():
            self._plans[row] = self._reply(week, self._plans[row], self._possible[row])

    def _reply(self, week: int, plan: Ints, possible: Bools) -> Ints:
        if (key := (week, plan.tobytes(), possible.tobytes())) not in self._replies:
            if len(self._replies) >= _MOST_REMEMBERED:
                self._replies.clear()
            chances = self._mix.probabilities[possible]
            facing = Facing(
                model_of(self._game), "attacker", self._mix.days[possible], chances / chances.sum()
            )
            facing = facing.averaged() if len(chances) > _MOST_WEIGHED else facing
            past = np.where(np.arange(len(plan))[:, None] < week, plan, facing.budget.idle())
            found = (facing.improved(start, _THINKING_WORK, week) for start in (plan, past))
            self._replies[key] = max(found, key=lambda reply: reply.worth).schedule
        return self._replies[key]
