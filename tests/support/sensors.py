"""Small `sensors` games, solved by enumeration from a copy of the rules that shares no code with them."""

import itertools

import networkx as nx
import numpy as np
from scipy.optimize import linprog

from tests.support import small
from vedette.games.payoffs import Payoffs
from vedette.games.sensors import SensorsGame


def random_game(seed, most=5, **keys):
    """Every key is drawn, extremes included. Payoffs are small integers, so ties and zeros are common."""
    rng = np.random.default_rng(seed)
    count = int(rng.integers(2, most + 1))
    won, lost, fine, prize = rng.integers(0, 6, (4, count)) * [[1], [-1], [-1], [1]]
    if rng.random() < 0.2:
        (lost, won), (fine, prize) = np.sort(rng.integers(-4, 5, (2, 2, count)), axis=1)
    drawn = {
        "response_distance": int(rng.choice([0, 1, 1, 2])),
        "signaling": bool(rng.random() < 0.8),
        "cameras": [f"t{at}" for at in np.flatnonzero(rng.random(count) < rng.choice([0, 0.4, 0.8]))],
        "covert": bool(rng.random() < 0.35),
        "miss_chance": float(rng.choice([0, 0, 0.2, 0.3, 0.5, 1])),
        "unprompted_alerts": bool(rng.random() < 0.35),
        "misread_chance": float(rng.choice([0, 0, 0, 0.1, 0.25, 0.5, 0.8, 1])),
        "may_flee": bool(rng.random() < 0.9),
    }
    return SensorsGame(
        Payoffs(won, lost) if rng.random() < 0.15 else Payoffs(won, lost, fine, prize),
        [pair for pair in itertools.combinations(range(count), 2) if rng.random() < 0.6],
        int(rng.choice([0, 1, 1, 1, 2])),
        int(rng.integers(0, 4)),
        **drawn | keys,
    )


def placements(game):
    """Every day, as 0 for nothing, 1 for a patroller, 2 for a backed sensor and 3 for a lone one."""
    count, cameras = len(game.names), set(np.flatnonzero(game.cameras).tolist())
    apart = nx.floyd_warshall_numpy(game.terrain.graph(), range(count))
    days = []
    for patrollers in small.subsets(range(count), game.patrollers):
        for sensors in small.subsets(set(range(count)) - set(patrollers) - cameras, game.sensors):
            day = [int(at in patrollers) for at in range(count)]
            for at in {*sensors, *cameras} - set(patrollers):
                day[at] = 2 if any(apart[at, p] <= game.response_distance for p in patrollers) else 3
            days.append(day)
    return np.array(days)


def enumerated(game, margin=0.0):
    """One LP for each target and rule, with every placement, and a signaling scheme at every target.

    Each quantity is a row of coefficients for each target. Those of the sights are stacked in the order
    nothing, quiet, alert.
    """
    days, count = placements(game), len(game.names)
    width = len(days) + 3 * count
    empty, patrolled, backed, lone = (np.pad((days == s).T * 1.0, ((0, 0), (0, 3 * count))) for s in range(4))
    alert_backed, alert_lone, alert_missed = np.eye(width)[len(days) :].reshape(3, count, width)
    total = np.r_[np.ones(len(days)), np.zeros(3 * count)]
    miss, misread = game.miss_chance, game.misread_chance
    limits = [
        alert_backed - game.signaling * backed,
        alert_lone - game.signaling * lone,
        alert_missed - (game.signaling and game.unprompted_alerts) * (backed + lone),
    ]

    def perceived(no_sensor, sensor, alert):
        if game.covert:
            seen = (1 - misread) * alert
            return np.array([no_sensor + sensor - seen, 0 * seen, seen])
        seen = (1 - misread) * alert + misread * (sensor - alert)
        return np.array([no_sensor, sensor - seen, seen])

    caught = perceived(patrolled, (1 - miss) * backed, (1 - miss) * alert_backed)
    free = perceived(empty, lone + miss * backed, (1 - miss) * alert_lone + miss * alert_missed)
    won, lost, fine, prize = (column[:, None] for column in game.payoffs.columns())
    defender, attacker = won * caught + lost * free, fine * caught + prize * free
    may_flee = game.may_flee.any()
    rules = [np.array([True, *stays]) for stays in itertools.product([True, not may_flee], repeat=2)]
    rules = np.unique(rules, axis=0)
    utilities = np.array([attacker[rule].sum(axis=0) for rule in rules])
    best = -np.inf
    for target, (number, rule) in itertools.product(range(count), enumerate(rules)):
        rivals = np.delete(utilities, target, axis=1).reshape(-1, width)
        rows = [*limits, rivals - utilities[number, target] + margin * total]
        for sight in (1, 2) * int(may_flee):
            lead = attacker[sight, target] * (1 if rule[sight] else -1)
            rows.append(margin * (caught + free)[sight, target] - lead)
        rows = np.vstack(rows)
        result = linprog(-defender[rule, target].sum(axis=0), rows, np.zeros(len(rows)), [total], [1])
        if result.status == 0:
            best = max(best, -result.fun)
    return best
