"""Attackers who fix a schedule before the first week."""

from typing import cast

import numpy as np

from vedette.arrays import Array, Bools, Floats, Ints, Observations, Rng
from vedette.games.base import Strategy, Utilities
from vedette.games.campaign import CampaignGame, CampaignState
from vedette.games.campaign.budget import Pace
from vedette.games.campaign.state import Outlook
from vedette.games.mixture import Mixture
from vedette.policies.attacker import Attacker
from vedette.policies.learners.frequencies import Watcher
from vedette.policies.reacting import as_defender
from vedette.policies.rollout import Rollout
from vedette.schema import Probability
from vedette.solvers.campaign import CampaignStrategy
from vedette.solvers.campaign.model import model_of
from vedette.solvers.campaign.replies import Facing
from vedette.solvers.campaign.strategy import paced_schedule

_WATCHED_CAMPAIGNS, _REHEARSALS = 64, 4
_THINKING_WORK = 2e6


def pick_from(rows: Ints, outlook: Outlook, mask: Bools) -> Ints:
    """The next channel of each campaign's row for this week. At a look, that is any legal action."""
    wanted = rows[np.arange(len(rows)), np.minimum(outlook.picks, rows.shape[1] - 1)]
    actions: Ints = np.where(mask[np.arange(len(rows)), wanted], wanted, mask.argmax(axis=1))
    return actions


class Scheduled(Attacker):
    """Keeps to one schedule. Against a mix of schedules, its value is exact wherever the game has one."""

    def __init__(self, game: CampaignGame, schedule: Ints, against: Strategy | None = None) -> None:
        self.game, self.schedule, model = game, schedule, model_of(game)
        if isinstance(against, CampaignStrategy) and model.exact:
            lost = float(against.support.mean(model.losses(against.support.days, schedule[None])[:, 0]))
            self.exact = Utilities(0 - lost, lost)

    def act(self, observation: Observations, mask: Bools, step: int) -> Ints:
        outlook = Outlook.read(self.game, observation)
        return pick_from(self.schedule[outlook.week(self.game)], outlook, mask)


def paced(strategy: Strategy, pace: Pace) -> Scheduled:
    game = cast(CampaignGame, strategy.game)
    return Scheduled(game, paced_schedule(game, "attacker", pace), strategy)


def schedules_of(strategy: Strategy) -> CampaignStrategy:
    """Her mix of schedules. For one who decides as she goes, it is a sample of what she does.

    What she does depends on him. So he rehearses a few times, each time with his reply to the last sample,
    and keeps the sample whose reply took the most from her.
    """
    if isinstance(strategy, CampaignStrategy):
        return strategy
    game, defender = cast(CampaignGame, strategy.game), as_defender(strategy)[0]

    def rehearsal(schedule: Ints) -> tuple[float, CampaignStrategy]:
        rollout = Rollout(game, {"defender": defender, "attacker": Scheduled(game, schedule)})
        rollout.reset(_WATCHED_CAMPAIGNS, np.random.default_rng(0))
        rollout.begin()
        rollout.advance({})
        state = cast(CampaignState, rollout.state)
        return float(state.lost.mean()), CampaignStrategy(game, Mixture(state.defended))

    sample, tried = rehearsal(paced_schedule(game, "attacker", "evenly"))[1], []
    for _ in range(_REHEARSALS):
        lost, following = rehearsal(sample.threat.schedule)
        tried.append((lost, sample))
        if np.array_equal(following.support.days, sample.support.days):
            break
        sample = following
    return max(tried, key=lambda pair: pair[0])[1]


def best_schedule(strategy: Strategy) -> Scheduled:
    """His best schedule against her mix. It makes no use of a leak."""
    return Scheduled(cast(CampaignGame, strategy.game), schedules_of(strategy).threat.schedule, strategy)


class Frequencies(Watcher):
    """Plans against how often each channel was defended in each week of the campaigns that he saw.

    He plans after campaigns 1, 2, 4, 8 and so on, and in a small game after every one.
    """

    def __init__(
        self, game: CampaignGame, *, surveillance: Probability = 1.0, forgetting: Probability = 0.0
    ) -> None:
        super().__init__(game, surveillance=surveillance, forgetting=forgetting)
        self._game, self._hers = game, game.budgets["defender"]
        self._pause = 1 + game.weeks * game.budgets["attacker"].total * len(game.voters) // 500

    def prior(self) -> Floats:
        return np.zeros((self._game.weeks, self._hers.channels))

    def count(self, days: Array) -> Array:
        return self._hers.unpack(days)

    def reset(self, size: int, rng: Rng) -> None:
        super().reset(size, rng)
        self._seen = 0
        self._plans = np.repeat(self._reply(self.prior())[None], size, axis=0)

    def learn(self, rewards: Floats, days: Array) -> None:
        super().learn(rewards, days)
        self._seen += 1
        if self._seen % self._pause == 0 or self._seen.bit_count() == 1:
            records, which = np.unique(self.frequencies, axis=0, return_inverse=True)
            self._plans = np.array([self._reply(record) for record in records])[which.ravel()]

    def _reply(self, coverage: Floats) -> Ints:
        model = model_of(self._game)
        facing = Facing(model, "attacker", self._hers.idle(1), np.ones(1))
        facing = facing.against(model.voters.misses_by_chance("defender", coverage))
        return facing.improved(facing.budget.idle(), _THINKING_WORK).schedule

    def act(self, observation: Observations, mask: Bools, step: int) -> Ints:
        outlook = Outlook.read(self._game, observation)
        return pick_from(self._plans[np.arange(len(mask)), outlook.week(self._game)], outlook, mask)
