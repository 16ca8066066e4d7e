"""The attacker who sees part of her channels each week."""

from typing import cast

import numpy as np

from vedette.arrays import Bools, Floats, Ints, Observations, Rng
from vedette.games.base import Strategy
from vedette.games.campaign import CampaignGame
from vedette.games.campaign.state import Outlook
from vedette.games.leakage import Spying
from vedette.policies.attacker import Attacker
from vedette.policies.campaign.attackers import best_schedule, pick_from, schedules_of
from vedette.solvers.campaign import CampaignStrategy
from vedette.solvers.campaign.model import model_of
from vedette.solvers.campaign.replies import Facing

_MOST_ANSWERED = 24
"""Of her likeliest schedules, each of which suggests channels for him."""


def best_response(strategy: Strategy) -> Attacker:
    """The best schedule. With a leak, a spy who starts from it, and who is not proven to be the best."""
    game = cast(CampaignGame, strategy.game)
    return best_schedule(strategy) if game.leakage is None else Spy(schedules_of(strategy))


class Spy(Attacker):
    """Rules out her schedules as he sees them fail, and picks each week's channels for those that remain.

    He keeps the pace of his best schedule, and weighs a week's channels as if the other weeks stayed in it.
    """

    def __init__(self, strategy: CampaignStrategy) -> None:
        self._game = game = cast(CampaignGame, strategy.game)
        self._mix, self._plan = strategy.support, strategy.threat.schedule
        self._defended = game.budgets["defender"].unpack(self._mix.days)
        self._stakes = game.sway.gains(game.support)
        self._options = [self._options_in(week) for week in range(game.weeks)]

    def _options_in(self, week: int) -> tuple[Ints, Floats]:
        """Rows of channels for a week, the planned one first, and what each takes from her schedules."""
        model, budget, schedules = model_of(self._game), self._game.budgets["attacker"], {}
        for defence in self._mix.days[:_MOST_ANSWERED]:
            facing, picked = Facing(model, "attacker", defence[None], np.ones(1)), budget.unpack(self._plan)
            count, picked[week] = picked[week].sum(), False
            for _ in range(count):
                picked[week, facing.gains(picked)[1][week].argmax()] = True
            schedules[picked.tobytes()] = budget.pack(picked)
        options = np.array([self._plan, *schedules.values()])
        return options[:, week], model.forecasts(self._mix.days, options)

    def reset(self, size: int, rng: Rng) -> None:
        super().reset(size, rng)
        self._belief = np.tile(self._mix.probabilities, (size, 1))

    def restart_episodes(self, rows: Bools) -> None:
        self._belief[rows] = self._mix.probabilities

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
                channels, takes = self._options[week]
                chosen = channels[(self._belief[rows] @ takes).argmax(axis=1)]
                actions[rows] = pick_from(chosen, Outlook.read(game, observation[rows]), mask[rows])
        return actions

    def _look(self, week: int, rows: Ints, mask: Bools) -> Ints:
        """He watches the channel that matters most among those whose defence is in doubt."""
        coverage = self._belief[rows] @ self._defended[:, week]
        best: Ints = np.where(mask[:, :-1], coverage * (1 - coverage) * self._stakes, -1).argmax(axis=1)
        return best

    def _update(self, week: int, rows: Ints, watched: Bools, defended: Bools) -> None:
        theirs = self._defended[:, week].astype(float)
        misfits = (watched & ~defended) @ theirs.T + defended @ (1 - theirs).T
        kept = self._belief[rows] * (misfits == 0)
        # A defender who decides as she goes may do what no schedule in his sample does.
        nearest = self._mix.probabilities * (misfits == misfits.min(axis=1, keepdims=True))
        kept = np.where(kept.any(axis=1, keepdims=True), kept, nearest)
        self._belief[rows] = kept / kept.sum(axis=1, keepdims=True)
