"""Good replies to a mix of schedules, by local search on the forecast."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from vedette.arrays import Bools, Floats, Ints
from vedette.solvers.campaign.model import Model, Tick, no_limit

_MOST_KEPT = 2**24


class Reply(NamedTuple):
    schedule: Ints
    worth: float
    """What the replying side expects: the loss for him, and minus the loss for her."""


class Facing:
    """One side's problem: to find the schedule that is worth most against the other side's mix."""

    def __init__(self, model: Model, role: str, others: Ints, chances: Floats, tick: Tick = no_limit) -> None:
        self.model, self.role, self.others, self.chances, self.tick = model, role, others, chances, tick
        self.voters, self.budget, self.attacking = model.voters, model.budgets[role], role == "attacker"
        self.sign = 1.0 if self.attacking else -1.0
        self.work = 0.0
        """Roughly, the arithmetic done so far. It limits searches in a way that repeats on any machine."""
        voters = self.voters
        talk = len(voters.rules.contacts.ends) / 3 * model.spreads
        self._cost = 20_000 + model.weeks * (
            len(others) * (voters.count + talk) + len(voters.links[role].ends) / 5 + 3 * voters.count
        )
        self._kept: list[tuple[Floats, Floats]] | None = None
        self.small = len(others) * model.weeks * voters.count <= _MOST_KEPT
        """Whether all of the other side's misses can be kept in memory."""
        if self.small:
            self._kept = list(self.blocks())

    def blocks(self) -> Iterator[tuple[Floats, Floats]]:
        """The other side's misses and their chances, a few schedules at a time."""
        if self._kept is not None:
            yield from self._kept
            return
        for block in self.voters.blocks(len(self.others)):
            other = "defender" if self.attacking else "attacker"
            yield self.voters.misses(other, self.others[block]), np.array(self.chances[block])

    def against(self, misses: Floats) -> "Facing":
        """The same side's problem against one opponent with these misses, by week and voter."""
        single = Facing(self.model, self.role, self.others[:1], np.ones(1), self.tick)
        single._kept = [(misses[None], np.ones(1))]
        return single

    def averaged(self) -> "Facing":
        """Against the mean of the other side's misses. It forgets how their weeks go together."""
        return self.against(
            np.sum([np.tensordot(chances, each, 1) for each, chances in self.blocks()], axis=0)
        )

    def slopes(
        self, own: Floats, blocks: Iterable[tuple[Floats, Floats]] | None = None, level: bool = False
    ) -> tuple[float, Floats]:
        """The worth of these misses, and its slope by each voter's exposure in each week."""
        from vedette.solvers.campaign.kernels import forecast

        voters, slopes, lost = self.voters, np.zeros(own.shape), 0.0
        for others, chances in self.blocks() if blocks is None else blocks:
            self.tick()
            each = forecast(voters.rules, voters.support, own, others, chances, self.attacking, level, slopes)
            lost += float(chances @ each)
        self.work += self._cost
        slopes *= own
        slopes *= -self.sign
        return self.sign * lost, slopes

    def gains(self, picked: Bools, first_week: int = 0) -> tuple[float, Floats]:
        """The worth of some picks, and what each further pick would add, or minus infinity if it cannot."""
        from vedette.solvers.campaign.kernels import by_channel

        budget = self.budget
        worth, slopes = self.slopes(self.voters.misses(self.role, budget.pack(picked)[None])[0])
        fits = ~picked & (picked.sum(axis=1) < budget.weekly)[:, None] & (picked.sum() < budget.total)
        fits[:first_week] = False
        return worth, np.where(fits, by_channel(self.voters.links[self.role], slopes, fits), -np.inf)

    def worth(self, schedule: Ints) -> float:
        return self.slopes(self.voters.misses(self.role, schedule[None])[0])[0]

    def improved(self, start: Ints, most_work: float = np.inf, first_week: int = 0) -> Reply:
        """Fill the schedule greedily, then move one pick at a time while that helps.

        The weeks before `first_week` stay as they are.
        """
        picked, limit = self.budget.unpack(start).copy(), self.work + most_work
        worth, gains = self.gains(picked, first_week)
        while gains.max() > -np.inf:
            # A long schedule is filled several picks at a time, in different weeks.
            left = self.budget.total - int(picked.sum())
            weeks = np.argsort(-gains.max(axis=1), kind="stable")[: 1 + left // 16]
            weeks = weeks[gains[weeks].max(axis=1) > -np.inf]
            picked[weeks, gains[weeks].argmax(axis=1)] = True
            worth, gains = self.gains(picked, first_week)
        fixed, turn, unchanged = int(picked[:first_week].sum()), 0, 0
        movable = int(picked.sum()) - fixed
        while unchanged < movable and self.work < limit:
            pick = np.flatnonzero(picked)[fixed + turn % movable]
            trial, turn, unchanged = picked.copy(), turn + 1, unchanged + 1
            trial.flat[pick] = False
            gains = self.gains(trial, first_week)[1]
            if gains.max() > gains.flat[pick] + 1e-12 * abs(worth):
                trial.flat[gains.argmax()] = True
                if (better := self.worth(self.budget.pack(trial))) > worth:
                    picked, worth, unchanged = trial, better, 0
        return Reply(self.budget.pack(picked), worth)

    def search(self, starts: Iterable[Ints], most_work: float = np.inf) -> list[Reply]:
        """The distinct schedules to which some starts lead, the best first. One start is always tried."""
        found: dict[bytes, Reply] = {}
        limit = self.work + most_work
        for start in starts:
            reply = self.improved(start, limit - self.work)
            found[reply.schedule.tobytes()] = reply
            if self.work >= limit:
                break
        return sorted(found.values(), key=lambda reply: -reply.worth)

    def fresh_starts(self, count: int) -> Iterator[Ints]:
        """The empty schedule, the best single channels at each pace, and then seeded random schedules."""
        from vedette.solvers.campaign.kernels import best_picks

        budget, rng = self.budget, np.random.default_rng(0)
        yield budget.idle()
        alone = np.maximum(0, self.gains(budget.unpack(budget.idle()))[1])
        weeks = np.arange(budget.weeks).repeat(budget.channels)
        rooms = [budget.paced(pace) for pace in ("late", "early", "evenly")][: 3 if budget.binds else 1]
        for number in range(count - 1):
            noise = np.exp(rng.normal(0, 0.5, alone.shape)) if number >= len(rooms) else 1.0
            room = rooms[number] if number < len(rooms) else np.full(budget.weeks, budget.weekly)
            picked = best_picks((alone * noise).ravel(), weeks, room.copy(), budget.total)[0]
            yield budget.pack(picked.reshape(alone.shape))
