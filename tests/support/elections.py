"""Small elections, and their values by enumeration. It shares no code with the game or its solvers."""

from itertools import combinations

import numpy as np
from hypothesis import strategies as st
from scipy.optimize import linprog

from tests.support.small import subsets
from vedette.games.precincts import PrecinctsGame


def elections(most=7, outcomes=2, leaky=False):
    return st.builds(election, st.integers(0, 2**32), st.just(most), st.just(outcomes), st.just(leaky))


def election(seed, most=7, outcomes=2, leaky=False):
    """Mostly close races, with small counts so that ties and zeros are common."""
    rng = np.random.default_rng(seed)
    count, field = int(rng.integers(1, most + 1, 3).max()), int(rng.integers(2, 5))
    highest = rng.choice([3, 6, 40])
    votes = rng.integers(highest, size=(rng.integers(1, outcomes + 1), count, field))
    for table in votes:
        if rng.random() < 0.6:
            # The leader is ahead nearly everywhere, and one stronghold keeps his rivals close.
            table[:, 0] += highest // 2
            table[-1, 1:] += (
                table[:, 0].sum() - table[:, 1:].sum(axis=0) - rng.integers(2 * highest, size=field - 1)
            ).clip(0)
        totals = table.sum(axis=0)
        table[rng.integers(count), totals.argmax()] += (totals == totals.max()).sum() > 1
    weights = rng.integers(0, 4, len(votes)) + np.eye(1, len(votes)).ravel()
    names = [f"p{index}" for index in range(count)]
    leakages = [
        {"model": "adversarial", "probability": 0.5},
        {"model": "adversarial", "probability": 1.0, "targets": names[:2]},
        {"model": "probabilistic", "probability": 0.8},
        {"model": "watched", "targets": names[:2]},
        {"model": "watched", "count": 2},
    ]
    return PrecinctsGame(
        votes,
        int(rng.choice([0, 1, 1, 2, 2, 2, 3, 3, 9])),
        int(rng.choice([0, 1, 2, 2, 2, 3, 3, 4, 9])),
        probabilities=weights / weights.sum(),
        leakage=leakages[rng.integers(len(leakages))] if leaky else None,
    )


def overturns(votes, guarded, attacked):
    left = [
        sum(row[c] for p, row in enumerate(votes) if p in guarded or p not in attacked)
        for c in range(len(votes[0]))
    ]
    winner = int(np.argmax(np.sum(votes, axis=0)))
    return any(total >= left[winner] for rival, total in enumerate(left) if rival != winner)


def tables(game, days):
    attacks = subsets(range(len(game.names)), game.attacks)
    return [
        np.array([[overturns(votes, day, attack) for day in days] for attack in attacks], float)
        for votes in game.votes.tolist()
    ]


def _cases(game):
    """Each case's chance, and the looks open to him in it."""
    if game.leakage is None:
        return [(1.0, [()])]
    chosen = list(combinations(game.leakage.watchable.tolist(), game.leakage.picks))
    return [(case.chance, chosen if case.look is None else [case.look]) for case in game.leakage.cases]


def _sights(days, look):
    seen = [tuple(p in day for p in look) for day in days]
    return [np.array([sight == other for other in seen]) for sight in set(seen)]


def distribution(strategy):
    """Every set of guards that a described strategy can draw, and its chance."""
    plan, index = strategy.describe(), list(strategy.game.names).index
    days, chances = [], []
    for row in plan["support"]:
        options = [row["cover"]]
        for name, count in row.get("draw", {}).items():
            options = [
                [*day, *more] for day in options for more in combinations(plan["classes"][name], count)
            ]
        days += [set(map(index, day)) for day in options]
        chances += [row["probability"] / len(options)] * len(options)
    return days, np.array(chances)


def worth(strategy):
    game, (days, chances) = strategy.game, distribution(strategy)
    return -sum(
        prior
        * chance
        * max(sum((table @ (chances * sight)).max() for sight in _sights(days, look)) for look in looks)
        for prior, table in zip(game.probabilities, tables(game, days), strict=True)
        for chance, looks in _cases(game)
    )


def optimum(game):
    days = subsets(range(len(game.names)), game.resources)
    costs, rows = [0.0] * len(days), []

    def variable(cost):
        costs.append(cost)
        return len(costs) - 1

    for prior, table in zip(game.probabilities, tables(game, days), strict=True):
        for chance, looks in _cases(game):
            best = variable(prior * chance)
            for look in looks:
                parts = {best: -1}
                for sight in _sights(days, look):
                    parts[part := variable(0.0)] = 1
                    rows += [{**dict(enumerate(row)), part: -1} for row in np.unique(table * sight, axis=0)]
                rows.append(parts)
    matrix = np.zeros((len(rows), len(costs)))
    for line, row in zip(matrix, rows, strict=True):
        line[list(row)] = list(row.values())
    result = linprog(costs, matrix, np.zeros(len(rows)), [np.arange(len(costs)) < len(days)], [1])
    assert result.status == 0
    return -result.fun
