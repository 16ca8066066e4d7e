"""`targets` with leakage, written out in full from the rules. It shares no code with the solvers."""

from collections import defaultdict
from itertools import combinations, product

import numpy as np
from hypothesis import strategies as st
from scipy.optimize import linprog

from tests.support.small import payoffs, subsets
from vedette.games.targets import TargetsGame


@st.composite
def leakages(draw, count, most=None):
    """A `[game.leakage]` table in which up to `most` of `count` targets can leak."""
    chosen = draw(st.lists(st.integers(0, count - 1), min_size=1, max_size=most or count, unique=True))
    names, chance = [f"t{i}" for i in chosen], draw(st.sampled_from([1.0, 0.6, 0.0]))
    weights = [draw(st.integers(0, 3)) for _ in names]
    shares = {name: chance * w / max(1, sum(weights)) for name, w in zip(names, weights, strict=True)}
    tables = [
        {"model": "probabilistic", "probabilities": shares},
        {"model": "probabilistic", "probability": chance, "targets": names},
        {"model": "adversarial", "probability": chance, "targets": names},
        {"model": "watched", "targets": names},
        {"model": "watched", "targets": names, "count": draw(st.sampled_from([2, 1, 3, 0]))},
    ]
    return draw(st.sampled_from(tables))


@st.composite
def games(draw, most=5, zero_sum=None, leaky=None, listed=None):
    """A game, its leakage table (None if `leaky` is 0), and every legal day."""
    table = draw(payoffs(most, least=draw(st.sampled_from([3, 3, 3, 1])), zero_sum=zero_sum, signed=False))
    count = len(table)
    leakage = None if leaky == 0 else draw(leakages(count, leaky))
    keys = {"attacker_may_abstain": draw(st.booleans()), "leakage": leakage}
    if draw(st.integers(0, 3)) == 3 if listed is None else listed:
        days = draw(st.lists(st.sampled_from(subsets(range(count), count)), min_size=1, max_size=6))
        return TargetsGame(table, deployments=[[f"t{i}" for i in day] for day in days], **keys), leakage, days
    resources = draw(st.sampled_from([2, 1, 2, 1, 3, 0, 9]))
    return TargetsGame(table, resources, **keys), leakage, subsets(range(count), resources)


def cases(leakage, count):
    """Pairs of a chance and the looks that he may then choose from."""
    if leakage is None:
        return [(1.0, [()])]
    listed = sorted(int(name[1:]) for name in leakage.get("targets", [f"t{i}" for i in range(count)]))
    if leakage["model"] == "watched":
        found = [(1.0, list(combinations(listed, min(leakage.get("count", count), len(listed)))))]
    elif leakage["model"] == "adversarial":
        found = [(leakage["probability"], [(i,) for i in listed])]
    elif "probability" in leakage:
        found = [(leakage["probability"] / len(listed), [(i,)]) for i in listed]
    else:
        found = [(chance, [(int(name[1:]),)]) for name, chance in leakage["probabilities"].items()]
    found.append((1 - sum(chance for chance, _ in found), [()]))
    return [case for case in found if case[0] > 1e-12]


def outcomes(game, day):
    """A row of both sides' payoffs for each of his options."""
    covered, uncovered, penalty, reward = game.payoffs.columns()
    rows = [(covered[i], penalty[i]) if i in day else (uncovered[i], reward[i]) for i in range(len(covered))]
    return np.array(rows + [(0, 0)] * game.attacker_may_abstain, float)


def sight(day, look):
    return tuple(target in day for target in look)


def as_sets(mixture):
    days = (tuple(np.flatnonzero(day).tolist()) for day in mixture.days)
    return dict(zip(days, mixture.probabilities, strict=True))


def against_best(game, leakage, distribution, ties="best"):
    """Both sides' utilities, for a dictionary from days to probabilities."""

    def best(rows):
        top = max(his for _, his in rows)
        return (max if ties == "best" else min)(
            (row for row in rows if row[1] > top - 1e-8), key=lambda r: r[0]
        )

    def worth(look):
        sums = defaultdict(float)
        for day, chance in distribution.items():
            sums[sight(day, look)] += chance * outcomes(game, day)
        return sum(best(rows) for rows in sums.values())

    return sum(chance * best(list(map(worth, looks))) for chance, looks in cases(leakage, len(game.names)))


def normal_form(game, leakage, days):
    """Both payoff matrices, with a column for each complete plan of his."""
    tables = np.array([outcomes(game, day) for day in days])
    parts = []
    for chance, looks in cases(leakage, len(game.names)):
        parts.append([])
        for look in looks:
            sights = sorted({sight(day, look) for day in days})
            for plan in product(range(tables.shape[1]), repeat=len(sights)):
                struck = [plan[sights.index(sight(day, look))] for day in days]
                parts[-1].append(chance * tables[np.arange(len(days)), struck])
    columns = np.unique([sum(plans) for plans in product(*parts)], axis=0)
    return columns[..., 0].T, columns[..., 1].T


def zero_sum_value(game, leakage, days):
    """One LP over every day, with a variable for each case and for each sight of each look."""
    tables = np.array([outcomes(game, day)[:, 0] for day in days])
    rows, objective = [], dict.fromkeys(range(len(days)), 0.0)
    for number, (chance, looks) in enumerate(cases(leakage, len(game.names))):
        objective["case", number] = -chance
        for look in looks:
            sights = {sight(day, look) for day in days}
            objective |= {(number, look, seen): 0.0 for seen in sights}
            rows.append({("case", number): 1} | {(number, look, seen): -1 for seen in sights})
            for seen, column in product(sights, tables.T):
                shown = {at: -column[at] for at, day in enumerate(days) if sight(day, look) == seen}
                rows.append({(number, look, seen): 1} | shown)
    others = len(objective) - len(days)
    result = linprog(
        list(objective.values()),
        [[row.get(key, 0) for key in objective] for row in rows],
        np.zeros(len(rows)),
        [[1] * len(days) + [0] * others],
        [1],
        [(0, None)] * len(days) + [(None, None)] * others,
    )
    assert result.status == 0
    return -result.fun
