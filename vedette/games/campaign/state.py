"""A batch of campaigns."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from vedette.arrays import Bools, Floats, Ints, Observations, Rng
from vedette.games.base import ROLES, Scene, State, Step
from vedette.games.campaign.rules import BELIEVING, CampaignRules

_POLL_BLOCK = 2**20


class Outlook(NamedTuple):
    """What either side observes, by name. Each part has a row for each campaign, and all are shares."""

    picked: Observations
    """A 1 for each channel that this side has picked this week."""
    used: Observations
    """The share of all weeks in which it picked each channel before this one."""
    steps_gone: Observations
    weeks_gone: Observations
    budget_left: Observations
    audience_polls: Observations
    """Of those in the last poll whom each channel reaches, the share who believe."""
    polls: Observations
    """The share who believed in the last poll, and in the one before."""

    @classmethod
    def read(cls, game: CampaignRules, observation: Observations) -> "Outlook":
        count, polled = len(game.channels), bool(game.polls)
        ends = np.cumsum([count, count, 1, 1, 1, count * polled, 2 * polled])
        return cls(*np.split(observation, ends, axis=1)[:-1])

    def week(self, game: CampaignRules) -> Ints:
        """The week in play, or the last one where all are over."""
        week: Ints = np.minimum(np.rint(self.weeks_gone[:, 0] * game.weeks).astype(np.int64), game.weeks - 1)
        return week

    @property
    def picks(self) -> Ints:
        """How many channels this side has picked this week."""
        picks: Ints = np.count_nonzero(self.picked, axis=1)
        return picks


class CampaignState(State):
    """Each side picks one channel a step, or passes. After the week's last step the voters move on.

    The sides pick at once. With leakage she picks first, then he looks, and then he picks.
    """

    def __init__(self, game: CampaignRules, size: int, rng: Rng) -> None:
        self.game, self.size, self._rng = game, size, rng
        count, (hers, his) = len(game.channels), (game.budgets[role] for role in ROLES)
        self.week, self.tick = np.zeros(size, np.int64), np.zeros(size, np.int64)
        """The weeks that are over, and the steps of this one."""
        self.minds = np.zeros((size, len(game.voters)), np.int8)
        self.defended, self.attacked = hers.idle(size), his.idle(size)
        """Each side's schedule so far."""
        self.lost = np.zeros(size)
        """The voters lost, once a campaign is over."""
        self.poll = np.zeros((size, (count + 2) * bool(game.polls)), np.float32)
        self.watched = np.zeros((size, count * (game.leakage is not None)), bool)
        self._rows = np.arange(size)
        his_start = 0 if game.leakage is None else hers.width
        self._starts = {"defender": 0, "attacker": his_start}
        self._picking = {"defender": 0, "attacker": his_start + game.looks}
        self._ends = {role: self._picking[role] + game.budgets[role].width for role in self._picking}

    def schedules(self, seat: str) -> Ints:
        return self.defended if seat == "defender" else self.attacked

    @property
    def over(self) -> Bools:
        over: Bools = self.week == self.game.weeks
        return over

    @property
    def this_week(self) -> Ints:
        """The week in play, or the last one where all are over."""
        return np.minimum(self.week, self.game.weeks - 1)

    def moving(self, seat: str) -> Bools:
        return ~self.over & (self.tick >= self._starts[seat]) & (self.tick < self._ends[seat])

    def movers(self) -> Sequence[str]:
        return [role for role in ROLES if np.count_nonzero(self.moving(role))] or ROLES

    def looking(self) -> Bools:
        """The campaigns in which his next action names a channel to watch."""
        return self.moving("attacker") & (self.tick < self._picking["attacker"])

    def _steps_gone(self, seat: str) -> tuple[Ints, int]:
        steps = self._ends[seat] - self._starts[seat]
        return np.minimum(np.maximum(self.tick - self._starts[seat], 0), steps), steps

    def decisions(self, seat: str) -> int:
        """Campaigns that began at different times disagree, so the count is the furthest one's."""
        gone, steps = self._steps_gone(seat)
        return int((self.week * steps + gone).max())

    def _slot(self, seat: str) -> Ints:
        last = self.game.budgets[seat].width - 1
        return np.minimum(np.maximum(self.tick - self._picking[seat], 0), last)

    def follow(self, seat: str, schedules: Ints) -> Ints:
        """The next action in each campaign, for a side that keeps to these schedules."""
        actions: Ints = schedules[self._rows, self.this_week, self._slot(seat)]
        return actions

    def _picked(self, seat: str) -> Bools:
        """This week's picks, with a last column that stands for passing."""
        picked = np.zeros((self.size, len(self.game.channels) + 1), bool)
        picked[self._rows[:, None], self.schedules(seat)[self._rows, self.this_week]] = True
        return picked

    def _left(self, seat: str) -> Ints:
        budget = self.game.budgets[seat]
        left: Ints = budget.total - (self.schedules(seat) < budget.channels).sum(axis=(1, 2))
        return left

    def sightings(self) -> tuple[Bools, Bools, Bools]:
        """What he watches this week, which of that he saw defended, and whether he has had his look."""
        looked = self.tick >= self._picking["attacker"]
        return self.watched, self.watched & self._picked("defender")[:, :-1] & looked[:, None], looked

    def observe(self, seat: str) -> Observations:
        game, count = self.game, len(self.game.channels)
        cells = self.schedules(seat) + self._rows[:, None, None] * (count + 1)
        uses = np.bincount(cells.ravel(), minlength=self.size * (count + 1)).reshape(self.size, -1)
        picked, (gone, steps) = self._picked(seat)[:, :-1] & ~self.over[:, None], self._steps_gone(seat)
        left = self._left(seat) / max(1, game.budgets[seat].total)
        parts = [picked, (uses[:, :-1] - picked) / game.weeks, gone / steps, self.week / game.weeks, left]
        leaked = self.sightings() if seat == "attacker" and game.leakage is not None else ()
        return np.column_stack([*parts, self.poll, *leaked]).astype(np.float32)

    def legal(self, seat: str) -> Bools:
        game = self.game
        legal = ~self._picked(seat) & (self.moving(seat) & (self._left(seat) > 0))[:, None]
        legal[:, -1] = True
        if seat == "attacker" and game.leakage is not None and game.looks:
            rows, watchable = np.flatnonzero(self.looking())[:, None], game.leakage.watchable
            legal[rows] = False
            legal[rows, watchable] = ~self.watched[rows, watchable]
        return legal

    def step(self, actions: Mapping[str, Ints]) -> Step:
        for seat, chosen in actions.items():
            rows = np.flatnonzero(self.moving(seat) & (self.tick >= self._picking[seat]))
            self.schedules(seat)[rows, self.week[rows], self._slot(seat)[rows]] = chosen[rows]
        if self.game.looks and "attacker" in actions:
            rows = np.flatnonzero(self.looking())
            self.watched[rows, actions["attacker"][rows]] = True
        self.tick = self.tick + ~self.over
        if self.game.leakage is not None and len(
            rows := np.flatnonzero(self.tick == self._picking["attacker"])
        ):
            shown, granted = self.game.leakage.draw(len(rows), self._rng)
            self.watched[rows] = shown | (self.watched[rows] & granted[:, None])
        ending = np.flatnonzero(self.tick == max(self._ends.values()))
        if not len(ending):
            return Step({}, self.over)
        lost = self._end_week(ending)
        return Step({"defender": 0 - lost, "attacker": lost}, self.over)

    def _end_week(self, rows: Ints) -> Floats:
        from vedette.games.campaign.kernels import losses, play_week

        game, weeks = self.game, self.week[rows]
        picks = self.defended[rows, weeks], self.attacked[rows, weeks]
        play_week(game.dynamics, self.minds, rows, *picks, self._rng.integers(2**63, size=len(rows)))
        if game.polls:
            block = max(1, _POLL_BLOCK // max(len(game.voters), game.polls))
            for first in range(0, len(rows), block):
                self._take_poll(rows[first : first + block])
        self.week[rows], self.tick[rows], self.watched[rows] = weeks + 1, 0, False
        paid = np.zeros(self.size)
        if len(done := rows[weeks + 1 == game.weeks]):
            paid[done] = self.lost[done] = losses(self.minds[done], game.support)
        return paid

    def _take_poll(self, rows: Ints) -> None:
        game, voters = self.game, len(self.game.voters)
        called = self._rng.integers(voters, size=(len(rows), game.polls))
        cells = (called + voters * np.arange(len(rows))[:, None]).ravel()
        asked = np.bincount(cells, minlength=len(rows) * voters).reshape(-1, voters).astype(float)
        believing = asked * (self.minds[rows] == BELIEVING)
        shares = game.audiences.back(believing) / np.maximum(1, game.audiences.back(asked))
        self.poll[rows] = np.column_stack([shares, believing.sum(axis=1) / game.polls, self.poll[rows, -2]])

    def days(self, seat: str) -> Ints:
        return self.defended

    def counts(self) -> Mapping[str, float]:
        return {"campaigns": self.size, "overturned": int(self.game.overturned(self.lost).sum())}

    def scene(self, row: int) -> Scene:
        """The last week that is over."""
        game, week = self.game, int(self.week[row])
        defended, attacked = (
            game.budgets[role].unpack(self.schedules(role)[row, week - 1]) & (week > 0) for role in ROLES
        )
        believers = int(np.count_nonzero(self.minds[row] == BELIEVING))
        caption = f"After week {week} of {game.weeks}: {believers:,} of {len(game.voters):,} voters believe"
        marks = ["defended" if each else "" for each in defended]
        places = np.flatnonzero(attacked).tolist()
        return Scene(game.channels, marks, places, legend=["defended"], caption=caption)
