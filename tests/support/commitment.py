"""Small commitment games, and their values with every deployment, signal and lie written out."""

from itertools import product

import numpy as np
from hypothesis import strategies as st
from scipy.optimize import linprog

from tests.support import small
from vedette.games.commitment import CommitmentGame, Matrices, TargetTables

MODELS = [(s, "follower") for s in ("none", "observed", "reported")] + [
    ("none", "leader"),
    ("observed", "leader"),
]


@st.composite
def priors(draw):
    weights = np.array([1 + draw(st.integers(0, 3)), *draw(st.lists(st.integers(0, 3), max_size=2))])
    return weights / weights.sum()


@st.composite
def matrix_games(draw, signaling, private):
    """A game, and for each type the two matrices."""
    prior, rng = draw(priors()), np.random.default_rng(draw(st.integers(0, 10**6)))
    height, widths = rng.integers(1, 5), rng.integers(1, 4, len(prior))
    pairs = [
        rng.integers(-3, 4, (2, height, widths[0] if private == "leader" else width)) for width in widths
    ]
    return CommitmentGame(Matrices(*zip(*pairs, strict=True)), prior, signaling, private), pairs


@st.composite
def target_games(draw, signaling, private, one_target=False):
    prior, rng = draw(priors()), np.random.default_rng(draw(st.integers(0, 10**6)))
    count, resources, abstain = (
        int(rng.integers(1, 5)),
        int(rng.choice([0, 1, 1, 2, 2, 5])),
        bool(rng.integers(2)),
    )
    count = min(count, 3) if private == "leader" else count
    tables, pairs = [], []
    days = np.array([np.isin(range(count), day) for day in small.subsets(range(count), resources)], float)
    for _ in prior:
        size = 1 if one_target else min(3, count) if private == "follower" else count
        rows = rng.permutation(count)[:size] if private == "follower" else np.arange(count)
        table = draw(small.payoffs(count, count, signed=bool(rng.integers(2))))
        tables.append(table.take(rows))
        pairs.append(np.pad(np.array(table.expected(days))[:, :, rows], ((0, 0), (0, 0), (0, int(abstain)))))
    return CommitmentGame(TargetTables(tables, resources, abstain), prior, signaling, private), pairs


def enumerated(game, pairs):
    prior = game.probabilities
    if (game.private, game.signaling) == ("leader", "observed"):
        return _best_with_leader_types(prior, np.array(pairs))
    if game.private == "leader":
        # Her plan names a move for each type. Then he has one type, and she has none.
        plans = np.array(list(product(range(pairs[0].shape[1]), repeat=len(pairs)))).T
        pairs = [sum(p * pair[:, moves] for p, pair, moves in zip(prior, pairs, plans, strict=True))]
        prior = [1]
    return _best(prior, pairs, game.signaling)


def _best_with_leader_types(prior, pairs):
    """The variables are the chances of each type, move and recommendation together."""
    types, moves, told = np.indices(pairs[:, 0].shape).reshape(3, -1)
    hers, his = pairs[types, :, moves, told].T
    rules = product(range(pairs.shape[3]), repeat=pairs.shape[3])
    gains = [pairs[types, 1, moves, np.array(rule)[told]] - his for rule in rules]
    return -linprog(-hers, gains, np.zeros(len(gains)), np.eye(len(prior))[types].T, prior).fun


def _best(prior, pairs, signaling):
    """The variables are the chances of each move together with a reply for each type."""
    profiles = list(product(*(range(pair.shape[2]) for pair in pairs)))
    best = -np.inf
    for allowed in [[profile] for profile in profiles] if signaling == "none" else [profiles]:
        days = np.array([(move, *profile) for move in range(pairs[0].shape[1]) for profile in allowed])
        moves, told = days[:, 0], days[:, 1:].T
        gains = []
        for type_, (_, his) in enumerate(pairs):
            for report in range(len(pairs)) if signaling == "reported" else [type_]:
                for rule in product(range(his.shape[1]), repeat=pairs[report].shape[2]):
                    gains.append(his[moves, np.array(rule)[told[report]]] - his[moves, told[type_]])
        hers = sum(chance * pair[0, moves, own] for chance, pair, own in zip(prior, pairs, told, strict=True))
        result = linprog(-hers, gains, np.zeros(len(gains)), np.ones((1, len(days))), [1])
        best = max(best, -result.fun) if result.status == 0 else best
    return best
