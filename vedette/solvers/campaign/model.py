"""The expected loss of schedules, without simulation."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, TypeAlias
from weakref import WeakKeyDictionary

import numpy as np
from scipy.sparse.csgraph import connected_components

from vedette.arrays import Floats, Ints
from vedette.games.campaign import CampaignRules
from vedette.games.campaign.rules import Dynamics, Links

Tick: TypeAlias = Callable[[], None]
"""Called in every loop. It raises if the time is up."""

MOST_JOINT = 8
"""The most voters in one connected group of contacts for whom values are exact."""
_BLOCK = 2**21
_MOST_JOINT_WORK = 3e7
_NO_SLOPES = np.empty((0, 0))


def no_limit() -> None:
    """A tick for work that has no time limit."""


class Voters:
    """Some of a game's voters, who have no contact with the rest."""

    def __init__(self, game: CampaignRules, kept: Ints) -> None:
        self.count, self.weeks, self.support = len(kept), game.weeks, game.support[kept]
        reaches = {"defender": game.shield, "attacker": game.sway}
        self.links = {role: Links.of(reach.chances[:, kept]) for role, reach in reaches.items()}
        self.strengths = {role: Links.of(reach.strengths[:, kept]) for role, reach in reaches.items()}
        contacts = Links.of(game.contacts[kept][:, kept])
        self.rules = Dynamics(self.links["defender"], self.links["attacker"], contacts, *game.dynamics[3:])

    def misses(self, role: str, schedules: Ints) -> Floats:
        from vedette.solvers.campaign.kernels import misses

        return misses(self.links[role], np.array(schedules, np.int64), self.count)

    def misses_by_chance(self, role: str, coverage: Floats) -> Floats:
        """The misses of a side that picks channels (columns) independently, with these weekly chances."""
        links, missed = self.links[role], np.ones((self.weeks, self.count))
        for week, shares in enumerate(coverage):
            np.multiply.at(missed[week], links.ends, 1 - links.chances * shares.repeat(np.diff(links.starts)))
        return missed

    def blocks(self, count: int) -> Iterator[slice]:
        """Runs of schedules whose misses fit in little memory."""
        size = max(1, _BLOCK // max(1, self.weeks * self.count))
        return (slice(first, first + size) for first in range(0, count, size))


class Model:
    """A forecast that takes voters to be independent, and exact values where there are any.

    The forecast is exact without spread. With it, it is the mean-field approximation, which guides the
    search and is never reported.
    """

    def __init__(self, game: CampaignRules) -> None:
        self.budgets, self.spreads, self.weeks = game.budgets, game.spreads, game.weeks
        count = len(game.voters)
        groups: Any = connected_components(game.contacts)[1] if game.spreads else np.arange(count)
        matters = (np.bincount(groups, game.support) > 0) & (np.bincount(groups, game.sway.degrees) > 0)
        matters &= game.budgets["attacker"].total > 0
        self.voters = Voters(game, np.flatnonzero(matters[groups]))
        sizes = np.bincount(groups) * matters
        joint_work = game.weeks * float((5.0 ** np.minimum(sizes[sizes > 1], 20) + 100).sum())
        self.exact = bool(sizes.max() <= MOST_JOINT and joint_work <= _MOST_JOINT_WORK)
        self.work = game.weeks * (self.voters.count + 10) + (joint_work if self.exact else 0)
        """Roughly, the arithmetic for one pair of schedules."""
        self._alone, self._groups = self.voters, []
        if self.exact and game.spreads:
            self._alone = Voters(game, np.flatnonzero(sizes[groups] == 1))
            self._groups = [
                Voters(game, np.flatnonzero(groups == each)) for each in np.flatnonzero(sizes > 1)
            ]

    def forecasts(self, defences: Ints, attacks: Ints, tick: Tick = no_limit) -> Floats:
        """The forecast loss for each of her schedules (rows) and each of his."""
        return _forecasts(self.voters, defences, attacks, tick)

    def losses(self, defences: Ints, attacks: Ints, tick: Tick = no_limit) -> Floats:
        """The same table, exactly. Only for a model that is `exact`."""
        from vedette.solvers.campaign.kernels import joint_losses

        assert self.exact
        table = _forecasts(self._alone, defences, attacks, tick)
        for group in self._groups:
            size = max(1, int((2e7 / (self.weeks * 5**group.count)) ** 0.5))
            height = max(size, size * size // len(attacks))
            width = max(size, size * size // len(defences))
            for top, left in np.ndindex(-(-len(defences) // height), -(-len(attacks) // width)):
                tick()
                rows, columns = (
                    slice(top * height, (top + 1) * height),
                    slice(left * width, (left + 1) * width),
                )
                sides = group.misses("defender", defences[rows]), group.misses("attacker", attacks[columns])
                table[rows, columns] += joint_losses(group.rules, group.support, *sides)
        return table

    @cached_property
    def listed(self) -> dict[str, Ints]:
        """Every full schedule of each side that has so few that all can be tried."""
        most = min(20_000, (5e7 if self.spreads else 2e6) / self.work) if self.exact else 48
        return {role: budget.every() for role, budget in self.budgets.items() if budget.count <= max(1, most)}


def _forecasts(voters: Voters, defences: Ints, attacks: Ints, tick: Tick) -> Floats:
    from vedette.solvers.campaign.kernels import forecast

    attacking = len(attacks) < len(defences)
    few, many = (attacks, defences) if attacking else (defences, attacks)
    role, other = ("attacker", "defender") if attacking else ("defender", "attacker")
    table = np.zeros((len(few), len(many)))
    for block in voters.blocks(len(many)):
        others = voters.misses(other, many[block])
        for row, schedule in enumerate(few):
            tick()
            own, unused = voters.misses(role, schedule[None])[0], np.empty(0)
            table[row, block] = forecast(
                voters.rules, voters.support, own, others, unused, attacking, False, _NO_SLOPES
            )
    return table.T if attacking else table


_models: WeakKeyDictionary[CampaignRules, Model] = WeakKeyDictionary()


def model_of(game: CampaignRules) -> Model:
    if game not in _models:
        _models[game] = Model(game)
    return _models[game]
