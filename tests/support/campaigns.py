"""Small campaigns, worked out by listing every state of the voters and every schedule."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import combinations, product
from math import prod

import numpy as np
from hypothesis import strategies as st
from scipy.optimize import linprog

from vedette.games.campaign import CampaignGame


@dataclass
class Small:
    sway: np.ndarray
    shield: np.ndarray
    support: np.ndarray
    weeks: int
    weekly: tuple
    totals: tuple
    recovery: float
    fading: float
    spread: float
    contacts: list

    def game(self, **more):
        return CampaignGame(
            self.sway,
            self.shield,
            *self.weekly,
            self.weeks,
            support=self.support,
            recovery=self.recovery,
            fading=self.fading,
            total_resources=self.totals[0],
            total_attacks=self.totals[1],
            voters=[f"v{at}" for at in range(len(self.support))],
            contacts=[(f"v{a}", f"v{b}") for a, b in self.contacts],
            spread=self.spread,
            **more,
        )

    def schedules(self, side):
        """All that fit the budget, whether or not they spend it."""
        channels = range(len(self.sway))
        rows = [row for size in range(self.weekly[side] + 1) for row in combinations(channels, size)]
        return [each for each in product(rows, repeat=self.weeks) if sum(map(len, each)) <= self.totals[side]]

    def _lapses(self, minds):
        rates = {"open": 0, "believing": self.recovery, "immune": self.fading}
        return [[("open", rates[mind]), (mind, 1 - rates[mind])] for mind in minds]

    def _messages(self, minds, defended, attacked):
        for voter, mind in enumerate(minds):
            if mind != "open":
                yield [(mind, 1)]
                continue
            exposed = prod(1 - self.shield[channel, voter] for channel in defended)
            tellers = sum(voter in pair and minds[sum(pair) - voter] == "believing" for pair in self.contacts)
            spared = (
                prod(1 - self.sway[channel, voter] for channel in attacked) * (1 - self.spread) ** tellers
            )
            yield [("immune", 1 - exposed), ("believing", exposed * (1 - spared)), ("open", exposed * spared)]

    def loss(self, defence, attack):
        states = {("open",) * len(self.support): 1.0}
        for defended, attacked in zip(defence, attack, strict=True):
            states = _moved(states, self._lapses)
            states = _moved(states, self._messages, defended, attacked)
        return sum(
            p * (self.support @ [mind == "believing" for mind in minds]) for minds, p in states.items()
        )

    def value(self):
        table = -np.array([[self.loss(hers, his) for his in self.schedules(1)] for hers in self.schedules(0)])
        rows, columns = table.shape
        above = np.column_stack([-table.T, np.ones(columns)])
        bounds = [(0, None)] * rows + [(None, None)]
        return -linprog([0] * rows + [-1], above, np.zeros(columns), [[1] * rows + [0]], [1], bounds).fun

    def earns(self, strategy):
        mix = [(row["probability"], _indices(strategy.game, row)) for row in strategy.describe()["support"]]
        return -max(sum(p * self.loss(hers, his) for p, hers in mix) for his in self.schedules(1))


def _indices(game, row):
    return [game.channels.select(week) for week in row["weeks"]]


def _moved(states, outcomes, *picks):
    after = defaultdict(float)
    for minds, chance in states.items():
        for fates in product(*([fate for fate in each if fate[1]] for each in outcomes(minds, *picks))):
            after[tuple(mind for mind, _ in fates)] += chance * prod(p for _, p in fates)
    return after


def draw_small(seed, spread=None):
    """Chances come from a few values, so ties, zeros and certainties are common."""
    rng = np.random.default_rng(seed)
    channels, weeks = ((2, 3), (3, 2), (3, 1), (2, 2))[rng.integers(4)]
    voters, levels = int(rng.integers(1, 4)), [0, 0.25, 0.5, 0.5, 0.9, 1]
    weekly = tuple(rng.choice([0, 1, 1, 1, 1, 1, 2 if weeks < 3 else 1], 2).tolist())
    return Small(
        *rng.choice(levels, (2, channels, voters)),
        support=rng.choice([0, 0.5, 1, 1, 1], voters),
        weeks=weeks,
        weekly=weekly,
        totals=tuple(rng.integers(1, 3, 2).tolist()),
        recovery=float(rng.choice(levels)),
        fading=float(rng.choice(levels)),
        spread=float(rng.choice([0, 0.4, 1]) if spread is None else spread),
        contacts=[pair for pair in combinations(range(voters), 2) if rng.random() < 0.7],
    )


def small_games(spread=None):
    return st.integers(0, 2**32).map(lambda seed: draw_small(seed, spread))
